//! A listed line's tree of nodes, and the names by which its rows refer to them.

use std::collections::HashMap;

use wdp_model::ComponentKind;

use super::components::{Item, items};
use super::findings::Findings;
use super::gather::{Spot, Stop, full_tag, key};
use super::headings::Column;
use super::table::Entry;
use crate::draft::{End, Ids, Kind, Line, Node, Place};
use crate::import::error::quoted;

/// What a name may stand for.
#[derive(Default)]
pub struct Names(HashMap<String, Vec<String>>);

impl Names {
    pub fn add(&mut self, name: &str, id: &str) {
        let ids = self.0.entry(key([Some(name), None])).or_default();
        // Two are enough to make it ambiguous.
        ids.extend((ids.len() < 2 && ids.iter().all(|known| known != id)).then(|| id.to_owned()));
    }

    /// `what` it must name goes on from "is not".
    fn id_of(&self, name: &str, what: &str) -> Result<String, String> {
        match self.0.get(&key([Some(name), None])).map_or(&[][..], Vec::as_slice) {
            [only] => Ok(only.clone()),
            [one, other, ..] => {
                Err(format!("{} is ambiguous, as it may be {} or {}", quoted(name), quoted(one), quoted(other)))
            }
            [] => Err(format!("{} is not {what}", quoted(name))),
        }
    }

    /// Puts ids in place of the names that ties are on, once all lines are known.
    pub fn resolve_ties(&self, lines: &mut [Line], findings: &mut Findings) {
        for Node { kind, origin, .. } in lines.iter_mut().flat_map(|line| &mut line.nodes) {
            if let (Kind::End(End { place: Place::Tie(on), .. }), Some(origin)) = (kind, origin) {
                let id = self.id_of(on, "a line, a valve or a component of the list");
                *on = findings.keep(id.map_err(|cause| format!("{origin}{cause}"))).unwrap_or_default();
            }
        }
    }
}

pub struct Tree<'a, 'b> {
    ids: &'b mut Ids,
    /// What ties may be on, in all lines.
    hosts: &'b mut Names,
    findings: &'b mut Findings,
    nodes: Vec<Node>,
    /// By node.
    rows: Vec<Entry<'a>>,
    tagged: HashMap<&'a str, usize>,
    /// What `near` may name.
    neighbours: Names,
}

impl<'a, 'b> Tree<'a, 'b> {
    pub fn new(ids: &'b mut Ids, hosts: &'b mut Names, findings: &'b mut Findings) -> Self {
        let (nodes, rows, tagged, neighbours) = Default::default();
        Self { ids, hosts, findings, nodes, rows, tagged, neighbours }
    }

    /// What the source's own row names serves the whole line. Any other component serves the ends whose rows name it.
    /// `is_reversed` if the rows run from a terminal to the source.
    pub fn grow(mut self, id: &str, ends: Vec<(Stop<'a>, End)>, is_reversed: bool) -> Vec<Node> {
        let mut trunk = 0;
        self.neighbours.add(id, id);
        for (number, (stop, end)) in ends.into_iter().enumerate() {
            if number == 0 {
                self.add_end(id.to_owned(), None, stop, end);
                if !stop.is_from_to() {
                    trunk = self.add_components(stop.line, trunk, number, false);
                }
            } else {
                let parent = self.add_components(stop.line, trunk, number, is_reversed);
                let own = self.ids.take(&full_tag(stop.own_row()).unwrap_or_else(|| format!("{id}-T{number}")));
                self.add_end(own, Some(parent), stop, end);
            }
        }
        self.resolve_nears(is_reversed);
        self.nodes
    }

    fn add(&mut self, id: String, parent: Option<usize>, kind: Kind, row: Entry<'a>, column: Column) -> usize {
        self.nodes.push(Node { id, parent, kind, origin: Some(row.at(column, "")) });
        self.rows.push(row);
        self.nodes.len() - 1
    }

    fn add_end(&mut self, id: String, parent: Option<usize>, stop: Stop<'a>, end: End) {
        let row = stop.own_row();
        let names = [Column::Tag, Column::Equipment].into_iter().filter_map(|column| row.text(column));
        names.chain(full_tag(row).as_deref()).for_each(|name| self.neighbours.add(name, &id));
        let column = if let Spot::Tie(column) = stop.spot { column } else { Column::Tag };
        self.add(id, parent, Kind::End(end), row, column);
    }

    /// Returns the last of them, or else `trunk`.
    fn add_components(&mut self, row: Entry<'a>, trunk: usize, number: usize, is_reversed: bool) -> usize {
        let mut items = self.findings.keep(items(row)).unwrap_or_default();
        if is_reversed {
            items.reverse();
        }
        let column = if row.cell(Column::Valve).is_some() { Column::Valve } else { Column::Type };
        let mut parent = trunk;
        for (place, Item { tag, component }) in items.into_iter().enumerate() {
            if let Some((tag, &known)) = tag.and_then(|tag| self.tagged.get_key_value(tag)) {
                let Node { kind, parent: earlier_parent, .. } = &self.nodes[known];
                let is_described = component.type_name.is_some()
                    || component.near.is_some()
                    || component.length.or(component.within).is_some();
                let is_alike = !is_described || matches!(kind, Kind::Component(earlier) if *earlier == component);
                if !is_alike || place > 0 && *earlier_parent != Some(parent) {
                    let how = if is_alike { "follows something else" } else { "is described otherwise" };
                    let cause = format!("{} {how} in row {}", quoted(tag), self.rows[known].row.number);
                    self.findings.faults.push(row.at(column, &cause));
                }
                parent = known;
                continue;
            }
            let letter = if component.kind == ComponentKind::Valve { 'V' } else { 'C' };
            let id =
                self.ids.take(&tag.map_or_else(|| format!("{}-{letter}{number}", self.nodes[0].id), str::to_owned));
            if let Some(tag) = tag {
                self.hosts.add(tag, &id);
                self.neighbours.add(tag, &id);
                self.tagged.insert(tag, self.nodes.len());
            }
            parent = self.add(id, Some(parent), Kind::Component(component), row, column);
        }
        parent
    }

    fn resolve_nears(&mut self, is_reversed: bool) {
        let words = if is_reversed { ["next", "previous"] } else { ["previous", "next"] };
        for number in 0..self.nodes.len() {
            let Node { kind: Kind::Component(component), parent, .. } = &self.nodes[number] else { continue };
            let Some(name) = &component.near else { continue };
            // A component is always followed by the first node that it feeds.
            let beside = words.iter().zip([*parent, Some(number + 1)]).find(|side| side.0.eq_ignore_ascii_case(name));
            let id = match beside.and_then(|side| self.nodes.get(side.1?)) {
                Some(node) => Ok(node.id.clone()),
                None => self.neighbours.id_of(name, "a tag of this line, nor \"previous\" or \"next\""),
            };
            let id = self.findings.keep(id.map_err(|cause| self.rows[number].at(Column::Near, &cause)));
            if let Kind::Component(component) = &mut self.nodes[number].kind {
                component.near = id;
            }
        }
    }
}
