//! `layout.pipespec.xml`: the centrelines, the parts and the reasons for what is unrouted.

use wdp_geometry::Centreline;
use wdp_model::{Explanation, Layout, PipeSize, Pocket, Point, Route, Version};

use super::text::{Coordinates, Length, Markup, put, rounded, rounded_down, size_name};
use crate::parts::{Mate, PartKind, Pipework, Port};

/// A part as an old design has it, which no catalogue need know.
pub struct ExistingPart {
    pub kind: &'static str,
    pub id: String,
    pub at: Point,
    /// Of its centreline, which for a pipe is its cut length.
    pub length: f64,
    pub ends: Vec<Point>,
}

impl ExistingPart {
    pub fn cut_length(&self) -> Option<f64> {
        (self.kind == PartKind::Pipe.name()).then_some(self.length)
    }
}

pub fn write(layout: &Layout, pipeworks: &[Pipework], pockets: &[Pocket], is_general: bool) -> Vec<u8> {
    let centrelines: Vec<&Centreline> = pipeworks.iter().map(|pipework| &pipework.centreline).collect();
    let with_parts = |pipework: &Pipework| {
        let mut xml = String::new();
        for Pocket { kind, at, .. } in pockets.iter().filter(|pocket| pocket.branch == pipework.route.branch) {
            put!(xml, r#"    <pocket kind="{}" at="{}"/>"#, kind.name(), Coordinates(*at));
        }
        branch(pipework.route, &if pipework.parts.is_ok() { xml + &parts(pipework) } else { xml })
    };
    document(layout, &centrelines, pipeworks.iter().map(with_parts), is_general)
}

/// `parts` are those of each route.
pub fn existing_pipe_spec(layout: &Layout, parts: &[&[ExistingPart]]) -> Vec<u8> {
    let centrelines: Vec<Centreline> =
        layout.routes.iter().map(|route| Centreline::alone(route, layout.version.max(Version::Two))).collect();
    let with_parts = |(route, parts): (&Route, &&[ExistingPart])| {
        let mut xml = format!("    <parts size=\"OD{}\">\n", Length(2.0 * route.radius));
        for ExistingPart { kind, id, at, length, ends } in *parts {
            put!(xml, r#"      <{kind} id="{}" at="{}" length="{}">"#, Markup(id), Coordinates(*at), Length(*length));
            ends.iter().for_each(|&end| put!(xml, r#"        <end at="{}"/>"#, Coordinates(end)));
            put!(xml, "      </{kind}>");
        }
        branch(route, &(xml + "    </parts>\n"))
    };
    document(layout, &centrelines.iter().collect::<Vec<_>>(), layout.routes.iter().zip(parts).map(with_parts), true)
}

fn document(
    layout: &Layout,
    centrelines: &[&Centreline],
    branches: impl Iterator<Item = String>,
    is_general: bool,
) -> Vec<u8> {
    let mut xml = String::new();
    put!(xml, r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    put!(xml, r#"<pipe-spec version="{}" name="{}" units="mm">"#, layout.version as u8, Markup(&layout.name));
    // The gap is that of the figures as written, so a spec that is read and written again stays the same.
    let (length, bound) = (rounded(layout.length), rounded_down(layout.lower_bound));
    let (cost, cost_bound) = (layout.cost.map(rounded), layout.cost_bound.map(rounded_down));
    let gap = Layout { length, lower_bound: bound, cost, cost_bound, ..Layout::default() }.gap();
    put!(
        xml,
        r#"  <result status="{}" length="{}" lower-bound="{}"{}{}{}{} gap="{}" elbows="{}" tees="{}"/>"#,
        layout.status.name(),
        Length(length),
        Length(bound),
        optional("unsupported", is_general.then_some(Length(layout.unsupported))),
        optional("cost", layout.cost.map(Length)),
        optional("cost-bound", cost_bound.map(Length)),
        optional("profile", layout.profile.map(|profile| profile.name())),
        (gap * 1e6).round() / 1e6,
        centrelines.iter().map(|centreline| centreline.elbows()).sum::<usize>(),
        centrelines.iter().map(|centreline| centreline.tees()).sum::<usize>(),
    );
    xml.extend(branches);
    xml.extend(layout.explanations.iter().map(explanation));
    put!(xml, "</pipe-spec>");
    xml.into_bytes()
}

fn optional(name: &str, value: Option<impl std::fmt::Display>) -> String {
    value.map(|value| format!(r#" {name}="{value}""#)).unwrap_or_default()
}

fn branch(route: &Route, parts: &str) -> String {
    let mut xml = String::new();
    let (id, main) =
        (Markup(&route.branch), optional("pipeline", (!route.pipeline.is_empty()).then_some(Markup(&route.pipeline))));
    put!(xml, r#"  <branch id="{id}"{main} radius="{}">"#, Length(route.radius));
    for node in &route.nodes {
        let (id, kind, at) = (Markup(&node.id), node.role.name(), Coordinates(node.at));
        let body = node
            .body
            .map(|body| format!(r#" body-diameter="{}" body-length="{}""#, Length(body.diameter), Length(body.length)));
        let body = body.unwrap_or_default();
        let (own, flow) = (optional("type", node.type_name.as_deref().map(Markup)), node.flow.map(Coordinates));
        let (spindle, flow) = (optional("spindle", node.spindle), optional("flow", flow));
        put!(xml, r#"    <node id="{id}" kind="{kind}"{own} at="{at}"{spindle}{body}{flow}/>"#);
    }
    for run in &route.runs {
        put!(xml, r#"    <run node="{}">"#, Markup(&run.node));
        for segment in &run.segments {
            let (from, to) = (Coordinates(segment.from), Coordinates(segment.to));
            put!(xml, r#"      <segment from="{from}" to="{to}"{}/>"#, optional("radius", segment.radius.map(Length)));
        }
        put!(xml, "    </run>");
    }
    for support in &route.supports {
        let (at, anchor) = (Coordinates(support.at), Coordinates(support.anchor));
        put!(
            xml,
            r#"    <support at="{at}" anchor="{anchor}"{}/>"#,
            optional("rack", support.rack.as_deref().map(Markup))
        );
    }
    xml += parts;
    put!(xml, "  </branch>");
    xml
}

/// The attributes that say what a port meets.
fn mate(pipework: &Pipework, port: &Port) -> String {
    let named = |attribute: &str, id: &str| optional(attribute, Some(Markup(id)));
    let meets = match port.meets {
        Mate::Main => named("main", pipework.main_at(port)),
        Mate::Source(node) => named("source", &pipework.route.nodes[node].id),
        Mate::Terminal(node) => named("terminal", &pipework.route.nodes[node].id),
        Mate::Tie(tie) => named("tie", &pipework.ties[tie].end.id) + &named("branch", &pipework.ties[tie].other().id),
        Mate::Part { part, .. } => named("part", &pipework.parts()[part].id),
    };
    meets + &optional("tag", pipework.tag_at(port).map(Markup))
}

fn parts(pipework: &Pipework) -> String {
    let mut xml = String::new();
    let has_dn = pipework.parts().iter().any(|part| part.size().catalogue.is_some());
    let class = optional("class", (pipework.is_general && has_dn).then_some(Markup(&pipework.branch.class.name)));
    let size = |size: &PipeSize| optional("size", pipework.is_general.then(|| size_name(size)));
    put!(xml, r#"    <parts size="{}"{class}>"#, size_name(&pipework.branch.size));
    for part in pipework.parts() {
        let (kind, id) = (part.kind.name(), Markup(&part.id));
        let (at, length) = (Coordinates(part.centre), Length(part.length));
        let turn = (pipework.is_general && part.kind == PartKind::Elbow).then(|| 180.0 - part.angle(0, 1));
        let turn = optional("angle", turn.map(|turn| (turn * 100.0).round() / 100.0));
        let typed = part.component.as_ref().filter(|_| pipework.is_system);
        let own = optional("type", typed.map(|component| Markup(&component.type_name)));
        let flat = optional("flat", part.flat.map(|flat| flat.name()));
        put!(xml, r#"      <{kind} id="{id}"{own} at="{at}" length="{length}"{}{turn}{flat}>"#, size(part.size()));
        for port in &part.ports {
            let own_size = if port.size.is_same_size(part.size()) { String::new() } else { size(&port.size) };
            let flow = optional("flow", pipework.is_system.then_some(if port.is_inflow { "in" } else { "out" }));
            put!(xml, r#"        <end at="{}"{}{own_size}{flow}/>"#, Coordinates(port.at), mate(pipework, port));
        }
        put!(xml, "      </{kind}>");
    }
    for penetration in &pipework.penetrations {
        put!(
            xml,
            r#"      <penetration id="{}" at="{}" through="{}" thickness="{}" part="{}"{}/>"#,
            Markup(&penetration.id),
            Coordinates(penetration.at),
            Markup(&penetration.through),
            Length(penetration.thickness),
            Markup(&pipework.parts()[penetration.part].id),
            penetration.to_cut.map(|size| format!(r#" cut="true" diameter="{}""#, Length(size))).unwrap_or_default(),
        );
    }
    put!(xml, "    </parts>");
    xml
}

fn explanation(explanation: &Explanation) -> String {
    let mut xml = String::new();
    put!(
        xml,
        r#"  <explanation kind="{}" proved="{}"{}{}{}>"#,
        Markup(explanation.kind.name()),
        explanation.proved,
        optional("at", explanation.at.map(Coordinates)),
        optional("found", explanation.found.filter(|found| found.is_finite()).map(Length)),
        optional("needed", explanation.needed.filter(|needed| needed.is_finite()).map(Length)),
    );
    for (element, ids) in [("unrouted", &explanation.unrouted), ("culprit", &explanation.culprits)] {
        ids.iter().for_each(|id| put!(xml, r#"    <{element} id="{}"/>"#, Markup(id)));
    }
    put!(xml, "    <message>{}</message>", Markup(&explanation.message));
    put!(xml, "    <advice>{}</advice>", Markup(&explanation.advice));
    put!(xml, "  </explanation>");
    xml
}
