//! What the report's header and tables say. `templates/report/model.js` has the same types.

use std::collections::{HashMap, HashSet};

use serde::Serialize;

use crate::export::drawing::{Drawing, Group, Item, Service};
use crate::export::text::{description, rounded, rounded_down, size_name};
use crate::export::{Scene, bom};
use crate::model::{Branch, PlacedNode, Point};
use crate::parts::Spool;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Facts<'a> {
    name: &'a str,
    status: &'static str,
    profile: &'static str,
    length: f64,
    lower_bound: f64,
    gap: f64,
    cost: Option<f64>,
    clearance: f64,
    obstacle_clearance: f64,
    services: &'a [Service<'a>],
    groups: Vec<GroupFacts<'a>>,
    /// In the order of the 3D view's items.
    items: Vec<ItemFacts<'a>>,
    totals: Vec<bom::Total>,
    /// Why some branches have no parts.
    without_parts: Vec<&'a str>,
    clearances: Vec<ClearanceFacts<'a>>,
    explanations: Vec<ExplanationFacts<'a>>,
    warnings: Vec<&'a str>,
}

#[derive(Serialize)]
struct GroupFacts<'a> {
    id: &'a str,
    main: &'a str,
    service: usize,
    size: String,
    insulation: f64,
    drain: bool,
    locked: bool,
    /// Empty on a main.
    nodes: Vec<NodeFacts<'a>>,
    route: Option<RouteFacts>,
}

#[derive(Serialize)]
struct RouteFacts {
    length: f64,
    elbows: usize,
    tees: usize,
}

#[derive(Serialize)]
struct NodeFacts<'a> {
    id: &'a str,
    kind: &'static str,
    children: &'a [usize],
    at: Option<Point>,
    spindle: Option<&'static str>,
    waypoints: Vec<(&'a str, Point)>,
}

/// The id and the kind; and for a row of the parts table, the description and the length.
#[derive(Serialize)]
struct ItemFacts<'a>(&'a str, &'static str, Option<String>, Option<f64>);

#[derive(Serialize)]
struct ClearanceFacts<'a> {
    branch: &'a str,
    other: &'a str,
    at: Point,
    found: f64,
    needed: f64,
}

#[derive(Serialize)]
struct ExplanationFacts<'a> {
    kind: &'a str,
    unrouted: &'a [String],
    culprits: &'a [String],
    proved: bool,
    at: Option<Point>,
    found: Option<f64>,
    needed: Option<f64>,
    message: &'a str,
    advice: &'a str,
}

impl<'a> Facts<'a> {
    pub fn of(scene: &Scene<'a>, drawing: &'a Drawing<'a>, spools: &'a [Spool]) -> Self {
        let (layout, rules) = (scene.layout, &scene.diagram.rules);
        let clearances = scene.clearances.iter().map(|gap| ClearanceFacts {
            branch: &gap.branch,
            other: &gap.other,
            at: gap.at.map(rounded),
            found: rounded(gap.found),
            needed: gap.needed,
        });
        let explanations = layout.explanations.iter().map(|why| ExplanationFacts {
            kind: &why.kind,
            unrouted: &why.unrouted,
            culprits: &why.culprits,
            proved: why.proved,
            at: why.at,
            found: why.found,
            needed: why.needed,
            message: &why.message,
            advice: &why.advice,
        });
        let items =
            drawing.groups.iter().flat_map(|group| group.items.iter().map(|item| item_facts(item, group.spool)));
        Self {
            name: &layout.name,
            status: layout.status.name(),
            profile: layout.profile.unwrap_or(rules.profile).name(),
            length: rounded(layout.length),
            lower_bound: rounded_down(layout.lower_bound),
            gap: (layout.gap() * 1e6).round() / 1e6,
            cost: layout.cost.map(rounded),
            clearance: rules.clearance,
            obstacle_clearance: rules.obstacle_clearance,
            services: &drawing.palette.services,
            groups: drawing.groups.iter().map(group_facts).collect(),
            items: items.collect(),
            totals: bom::totals(spools),
            without_parts: once_each(spools.iter().filter_map(|spool| spool.parts.as_ref().err())),
            clearances: clearances.collect(),
            explanations: explanations.collect(),
            warnings: once_each(scene.warnings.iter().chain(&scene.structure.warnings)),
        }
    }
}

fn once_each<'a>(lines: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    lines.map(String::as_str).filter(|line| seen.insert(*line)).collect()
}

fn item_facts<'a>(item: &'a Item, spool: Option<&Spool>) -> ItemFacts<'a> {
    let described = spool.and_then(|spool| match item.part {
        Some(part) => Some(description(spool, part)),
        None => {
            spool.penetrations.iter().find(|hole| hole.id == item.id).map(|hole| format!("Through {}", hole.through))
        }
    });
    ItemFacts(&item.id, item.kind, described, item.part.map(|part| rounded(part.length)))
}

fn group_facts<'a>(group: &Group<'a>) -> GroupFacts<'a> {
    let size = group.branch.map_or(&group.main.size, |branch| &branch.size);
    let placed = group.spool.map_or(&[][..], |spool| &spool.route.nodes);
    GroupFacts {
        id: group.id(),
        main: &group.main.id,
        service: group.service,
        size: size_name(size),
        insulation: size.insulation,
        drain: group.branch.is_some_and(|branch| branch.drain),
        locked: group.branch.is_some_and(|branch| branch.locked),
        nodes: group.branch.map(|branch| node_facts(branch, placed)).unwrap_or_default(),
        route: group.spool.map(|spool| RouteFacts {
            length: rounded(spool.route.length()),
            elbows: spool.network.elbows(),
            tees: spool.network.tees(),
        }),
    }
}

fn node_facts<'a>(branch: &'a Branch, placed: &[PlacedNode]) -> Vec<NodeFacts<'a>> {
    let placed: HashMap<&str, &PlacedNode> = placed.iter().map(|node| (node.id.as_str(), node)).collect();
    let facts = branch.nodes.iter().map(|node| {
        let placed = placed.get(node.id.as_str());
        let chosen = placed.map(|node| node.at);
        let (kind, at) = (node.role().name(), node.nozzle().map(|nozzle| nozzle.at).or(chosen));
        NodeFacts {
            id: &node.id,
            kind,
            children: &node.children,
            at,
            spindle: placed.and_then(|node| node.spindle).map(|spindle| spindle.name()),
            waypoints: node.waypoints.iter().map(|waypoint| (waypoint.id.as_str(), waypoint.at)).collect(),
        }
    });
    facts.collect()
}
