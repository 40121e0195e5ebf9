//! A main or a line, and the trees of its branches.

use wdp_model::{Branch, Node, NodeKind, Pipeline, PocketKind, SizeRow, Waypoint};

use super::components::read_component;
use super::ends::read_end;
use super::sizes::{Pipe, read_load, require_size};
use crate::import::error::quoted;
use crate::import::limits;
use crate::import::xml::{Document, Element, Values};

/// A gentler limit would leave no elbow at all, as pipe turns by 3° in a plain weld.
const TURNS: std::ops::RangeInclusive<f64> = 5.0..=90.0;

/// `elements` gains those of each branch, in the order of its nodes. A source's is the `<source>`.
pub fn read<'a>(
    document: &'a Document,
    element: &'a Element,
    values: &mut Values,
    default: &Pipe,
    elements: &mut Vec<Vec<&'a Element>>,
) -> Pipeline {
    let service = values.text(element, "service");
    let mut read_branch = |element: &'a Element, values: &mut Values, pipe: &Pipe| {
        let (branch, own) = read_branch(document, element, values, pipe);
        elements.push(own);
        branch
    };
    if element.name == "line" {
        values.yard_element(element);
        let branch = read_branch(element, values, default);
        let (id, size) = (branch.id.clone(), branch.size);
        return Pipeline { id, service, size, points: Vec::new(), point_sizes: Vec::new(), branches: vec![branch] };
    }
    let id = values.unique_id(element);
    let pipe = default.changed_by(element, values);

    let earlier_faults = values.fault_count();
    let (mut points, mut point_sizes, mut size) = (Vec::new(), Vec::new(), pipe.size);
    for point in document.named(element, "point") {
        values.yard_attributes(point, &["radius", "dn"]);
        let at = values.required_point(point, "at");
        size = pipe.read_size(point, values).unwrap_or(size);
        if points.last() == Some(&at) {
            points.pop();
            point_sizes.pop();
        }
        points.push(at);
        point_sizes.push(size);
    }
    if points.len() < 2 && values.fault_count() == earlier_faults {
        values.fault(element, format!("pipeline {} needs at least two different <point>s", quoted(&id)));
    }
    if let Some(first) = point_sizes.first().filter(|_| pipe.size.radius == 0.0) {
        require_size(element, first, values);
    }

    let branches = document.named(element, "branch").map(|branch| read_branch(branch, values, &pipe));
    Pipeline { id, service, size: pipe.size, points, point_sizes, branches: branches.collect() }
}

fn read_branch<'a>(
    document: &'a Document,
    element: &'a Element,
    values: &mut Values,
    inherited: &Pipe,
) -> (Branch, Vec<&'a Element>) {
    let mut pipe = inherited.changed_by(element, values);
    if pipe.size.catalogue.is_some() || holds_a_dn(document, element) {
        pipe = pipe.among_dn_sizes(values.version);
    }
    require_size(element, &pipe.size, values);
    let (nodes, elements) = read_tree(document, element, values, &pipe);
    values.version_3_attributes(element, &["no-pockets", "max-turn", "waypoints"]);
    let pockets: [(&str, &[PocketKind]); 4] =
        [("high", &[PocketKind::High]), ("low", &[PocketKind::Low]), ("both", &PocketKind::ALL), ("none", &[])];
    let orders = [("in-order", true), ("any-order", false)];
    let mut covered = f64::NEG_INFINITY;
    let row = |row: &Element| {
        values.yard_element(row);
        values.require(row, &["load"]);
        if row.attribute("radius").or(row.attribute("dn")).is_none() {
            values.fault(row, "a <size> needs a dn or a radius");
        }
        let load = read_load(row, values);
        if load <= covered {
            values.warn(row, "this <size> is never used, as an earlier one covers its load");
        }
        covered = covered.max(load);
        SizeRow { load, size: pipe.read_size(row, values).unwrap_or(pipe.size) }
    };
    let branch = Branch {
        size_rows: document.named(element, "size").map(row).collect(),
        id: nodes[0].id.clone(),
        size: pipe.size,
        class: pipe.class.clone(),
        names_class: pipe.names_class,
        drain: pipe.drain,
        stated_fall: pipe.fall,
        locked: values.flag(element, "locked").unwrap_or(false),
        no_pockets: values.keyword(element, "no-pockets", &pockets).unwrap_or_default().to_vec(),
        max_turn: values.number(element, "max-turn"),
        has_ordered_waypoints: values.keyword(element, "waypoints", &orders).unwrap_or(false),
        nodes,
    };
    if branch.max_turn.is_some_and(|turn| !TURNS.contains(&turn)) {
        values.fault(element, format!("max-turn is an angle, and must be from {} to {}", TURNS.start(), TURNS.end()));
    }
    (branch, elements)
}

fn holds_a_dn(document: &Document, branch: &Element) -> bool {
    let mut pending = vec![branch];
    while let Some(element) = pending.pop() {
        if element.attribute("dn").is_some() {
            return true;
        }
        pending.extend(document.children(element));
    }
    false
}

fn read_tree<'a>(
    document: &'a Document,
    branch: &'a Element,
    values: &mut Values,
    pipe: &Pipe,
) -> (Vec<Node>, Vec<&'a Element>) {
    let (mut nodes, mut elements) = (Vec::<Node>::new(), Vec::new());
    let mut pending: Vec<(&Element, Option<usize>)> = vec![(branch, None)];
    while let Some((element, parent)) = pending.pop() {
        let index = nodes.len();
        if let Some(parent) = parent {
            nodes[parent].children.push(index);
        }
        let id = values.unique_id(element);
        let kind = read_kind(document, element, values, pipe);
        let waypoints = document
            .named(element, "waypoint")
            .map(|waypoint| Waypoint { id: values.unique_id(waypoint), at: values.required_point(waypoint, "at") })
            .collect();
        for (name, most) in [("region", limits::REGIONS), ("waypoint", limits::WAYPOINTS)] {
            if let Some(extra) = document.named(element, name).nth(most) {
                values.fault(
                    extra,
                    format!("{} has more than {most} <{name}> elements, the most that one grid can hold", quoted(&id)),
                );
            }
        }
        let waiting = pending.len();
        let children = document
            .children(element)
            .filter(|child| matches!(child.name, "valve" | "component" | "junction" | "terminal"));
        pending.extend(children.rev().map(|child| (child, Some(index))));
        if pending.len() == waiting && element.name != "terminal" {
            let cause = format!("{} {} needs a <valve>, <junction> or <terminal> to feed", element.name, quoted(&id));
            values.fault(element, cause);
        }
        nodes.push(Node { id, kind, children: Vec::new(), waypoints });
        elements.push(document.named(element, "source").next().unwrap_or(element));
    }
    (nodes, elements)
}

fn read_kind(document: &Document, element: &Element, values: &mut Values, pipe: &Pipe) -> NodeKind {
    match element.name {
        "branch" => NodeKind::Tap,
        "line" => match values.single(document, element, "source") {
            Some(source) => read_end(source, values, pipe),
            None => {
                values.fault(element, "a <line> needs a <source> to start from");
                NodeKind::Tap
            }
        },
        "terminal" => read_end(element, values, pipe),
        name => {
            let regions: Vec<_> = document.named(element, "region").map(|region| values.bounds(region)).collect();
            if regions.is_empty() {
                values.needs_yard(element.offset, &format!("a <{name}> with no <region> to go in"));
            }
            if name == "junction" {
                return NodeKind::Junction { regions };
            }
            NodeKind::Component(Box::new(read_component(document, element, values, pipe, regions)))
        }
    }
}
