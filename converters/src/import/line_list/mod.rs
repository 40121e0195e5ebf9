//! Line lists: a from/to list with a table of nozzles, or one table with a row for each end.

mod cells;
mod components;
mod findings;
mod gather;
mod headings;
mod lines;
mod sheets;
mod sizes;
mod table;
mod tree;

use wdp_model::Catalogue;

use super::code_page::CodePage;
use super::error::{InputError, quoted};
use super::unit::Unit;
use crate::draft::Draft;
pub use cells::dn_of_inches;
use findings::Findings;
use headings::{Column, letters};
use sheets::Sheet;
use table::{Kind, Table};

/// `files` are each a name and its bytes.
pub fn read(
    files: &[(String, Vec<u8>)],
    catalogue: &Catalogue,
    code_page: Option<CodePage>,
) -> Result<(Draft, Vec<String>), InputError> {
    let (mut findings, mut books): (_, Vec<(&str, Vec<Sheet>)>) = (Findings::default(), Vec::new());
    for (file, bytes) in files {
        let (sheets, remark) = sheets::read(file, bytes, code_page).map_err(|cause| InputError::new(file, cause))?;
        findings.warnings.extend(remark.map(|remark| format!("{file}: {remark}")));
        books.push((file, sheets));
    }
    let mut tables: Vec<Table> = Vec::new();
    for (file, sheets) in &books {
        let (before, mut idle) = (tables.len(), Vec::new());
        for sheet in sheets.iter().filter(|sheet| !sheet.rows.is_empty()) {
            let found = table::tables(file, sheet);
            idle.extend(
                found
                    .is_empty()
                    .then(|| format!("{file}: sheet {} has no line list or nozzle table", quoted(&sheet.name))),
            );
            tables.extend(found);
        }
        if tables.len() == before {
            let cause =
                "it has no row of headings such as line, DN, tag, x, y, z; or line, DN, from, to; or tag, x, y, z";
            return Err(InputError::new(*file, cause));
        }
        findings.warnings.append(&mut idle);
    }
    tables.iter().for_each(|table| check_headings(table, &mut findings));
    let lines = if findings.faults.is_empty() { lines::read(&tables, catalogue, &mut findings) } else { Vec::new() };
    let first = files.first().map_or("", |file| &file.0);
    if !findings.faults.is_empty() {
        return Err(InputError::of_messages(first, findings.faults));
    }
    if lines.is_empty() {
        return Err(InputError::new(first, "it lists no lines; give the line list together with its nozzles"));
    }
    Ok((Draft { lines, ..Draft::default() }, findings.warnings))
}

fn check_headings(table: &Table, findings: &mut Findings) {
    let (headings, has) = (table.headings(), |column: &Column| table.columns.contains_key(column));
    let needed: &[Column] =
        if table.kind == Kind::FromTo { &[Column::Line] } else { &[Column::X, Column::Y, Column::Z] };
    for column in needed.iter().filter(|column| !has(column)) {
        findings.faults.push(headings.at_place(None, &format!("no column is headed {column:?}")));
    }
    for &(twin, first) in &table.twins {
        let cause = format!("it is headed like column {}, so either may be meant", letters(first));
        findings.faults.push(headings.at_place(Some(twin), &cause));
    }
    for (&column, _) in table.columns.iter().filter(|(_, (_, heading))| heading.unit.is_some_and(|unit| unit.is_err()))
    {
        findings.faults.push(headings.at(column, "its unit is not one of mm, cm, m and in"));
    }
    let units =
        [Column::X, Column::Y, Column::Z].map(|column| table.columns.get(&column).and_then(|found| found.1.unit));
    if let Some(bare) = units
        .iter()
        .position(Option::is_none)
        .filter(|_| units.iter().flatten().any(|unit| *unit != Ok(Unit::Millimetre)))
    {
        findings.faults.push(
            headings.at([Column::X, Column::Y, Column::Z][bare], "it states no unit, and another coordinate does"),
        );
    }
    let unread =
        table.heading_row.cells.iter().filter(|cell| table.columns.values().all(|found| found.0 != cell.column));
    let unread: Vec<String> = unread.take(30).map(|cell| quoted(&cell.text)).collect();
    if !unread.is_empty() {
        findings.warnings.push(headings.at_place(None, &format!("these columns are not used: {}", unread.join(", "))));
    }
}
