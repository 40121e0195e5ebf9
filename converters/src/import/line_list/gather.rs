//! Gathers a line list's rows into lines, and finds where each end is.

use std::collections::{HashMap, HashSet};

use wdp_model::OrderBy;

use super::components::tags;
use super::findings::Findings;
use super::headings::Column;
use super::table::{Entry, Kind, Table};
use crate::import::error::{nearest, quoted};

/// A suggestion costs a comparison with every tag.
const MOST_COMPARED: usize = 500;

/// An end of a line: the row that says which line, and where it is.
#[derive(Clone, Copy)]
pub struct Stop<'a> {
    pub line: Entry<'a>,
    pub spot: Spot<'a>,
}

#[derive(Clone, Copy)]
pub enum Spot<'a> {
    /// The row with its coordinates.
    Nozzle(Entry<'a>),
    /// On the line or the valve that this column of the line's row names.
    Tie(Column),
}

impl<'a> Stop<'a> {
    pub fn is_from_to(&self) -> bool {
        self.line.table.kind == Kind::FromTo
    }

    pub fn nozzle(&self) -> Option<Entry<'a>> {
        if let Spot::Nozzle(nozzle) = self.spot { Some(nozzle) } else { None }
    }

    /// The row with its tag.
    pub fn own_row(&self) -> Entry<'a> {
        self.nozzle().unwrap_or(self.line)
    }

    fn is_same_end(&self, other: &Self) -> bool {
        match (self.spot, other.spot) {
            (Spot::Nozzle(ours), Spot::Nozzle(theirs)) => std::ptr::eq(ours.row, theirs.row),
            (Spot::Tie(ours), Spot::Tie(theirs)) => {
                key([self.line.text(ours), None]) == key([other.line.text(theirs), None])
            }
            _ => false,
        }
    }
}

/// Lines in the order in which they are first named, each with its source first.
#[derive(Default)]
pub struct Gathered<'a> {
    pub lines: Vec<(&'a str, Vec<Stop<'a>>)>,
    places: HashMap<&'a str, usize>,
}

impl<'a> Gathered<'a> {
    fn stops_of(&mut self, line: &'a str) -> &mut Vec<Stop<'a>> {
        let place = *self.places.entry(line).or_insert(self.lines.len());
        if place == self.lines.len() {
            self.lines.push((line, Vec::new()));
        }
        &mut self.lines[place].1
    }
}

/// Lists differ in how they join an equipment's tag to its nozzle's.
pub fn key(parts: [Option<&str>; 2]) -> String {
    let words = parts.into_iter().flatten().flat_map(|part| part.split(|letter: char| !letter.is_alphanumeric()));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ").to_lowercase()
}

/// With its equipment's, unless it starts with that.
pub fn full_tag(nozzle: Entry) -> Option<String> {
    match (nozzle.text(Column::Equipment), nozzle.text(Column::Tag)) {
        (Some(equipment), Some(tag)) if !tag.starts_with(equipment) => Some(format!("{equipment}/{tag}")),
        (equipment, tag) => tag.or(equipment).map(str::to_owned),
    }
}

/// The rows that hold data, each with its line. A row that names none goes on from the row above, as under a merged cell.
fn rows<'a>(table: &'a Table<'a>, findings: &mut Findings) -> Vec<(Option<&'a str>, Entry<'a>)> {
    let (mut line, mut found) = (None, Vec::new());
    for entry in table.entries() {
        let data = [
            Column::X,
            Column::Y,
            Column::Z,
            Column::From,
            Column::To,
            Column::FromNozzle,
            Column::ToNozzle,
            Column::LineSize,
            Column::NozzleSize,
        ];
        if entry.row.cells.len() > 1
            || data.iter().any(|&column| entry.cell(column).is_some_and(|cell| cell.column > 0))
        {
            line = entry.text(Column::Line).or(line);
            found.push((line, entry));
        } else {
            line = None;
            let cell = &entry.row.cells[0];
            findings.warnings.push(
                entry.at_place(
                    Some(cell.column),
                    &format!("{} stands alone, and is taken for a note", quoted(&cell.text)),
                ),
            );
        }
    }
    found
}

struct Nozzles<'a>(HashMap<String, Vec<Entry<'a>>>);

impl<'a> Nozzles<'a> {
    fn of(entries: impl Iterator<Item = Entry<'a>>) -> Self {
        let mut by_key: HashMap<String, Vec<Entry>> = HashMap::new();
        for entry in entries {
            let (equipment, tag) = (entry.text(Column::Equipment), entry.text(Column::Tag));
            let mut keys = vec![key([equipment, tag]), key([tag, None]), key([equipment, None])];
            keys.order_by(Ord::cmp);
            keys.dedup();
            keys.into_iter().for_each(|key| by_key.entry(key).or_default().push(entry));
        }
        Self(by_key)
    }

