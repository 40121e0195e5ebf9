//! What changed between two layouts. Only shape counts, not how segments are split, ordered or directed.

use std::collections::{BTreeMap, HashMap};

use crate::model::{Layout, NodeRole, PlacedNode, Route};
use crate::parts::Network;
use crate::parts::vector::key;

/// Two radii this near are the same once written.
const SAME_RADIUS: f64 = 1e-4;

#[derive(Debug)]
pub struct Difference<'a> {
    /// The branches that differ, in the new layout's order and then the old one's.
    pub changes: Vec<BranchChange<'a>>,
    pub unchanged: Vec<&'a str>,
    /// Old, then new, as are all the pairs here.
    pub totals: [Tally; 2],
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
}

#[derive(Debug)]
pub struct NodeChange<'a> {
    pub id: &'a str,
    pub places: [Option<&'a PlacedNode>; 2],
}

/// The length of centreline, and how many there are of each of [`Tally::COUNTED`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub length: f64,
    pub counts: [usize; 6],
}

impl Tally {
    pub const COUNTED: [&'static str; 6] = ["straights", "elbows", "tees", "valves", "junctions", "taps"];

    fn add(&mut self, other: &Self) {
        self.length += other.length;
        self.counts = std::array::from_fn(|i| self.counts[i] + other.counts[i]);
    }
}

impl BranchChange<'_> {
    /// `added`, `removed`, `moved`, or `changed` when only its size, main or spindles differ.
    pub fn kind(&self) -> &'static str {
        let shifted =
            |node: &NodeChange| node.places[0].map(|old| key(old.at)) != node.places[1].map(|new| key(new.at));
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
    let mut difference = Difference { changes: Vec::new(), unchanged: Vec::new(), totals: Default::default() };
    for (id, routes) in paired([&old.routes, &new.routes], |route| &route.branch) {
        let [before, after] = routes.map(|route| route.map(Outline::of).unwrap_or_default());
        difference.totals[0].add(&before.tally);
        difference.totals[1].add(&after.tally);
        let differs = |(node, run): (&&'a str, &Vec<_>)| before.runs.get(node).filter(|old| *old != run).map(|_| *node);
        let runs = after.runs.iter().filter_map(differs).collect();
        let nodes = if let [Some(old), Some(new)] = routes { node_changes(old, new) } else { Vec::new() };
        let change = BranchChange { id, routes, tallies: [before.tally, after.tally], nodes, runs };
        let same_runs = change.runs.is_empty() && before.runs.keys().eq(after.runs.keys());
        let same_pipe = !routes.contains(&None) && !change.is_resized() && !change.has_another_main();
        if same_runs && same_pipe && change.nodes.is_empty() {
            difference.unchanged.push(id);
        } else {
            difference.changes.push(change);
        }
    }
    difference
}

fn node_changes<'a>(old: &'a Route, new: &'a Route) -> Vec<NodeChange<'a>> {
    let facts = |node: Option<&PlacedNode>| node.map(|node| (node.role, key(node.at), node.spindle));
    let pairs = paired([&old.nodes, &new.nodes], |node| &node.id).into_iter();
    pairs.filter(|(_, [old, new])| facts(*old) != facts(*new)).map(|(id, places)| NodeChange { id, places }).collect()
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
    /// Each run's straights, in a fixed order.
    runs: BTreeMap<&'a str, Vec<[[i64; 3]; 2]>>,
    tally: Tally,
}

impl<'a> Outline<'a> {
    fn of(route: &'a Route) -> Self {
        let network = Network::of(route, None);
        let mut runs: BTreeMap<&str, Vec<_>> = BTreeMap::new();
        runs.extend(route.nodes.iter().map(|node| (node.id.as_str(), Vec::new())));
        let mut length = 0.0;
        for (index, straight) in network.straights.iter().enumerate() {
            let [from, to] = network.ends_of(index);
            length += crate::parts::vector::distance(from, to);
            let [from, to] = [from, to].map(key);
            runs.entry(&route.runs[straight.run].node).or_default().push([from.min(to), from.max(to)]);
        }
        runs.values_mut().for_each(|straights| straights.sort_unstable());
        let [valves, junctions, taps] = [NodeRole::Valve, NodeRole::Junction, NodeRole::Tap]
            .map(|role| route.nodes.iter().filter(|node| node.role == role).count());
        let counts = [network.straights.len(), network.elbows(), network.tees(), valves, junctions, taps];
        Self { runs, tally: Tally { length, counts } }
    }
}
