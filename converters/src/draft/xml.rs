//! Writes a draft as a version 2 diagram.

use wdp_model::{Direction, NodeRole};

use super::{Draft, End, Line, Rules, Size};
use crate::export::{Coordinates, Length, Markup, put};

/// In millimetres of pipe.
const BEND_COST: f64 = 300.0;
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

fn place(end: &End) -> String {
    let mut text = format!(r#" at="{}""#, Coordinates(end.at));
    if let Some(facing) = end.facing {
        let rounded = facing.map(|part| (part * 1e6).round() / 1e6 + 0.0);
        let spelt = Direction::of_vector(rounded)
            .map_or_else(|| rounded.map(|part| part.to_string()).join(" "), |way| way.to_string());
        text += &format!(r#" facing="{spelt}""#);
    }
    if !end.equipment.is_empty() {
        text += &format!(r#" equipment="{}""#, globs(&end.equipment));
    }
    text
}

impl Draft {
    pub fn to_xml(&self) -> String {
        let mut xml = String::new();
        put!(xml, r#"<?xml version="1.0" encoding="UTF-8"?>"#);
        let name = self.name.as_ref().map(|name| format!(r#" name="{}""#, Markup(name))).unwrap_or_default();
        put!(xml, r#"<wiring-diagram version="2"{name} units="mm">"#);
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
        xml.extend(self.lines.iter().map(Line::to_xml));
        put!(xml, "</wiring-diagram>");
        xml
    }
}

impl Rules {
    fn to_xml(&self) -> String {
        let mut xml = String::new();
        let [clearance, from_steel, cut] = [self.clearance, self.obstacle_clearance, self.min_cut].map(Length);
        put!(
            xml,
            r#"  <rules clearance="{clearance}" obstacle-clearance="{from_steel}" bend-cost="{BEND_COST}" min-cut="{cut}">"#
        );
        match &self.through {
            Some((parts, thickness)) => {
                put!(
                    xml,
                    r#"    <through parts="{}" thickness="{}" cost="{HOLE_COST}"/>"#,
                    globs(parts),
                    Length(*thickness)
                );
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
    fn to_xml(&self) -> String {
        let mut xml = String::new();
        let Some(source) = &self.nodes[0].end else { return xml };
        let text =
            |name: &str, value: &Option<String>| value.as_ref().map(|value| format!(r#" {name}="{}""#, Markup(value)));
        let attributes = [
            text("service", &self.service),
            text("class", &self.class),
            Some(size(source.size)),
            (self.insulation > 0.0).then(|| format!(r#" insulation="{}""#, Length(self.insulation))),
            self.fall.map(|fall| format!(r#" drain="true" fall="{}""#, (fall * 1e6).round() / 1e6)),
        ];
        put!(
            xml,
            r#"  <line id="{}"{}>"#,
            Markup(&self.nodes[0].id),
            attributes.into_iter().flatten().collect::<String>()
        );
        put!(xml, "    <source{}/>", place(source));
        self.size_rows.iter().for_each(|&(load, row)| put!(xml, r#"    <size load="{load}"{}/>"#, size(row)));
        let mut children = vec![Vec::new(); self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            node.parent.into_iter().for_each(|parent| children[parent].push(index));
        }
        // Each node with its depth, and whether it is to be closed.
        let mut pending: Vec<(usize, usize, bool)> = children[0].iter().map(|&child| (child, 2, false)).collect();
        while let Some((index, depth, is_done)) = pending.pop() {
            let (node, indent) = (&self.nodes[index], "  ".repeat(depth.min(DEEPEST_INDENT)));
            let (element, id) = (node.role.name(), Markup(&node.id));
            match &node.end {
                _ if is_done => put!(xml, "{indent}</{element}>"),
                Some(end) if node.role == NodeRole::Terminal => {
                    let own_size = if end.size == source.size { String::new() } else { size(end.size) };
                    put!(xml, r#"{indent}<{element} id="{id}"{}{own_size}/>"#, place(end));
                }
                _ => {
                    put!(xml, r#"{indent}<{element} id="{id}">"#);
                    pending.push((index, depth, true));
                    pending.extend(children[index].iter().map(|&child| (child, depth + 1, false)));
                }
            }
        }
        put!(xml, "  </line>");
        xml
    }
}