    /// The nozzle that a row names in these columns: by its equipment or its whole tag, and by its own mark.
    fn named(&self, entry: Entry, columns: [Column; 2]) -> Result<Option<Entry<'a>>, String> {
        let parts = columns.map(|column| entry.text(column));
        let Some(column) = columns.into_iter().find(|&column| entry.text(column).is_some()) else { return Ok(None) };
        let name = quoted(&parts.into_iter().flatten().collect::<Vec<_>>().join(" "));
        let repeats_equipment = parts[1].zip(parts[0]).is_some_and(|(nozzle, equipment)| nozzle.starts_with(equipment));
        let found =
            self.0.get(&key(parts)).or_else(|| self.0.get(&key([parts[1], None])).filter(|_| repeats_equipment));
        match found.map_or(&[][..], Vec::as_slice) {
            &[only] => Ok(Some(only)),
            [one, other, ..] => {
                let rows =
                    format!("rows {} and {} of sheet {}", one.row.number, other.row.number, quoted(other.table.sheet));
                Err(entry.at(column, &format!("{name} is ambiguous, as it may be the nozzles in {rows}")))
            }
            [] if self.0.is_empty() => {
                Err(entry.at(column, &format!("{name} has no place; give a nozzle table too, with tag, x, y and z")))
            }
            [] => {
                let mut known: Vec<&str> = self
                    .0
                    .keys()
                    .map(String::as_str)
                    .take(if self.0.len() <= MOST_COMPARED { usize::MAX } else { 0 })
                    .collect();
                known.order_by(Ord::cmp);
                let likely = nearest(&key(parts), known).and_then(|key| full_tag(self.0[key][0]));
                let advice = likely.map(|tag| format!("; did you mean {}?", quoted(&tag))).unwrap_or_default();
                Err(entry.at(column, &format!("{name} is in no nozzle table{advice}")))
            }
        }
    }
}

pub fn gather<'a>(tables: &'a [Table<'a>], findings: &mut Findings) -> Gathered<'a> {
    // Beside a from/to list, a table of ends only says where they are.
    let has_from_to = tables.iter().any(|table| table.kind == Kind::FromTo);
    let (lists, places): (Vec<&Table>, Vec<&Table>) =
        tables.iter().partition(|table| table.kind == if has_from_to { Kind::FromTo } else { Kind::Ends });
    let places: Vec<Entry> =
        places.into_iter().flat_map(|table| rows(table, findings)).map(|(_, entry)| entry).collect();
    let (nozzles, mut gathered) = (Nozzles::of(places.iter().copied()), Gathered::default());
    let mut users: HashMap<*const _, &str> = HashMap::new();
    let listed: Vec<_> = lists.into_iter().flat_map(|table| rows(table, findings)).collect();
    let hosts = listed.iter().flat_map(|&(line, entry)| line.into_iter().chain(tags(entry)));
    let hosts: HashSet<String> = hosts.map(|name| key([Some(name), None])).collect();
    for (line, entry) in listed {
        let Some(line) = findings.keep(line.ok_or_else(|| entry.at(Column::Line, "the row names no line"))) else {
            continue;
        };
        let stops = gathered.stops_of(line);
        if !has_from_to {
            let spot = if entry.cell(Column::On).is_some() { Spot::Tie(Column::On) } else { Spot::Nozzle(entry) };
            stops.push(Stop { line: entry, spot });
            continue;
        }
        for columns in [[Column::From, Column::FromNozzle], [Column::To, Column::ToNozzle]] {
            let is_source = columns[0] == Column::From;
            let fault = |cause: String| Err(entry.at(columns[0], &cause));
            let name = key(columns.map(|column| entry.text(column)));
            let is_tie = entry.cell(columns[1]).is_none() && !name.is_empty() && hosts.contains(&name);
            let spot = match is_tie && !nozzles.0.contains_key(&name) {
                true => Ok(Some(Spot::Tie(columns[0]))),
                false => nozzles.named(entry, columns).map(|nozzle| nozzle.map(Spot::Nozzle)),
            };
            let outcome = spot.and_then(|spot| match (spot.map(|spot| Stop { line: entry, spot }), stops.first()) {
                (None, Some(_)) if is_source => Ok(None),
                (None, _) => fault("it is empty".to_owned()),
                (Some(stop), Some(source)) if is_source && stop.is_same_end(source) => Ok(None),
                (Some(_), Some(source)) if is_source => fault(format!(
                    "line {} has another source in row {}; put this one under To, with yes under \"Feeds line\"",
                    quoted(line),
                    source.line.row.number
                )),
                (Some(stop), _) => {
                    match stop.nozzle().and_then(|own| users.insert(std::ptr::from_ref(own.row), line)) {
                        Some(user) => fault(format!("this nozzle is already an end of line {}", quoted(user))),
                        None => Ok(Some(stop)),
                    }
                }
            });
            let Some(stop) = findings.keep(outcome) else { break };
            stops.extend(stop);
        }
    }
    let unused: Vec<&Entry> =
        places.iter().filter(|nozzle| !users.contains_key(&std::ptr::from_ref(nozzle.row))).collect();
    if let Some(first) = unused.first().filter(|_| !gathered.lines.is_empty()) {
        findings
            .warnings
            .push(first.at_place(None, &format!("no line ends at this nozzle, one of {} such", unused.len())));
    }
    gathered
}
