//! Writes a draft as a version 3 diagram.

use std::collections::HashMap;
use std::fmt::Display;

use wdp_model::vector::Vector;
use wdp_model::{Direction, Outlets};

use super::{Component, Draft, Kind, Line, Node, Place, Rules, Size, Through};
use crate::export::{Coordinates, Length, Markup, put};

/// In millimetres of pipe.
const BEND_COST: f64 = 1000.0;
const HOLE_COST: f64 = 1500.0;
/// A factor on the length.
const ROOM_COST: f64 = 5.0;
const GLOBS_ON_A_LINE: usize = 4;
/// Deeper nodes are not indented further.
const DEEPEST_INDENT: usize = 20;

fn globs(list: &[String]) -> String {
    Markup(&list.join(", ")).to_string()
}

fn size(size: Size) -> String {
    match size {
        Size::Nominal(dn) => format!(r#" dn="{dn}""#),
        Size::Radius(radius) => format!(r#" radius="{}""#, Length(radius)),
    }
}

fn optional(name: &str, value: Option<impl Display>) -> String {
    value.map(|value| format!(r#" {name}="{value}""#)).unwrap_or_default()
}

fn text(name: &str, value: &Option<String>) -> String {
    optional(name, value.as_deref().map(Markup))
}

fn facing(way: Vector) -> String {
    let rounded = way.map(|part| (part * 1e6).round() / 1e6 + 0.0);
    Direction::of_vector(rounded).map_or_else(|| rounded.map(|part| part.to_string()).join(" "), |way| way.to_string())
}

fn place(place: &Place) -> String {
    match place {
        Place::Tie(on) => optional("on", Some(Markup(on))),
        Place::Nozzle(nozzle) => [
            optional("at", Some(Coordinates(nozzle.at))),
            optional("facing", nozzle.facing.map(facing)),
            optional("equipment", (!nozzle.equipment.is_empty()).then(|| globs(&nozzle.equipment))),
            text("tag", &nozzle.tag),
            optional("nozzle-dn", nozzle.dn),
        ]
        .concat(),
    }
}

fn component(component: &Component) -> String {
    let Component { type_name, length, near, within, .. } = component;
    let [length, within] = [length, within].map(|figure| figure.map(Length));
    [text("type", type_name), optional("length", length), text("near", near), optional("within", within)].concat()
}

impl Draft {
    /// Also returns the origins of its nodes, by the numbers of their lines in the text.
    pub fn to_xml(&self) -> (String, HashMap<usize, &str>) {
        let mut xml = String::new();
        put!(xml, r#"<?xml version="1.0" encoding="UTF-8"?>"#);
        put!(xml, r#"<wiring-diagram version="3"{} units="mm">"#, text("name", &self.name));
        for note in &self.notes {
            // A comment may not hold two hyphens in a row.
            put!(
                xml,
                "  <!-- {} -->",
                Markup(note).to_string().replace("--", "- -").replace("--", "- -").replace("&quot;", "\"")
            );
        }
        if let Some(space) = self.space {
            put!(xml, r#"  <space min="{}" max="{}"/>"#, Coordinates(space.min), Coordinates(space.max));
        }
        xml += &self.rules.to_xml();
        for room in &self.rooms {
            let (id, min, max) = (Markup(&room.id), Coordinates(room.bounds.min), Coordinates(room.bounds.max));
            put!(xml, r#"  <zone id="{id}" min="{min}" max="{max}" cost="{ROOM_COST}"/>"#);
        }
        let mut origins = HashMap::new();
        for (number, (node, row)) in (xml.lines().count() + 1..).zip(self.lines.iter().flat_map(Line::rows)) {
            origins.extend(node.origin.as_deref().map(|origin| (number, origin)));
            put!(xml, "{row}");
        }
        put!(xml, "</wiring-diagram>");
        (xml, origins)
    }
}

impl Rules {
    fn to_xml(&self) -> String {
        let mut xml = String::new();
        let [clearance, from_steel, cut] = [self.clearance, self.obstacle_clearance, self.min_cut].map(Length);
        let nozzles = if self.has_flanged_nozzles { "flanged" } else { "plain" };
        let outlets = optional("outlets", (self.outlets == Outlets::Equal).then_some("equal"));
        let gaps = format!(r#"clearance="{clearance}" obstacle-clearance="{from_steel}""#);
        put!(xml, r#"  <rules {gaps} bend-cost="{BEND_COST}" min-cut="{cut}" nozzles="{nozzles}"{outlets}>"#);
        match &self.through {
            Some(Through { parts, thickness, edge }) => {
                let (parts, thickness, edge) = (globs(parts), Length(*thickness), optional("edge", edge.map(Length)));
                put!(xml, r#"    <through parts="{parts}" thickness="{thickness}" cost="{HOLE_COST}"{edge}/>"#);
            }
            None => put!(
                xml,
                r#"    <!-- To allow holes: <through parts="bulkhead*, deck*" thickness="50" cost="{HOLE_COST}"/> -->"#
            ),
        }
        if !self.within.is_empty() {
            put!(xml, r#"    <within parts="{}" cost="1.2"/>"#, globs(&self.within));
        }
        match self.supports.is_empty() {
            false => put!(xml, r#"    <supports parts="{}"/>"#, globs(&self.supports)),
            true => put!(xml, r#"    <!-- To place supports: <supports parts="*" reach="500"/> -->"#),
        }
        self.ignored.chunks(GLOBS_ON_A_LINE).for_each(|parts| put!(xml, r#"    <ignore parts="{}"/>"#, globs(parts)));
        put!(xml, "  </rules>");
        xml
    }
}

impl Line {
    /// Its lines of XML, each with the node that it is about.
    fn rows(&self) -> Vec<(&Node, String)> {
        let first = &self.nodes[0];
        let Kind::End(source) = &first.kind else { return Vec::new() };
        let attributes = [
            text("service", &self.service),
            text("class", &self.class),
            size(source.size),
            optional("insulation", (self.insulation > 0.0).then_some(Length(self.insulation))),
            optional("drain", self.fall.map(|_| true)),
            optional("fall", self.fall.map(|fall| (fall * 1e6).round() / 1e6)),
            optional("no-pockets", self.no_pockets),
        ];
        let mut rows = vec![
            (first, format!(r#"  <line id="{}"{}>"#, Markup(&first.id), attributes.concat())),
            (first, format!("    <source{}/>", place(&source.place))),
        ];
        let size_row = |&(load, row): &(usize, Size)| (first, format!(r#"    <size load="{load}"{}/>"#, size(row)));
        rows.extend(self.size_rows.iter().map(size_row));
        let mut children = vec![Vec::new(); self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            node.parent.into_iter().for_each(|parent| children[parent].push(index));
        }
        // Each node with its depth, and whether it is to be closed.
        let mut pending: Vec<(usize, usize, bool)> = children[0].iter().map(|&child| (child, 2, false)).collect();
        while let Some((index, depth, is_done)) = pending.pop() {
            let (node, indent) = (&self.nodes[index], "  ".repeat(depth.min(DEEPEST_INDENT)));
            let (element, id) = (node.role().name(), Markup(&node.id));
            let row = match &node.kind {
                _ if is_done => format!("</{element}>"),
                Kind::End(end) => {
                    let own_size = if end.size == source.size { String::new() } else { size(end.size) };
                    let flow = optional("flow", end.is_inlet.then_some("in"));
                    format!(r#"<{element} id="{id}"{}{own_size}{flow}/>"#, place(&end.place))
                }
                Kind::Component(own) => format!(r#"<{element} id="{id}"{}>"#, component(own)),
                Kind::Junction => format!(r#"<{element} id="{id}">"#),
            };
            rows.push((node, indent + &row));
            if !is_done && !matches!(node.kind, Kind::End(_)) {
                pending.push((index, depth, true));
                pending.extend(children[index].iter().map(|&child| (child, depth + 1, false)));
            }
        }
        rows.push((first, "  </line>".to_owned()));
        rows
    }
}
