//! `bom.csv`: a row for each part, then totals by size.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use serde::Serialize;

use super::description::description;
use super::text::{Length, rounded, size_name};
use crate::model::PipeSize;
use crate::parts::{Part, PartKind, Pipework, STEPS_PER_MM, Shape, bend_radius};

const COLUMNS: [&str; 10] =
    ["row", "kind", "id", "branch", "service", "size", "description", "quantity", "cut_length_mm", "length_mm"];
const CLASS_COLUMNS: [&str; 5] = ["class", "material", "joint", "wall_mm", "weight_kg"];
/// What follows the parts of a size in the totals, in this order.
const AFTER_PARTS: [&str; 5] = ["penetration", "hole", "support", "trapeze", "insulation"];

/// One thing to order or to do, or all those of one class and description.
#[derive(Clone, Serialize)]
pub struct Row<'a> {
    kind: &'static str,
    #[serde(skip)]
    id: String,
    size: String,
    description: String,
    /// What a single row adds to the description.
    #[serde(skip)]
    place: String,
    quantity: usize,
    /// Of centreline, which for pipes is their cut length; or of a support's rod or a trapeze's bar.
    length: Option<f64>,
    /// The class's name, material and joint, for parts of a size from the catalogue.
    class: Option<[&'a str; 3]>,
    wall: Option<f64>,
    /// In kilograms.
    weight: Option<f64>,
    /// The radius in steps, and the kind's place among those of one size.
    #[serde(skip)]
    order: (i64, usize),
}

impl Row<'_> {
    fn new(kind: &'static str, id: String, size: &PipeSize, description: String, length: Option<f64>) -> Self {
        let rank = AFTER_PARTS.iter().position(|other| *other == kind).map_or(0, |rank| usize::MAX / 2 + rank);
        let (size, order) = (size_name(size), ((size.radius * STEPS_PER_MM) as i64, rank));
        let (place, length) = (String::new(), length.map(rounded));
        Self { kind, id, size, description, place, quantity: 1, length, class: None, wall: None, weight: None, order }
    }
}

/// A fitting weighs what its centreline would as pipe, but for valves and flanges, which the catalogue gives.
fn weight(part: &Part) -> Option<f64> {
    let size = part.size().catalogue?;
    let kilograms = match (part.kind, &part.shape) {
        (PartKind::Valve, _) => size.valve_weight?,
        (PartKind::Flange, _) => size.flange_weight?,
        (PartKind::Gasket, _) => return None,
        (_, &Shape::Elbow { takeout, turn, .. }) => {
            size.weight? * bend_radius(takeout, turn) * turn.to_radians() / 1000.0
        }
        _ => size.weight? * part.length / 1000.0,
    };
    Some((kilograms * 1000.0).round() / 1000.0)
}

fn rows<'a>(pipework: &Pipework<'a>) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    let class = &pipework.branch.class;
    for part in pipework.parts() {
        let mut row =
            Row::new(part.kind.name(), part.id.clone(), part.size(), description(pipework, part), Some(part.length));
        row.order.1 = part.kind as usize;
        if let Some(size) = part.size().catalogue.filter(|_| pipework.is_general) {
            let has_wall = !matches!(part.kind, PartKind::Valve | PartKind::Gasket);
            let material = if has_wall { class.material.as_str() } else { "" };
            row.class = Some([class.name.as_str(), material, class.joint.name()]);
            (row.wall, row.weight) = (size.wall.filter(|_| has_wall), weight(part));
        }
        rows.push(row);
    }
    for hole in &pipework.penetrations {
        let row = Row::new(hole.kind(), hole.id.clone(), &hole.size, hole.description(), None);
        rows.push(Row { place: format!(" through {}", hole.through), ..row });
    }
    for support in &pipework.supports {
        let place = support.rack.map(|rack| format!(" on rack {rack}")).unwrap_or_default();
        let (id, rod) = (support.id.clone(), support.has_rod.then(|| support.rod_length()));
        rows.push(Row { place: place.clone(), ..Row::new("support", id, &support.size, support.description(), rod) });
        if let Some(bar) = &support.trapeze {
            let row = Row::new("trapeze", support.trapeze_id(), &support.size, bar.description(), Some(bar.length()));
            rows.push(Row { place, size: String::new(), order: (i64::MAX, 0), ..row });
        }
    }
    rows.extend(insulation(pipework));
    rows
}

