//! The pipe spec. Whether its layout is a good one is the verifier's question.

use std::collections::HashSet;
use std::path::Path;

use super::error::quoted;
use super::xml::{self, Document, Element, Shape, Values};
use super::{InputError, Unit, limits, text};
use crate::model::{Explanation, Layout, NodeRole, PlacedNode, Route, Run, Segment, Status};

const GRAMMAR: &[Shape] = &[
    Shape::new("pipe-spec", &["version", "name", "units"], &["result", "branch", "explanation"]),
    Shape::new("result", &["status", "length", "lower-bound", "cost", "profile", "gap", "elbows", "tees"], &[]),
    Shape::new("branch", &["id", "pipeline", "radius"], &["node", "run", "parts"]),
    Shape::new("node", &["id", "kind", "at", "spindle"], &[]),
    Shape::new("run", &["node"], &["segment"]),
    Shape::new("segment", &["from", "to"], &[]),
    // Parts follow from the runs, so they are worked out afresh.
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
    Layout {
        name: values.text(root, "name").unwrap_or_default(),
        profile: values.profile(result),
        status: values.keyword(result, "status", &statuses).unwrap_or(Status::Feasible),
        length: values.number(result, "length").unwrap_or_default(),
        lower_bound: values.number(result, "lower-bound").unwrap_or_default(),
        cost: values.number(result, "cost"),
        routes: document.named(root, "branch").map(|branch| read_route(document, branch, values)).collect(),
        explanations: document.named(root, "explanation").map(|why| read_explanation(document, why, values)).collect(),
    }
}

fn read_route(document: &Document, element: &Element, values: &mut Values) -> Route {
    values.require(element, &["radius"]);
    let mut route = Route {
        branch: values.unique_id(element),
        pipeline: values.required_text(element, "pipeline"),
        radius: values.length(element, "radius").unwrap_or_default(),
        nodes: Vec::new(),
        runs: Vec::new(),
    };
    let roles =
        [NodeRole::Tap, NodeRole::Valve, NodeRole::Junction, NodeRole::Terminal].map(|role| (role.name(), role));
    let mut seen = HashSet::new();
    for child in document.children(element) {
        let id = values.required_text(child, if child.name == "node" { "id" } else { "node" });
        if !id.is_empty() && !seen.insert((child.name, id.clone())) {
            values.fault(child, format!("a duplicate <{}> for {}", child.name, quoted(&id)));
        }
        if child.name == "node" {
            values.require(child, &["kind"]);
            route.nodes.push(PlacedNode {
                id,
                role: values.keyword(child, "kind", &roles).unwrap_or(NodeRole::Terminal),
                at: values.required_point(child, "at"),
                spindle: values.direction(child, "spindle"),
            });
        } else {
            let segments = document.children(child).map(|segment| Segment {
                from: values.required_point(segment, "from"),
                to: values.required_point(segment, "to"),
            });
            route.runs.push(Run { node: id, segments: segments.collect() });
        }
    }
    route
}

fn read_explanation(document: &Document, element: &Element, values: &mut Values) -> Explanation {
    let [unrouted, culprits] = ["unrouted", "culprit"]
        .map(|name| document.named(element, name).map(|child| values.required_text(child, "id")).collect());
    let [message, advice] = ["message", "advice"]
        .map(|name| values.single(document, element, name).map(|child| child.text.clone()).unwrap_or_default());
    Explanation {
        kind: values.required_text(element, "kind"),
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
