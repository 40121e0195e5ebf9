//! Gathers a line list's rows into lines.

use std::collections::HashMap;

use wdp_model::{Bounds, Catalogue, NodeRole, OrderBy, PipeClass, Profile};

use super::cells;
use super::findings::Findings;
use super::headings::Column;
use super::table::{Entry, Kind, Table};
use crate::draft::{End, Ids, Line, Node, Size, literal_glob};
use crate::import::error::{nearest, quoted};
use crate::import::limits;

/// A suggestion costs a comparison with every tag.
const MOST_COMPARED: usize = 500;

/// An end of a line: the row that says which line, and the row that says where.
#[derive(Clone, Copy)]
struct Stop<'a> {
    line: Entry<'a>,
    nozzle: Entry<'a>,
}

/// Lines in the order in which they are first named, each with its source first.
#[derive(Default)]
struct Gathered<'a> {
    lines: Vec<(&'a str, Vec<Stop<'a>>)>,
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
fn key(parts: [Option<&str>; 2]) -> String {
    let words = parts.into_iter().flatten().flat_map(|part| part.split(|letter: char| !letter.is_alphanumeric()));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ").to_lowercase()
}

/// With its equipment's, unless it starts with that.
fn full_tag(nozzle: Entry) -> Option<String> {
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
            Column::Size,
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

fn gather<'a>(tables: &'a [Table<'a>], findings: &mut Findings) -> Gathered<'a> {
    // Beside a from/to list, a table of ends only says where they are.
    let has_from_to = tables.iter().any(|table| table.kind == Kind::FromTo);
    let (lists, places): (Vec<&Table>, Vec<&Table>) =
        tables.iter().partition(|table| table.kind == if has_from_to { Kind::FromTo } else { Kind::Ends });
    let places: Vec<Entry> =
        places.into_iter().flat_map(|table| rows(table, findings)).map(|(_, entry)| entry).collect();
    let (nozzles, mut gathered) = (Nozzles::of(places.iter().copied()), Gathered::default());
    let mut users: HashMap<*const _, &str> = HashMap::new();
    for (line, entry) in lists.into_iter().flat_map(|table| rows(table, findings)).collect::<Vec<_>>() {
        let Some(line) = findings.keep(line.ok_or_else(|| entry.at(Column::Line, "the row names no line"))) else {
            continue;
        };
        let stops = gathered.stops_of(line);
        if !has_from_to {
            stops.push(Stop { line: entry, nozzle: entry });
            continue;
        }
        for columns in [[Column::From, Column::FromNozzle], [Column::To, Column::ToNozzle]] {
            let is_source = columns[0] == Column::From;
            let fault = |cause: String| Err(entry.at(columns[0], &cause));
            let outcome = nozzles.named(entry, columns).and_then(|nozzle| match (nozzle, stops.first()) {
                (None, Some(_)) if is_source => Ok(None),
                (None, _) => fault("it is empty".to_owned()),
                (Some(nozzle), Some(source)) if is_source && std::ptr::eq(nozzle.row, source.nozzle.row) => Ok(None),
                (Some(_), Some(source)) if is_source => fault(format!(
                    "line {} has another source in row {}, and may have only one",
                    quoted(line),
                    source.line.row.number
                )),
                (Some(nozzle), _) => match users.insert(std::ptr::from_ref(nozzle.row), line) {
                    Some(user) => fault(format!("this nozzle is already an end of line {}", quoted(user))),
                    None => Ok(Some(nozzle)),
                },
            });
            let Some(nozzle) = findings.keep(outcome) else { break };
            stops.extend(nozzle.map(|nozzle| Stop { line: entry, nozzle }));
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

pub fn read(tables: &[Table], catalogue: &Catalogue, findings: &mut Findings) -> Vec<Line> {
    let gathered = gather(tables, findings);
    let (mut ids, is_whole) = (Ids::default(), findings.faults.is_empty());
    let line_ids: Vec<String> = gathered.lines.iter().map(|(id, _)| ids.take(id)).collect();
    let mut reader = Reader { catalogue, ids, findings, extent: None };
    let mut lines = Vec::new();
    for ((_, stops), id) in gathered.lines.iter().zip(line_ids) {
        match &stops[..] {
            [only] if is_whole => reader
                .findings
                .faults
                .push(only.line.at(Column::Line, &format!("line {} has only this one end", quoted(&id)))),
            [_, _, ..] => lines.extend(reader.line(id, stops)),
            _ => {}
        }
    }
    lines
}

struct Reader<'a> {
    catalogue: &'a Catalogue,
    ids: Ids,
    findings: &'a mut Findings,
    extent: Option<Bounds>,
}

impl Reader<'_> {
    /// What a line's rows say of the whole line. They may leave it out, but not disagree.
    fn agreed<'a, T: PartialEq>(
        &mut self,
        stops: &[Stop<'a>],
        column: Column,
        read: impl Fn(Entry<'a>) -> Result<Option<T>, String>,
    ) -> Option<(T, Entry<'a>)> {
        let mut first: Option<(T, Entry)> = None;
        for stop in stops {
            match (self.findings.keep(read(stop.line)).flatten(), &first) {
                (Some(value), None) => first = Some((value, stop.line)),
                (Some(value), Some((known, entry))) if value != *known => {
                    self.findings.faults.push(
                        stop.line.at(column, &format!("it differs from row {} of the same line", entry.row.number)),
                    );
                }
                _ => {}
            }
        }
        first
    }

    fn line(&mut self, id: String, stops: &[Stop]) -> Option<Line> {
        let service = self.agreed(stops, Column::Service, |entry| Ok(entry.text(Column::Service)));
        let class =
            self.agreed(stops, Column::Class, |entry| Ok(entry.text(Column::Class))).and_then(|(name, entry)| {
                let found = self.catalogue.classes().iter().find(|class| class.name.eq_ignore_ascii_case(name));
                let cause = format!("the catalogue has no class {}, so its default is used", quoted(name));
                if found.is_none()
                    && !self.findings.warnings.iter().take(MOST_COMPARED).any(|warning| warning.ends_with(&cause))
                {
                    self.findings.warnings.push(entry.at(Column::Class, &cause));
                }
                found
            });
        let insulation = self.agreed(stops, Column::Insulation, |entry| {
            entry.read(Column::Insulation, |cell, unit| {
                match (cells::millimetres(cell, unit, entry.table.marks_decimals), cells::flag(cell)) {
                    (Ok(thickness @ 0.0..1000.0), _) => Ok(thickness),
                    (_, Ok(false)) => Ok(0.0),
                    _ => Err("not a thickness".to_owned()),
                }
            })
        });
        let fall = self.agreed(stops, Column::Fall, |entry| entry.read(Column::Fall, |cell, _| cells::fall(cell)));
        let is_drain =
            self.agreed(stops, Column::Drain, |entry| entry.read(Column::Drain, |cell, _| cells::flag(cell)));
        let fall = match (is_drain.map(|found| found.0), fall.map(|found| found.0)) {
            (Some(true), fall) => Some(fall.unwrap_or(Profile::Yard.values().fall)),
            (Some(false), _) => None,
            (None, fall) => fall.filter(|&fall| fall > 0.0),
        };
        let sizes = self.sizes(stops, class.unwrap_or(self.catalogue.default_class()))?;
        let ends: Vec<Option<End>> = stops.iter().zip(sizes).map(|(stop, dn)| self.end(stop.nozzle, dn)).collect();
        let mut ends: Vec<(Stop, End)> =
            stops.iter().copied().zip(ends.into_iter().collect::<Option<Vec<End>>>()?).collect();
        // A drain flows from its "from" to its "to", and a diagram starts it at its outfall.
        if fall.is_some()
            && stops[0].line.table.kind == Kind::FromTo
            && ends.len() == 2
            && ends[0].1.at[2] > ends[1].1.at[2]
        {
            ends.reverse();
        }
        Some(Line {
            service: service.map(|(service, _)| service.to_owned()),
            class: class.map(|class| class.name.clone()),
            insulation: insulation.map_or(0.0, |found| found.0),
            fall,
            size_rows: Vec::new(),
            nodes: self.nodes(id, ends),
        })
    }

    /// A valve that the source's row names serves the whole line. Any other serves the ends whose rows name it.
    fn nodes(&mut self, id: String, ends: Vec<(Stop, End)>) -> Vec<Node> {
        let (mut nodes, mut valves, mut trunk) = (Vec::new(), HashMap::new(), 0);
        for (number, (stop, end)) in ends.into_iter().enumerate() {
            if number == 0 {
                nodes.push(Node { id: id.clone(), role: NodeRole::Source, parent: None, end: Some(end.clone()) });
            }
            let (mut parent, is_shared_row) = (trunk, number == 0 && stop.line.table.kind == Kind::FromTo);
            let named = stop.line.cell(Column::Valve).filter(|cell| !is_shared_row && cells::flag(cell) != Ok(false));
            let tags = named.into_iter().flat_map(|cell| match cells::flag(cell) {
                Ok(_) => vec![format!("{id}-V{number}")],
                Err(_) => {
                    cell.text.split([',', ';']).map(|tag| tag.trim().to_owned()).filter(|tag| !tag.is_empty()).collect()
                }
            });
            for tag in tags {
                parent = *valves.entry(tag).or_insert_with_key(|tag| {
                    nodes.push(Node { id: self.ids.take(tag), role: NodeRole::VALVE, parent: Some(parent), end: None });
                    nodes.len() - 1
                });
            }
            if number == 0 {
                trunk = parent;
            } else {
                let id = self.ids.take(&full_tag(stop.nozzle).unwrap_or_else(|| format!("{id}-T{number}")));
                nodes.push(Node { id, role: NodeRole::Terminal, parent: Some(parent), end: Some(end) });
            }
        }
        nodes
    }

    /// Each end's DN: its nozzle's, or else its row's, or else the line's. The source has the line's.
    fn sizes(&mut self, stops: &[Stop], class: &PipeClass) -> Option<Vec<u32>> {
        let in_class = |dn: u32| {
            let known = || class.sizes.iter().map(|size| size.dn.to_string()).collect::<Vec<_>>().join(", ");
            class.size(dn).map(|_| dn).ok_or_else(|| {
                format!("DN{dn}, and class {} has only {}; see --catalogue", quoted(&class.name), known())
            })
        };
        let faults = self.findings.faults.len();
        let mut read = |entry: Entry| {
            self.findings.keep(entry.read(Column::Size, |cell, unit| in_class(cells::size(cell, unit)?))).flatten()
        };
        let stated: Vec<[Option<u32>; 2]> = stops.iter().map(|stop| [read(stop.line), read(stop.nozzle)]).collect();
        let of_rows = stated.iter().filter_map(|sizes| sizes[0]).max();
        let is_from_to = stops[0].line.table.kind == Kind::FromTo;
        let Some(line) = (if is_from_to { of_rows } else { None })
            .or(stated[0][1])
            .or(of_rows)
            .or(stated.iter().filter_map(|sizes| sizes[1]).max())
        else {
            let is_new = self.findings.faults.len() == faults;
            self.findings.faults.extend(is_new.then(|| stops[0].line.at(Column::Size, "the line has no size")));
            return None;
        };
        if let Some(own) = stated[0][1].filter(|&own| own != line) {
            let cause = format!(
                "this source is DN{own}, but starts with its line's DN{line}; it needs a reducer that wdp does not place"
            );
            self.findings.warnings.push(stops[0].nozzle.at(Column::Size, &cause));
        }
        Some(
            [line].into_iter().chain(stated[1..].iter().map(|[of_row, own]| own.or(*of_row).unwrap_or(line))).collect(),
        )
    }

    fn end(&mut self, nozzle: Entry, dn: u32) -> Option<End> {
        let marks = nozzle.table.marks_decimals;
        let at = [Column::X, Column::Y, Column::Z].map(|column| {
            let value = nozzle.read(column, |cell, unit| cells::millimetres(cell, unit, marks));
            self.findings.keep(value.and_then(|value| value.ok_or_else(|| nozzle.at(column, "it is empty"))))
        });
        let parts = [Column::FacingX, Column::FacingY, Column::FacingZ]
            .map(|column| self.findings.keep(nozzle.read(column, |cell, _| cells::number(cell, marks))).flatten());
        let of_parts =
            parts.iter().any(Option::is_some).then(|| cells::direction(parts.map(|part| part.unwrap_or(0.0))));
        let of_parts = of_parts.transpose().map_err(|cause| nozzle.at(Column::FacingX, &format!("this is {cause}")));
        let facing =
            nozzle.read(Column::Facing, |cell, _| cells::facing(cell)).and_then(|named| Ok(named.or(of_parts?)));
        let (facing, at) = (self.findings.keep(facing)?, [at[0]?, at[1]?, at[2]?]);
        let extent = self.extent.map_or(Bounds::at(at), |known| known.union(&Bounds::at(at)));
        let too_wide =
            limits::too_wide(&extent).map(|cause| nozzle.at(Column::X, &format!("with this end the list {cause}")));
        self.extent = Some(self.findings.keep(too_wide.map_or(Ok(extent), Err))?);
        let equipment = nozzle
            .text(Column::Equipment)
            .map(literal_glob)
            .into_iter()
            .flat_map(|tag| [tag.clone(), format!("{tag}/*")])
            .collect();
        Some(End { at, facing, size: Size::Nominal(dn), equipment })
    }
}
