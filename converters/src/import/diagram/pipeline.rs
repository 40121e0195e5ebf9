//! A main or a line, and the trees of its branches.

use wdp_model::{
    Access, Branch, Catalogue, Component, ComponentKind, Direction, Node, NodeKind, Nozzle, Pipeline, SizeRow, Waypoint,
};

use super::rules::read_globs;
use super::sizes::{Pipe, name_equal_sizes, read_load, require_size};
use crate::import::error::quoted;
use crate::import::limits;
use crate::import::xml::{Document, Element, Values};

pub fn read(document: &Document, element: &Element, values: &mut Values, catalogue: &Catalogue) -> Pipeline {
    let service = values.text(element, "service");
    let default = Pipe::default_of(catalogue);
    if element.name == "line" {
        values.yard_element(element);
        let branch = read_branch(document, element, values, &default);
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

    let branches = document.named(element, "branch").map(|branch| read_branch(document, branch, values, &pipe));
    Pipeline { id, service, size: pipe.size, points, point_sizes, branches: branches.collect() }
}

fn read_branch(document: &Document, element: &Element, values: &mut Values, inherited: &Pipe) -> Branch {
    let pipe = inherited.changed_by(element, values);
    require_size(element, &pipe.size, values);
    let nodes = read_tree(document, element, values, &pipe);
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
    let mut branch = Branch {
        size_rows: document.named(element, "size").map(row).collect(),
        id: nodes[0].id.clone(),
        size: pipe.size,
        class: pipe.class.clone(),
        names_class: pipe.names_class,
        drain: pipe.drain,
        stated_fall: pipe.fall,
        locked: values.flag(element, "locked").unwrap_or(false),
        nodes,
    };
    name_equal_sizes(&mut branch);
    branch
}

fn read_tree(document: &Document, branch: &Element, values: &mut Values, pipe: &Pipe) -> Vec<Node> {
    let mut nodes: Vec<Node> = Vec::new();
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
        let children =
            document.children(element).filter(|child| matches!(child.name, "valve" | "junction" | "terminal"));
        pending.extend(children.rev().map(|child| (child, Some(index))));
        if pending.len() == waiting && element.name != "terminal" {
            let cause = format!("{} {} needs a <valve>, <junction> or <terminal> to feed", element.name, quoted(&id));
            values.fault(element, cause);
        }
        nodes.push(Node { id, kind, children: Vec::new(), waypoints });
    }
    nodes
}

fn read_nozzle(element: &Element, values: &mut Values, pipe: &Pipe) -> Nozzle {
    Nozzle {
        at: values.required_point(element, "at"),
        facing: values.facing(element),
        size: pipe.read_size(element, values).unwrap_or(pipe.size),
        load: read_load(element, values),
        equipment: read_globs(element, "equipment", values).unwrap_or_default(),
    }
}

fn read_kind(document: &Document, element: &Element, values: &mut Values, pipe: &Pipe) -> NodeKind {
    match element.name {
        "branch" => NodeKind::Tap,
        "line" => match values.single(document, element, "source") {
            Some(source) => NodeKind::Source(read_nozzle(source, values, pipe)),
            None => {
                values.fault(element, "a <line> needs a <source> to start from");
                NodeKind::Tap
            }
        },
        "terminal" => {
            values.yard_attributes(element, &["radius", "dn", "load", "equipment"]);
            NodeKind::Terminal(read_nozzle(element, values, pipe))
        }
        name => {
            let regions: Vec<_> = document.named(element, "region").map(|region| values.bounds(region)).collect();
            if regions.is_empty() {
                values.needs_yard(element.offset, &format!("a <{name}> with no <region> to go in"));
            }
            if name == "junction" {
                return NodeKind::Junction { regions };
            }
            let access = values.single(document, element, "access").map(|access| read_access(access, values));
            NodeKind::Component(Component { kind: ComponentKind::Valve, regions, access })
        }
    }
}

fn read_access(element: &Element, values: &mut Values) -> Access {
    values.require(element, &["width", "reach"]);
    Access {
        width: values.length(element, "width").unwrap_or_default(),
        reach: values.length(element, "reach").unwrap_or_default(),
        spindles: values.directions(element, "spindle").unwrap_or_else(|| Direction::ALL.to_vec()),
    }
}
