//! Finds the tables in a sheet, and says where a cell is.

use std::collections::BTreeMap;

use wdp_model::OrderBy;

use super::headings::{Column, Heading, letters};
use super::sheets::{Cell, Row, Sheet};
use crate::import::error::quoted;
use crate::import::numbers::parse_number;
use crate::import::unit::Unit;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A row is a line, or one of its branches.
    FromTo,
    /// A row is a nozzle that such a list names.
    Nozzles,
    /// A row is an end of a line.
    Ends,
}

pub struct Table<'a> {
    pub file: &'a str,
    pub sheet: &'a str,
    pub kind: Kind,
    pub heading_row: &'a Row,
    /// Each with its place in the sheet.
    pub columns: BTreeMap<Column, (usize, Heading)>,
    /// Columns that are headed like one of those, with its place.
    pub twins: Vec<(usize, usize)>,
    pub rows: Vec<&'a Row>,
    /// By [`Mark`](crate::import::numbers::Mark): whether some number certainly uses it for decimals.
    pub marks_decimals: [bool; 2],
}

/// One row of a table.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub table: &'a Table<'a>,
    pub row: &'a Row,
}

/// The tables of a sheet, each from a row of headings to the next.
pub fn tables<'a>(file: &'a str, sheet: &'a Sheet) -> Vec<Table<'a>> {
    let mut tables: Vec<Table> = Vec::new();
    for row in &sheet.rows {
        match (Table::headed_by(file, &sheet.name, row), tables.last_mut()) {
            // A printed list repeats its headings on each page.
            (Some(new), Some(last)) if new.columns == last.columns => {}
            (Some(new), _) => tables.push(new),
            (None, Some(last)) => last.add(row),
            (None, None) => {}
        }
    }
    tables
}

impl<'a> Table<'a> {
    fn headed_by(file: &'a str, sheet: &'a str, row: &'a Row) -> Option<Self> {
        let mut found: Vec<(usize, Heading)> =
            row.cells.iter().filter_map(|cell| Some((cell.column, Heading::of(&cell.text)?))).collect();
        found.order_by_key(|(_, heading)| heading.rank);
        let (mut columns, mut twins) = (BTreeMap::new(), Vec::new());
        for (place, heading) in found {
            let &mut (first, known) = columns.entry(heading.column).or_insert((place, heading));
            twins.extend((first != place && known == heading).then_some((place, first)));
        }
        settle_types(&mut columns, row);
        let has = |column: Column| columns.contains_key(&column);
        let coordinates = [Column::X, Column::Y, Column::Z].into_iter().filter(|&column| has(column)).count();
        let kind = match () {
            () if coordinates >= 2 && has(Column::Line) => Kind::Ends,
            () if coordinates >= 2 && (has(Column::Tag) || has(Column::Equipment)) => Kind::Nozzles,
            () if (has(Column::From) || has(Column::FromNozzle)) && (has(Column::To) || has(Column::ToNozzle)) => {
                Kind::FromTo
            }
            () => return None,
        };
        settle_columns(&mut columns, kind);
        Some(Self { file, sheet, kind, heading_row: row, columns, twins, rows: Vec::new(), marks_decimals: [false; 2] })
    }

    fn add(&mut self, row: &'a Row) {
        let is_length = |cell: &&Cell| {
            let lengths = [
                Column::X,
                Column::Y,
                Column::Z,
                Column::Insulation,
                Column::FacingX,
                Column::FacingY,
                Column::FacingZ,
            ];
            !cell.is_number
                && lengths.iter().filter_map(|column| self.columns.get(column)).any(|found| found.0 == cell.column)
        };
        let numbers = row.cells.iter().filter(is_length).filter_map(|cell| parse_number(&cell.text).ok());
        for mark in numbers.filter(|number| !number.may_be_grouped).filter_map(|number| number.mark).collect::<Vec<_>>()
        {
            self.marks_decimals[mark as usize] = true;
        }
        // The units may have a row of their own, under the headings.
        let unit_in = |cell: &Cell| cell.text.trim_matches(['(', ')', '[', ']']).parse::<Unit>().ok();
        let is_plain =
            |cell: &Cell| unit_in(cell).is_some() || !cell.text.contains(|letter: char| letter.is_ascii_digit());
        if self.rows.is_empty()
            && row.cells.iter().any(|cell| unit_in(cell).is_some())
            && row.cells.iter().all(is_plain)
        {
            for (place, heading) in self.columns.values_mut() {
                heading.unit =
                    row.cells.iter().find(|cell| cell.column == *place).and_then(unit_in).map(Ok).or(heading.unit);
            }
        } else if !row.cells.iter().all(is_dash) {
            self.rows.push(row);
        }
    }

