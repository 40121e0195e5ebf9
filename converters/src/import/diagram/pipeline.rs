//! A main and the trees of its branches.

use crate::import::error::quoted;
use crate::import::limits;
use crate::import::xml::{Document, Element, Values};
use crate::model::{Access, Branch, Catalogue, Direction, Node, NodeKind, PipeSize, Pipeline, Waypoint};

/// A radius given beside a DN size may be rounded by this much.
const RADIUS_ROUNDING: f64 = 0.5;

pub fn read(document: &Document, element: &Element, values: &mut Values, catalogue: &Catalogue) -> Pipeline {
    let id = values.unique_id(element);
    let size = read_size(element, values, catalogue, &PipeSize::default());
    let drain = values.flag(element, "drain").unwrap_or(false);

    let earlier_faults = values.fault_count();
    let mut points: Vec<_> = document.named(element, "point").map(|point| values.required_point(point, "at")).collect();
    points.dedup();
    if points.len() < 2 && values.fault_count() == earlier_faults {
        values.fault(element, format!("pipeline {} needs at least two different <point>s", quoted(&id)));
    }

    let branches = document.named(element, "branch").map(|branch| {
        let nodes = read_tree(document, branch, values);
        Branch {
            id: nodes[0].id.clone(),
            size: read_size(branch, values, catalogue, &size),
            drain: values.flag(branch, "drain").unwrap_or(drain),
            locked: values.flag(branch, "locked").unwrap_or(false),
            nodes,
        }
    });
    let branches = branches.collect();
    Pipeline { id, service: values.text(element, "service"), size, points, branches }
}

fn read_size(element: &Element, values: &mut Values, catalogue: &Catalogue, inherited: &PipeSize) -> PipeSize {
    let insulation = values.length(element, "insulation").unwrap_or(inherited.insulation);
    let radius = values.length(element, "radius");
    let row = values.parsed(element, "dn", |_, dn| {
        let number = dn.value.to_lowercase().trim_start_matches("dn").trim().parse();
        let number = number.map_err(|_| "not a nominal size, such as 50".to_owned())?;
        catalogue.size(number).cloned().ok_or_else(|| {
            let sizes: Vec<String> = catalogue.sizes().iter().map(|size| size.dn.to_string()).collect();
            format!("not in the catalogue, which has {}", sizes.join(", "))
        })
    });
    match (row, radius) {
        (Some(row), _) => {
            let (dn, own_radius) = (row.dn, row.outside_diameter / 2.0);
            if radius.is_some_and(|radius| (radius - own_radius).abs() > RADIUS_ROUNDING) {
                values.fault(element, format!("radius and dn disagree: DN{dn} has a radius of {own_radius} mm"));
            }
            PipeSize { radius: own_radius, insulation, catalogue: Some(row) }
        }
        (None, Some(radius)) => PipeSize { radius, insulation, catalogue: None },
        (None, None) => PipeSize { insulation, ..inherited.clone() },
    }
}

fn read_tree(document: &Document, branch: &Element, values: &mut Values) -> Vec<Node> {
    let mut nodes: Vec<Node> = Vec::new();
    let mut pending: Vec<(&Element, Option<usize>)> = vec![(branch, None)];
    while let Some((element, parent)) = pending.pop() {
        let index = nodes.len();
        if let Some(parent) = parent {
            nodes[parent].children.push(index);
        }
        let id = values.unique_id(element);
        let kind = read_kind(document, element, values);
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

fn read_kind(document: &Document, element: &Element, values: &mut Values) -> NodeKind {
    match element.name {
        "branch" => NodeKind::Tap,
        "terminal" => {
            NodeKind::Terminal { at: values.required_point(element, "at"), facing: values.direction(element, "facing") }
        }
        name => {
            let regions: Vec<_> = document.named(element, "region").map(|region| values.bounds(region)).collect();
            if regions.is_empty() {
                values.fault(element, format!("a <{name}> needs a <region> to go in"));
            }
            if name == "junction" {
                return NodeKind::Junction { regions };
            }
            let access = values.single(document, element, "access").map(|access| read_access(access, values));
            NodeKind::Valve { regions, access }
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