/// A row for each size that is insulated.
fn insulation<'a>(pipework: &Pipework<'a>) -> impl Iterator<Item = Row<'a>> + use<'a> {
    let mut lengths: BTreeMap<String, (PipeSize, f64)> = BTreeMap::new();
    let mut add = |size: &PipeSize, length: f64| {
        let description = format!("Insulation {} mm on {}", Length(size.insulation), size_name(size));
        lengths.entry(description).or_insert((*size, 0.0)).1 += length;
    };
    if pipework.is_general {
        pipework.parts().iter().for_each(|part| add(part.size(), part.length));
    } else {
        add(&pipework.branch.size, pipework.route.length());
    }
    let insulated = lengths.into_iter().filter(|(_, (size, _))| size.insulation > 0.0);
    insulated
        .map(|(description, (size, length))| Row::new("insulation", String::new(), &size, description, Some(length)))
}

/// By rising size, and then pipe, fittings, penetrations, supports and insulation.
pub fn totals<'a>(pipeworks: &[Pipework<'a>]) -> Vec<Row<'a>> {
    let sum = |a: Option<f64>, b: Option<f64>| Some(rounded(a? + b?));
    let mut totals: BTreeMap<_, Row> = BTreeMap::new();
    for row in pipeworks.iter().filter(|pipework| pipework.parts.is_ok()).flat_map(rows) {
        match totals.entry((row.order.0, row.size.clone(), row.order.1, row.class, row.description.clone())) {
            Entry::Vacant(entry) => drop(entry.insert(Row { id: String::new(), place: String::new(), ..row })),
            Entry::Occupied(mut entry) => {
                let total = entry.get_mut();
                total.quantity += 1;
                (total.length, total.weight) = (sum(total.length, row.length), sum(total.weight, row.weight));
            }
        }
    }
    totals.into_values().collect()
}

/// Only the bill of general pipe has the columns of its classes.
pub fn write(pipeworks: &[Pipework], is_general: bool) -> Result<Vec<u8>, csv::Error> {
    let mut sheet = csv::Writer::from_writer(Vec::new());
    let width = COLUMNS.len() + if is_general { CLASS_COLUMNS.len() } else { 0 };
    sheet.write_record(COLUMNS.into_iter().chain(CLASS_COLUMNS).take(width))?;
    let mut put = |what: &str, branch: &str, service: &str, row: Row| {
        let shown = |figure: Option<f64>| figure.map(|figure| Length(figure).to_string()).unwrap_or_default();
        let cut = row.length.filter(|_| row.kind == PartKind::Pipe.name());
        let words = [what, row.kind, &row.id, branch, service, &row.size, &(row.description + &row.place)].map(inert);
        let cells = words.into_iter().chain([row.quantity.to_string(), shown(cut), shown(row.length)]);
        let class = row.class.unwrap_or_default().map(inert);
        sheet.write_record(cells.chain(class).chain([row.wall, row.weight].map(shown)).take(width))
    };
    for pipework in pipeworks {
        let service = pipework.main.service.as_deref().unwrap_or_default();
        rows(pipework).into_iter().try_for_each(|row| put("part", &pipework.branch.id, service, row))?;
    }
    totals(pipeworks).into_iter().try_for_each(|total| put("total", "", "", total))?;
    let bytes = sheet.into_inner().map_err(|error| error.into_error())?;
    // Without the mark, Excel reads UTF-8 as a legacy code page.
    Ok(if bytes.is_ascii() { bytes } else { ["\u{feff}".as_bytes(), &bytes].concat() })
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
///
/// Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell there, so those count too.
fn inert(text: &str) -> String {
    let mut cell = String::with_capacity(text.len());
    let mut at_start = true;
    for letter in text.chars() {
        if at_start && "=+-@＝＋－＠".contains(letter) || cell.is_empty() && letter.is_control() {
            cell.push('\'');
        }
        at_start = matches!(letter, ';' | '\t' | '\n' | '\r') || at_start && (letter.is_whitespace() || letter == '"');
        cell.push(letter);
    }
    cell
}

#[cfg(test)]
mod tests {
    use super::inert;

    #[test]
    fn formulas_become_text_and_other_text_is_untouched() {
        for (text, cell) in
            [("=1+1", "'=1+1"), (" @x", " '@x"), ("a;-2", "a;'-2"), ("\t=1", "'\t'=1"), ("P1-V=2", "P1-V=2")]
        {
            assert_eq!(inert(text), cell);
        }
    }
}