    pub fn entries(&'a self) -> impl Iterator<Item = Entry<'a>> {
        self.rows.iter().map(move |row| Entry { table: self, row })
    }

    pub fn headings(&'a self) -> Entry<'a> {
        Entry { table: self, row: self.heading_row }
    }
}

/// "Type" may be that of anything, unless it follows the valves. "Component" may be the equipment, unless it has types.
fn settle_types(columns: &mut BTreeMap<Column, (usize, Heading)>, headings: &Row) {
    let Some(&(place, _)) = columns.get(&Column::Valve) else { return };
    let text =
        |place: usize| headings.cells.iter().find(|cell| cell.column == place).map(|cell| cell.text.to_lowercase());
    if text(place + 1).is_some_and(|next| ["type", "types", "typ"].contains(&next.as_str())) {
        columns.entry(Column::Type).or_insert((place + 1, Heading { column: Column::Type, rank: 0, unit: None }));
    }
    if !columns.contains_key(&Column::Type) && text(place).is_some_and(|own| own.starts_with("component")) {
        columns.remove(&Column::Valve);
    }
}

/// Makes `Size` the line's or the nozzle's, and drops what this kind of table has no use for, so that it is named.
fn settle_columns(columns: &mut BTreeMap<Column, (usize, Heading)>, kind: Kind) {
    let is_of_nozzle = kind == Kind::Nozzles || columns.contains_key(&Column::LineSize);
    if let Some(size) = columns.remove(&Column::Size) {
        columns.entry(if is_of_nozzle { Column::NozzleSize } else { Column::LineSize }).or_insert(size);
    }
    let of_nozzles = |column: &Column| *column == Column::NozzleSize || *column >= Column::Tag;
    columns.retain(|column, _| match kind {
        Kind::FromTo => !of_nozzles(column) && *column != Column::On,
        Kind::Nozzles => of_nozzles(column),
        Kind::Ends => !(Column::From..=Column::ToNozzle).contains(column),
    });
}

/// A dash stands for an empty cell.
fn is_dash(cell: &Cell) -> bool {
    ["-", "–", "—", "n/a", "N/A"].contains(&cell.text.as_str())
}

impl<'a> Entry<'a> {
    pub fn cell(&self, column: Column) -> Option<&'a Cell> {
        let place = self.table.columns.get(&column)?.0;
        self.row.cells.iter().find(|cell| cell.column == place).filter(|cell| !is_dash(cell))
    }

    pub fn text(&self, column: Column) -> Option<&'a str> {
        self.cell(column).map(|cell| cell.text.as_str())
    }

    pub fn at_place(&self, place: Option<usize>, cause: &str) -> String {
        let column = place.map(|place| format!(", column {}", letters(place))).unwrap_or_default();
        format!("{}: sheet {}, row {}{column}: {cause}", self.table.file, quoted(self.table.sheet), self.row.number)
    }

    /// A message that says where the cell is.
    pub fn at(&self, column: Column, cause: &str) -> String {
        self.at_place(self.table.columns.get(&column).map(|found| found.0), cause)
    }

    /// Reads a cell that may be empty.
    pub fn read<T>(
        &self,
        column: Column,
        read: impl FnOnce(&Cell, Option<Unit>) -> Result<T, String>,
    ) -> Result<Option<T>, String> {
        let unit = self.table.columns.get(&column).and_then(|found| found.1.unit?.ok());
        let value = |cell: &Cell| {
            read(cell, unit).map_err(|cause| self.at(column, &format!("{} is {cause}", quoted(&cell.text))))
        };
        self.cell(column).map(value).transpose()
    }
}
