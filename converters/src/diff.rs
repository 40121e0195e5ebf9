//! What changed between two layouts. Only shape counts, not how segments are split, ordered or directed.

use std::collections::{BTreeMap, HashMap, HashSet};

use wdp_geometry::{Centreline, SAME_RADIUS, Spot, TICKS_PER_MM, spot};
use wdp_model::vector::{distance, dot};
use wdp_model::{ComponentKind, Layout, NodeRole, OrderBy, PlacedNode, Point, Route, Support, Version};

#[derive(Debug)]
pub struct Difference<'a> {
    /// The branches that differ, in the new layout's order and then the old one's.
    pub changes: Vec<BranchChange<'a>>,
    pub unchanged: Vec<&'a str>,
    /// Old, then new, as are all the pairs here.
    pub totals: [Tally; 2],
    /// The later of the two layouts'. From 2 on there are sizes, sources and supports, and from 3 on components.
    pub version: Version,
}

#[derive(Debug)]
pub struct BranchChange<'a> {
    pub id: &'a str,
    pub routes: [Option<&'a Route>; 2],
    pub tallies: [Tally; 2],
    /// The nodes that differ, where the branch is in both layouts.
    pub nodes: Vec<NodeChange<'a>>,
    /// The nodes in both layouts whose runs take another way.
    pub runs: Vec<&'a str>,
    /// The nodes whose runs take the same way in other sizes.
    pub resized_runs: Vec<&'a str>,
    /// Where the branch is in both layouts, the supports that only the old one has, and only the new.
    pub supports: [Vec<&'a Support>; 2],
}

#[derive(Debug)]
pub struct NodeChange<'a> {
    pub id: &'a str,
    pub places: [Option<&'a PlacedNode>; 2],
}

/// The length of centreline, and how many there are of each of [`Difference::counted`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub length: f64,
    pub counts: [usize; COUNTED.len()],
}

/// Version 1 has the first six, and version 2 the first nine.
const COUNTED: [&str; 10] =
    ["straights", "elbows", "tees", "valves", "junctions", "taps", "sources", "terminals", "supports", "components"];

impl Difference<'_> {
    pub fn counted(&self) -> &'static [&'static str] {
        match self.version {
            Version::One => &COUNTED[..6],
            Version::Two => &COUNTED[..9],
            Version::Three => &COUNTED,
        }
    }
}

impl Tally {
    fn add(&mut self, other: &Self) {
        self.length += other.length;
        self.counts = std::array::from_fn(|i| self.counts[i] + other.counts[i]);
    }
}

impl BranchChange<'_> {
    /// `added`, `removed`, `moved`, or `changed` when only its sizes, main, components or supports differ.
    pub fn kind(&self) -> &'static str {
        let shifted =
            |node: &NodeChange| node.places[0].map(|old| spot(old.at)) != node.places[1].map(|new| spot(new.at));
        match self.routes {
            [None, _] => "added",
            [_, None] => "removed",
            _ if !self.runs.is_empty() || self.nodes.iter().any(shifted) => "moved",
            _ => "changed",
        }
    }

    pub fn is_resized(&self) -> bool {
        matches!(self.routes, [Some(old), Some(new)] if (old.radius - new.radius).abs() >= SAME_RADIUS)
    }

    pub fn has_another_main(&self) -> bool {
        matches!(self.routes, [Some(old), Some(new)] if old.pipeline != new.pipeline)
    }
}

pub fn difference<'a>(old: &'a Layout, new: &'a Layout) -> Difference<'a> {
    let version = old.version.max(new.version);
    let is_general = version >= Version::Two;
    let mut difference = Difference { changes: Vec::new(), unchanged: Vec::new(), totals: Default::default(), version };
    for (id, routes) in paired([&old.routes, &new.routes], |route| &route.branch) {
        let [before, after] = routes.map(|route| route.map(|route| Outline::of(route, version)).unwrap_or_default());
        difference.totals[0].add(&before.tally);
        difference.totals[1].add(&after.tally);
        let (mut runs, mut resized_runs) = (Vec::new(), Vec::new());
        for (&node, run) in &after.runs {
            match before.runs.get(node) {
                Some(old) if old.straights != run.straights => runs.push(node),
                Some(old) if is_general && old.sizes != run.sizes => resized_runs.push(node),
                _ => {}
            }
        }
        let (nodes, supports) = match routes {
            [Some(old), Some(new)] => (node_changes(old, new), [only_in(old, new), only_in(new, old)]),
            _ => Default::default(),
        };
        let change =
            BranchChange { id, routes, tallies: [before.tally, after.tally], nodes, runs, resized_runs, supports };
        let same_runs =
            change.runs.is_empty() && change.resized_runs.is_empty() && before.runs.keys().eq(after.runs.keys());
        let same_pipe = !routes.contains(&None) && !change.is_resized() && !change.has_another_main();
        if same_runs && same_pipe && change.nodes.is_empty() && change.supports.iter().all(Vec::is_empty) {
            difference.unchanged.push(id);
        } else {
            difference.changes.push(change);
        }
    }
    difference
}

