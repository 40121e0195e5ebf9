//! The pipe spec. Whether its layout is a good one is the verifier's question.

use std::collections::HashSet;
use std::path::Path;

use wdp_model::{
    ComponentBody, ComponentKind, Explanation, ExplanationKind, Layout, NodeRole, PlacedNode, Route, Run, Segment,
    Status, Support, Version,
};

use super::error::{InputError, quoted};
use super::unit::Unit;
use super::xml::{self, Document, Element, Shape, Values};
use super::{limits, text};

const GRAMMAR: &[Shape] = &[
    Shape::new("pipe-spec", &["version", "name", "units"], &["result", "branch", "explanation"]),
    Shape::new(
        "result",
        &["status", "length", "lower-bound", "cost", "cost-bound", "profile", "gap", "elbows", "tees", "unsupported"],
        &[],
    ),
    Shape::new("branch", &["id", "pipeline", "radius"], &["node", "run", "support", "pocket", "parts"]),
    Shape::new("node", &["id", "kind", "at", "spindle", "body-diameter", "body-length", "type", "flow"], &[]),
    Shape::new("run", &["node"], &["segment"]),
    Shape::new("segment", &["from", "to", "radius"], &[]),
    Shape::new("support", &["at", "anchor", "rack"], &[]),
    // Pockets and parts follow from the runs, so they are worked out afresh.
    Shape::skipped("pocket"),
    Shape::skipped("parts"),
    Shape::new(
        "explanation",
        &["kind", "proved", "at", "found", "needed"],
        &["unrouted", "culprit", "message", "advice"],
    ),
    Shape::new("unrouted", &["id"], &[]),
    Shape::new("culprit", &["id"], &[]),
    Shape::text("message"),
    Shape::text("advice"),
];

pub fn read_pipe_spec(path: &Path) -> Result<Layout, InputError> {
    parse_pipe_spec(&path.display().to_string(), &text::read_bytes(path, limits::XML_BYTES)?)
}

/// `name` stands for the file in messages.
pub fn parse_pipe_spec(name: &str, bytes: &[u8]) -> Result<Layout, InputError> {
    xml::read(name, bytes, GRAMMAR, interpret).map(|(layout, _)| layout)
}

fn interpret(document: &Document, values: &mut Values) -> Layout {
    let root = document.root();
    values.parsed(root, "units", |_, units| match units.value.parse() {
        Ok(Unit::Millimetre) => Ok(()),
        _ => Err("not allowed; a pipe spec is always in mm".to_owned()),
    });
    match values.single(document, root, "result") {
        Some(result) => values.require(result, &["status", "length"]),
        None => values.fault(root, "<pipe-spec> needs a <result>"),
    }
    // The root has none of a result's attributes, so it stands in for a missing one.
    let result = document.named(root, "result").next().unwrap_or(root);
    let statuses = Status::ALL.map(|status| (status.name(), status));
    values.yard_attributes(result, &["unsupported", "cost-bound"]);
    Layout {
        version: values.version,
        unsupported: values.length(result, "unsupported").unwrap_or_default(),
        name: values.text(root, "name").unwrap_or_default(),
        profile: values.profile(result),
        status: values.keyword(result, "status", &statuses).unwrap_or(Status::Feasible),
        length: values.number(result, "length").unwrap_or_default(),
        lower_bound: values.number(result, "lower-bound").unwrap_or_default(),
        cost: values.number(result, "cost"),
        cost_bound: values.number(result, "cost-bound"),
        routes: document.named(root, "branch").map(|branch| read_route(document, branch, values)).collect(),
        explanations: document.named(root, "explanation").map(|why| read_explanation(document, why, values)).collect(),
    }
}

fn read_route(document: &Document, element: &Element, values: &mut Values) -> Route {
    values.require(element, &["radius"]);
    let is_line = values.version >= Version::Two && element.attribute("pipeline").is_none();
    let mut route = Route {
        branch: values.unique_id(element),
        pipeline: if is_line { String::new() } else { values.required_text(element, "pipeline") },
        radius: values.length(element, "radius").unwrap_or_default(),
        ..Route::default()
    };
    let mut seen = HashSet::new();
    for child in document.children(element) {
        if child.name == "support" {
            values.yard_element(child);
            let [at, anchor] = ["at", "anchor"].map(|name| values.required_point(child, name));
            route.supports.push(Support { at, anchor, rack: values.text(child, "rack") });
            continue;
        }
        let id = values.required_text(child, if child.name == "node" { "id" } else { "node" });
        if !id.is_empty() && !seen.insert((child.name, id.clone())) {
            values.fault(child, format!("a duplicate <{}> for {}", child.name, quoted(&id)));
        }
        if child.name == "node" {
            route.nodes.push(read_node(id, child, values));
        } else {
            let segments = document.children(child).map(|segment| read_segment(segment, values));
            route.runs.push(Run { node: id, segments: segments.collect() });
        }
    }
    route
}

fn read_node(id: String, element: &Element, values: &mut Values) -> PlacedNode {
    use NodeRole::{Junction, Source, Tap, Terminal};
    const BODY: [&str; 2] = ["body-diameter", "body-length"];
    values.require(element, &["kind"]);
    values.yard_attributes(element, &BODY);
    if BODY.iter().any(|name| element.attribute(name).is_some()) {
        values.require(element, &BODY);
    }
    let roles = [Tap, Source, NodeRole::VALVE, NodeRole::Component(ComponentKind::Other), Junction, Terminal]
        .map(|role| (role.name(), role));
    let role = values.keyword(element, "kind", &roles).unwrap_or(Terminal);
    values.yard_attributes(element, &["type", "flow"]);
    if matches!(role, Source | NodeRole::Component(ComponentKind::Other)) {
        values.needs_yard(element.offset, &format!("a {}", role.name()));
    }
    let [diameter, length] = BODY.map(|name| values.length(element, name));
    PlacedNode {
        id,
        role,
        at: values.required_point(element, "at"),
        spindle: values.direction(element, "spindle"),
        body: diameter.zip(length).map(|(diameter, length)| ComponentBody { diameter, length }),
        type_name: values.text(element, "type"),
        flow: values.point(element, "flow"),
    }
}

fn read_segment(element: &Element, values: &mut Values) -> Segment {
    values.yard_attributes(element, &["radius"]);
    Segment {
        from: values.required_point(element, "from"),
        to: values.required_point(element, "to"),
        radius: values.length(element, "radius"),
    }
}

fn read_explanation(document: &Document, element: &Element, values: &mut Values) -> Explanation {
    let [unrouted, culprits] = ["unrouted", "culprit"]
        .map(|name| document.named(element, name).map(|child| values.required_text(child, "id")).collect());
    let [message, advice] = ["message", "advice"]
        .map(|name| values.single(document, element, name).map(|child| child.text.clone()).unwrap_or_default());
    Explanation {
        kind: ExplanationKind::named(&values.required_text(element, "kind")),
        unrouted,
        culprits,
        proved: values.flag(element, "proved").unwrap_or(false),
        at: values.point(element, "at"),
        found: values.number(element, "found"),
        needed: values.number(element, "needed"),
        message,
        advice,
    }
}
