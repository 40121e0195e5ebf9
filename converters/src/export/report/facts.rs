//! What the report's header and tables say. `templates/report/model.js` has the same types.

use std::collections::{HashMap, HashSet};

use serde::Serialize;
use wdp_model::vector::{Vector, distance, minus};
use wdp_model::{Branch, Node, OrderBy, PipeSize, PlacedNode, Point, Rules};

use super::earlier::Earlier;
use crate::export::bom;
use crate::export::description::description;
use crate::export::drawing::{Drawing, Group, Item, Service};
use crate::export::scene::Scene;
use crate::export::text::{rounded, rounded_down, size_name};
use crate::parts::{Mate, PartKind, Pipework, Port, is_system, tag_of};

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
    /// Where there is one, the gap is that of the cost.
    cost_bound: Option<f64>,
    clearance: f64,
    obstacle_clearance: f64,
    services: &'a [Service<'a>],
    groups: Vec<GroupFacts<'a>>,
    /// In the order of the 3D view's items.
    items: Vec<ItemFacts<'a>>,
    totals: Vec<bom::Row<'a>>,
    holes: Vec<HoleFacts<'a>>,
    supports: Vec<SupportFacts<'a>>,
    /// The high and low points; absent where the layout's version doesn't look for them.
    pockets: Option<Vec<PocketFacts<'a>>>,
    unsupported: Vec<UnsupportedFacts<'a>>,
    /// The length of unsupported pipe; absent where the rules ask for no supports.
    unsupported_length: Option<f64>,
    /// Why some branches have no parts.
    without_parts: Vec<&'a str>,
    clearances: Vec<ClearanceFacts<'a>>,
    explanations: Vec<ExplanationFacts<'a>>,
    warnings: Vec<&'a str>,
    earlier: Option<Earlier<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct GroupFacts<'a> {
    id: &'a str,
    /// A line has none.
    main: Option<&'a str>,
    service: usize,
    /// From the largest down.
    sizes: Vec<String>,
    class: Option<&'a str>,
    insulation: f64,
    /// A drain's least drop over run: as the rules ask, and as routed.
    fall: Option<f64>,
    least_fall: Option<f64>,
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
    /// The ends of each straight, upstream first.
    flow: Vec<[Point; 2]>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct NodeFacts<'a> {
    id: &'a str,
    kind: &'static str,
    children: &'a [usize],
    at: Option<Point>,
    /// Of a terminal or a source that is a nozzle.
    size: Option<String>,
    /// What version 3 adds: a component's type; an end's tag, its host, its own size and its flow.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tag: Option<&'a str>,
    /// What a tied end names.
    #[serde(skip_serializing_if = "Option::is_none")]
    on: Option<&'a str>,
    is_reached: bool,
    /// A valve's diameter and length.
    body: Option<[f64; 2]>,
    spindle: Option<&'static str>,
    waypoints: Vec<(&'a str, Point)>,
}

/// The id and the kind; for a row of a table, the description and the length; a drain pipe's drop over run; for the
/// flat sketch, the arms of a fitting or support, from its centre; and where it is.
#[derive(Serialize)]
struct ItemFacts<'a>(
    &'a str,
    &'static str,
    Option<String>,
    Option<f64>,
    Option<f64>,
    Option<Vec<Vector>>,
    Option<Site>,
);

/// An item's centre, its ends and its sizes. Unlike the 3D view's data, these are exact however far out they lie.
#[derive(Serialize)]
struct Site(Point, Vec<Point>, Vec<String>);

#[derive(Serialize)]
struct HoleFacts<'a> {
    id: &'a str,
    through: &'a str,
    /// The part that passes through.
    part: Option<&'a str>,
    at: Point,
    thickness: f64,
    /// An opening that is already there has none.
    diameter: Option<f64>,
}

#[derive(Serialize)]
struct SupportFacts<'a> {
    id: &'a str,
    /// The part that it holds.
    part: Option<&'a str>,
    size: String,
    at: Point,
    anchor: Point,
    steel: &'a str,
    /// Its length, where it has one of its own.
    rod: Option<f64>,
    rack: Option<&'a str>,
}