/// The supports that one route has and the other lacks. A rack's name doesn't count, since it may be a mere number.
fn only_in<'a>(one: &'a Route, other: &Route) -> Vec<&'a Support> {
    let facts = |support: &Support| (spot(support.at), spot(support.anchor), support.rack.is_some());
    let shared: HashSet<_> = other.supports.iter().map(facts).collect();
    one.supports.iter().filter(|support| !shared.contains(&facts(support))).collect()
}

fn node_changes<'a>(old: &'a Route, new: &'a Route) -> Vec<NodeChange<'a>> {
    let body = |node: &PlacedNode| node.body.map(|body| spot([body.diameter, body.length, 0.0]));
    let facts = |node: Option<&PlacedNode>| node.map(|node| (node.role, spot(node.at), node.spindle, body(node)));
    let pairs = paired([&old.nodes, &new.nodes], |node| &node.id).into_iter();
    let differ = |places: [Option<&PlacedNode>; 2]| {
        facts(places[0]) != facts(places[1])
            || matches!(places, [Some(old), Some(new)] if is_another_component(old, new))
    };
    pairs.filter(|&(_, places)| differ(places)).map(|(id, places)| NodeChange { id, places }).collect()
}

/// Of another type, or turned round. What only one layout states is no change.
fn is_another_component(old: &PlacedNode, new: &PlacedNode) -> bool {
    let types = old.type_name.as_ref().zip(new.type_name.as_ref());
    types.is_some_and(|(old, new)| old.to_lowercase() != new.to_lowercase())
        || old.flow.zip(new.flow).is_some_and(|(old, new)| dot(old, new) < 0.0)
}

/// Matches two lists by id: first all the new items, then the old ones that are left.
fn paired<T>(lists: [&[T]; 2], id: fn(&T) -> &String) -> Vec<(&str, [Option<&T>; 2])> {
    let by_id: [HashMap<&String, &T>; 2] = lists.map(|list| list.iter().map(|item| (id(item), item)).collect());
    let gone = lists[0].iter().map(id).filter(|id| !by_id[1].contains_key(id));
    let ids = lists[1].iter().map(id).chain(gone);
    ids.map(|id| (id.as_str(), by_id.each_ref().map(|items| items.get(id).copied()))).collect()
}

#[derive(Default)]
struct Outline<'a> {
    runs: BTreeMap<&'a str, RunOutline>,
    tally: Tally,
}

/// Both lists are in a fixed order.
#[derive(Default)]
struct RunOutline {
    straights: Vec<[Spot; 2]>,
    /// Each length of one size, with its radius in steps.
    sizes: Vec<([Spot; 2], i64)>,
}

impl<'a> Outline<'a> {
    fn of(route: &'a Route, version: Version) -> Self {
        let centreline = Centreline::alone(route, version);
        let mut runs: BTreeMap<&str, RunOutline> = BTreeMap::new();
        runs.extend(route.nodes.iter().map(|node| (node.id.as_str(), RunOutline::default())));
        let undirected = |[from, to]: [Point; 2]| [spot(from).min(spot(to)), spot(from).max(spot(to))];
        let mut length = 0.0;
        for straight in centreline.straights() {
            let ends = centreline.tree.ends(straight);
            length += distance(ends[0], ends[1]);
            let run = runs.entry(&route.runs[centreline.tree.joints[straight].run].node).or_default();
            run.straights.push(undirected(ends));
            let pieces = centreline.pieces_of(straight);
            run.sizes.extend(pieces.map(|(ends, radius)| (undirected(ends), (radius * TICKS_PER_MM).round() as i64)));
        }
        for run in runs.values_mut() {
            run.straights.order_by(Ord::cmp);
            run.sizes.order_by(Ord::cmp);
        }
        let roles = [
            NodeRole::VALVE,
            NodeRole::Junction,
            NodeRole::Tap,
            NodeRole::Source,
            NodeRole::Terminal,
            NodeRole::Component(ComponentKind::Other),
        ];
        let [valves, junctions, taps, sources, terminals, components] =
            roles.map(|role| route.nodes.iter().filter(|node| node.role == role).count());
        let (straights, supports) = (centreline.straights().count(), route.supports.len());
        let counts = [
            straights,
            centreline.elbows(),
            centreline.tees(),
            valves,
            junctions,
            taps,
            sources,
            terminals,
            supports,
            components,
        ];
        Self { runs, tally: Tally { length, counts } }
    }
}
