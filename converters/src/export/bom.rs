//! `bom.csv`: a row for each part, then totals by size.

use std::collections::BTreeMap;

use serde::Serialize;

use super::text::{Length, description, rounded, size_name};
use crate::parts::vector::STEPS_PER_MM;
use crate::parts::{PartKind, Spool};

const COLUMNS: [&str; 10] =
    ["row", "kind", "id", "branch", "service", "size", "description", "quantity", "cut_length_mm", "length_mm"];

/// All the parts of one description.
#[derive(Serialize)]
pub struct Total {
    pub kind: &'static str,
    pub size: String,
    pub description: String,
    pub quantity: usize,
    /// Of centreline, which for pipes is their cut length.
    pub length: f64,
}

/// By rising size, and then pipe, fittings, penetrations and insulation.
pub fn totals(spools: &[Spool]) -> Vec<Total> {
    let mut totals = BTreeMap::new();
    for spool in spools.iter().filter(|spool| spool.parts.is_ok()) {
        let (size, name) = (&spool.branch.size, size_name(&spool.branch.size));
        let mut count = |rank: usize, kind: &'static str, description: String, length: f64| {
            let order = ((size.radius * STEPS_PER_MM) as i64, name.clone(), rank, description.clone());
            let fresh = || Total { kind, size: name.clone(), description, quantity: 0, length: 0.0 };
            let total = totals.entry(order).or_insert_with(fresh);
            total.quantity += 1;
            total.length = rounded(total.length + rounded(length));
        };
        for part in spool.parts() {
            count(part.kind as usize, part.kind.name(), description(spool, part), part.length);
        }
        for _ in &spool.penetrations {
            count(usize::MAX - 1, "penetration", format!("Penetration {name}"), 0.0);
        }
        if size.insulation > 0.0 {
            count(usize::MAX, "insulation", insulation(spool), spool.route.length());
        }
    }
    totals.into_values().collect()
}

fn insulation(spool: &Spool) -> String {
    format!("Insulation {} mm on {}", Length(spool.branch.size.insulation), size_name(&spool.branch.size))
}

pub fn write(spools: &[Spool]) -> Result<Vec<u8>, csv::Error> {
    let mut sheet = csv::Writer::from_writer(Vec::new());
    sheet.write_record(COLUMNS)?;
    let mut row = |words: [&str; 7], quantity: usize, length: f64| {
        let shown = |applies: bool| if applies { Length(length).to_string() } else { String::new() };
        let numbers =
            [quantity.to_string(), shown(words[1] == PartKind::Pipe.name()), shown(words[1] != "penetration")];
        sheet.write_record(words.map(inert).into_iter().chain(numbers))
    };
    for spool in spools {
        let (branch, service) = (&spool.branch.id, spool.main.service.as_deref().unwrap_or_default());
        let size = size_name(&spool.branch.size);
        let mut item = |kind: &str, id: &str, description: &str, length: f64| {
            row(["part", kind, id, branch, service, &size, description], 1, length)
        };
        for part in spool.parts() {
            item(part.kind.name(), &part.id, &description(spool, part), part.length)?;
        }
        for penetration in &spool.penetrations {
            item("penetration", &penetration.id, &format!("Penetration {size} through {}", penetration.through), 0.0)?;
        }
        if spool.branch.size.insulation > 0.0 {
            item("insulation", "", &insulation(spool), spool.route.length())?;
        }
    }
    for total in totals(spools) {
        row(["total", total.kind, "", "", "", &total.size, &total.description], total.quantity, total.length)?;
    }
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
