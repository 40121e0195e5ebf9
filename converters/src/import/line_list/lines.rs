//! Reads what a line list says of each line, and of its ends.

use wdp_model::{Bounds, Catalogue, Profile};

use super::findings::Findings;
use super::gather::{Spot, Stop, full_tag, gather};
use super::headings::Column;
use super::sizes::EndSize;
use super::table::{Entry, Table};
use super::tree::{Names, Tree};
use super::{cells, sizes};
use crate::draft::{End, Ids, Line, Nozzle, Place, Size, literal_glob};
use crate::import::error::quoted;
use crate::import::limits;

/// A warning is not repeated if it is among the first so many.
const MOST_COMPARED: usize = 500;

pub fn read(tables: &[Table], catalogue: &Catalogue, findings: &mut Findings) -> Vec<Line> {
    let gathered = gather(tables, findings);
    let (mut ids, is_whole) = (Ids::default(), findings.faults.is_empty());
    let line_ids: Vec<String> = gathered.lines.iter().map(|(id, _)| ids.take(id)).collect();
    let mut reader = Reader { catalogue, ids, hosts: Names::default(), findings, extent: None };
    let mut lines = Vec::new();
    for ((name, stops), id) in gathered.lines.iter().zip(line_ids) {
        reader.hosts.add(name, &id);
        match &stops[..] {
            [only] if is_whole => reader
                .findings
                .faults
                .push(only.line.at(Column::Line, &format!("line {} has only this one end", quoted(&id)))),
            [_, _, ..] => lines.extend(reader.line(&id, stops)),
            _ => {}
        }
    }
    if reader.findings.faults.is_empty() {
        reader.hosts.resolve_ties(&mut lines, reader.findings);
    }
    lines
}

struct Reader<'a> {
    catalogue: &'a Catalogue,
    ids: Ids,
    hosts: Names,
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

    fn line(&mut self, id: &str, stops: &[Stop]) -> Option<Line> {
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
        let no_pockets = self
            .agreed(stops, Column::NoPockets, |entry| entry.read(Column::NoPockets, |cell, _| cells::no_pockets(cell)));
        let sizes = sizes::of_ends(stops, class.unwrap_or(self.catalogue.default_class()), self.findings)?;
        let ends: Vec<_> = stops.iter().zip(sizes).map(|(&stop, size)| Some((stop, self.end(stop, size)?))).collect();
        let mut ends: Vec<(Stop, End)> = ends.into_iter().collect::<Option<_>>()?;
        // A drain flows from its "from" to its "to", and a diagram starts it at its outfall.
        let runs_downhill = match &ends[..] {
            [(_, from), (_, to)] => match (&from.place, &to.place) {
                (Place::Nozzle(from), Place::Nozzle(to)) => from.at[2] > to.at[2],
                (_, to) => matches!(to, Place::Tie(_)),
            },
            _ => false,
        };
        let is_reversed = fall.is_some() && stops[0].is_from_to() && runs_downhill;
        if is_reversed {
            ends.reverse();
        }
        if let (Stop { spot: Spot::Nozzle(row), .. }, End { place: Place::Nozzle(source), .. }) = &mut ends[0] {
            source.tag = full_tag(*row);
        }
        Some(Line {
            service: service.map(|(service, _)| service.to_owned()),
            class: class.map(|class| class.name.clone()),
            insulation: insulation.map_or(0.0, |found| found.0),
            fall,
            no_pockets: no_pockets.and_then(|found| found.0),
            size_rows: Vec::new(),
            nodes: Tree::new(&mut self.ids, &mut self.hosts, self.findings).grow(id, ends, is_reversed),
        })
    }

    fn end(&mut self, stop: Stop, size: EndSize) -> Option<End> {
        let is_inlet = self.findings.keep(stop.line.read(Column::Feeds, |cell, _| cells::flag(cell)));
        let place = match stop.spot {
            Spot::Nozzle(row) => Place::Nozzle(Nozzle { dn: size.nozzle, ..self.nozzle(row)? }),
            Spot::Tie(column) => {
                let of_nozzles = [Column::X, Column::Y, Column::Z, Column::Facing, Column::NozzleSize];
                let stated = of_nozzles.into_iter().find(|&column| stop.line.cell(column).is_some());
                let cause = "this end is a tee that wdp places, so this cell must be empty";
                self.findings.faults.extend(stated.map(|column| stop.line.at(column, cause)));
                Place::Tie(stop.line.text(column)?.to_owned())
            }
        };
        Some(End { place, size: Size::Nominal(size.pipe), is_inlet: is_inlet?.unwrap_or(false) })
    }

    fn nozzle(&mut self, nozzle: Entry) -> Option<Nozzle> {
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
        Some(Nozzle { at, facing, equipment, ..Nozzle::default() })
    }
}