#[derive(Serialize)]
struct PocketFacts<'a> {
    branch: &'a str,
    kind: &'static str,
    at: Point,
    /// The part that it is in.
    part: Option<&'a str>,
}

#[derive(Serialize)]
struct UnsupportedFacts<'a> {
    branch: &'a str,
    ends: [Point; 2],
    length: f64,
}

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
    pub fn of(scene: &Scene<'a>, drawing: &'a Drawing<'a>, pipeworks: &'a [Pipework<'a>]) -> Self {
        let (layout, rules) = (scene.layout, &scene.diagram.rules);
        let clearances = scene.clearances.iter().map(|gap| ClearanceFacts {
            branch: &gap.branch,
            other: &gap.other,
            at: gap.at.map(rounded),
            found: rounded(gap.found),
            needed: gap.needed,
        });
        let explanations = layout.explanations.iter().map(|why| ExplanationFacts {
            kind: why.kind.name(),
            unrouted: &why.unrouted,
            culprits: &why.culprits,
            proved: why.proved,
            at: why.at,
            found: why.found,
            needed: why.needed,
            message: &why.message,
            advice: &why.advice,
        });
        let items = drawing.groups.iter().flat_map(|group| group.items.iter().map(|item| item_facts(item, group)));
        let holes =
            pipeworks.iter().flat_map(|pipework| pipework.penetrations.iter().map(move |hole| (pipework, hole)));
        let holes = holes.map(|(pipework, hole)| HoleFacts {
            id: &hole.id,
            through: &hole.through,
            part: part_id(pipework, hole.part),
            at: hole.at.map(rounded),
            thickness: rounded(hole.thickness),
            diameter: hole.to_cut.map(rounded),
        });
        let supports =
            pipeworks.iter().flat_map(|pipework| pipework.supports.iter().map(move |support| (pipework, support)));
        let supports = supports.map(|(pipework, support)| SupportFacts {
            id: &support.id,
            part: part_id(pipework, support.part),
            size: size_name(&support.size),
            at: support.at,
            anchor: support.anchor,
            steel: &support.steel,
            rod: support.has_rod.then(|| rounded(support.rod_length())),
            rack: support.rack,
        });
        let unsupported = scene.unsupported.iter().map(|pipe| UnsupportedFacts {
            branch: &pipe.branch,
            ends: pipe.ends.map(|end| end.map(rounded)),
            length: rounded(distance(pipe.ends[0], pipe.ends[1])),
        });
        let unsupported: Vec<UnsupportedFacts> = unsupported.collect();
        let is_system = is_system(scene.diagram, layout);
        let pockets = scene.pockets.iter().map(|pocket| {
            let pipework = pipeworks.iter().find(|pipework| pipework.branch.id == pocket.branch);
            let part = pipework.and_then(|pipework| part_id(pipework, pipework.port_nearest(pocket.at).0));
            PocketFacts { branch: &pocket.branch, kind: pocket.kind.name(), at: pocket.at.map(rounded), part }
        });
        Self {
            name: &layout.name,
            status: layout.status.name(),
            profile: layout.profile.unwrap_or(rules.profile).name(),
            length: rounded(layout.length),
            lower_bound: rounded_down(layout.lower_bound),
            gap: (layout.gap() * 1e6).round() / 1e6,
            cost: layout.cost.map(rounded),
            cost_bound: layout.cost_bound.map(rounded_down),
            pockets: is_system.then(|| pockets.collect()),
            clearance: rules.clearance,
            obstacle_clearance: rules.obstacle_clearance,
            services: &drawing.palette.services,
            groups: drawing.groups.iter().map(|group| group_facts(group, rules, is_system)).collect(),
            items: items.collect(),
            totals: bom::totals(pipeworks),
            holes: holes.collect(),
            supports: supports.collect(),
            unsupported_length: rules
                .supports
                .as_ref()
                .map(|_| rounded(unsupported.iter().map(|pipe| pipe.length).sum())),
            unsupported,
            without_parts: once_each(pipeworks.iter().filter_map(|pipework| pipework.parts.as_ref().err())),
            clearances: clearances.collect(),
            explanations: explanations.collect(),
            warnings: once_each(scene.warnings.iter().chain(&scene.structure.warnings)),
            earlier: scene.earlier.map(|old| Earlier::of(old, layout, drawing.nominal_radius)),
        }
    }
}

