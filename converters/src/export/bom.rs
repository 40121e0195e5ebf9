//! `bom.csv`: a row for each part, then totals by size.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use serde::Serialize;
use wdp_geometry::TICKS_PER_MM;
use wdp_model::{PipeSize, Point};

use super::description::{bolt, description};
use super::spreadsheet::Cell::{Number, Words};
use super::spreadsheet::Spreadsheet;
use super::text::{Length, rounded, size_name};
use crate::parts::{Fabrication, PartKind, Pipework};

const COLUMNS: [&str; 10] =
    ["row", "kind", "id", "branch", "service", "size", "description", "quantity", "cut_length_mm", "length_mm"];
const CLASS_COLUMNS: [&str; 5] = ["class", "material", "joint", "wall_mm", "weight_kg"];
const PLACE_COLUMNS: [&str; 8] =
    ["x_mm", "y_mm", "z_mm", "part", "structure", "anchor_x_mm", "anchor_y_mm", "anchor_z_mm"];
/// What follows the parts of a size in the totals, in this order.
const AFTER_PARTS: [&str; 6] = ["bolt", "penetration", "hole", "support", "trapeze", "insulation"];

/// One thing to order or to do, or all those of one class and description.
#[derive(Clone, Serialize)]
pub struct Row<'a> {
    kind: &'static str,
    #[serde(skip)]
    id: String,
    size: String,
    description: String,
    #[serde(skip)]
    place: Place,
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
    order: (i64, usize, Option<PartKind>),
}

/// Where a single thing goes.
#[derive(Clone, Default)]
struct Place {
    /// What it adds to the description.
    words: String,
    at: Option<Point>,
    /// The part that a support holds or that passes through a plate.
    part: String,
    /// The part of the structure that it is in or on.
    steel: String,
    anchor: Option<Point>,
}

impl Row<'_> {
    fn new(kind: &'static str, id: String, size: &PipeSize, description: String, length: Option<f64>) -> Self {
        let rank = AFTER_PARTS.iter().position(|other| *other == kind).map_or(0, |rank| 1 + rank);
        let (size, order) = (size_name(size), ((size.radius * TICKS_PER_MM) as i64, rank, None));
        let (place, length) = (Place::default(), length.map(rounded));
        Self { kind, id, size, description, place, quantity: 1, length, class: None, wall: None, weight: None, order }
    }
}

fn rows<'a>(pipework: &Pipework<'a>) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    let class = &pipework.branch.class;
    for part in pipework.parts() {
        let mut row =
            Row::new(part.kind.name(), part.id.clone(), part.size(), description(pipework, part), Some(part.length));
        (row.order.2, row.place.at) = (Some(part.kind), Some(part.centre));
        if let Some(size) = part.size().catalogue.filter(|_| pipework.is_general) {
            let has_wall = !matches!(part.kind, PartKind::Component(_) | PartKind::Gasket);
            let material = part.material(class).unwrap_or_default();
            row.class = Some([class.name.as_str(), material, class.joint.name()]);
            (row.wall, row.weight) = (size.wall.filter(|_| has_wall), part.weight());
        }
        if row.weight.is_none() && pipework.is_system {
            row.weight = part.weight();
        }
        rows.push(row);
    }
    if pipework.is_system {
        rows.extend(bolts(pipework));
    }
    let place = |words: String, at: Point, part: usize, steel: &str| Place {
        words,
        at: Some(at),
        part: pipework.parts()[part].id.clone(),
        steel: steel.to_owned(),
        anchor: None,
    };
    for hole in &pipework.penetrations {
        let place = place(format!(" through {}", hole.through), hole.at, hole.part, &hole.through);
        rows.push(Row { place, ..Row::new(hole.kind(), hole.id.clone(), &hole.size, hole.description(), None) });
    }
    for support in &pipework.supports {
        let words = support.rack.map(|rack| format!(" on rack {rack}")).unwrap_or_default();
        let place = Place { anchor: Some(support.anchor), ..place(words, support.at, support.part, &support.steel) };
        let (id, rod) = (support.id.clone(), support.has_rod.then(|| support.rod_length()));
        rows.push(Row { place: place.clone(), ..Row::new("support", id, &support.size, support.description(), rod) });
        if let Some(bar) = &support.trapeze {
            let row = Row::new("trapeze", support.trapeze_id(), &support.size, bar.description(), Some(bar.length()));
            rows.push(Row { place, size: String::new(), order: (i64::MAX, 0, None), ..row });
        }
    }
    rows.extend(insulation(pipework));
    rows
}