fn once_each<'a>(lines: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    lines.map(String::as_str).filter(|line| seen.insert(*line)).collect()
}

fn part_id<'a>(pipework: &'a Pipework, index: usize) -> Option<&'a str> {
    pipework.parts().get(index).map(|part| part.id.as_str())
}

fn item_facts<'a>(item: &'a Item, group: &Group) -> ItemFacts<'a> {
    let (pipework, site) = (group.pipework, site_of(item, group));
    let arm = |end: Point| minus(end, item.frame.origin).map(rounded);
    let Some((part, pipework)) = item.part.zip(pipework) else {
        let mut supports =
            pipework.filter(|_| item.kind == "support").into_iter().flat_map(|pipework| &pipework.supports);
        let rod = supports.find(|support| support.id == item.id).map(|support| vec![arm(support.anchor)]);
        return ItemFacts(&item.id, item.kind, item.note.clone(), None, None, rod, site);
    };
    let fall =
        (pipework.branch.drain && part.kind == PartKind::Pipe).then(|| fall_of(part.ports[1].outwards)).flatten();
    let has_arms = matches!(part.kind, PartKind::Elbow | PartKind::Tee | PartKind::Junction);
    let arms = has_arms.then(|| part.ports.iter().map(|port| arm(port.at)).collect());
    let ties = part.ports.iter().filter_map(|port| match port.meets {
        Mate::Tie(tie) => {
            Some(format!(", {} {}", if port.is_inflow { "from" } else { "to" }, pipework.ties[tie].other().id))
        }
        _ => None,
    });
    let description = description(pipework, part) + &ties.collect::<String>();
    ItemFacts(&item.id, item.kind, Some(description), Some(rounded(part.length)), fall, arms, site)
}

/// What only dresses another item has none. A terminal's or source's is in its node.
fn site_of(item: &Item, group: &Group) -> Option<Site> {
    let site = |centre: Point, ends: &[Point], sizes: &[PipeSize]| {
        let mut sizes: Vec<String> = sizes.iter().map(size_name).collect();
        if sizes.iter().all(|size| *size == sizes[0]) {
            sizes.truncate(1);
        }
        Site(centre.map(rounded), ends.iter().map(|end| end.map(rounded)).collect(), sizes)
    };
    if let Some(part) = item.part {
        let (ends, sizes): (Vec<Point>, Vec<PipeSize>) = part.ends().iter().map(|port| (port.at, port.size)).unzip();
        return Some(site(part.centre, &ends, &sizes));
    }
    match (item.kind, item.ends) {
        ("insulation" | "handwheel" | "unsupported" | "terminal" | "source", _) => None,
        ("support", _) => {
            let support = group.pipework?.supports.iter().find(|support| support.id == item.id)?;
            Some(site(support.at, &[support.anchor], &[support.size]))
        }
        ("main" | "straight" | "trapeze", Some(ends)) => Some(site(item.frame.origin, &ends, &[])),
        _ => Some(site(item.frame.origin, &[], &[])),
    }
}

/// Straights point away from the tap or source, which is where a drain runs to. In a system the flow may turn at a tie,
/// so it is that of each pipe, between its olets.
fn flow_of(pipework: &Pipework) -> Vec<[Point; 2]> {
    let directed = |[near, far]: [Point; 2], is_backwards: bool| if is_backwards { [far, near] } else { [near, far] };
    if !pipework.is_system {
        let straights = pipework.centreline.straights().map(|index| pipework.centreline.tree.ends(index));
        return straights.map(|ends| directed(ends, pipework.branch.drain)).collect();
    }
    let mut flow = Vec::new();
    for part in pipework.parts().iter().filter(|part| part.kind == PartKind::Pipe || part.kind.is_component()) {
        let stops: Vec<usize> = [0].into_iter().chain(2..part.ports.len()).chain([1]).collect();
        let ends = |pair: &[usize]| [pair[0], pair[1]].map(|port| part.ports[port].at.map(rounded));
        flow.extend(stops.windows(2).map(|pair| directed(ends(pair), part.flows_back_after(pair[0]))));
    }
    flow
}

/// The drop over the run of a drain that goes this way from its outfall. Upright pipe has none.
fn fall_of([x, y, z]: Vector) -> Option<f64> {
    let run = x.hypot(y);
    (run > 0.05).then(|| (z / run * 1e6).round() / 1e6)
}

fn sizes_of(group: &Group) -> Vec<PipeSize> {
    let mut sizes: Vec<PipeSize> = match (group.branch, group.pipework) {
        (None, _) => group.main.stretches().map(|stretch| *stretch.size).collect(),
        (_, Some(pipework)) if pipework.parts.is_ok() => {
            // The outlet for a tied line is of that line's size.
            let is_own = |port: &&Port| !matches!(port.meets, Mate::Tie(tie) if pipework.ties[tie].is_hosted);
            let parts = pipework.parts().iter().filter(|part| part.kind != PartKind::Olet || is_own(&&part.ports[1]));
            parts.flat_map(|part| part.ends()).filter(is_own).map(|port| port.size).collect()
        }
        (Some(branch), _) => {
            branch.nodes.iter().filter_map(|node| Some(node.nozzle()?.size)).chain([branch.size]).collect()
        }
    };
    sizes.order_by(|a, b| b.radius.total_cmp(&a.radius));
    sizes.dedup_by(|a, b| a.is_same_size(b));
    sizes
}

fn group_facts<'a>(group: &Group<'a>, rules: &Rules, is_system: bool) -> GroupFacts<'a> {
    let size = group.branch.map_or(&group.main.size, |branch| &branch.size);
    let placed = group.pipework.map_or(&[][..], |pipework| &pipework.route.nodes);
    let least_fall = |pipework: &Pipework| {
        let falls = pipework.centreline.straights().filter_map(|index| fall_of(pipework.centreline.tree.way(index)));
        falls.reduce(f64::min).filter(|_| pipework.branch.drain)
    };
    GroupFacts {
        id: group.id(),
        main: (!group.main.is_line()).then_some(group.main.id.as_str()),
        service: group.service,
        sizes: sizes_of(group).iter().map(size_name).collect(),
        class: group.branch.filter(|branch| branch.names_class).map(|branch| branch.class.name.as_str()),
        insulation: size.insulation,
        fall: group.branch.and_then(|branch| branch.fall(rules)),
        least_fall: group.pipework.and_then(least_fall),
        locked: group.branch.is_some_and(|branch| branch.locked),
        nodes: group.branch.map(|branch| node_facts(branch, placed, is_system)).unwrap_or_default(),
        route: group.pipework.map(|pipework| RouteFacts {
            length: rounded(pipework.route.length()),
            elbows: pipework.centreline.elbows(),
            tees: pipework.centreline.tees(),
            flow: flow_of(pipework),
        }),
    }
}

fn node_facts<'a>(branch: &'a Branch, placed: &[PlacedNode], is_system: bool) -> Vec<NodeFacts<'a>> {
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
            size: node.nozzle().map(|nozzle| size_name(&nozzle.size)),
            notes: if is_system { notes_on(node) } else { Vec::new() },
            tag: tag_of(node),
            on: node.tie().map(|tie| tie.on.as_str()),
            is_reached: placed.is_some(),
            body: placed.and_then(|node| node.body).map(|body| [body.diameter, body.length]),
            spindle: placed.and_then(|node| node.spindle).map(|spindle| spindle.name()),
            waypoints: node.waypoints.iter().map(|waypoint| (waypoint.id.as_str(), waypoint.at)).collect(),
        }
    });
    facts.collect()
}

fn notes_on(node: &Node) -> Vec<String> {
    let bore = node.nozzle().and_then(|nozzle| nozzle.bore).map(|bore| format!("nozzle {}", size_name(&bore)));
    let notes = [
        node.component().map(|component| component.type_name.clone()),
        tag_of(node).map(|tag| format!("tag {tag}")),
        node.tie().map(|tie| format!("tied to {}", tie.on)),
        bore,
        node.nozzle().and_then(|nozzle| nozzle.flat).map(|flat| format!("flat {}", flat.name())),
        node.is_inlet().then(|| "inlet".to_owned()),
    ];
    notes.into_iter().flatten().collect()
}