/// A row for each flanged joint. Its id has the joint's number on the isometrics.
fn bolts<'a>(pipework: &Pipework<'a>) -> Vec<Row<'a>> {
    let joints = Fabrication::of(pipework).joints;
    let rows = (1..).zip(joints).filter_map(|(number, joint): (usize, _)| {
        let (bolts, size) = (joint.bolts(pipework)?, joint.size(pipework));
        let row = Row::new("bolt", format!("{}/bolts-J{number}", pipework.branch.id), &size, bolt(bolts, &size), None);
        let place = Place { at: Some(joint.at), part: pipework.parts()[joint.place.0].id.clone(), ..Place::default() };
        let class = Some([pipework.branch.class.name.as_str(), "", "flanged"]);
        Some(Row { quantity: bolts.count as usize, place, class, ..row })
    });
    rows.collect()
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

/// By rising size, and then pipe, fittings, bolts, penetrations, supports and insulation.
pub fn totals<'a>(pipeworks: &[Pipework<'a>]) -> Vec<Row<'a>> {
    let sum = |a: Option<f64>, b: Option<f64>| Some(rounded(a? + b?));
    let mut totals: BTreeMap<_, Row> = BTreeMap::new();
    for row in pipeworks.iter().filter(|pipework| pipework.parts.is_ok()).flat_map(rows) {
        match totals.entry((
            row.order.0,
            row.size.clone(),
            row.order.1,
            row.order.2,
            row.class,
            row.description.clone(),
        )) {
            Entry::Vacant(entry) => drop(entry.insert(Row { id: String::new(), place: Place::default(), ..row })),
            Entry::Occupied(mut entry) => {
                let total = entry.get_mut();
                total.quantity += row.quantity;
                (total.length, total.weight) = (sum(total.length, row.length), sum(total.weight, row.weight));
            }
        }
    }
    totals.into_values().collect()
}

/// Only the bill of general pipe has the columns of its classes and places.
pub fn write(pipeworks: &[Pipework], is_general: bool) -> Result<Vec<u8>, csv::Error> {
    let width = COLUMNS.len() + if is_general { CLASS_COLUMNS.len() + PLACE_COLUMNS.len() } else { 0 };
    let mut sheet = Spreadsheet::new(COLUMNS.into_iter().chain(CLASS_COLUMNS).chain(PLACE_COLUMNS).take(width))?;
    let mut put = |what: &str, branch: &str, service: &str, row: Row| {
        let (cut, text) =
            (row.length.filter(|_| row.kind == PartKind::Pipe.name()), row.description + &row.place.words);
        let [at, anchor] = [row.place.at, row.place.anchor].map(|at| at.map_or([None; 3], |at| at.map(Some)));
        let cells = ([what, row.kind, &row.id, branch, service, &row.size, &text].map(Words).into_iter())
            .chain([Some(row.quantity as f64), cut, row.length].map(Number))
            .chain(row.class.unwrap_or_default().map(Words))
            .chain([row.wall, row.weight].into_iter().chain(at).map(Number))
            .chain([Words(&row.place.part), Words(&row.place.steel)])
            .chain(anchor.map(Number));
        sheet.add(cells.take(width))
    };
    for pipework in pipeworks {
        let service = pipework.main.service.as_deref().unwrap_or_default();
        rows(pipework).into_iter().try_for_each(|row| put("part", &pipework.branch.id, service, row))?;
    }
    totals(pipeworks).into_iter().try_for_each(|total| put("total", "", "", total))?;
    sheet.finish()
}
