//! Reads a route as a tree, however its segments were split or ordered.

use std::collections::{HashMap, VecDeque};

use wdp_model::vector::{Vector, degrees_between, distance, minus, reversed};
use wdp_model::{ANGLE_TOLERANCE, Branch, NodeRole, PlacedNode, Point, Route, Version};

use super::Tree;
use super::stops::{Stops, segment_ends};
use crate::ticks::{Spot, spot};
use crate::tolerance::SAME_RADIUS;

/// The far end of an eccentric reducer is this near to where the catalogue puts it.
const ON_KINK: f64 = 1.0;
/// No flange is longer than its pipe's diameter and this.
const FLANGE_BEYOND_DIAMETER: f64 = 30.0;
/// The sine of the steepest axis that an eccentric reducer has.
const STEEPEST_REDUCER: f64 = 0.42;

/// A route's pipe. Its tree numbers the nodes and the runs as the route does, and has its joints run by run, depth
/// first. A route that is in pieces has several roots, and a straight that closes a loop ends in a joint of its own.
#[derive(Debug)]
pub struct Centreline {
    pub tree: Tree,
    /// The rest are by joint.
    pub children: Vec<Vec<usize>>,
    /// Each point of its straight at which a size starts, with that radius. Empty where no pipe leads to the joint.
    sizes: Vec<Vec<(Point, f64)>>,
    /// Whether its straight is the flange or the reducer of an eccentric nozzle, and no pipe.
    in_reducer: Vec<bool>,
}

struct Reader<'a> {
    route: &'a Route,
    tree: Tree,
    sizes: Vec<Vec<(Point, f64)>>,
    joints_of_nodes: Vec<Option<usize>>,
}

impl Reader<'_> {
    fn add(
        &mut self,
        at: Point,
        parent: Option<usize>,
        run: usize,
        node: Option<usize>,
        sizes: Vec<(Point, f64)>,
    ) -> usize {
        let joint = self.tree.add(at, parent, run, node);
        if let Some(node) = node {
            let PlacedNode { at, spindle, .. } = self.route.nodes[node];
            (self.tree.joints[joint].at, self.tree.joints[joint].spindle) = (at, spindle);
            self.joints_of_nodes[node].get_or_insert(joint);
        }
        self.sizes.push(sizes);
        joint
    }

    /// `family` lists the run's nodes, its own first.
    fn add_run(&mut self, run: usize, family: &[usize], is_general: bool) {
        let route = self.route;
        let spots = family.iter().map(|&node| spot(route.nodes[node].at));
        let stops = Stops::of(&route.runs[run], spots, route.radius, is_general);
        let stop_of = |node: usize| stops.at(spot(route.nodes[node].at));
        let mut unwalked = stops.neighbours.clone();
        let (mut node_at, mut joint_at) = (vec![None; unwalked.len()], vec![None; unwalked.len()]);
        family.iter().rev().for_each(|&node| node_at[stop_of(node)] = Some(node));

        // The stops after the run's own node matter only where the run is in pieces.
        let own = family.first().map(|&node| stop_of(node));
        for start in own.into_iter().chain(0..unwalked.len()) {
            if unwalked[start].is_empty() && Some(start) != own {
                continue;
            }
            let known = node_at[start].and_then(|node| self.joints_of_nodes[node]);
            let top = known.unwrap_or_else(|| self.add(stops.place(start), None, run, node_at[start], Vec::new()));
            joint_at[start] = Some(top);
            let mut path = vec![(start, top)];
            while let Some(&(from, parent)) = path.last() {
                let (mut to, mut sizes) = (from, Vec::new());
                while let Some(next) = unwalked[to].pop() {
                    unwalked[next].retain(|&other| other != to);
                    sizes.push((stops.place(to), stops.radius_between(to, next)));
                    to = next;
                    if node_at[to].is_some() || !stops.is_in_line(to) {
                        break;
                    }
                }
                if to == from {
                    path.pop();
                    continue;
                }
                sizes.dedup_by(|later, earlier| (later.1 - earlier.1).abs() < SAME_RADIUS);
                let joint = self.add(stops.place(to), Some(parent), run, node_at[to], sizes);
                joint_at[to] = Some(joint);
                path.push((to, joint));
            }
        }
        for &node in family {
            if let (None, Some(in_its_place)) = (self.joints_of_nodes[node], joint_at[stop_of(node)]) {
                self.add(route.nodes[node].at, Some(in_its_place), run, Some(node), Vec::new());
            }
        }
    }
}

impl Centreline {
    /// General pipe goes in any direction, so its points are matched to within their rounding. Its runs join the nodes
    /// at which their segments end, and so do those that the diagram's `branch` does not know.
    pub fn of(route: &Route, branch: Option<&Branch>, is_general: bool) -> Self {
        let by_id: HashMap<&str, usize> = route.nodes.iter().map(|node| node.id.as_str()).zip(0..).collect();
        let mut by_place: HashMap<Spot, usize> = route.nodes.iter().map(|node| spot(node.at)).zip(0..).collect();
        let nodes = branch.map_or(&[][..], |branch| &branch.nodes);
        // A ring ends on another run of its own line, and is no node of that run.
        for tied in nodes.iter().filter(|node| node.tie().is_some()).filter_map(|node| by_id.get(&*node.id)) {
            by_place.remove(&spot(route.nodes[*tied].at));
        }
        let children: HashMap<&str, &[usize]> = nodes.iter().map(|node| (&*node.id, &*node.children)).collect();
        let joints_of_nodes = vec![None; route.nodes.len()];
        let mut reader = Reader { route, tree: Tree::default(), sizes: Vec::new(), joints_of_nodes };

        let node_of = |run: usize| by_id.get(&*route.runs[run].node).copied();
        let is_root = |node: usize| matches!(route.nodes[node].role, NodeRole::Tap | NodeRole::Source);
        let mut waiting: VecDeque<usize> = (0..route.runs.len()).collect();
        loop {
            let is_fed = |node: usize| reader.joints_of_nodes[node].is_some() || is_root(node);
            let next = waiting.iter().position(|&run| node_of(run).is_some_and(is_fed));
            let Some(run) = waiting.remove(next.unwrap_or(0)) else { break };
            let children = children.get(&*route.runs[run].node).copied();
            let mut family: Vec<usize> = node_of(run).into_iter().collect();
            family.extend(children.into_iter().flatten().filter_map(|&child| by_id.get(&*nodes[child].id)));
            if children.is_none() || is_general {
                family.extend(segment_ends(&route.runs[run]).filter_map(|end| by_place.get(&end)));
            }
            reader.add_run(run, &family, is_general);
        }
        for (number, node) in route.nodes.iter().enumerate() {
            if reader.joints_of_nodes[number].is_none() {
                reader.add(node.at, None, 0, Some(number), Vec::new());
            }
        }
        let in_reducer = vec![false; reader.tree.len()];
        let mut centreline =
            Self { children: reader.tree.children(), tree: reader.tree, sizes: reader.sizes, in_reducer };
        for node in nodes {
            let axis = branch.zip(node.nozzle()).and_then(|(branch, nozzle)| branch.eccentric_axis(nozzle));
            let end = axis.and_then(|_| reader.joints_of_nodes[*by_id.get(&*node.id)?]);
            if let Some(([_, far], end)) = axis.zip(end) {
                centreline
                    .mark_reducer(end, |line, way| distance(line.tree.joints[way[way.len() - 1].1].at, far) <= ON_KINK);
            }
        }
        centreline
    }

    /// Of a route with no diagram, from a pipe spec of this version.
    pub fn alone(route: &Route, version: Version) -> Self {
        let centreline = Self::of(route, None, version >= Version::Two);
        if version >= Version::Three { centreline.with_evident_reducers() } else { centreline }
    }

    /// With no diagram, an eccentric reducer is told by its shape: a short step up or down, in level pipe,
    /// at an end or just beyond its flange.
    fn with_evident_reducers(mut self) -> Self {
        let is_step = |line: &Self, way: &[(usize, usize)]| {
            let (skew, far) = way[way.len() - 1];
            let ([from, to], radius) = (line.tree.ends(skew), line.sizes[skew].first().map_or(0.0, |size| size.1));
            let (step, slope) = (minus(to, from), line.tree.way(skew));
            let arms = line.arms_of(far).into_iter().map(|(way, _)| way);
            let mut beside = arms.chain(way.iter().map(|&(straight, _)| line.tree.way(straight)));
            let is_in_plane = |way: Vector| (way[0] * slope[1] - way[1] * slope[0]).abs() < 0.06;
            let is_level = |way: Vector| way[2].abs() < 0.053;
            let is_flange = |&(straight, _): &(usize, usize)| {
                let [from, to] = line.tree.ends(straight);
                is_level(line.tree.way(straight)) && distance(from, to) <= 2.0 * radius + FLANGE_BEYOND_DIAMETER
            };
            line.arms_of(far).iter().any(|&(way, _)| is_level(way))
                && beside.all(is_in_plane)
                && way[..way.len() - 1].iter().all(is_flange)
                && !is_level(slope)
                && slope[2].abs() < STEEPEST_REDUCER
                && step[2].abs() < radius
        };
        for end in 0..self.tree.len() {
            if self.arms_of(end).len() == 1 {
                self.mark_reducer(end, is_step);
            }
        }
        self
    }

    /// Marks the first one or two straights from an end, if they pass the test. Each comes with its further joint.
    fn mark_reducer(&mut self, end: usize, is_reducer: impl Fn(&Self, &[(usize, usize)]) -> bool) {
        let is_root = self.tree.joints[end].parent.is_none();
        let (mut way, mut joint) = (Vec::new(), end);
        while way.len() < 2 {
            let next = if is_root { self.children[joint].first().copied() } else { self.tree.joints[joint].parent };
            let is_kink = |&next: &usize| self.tree.joints[next].node.is_none() && self.children[next].len() == 1;
            let Some(next) = next.filter(is_kink) else { return };
            way.push((joint.max(next), next));
            if is_reducer(self, &way) {
                return way.into_iter().for_each(|(straight, _)| self.in_reducer[straight] = true);
            }
            joint = next;
        }
    }

    pub fn is_in_reducer(&self, straight: usize) -> bool {
        self.in_reducer[straight]
    }

    /// Whether a joint is on the axis of an eccentric reducer, or of its flange.
    pub fn touches_reducer(&self, joint: usize) -> bool {
        self.in_reducer[joint] || self.children[joint].iter().any(|&child| self.in_reducer[child])
    }

    /// Those that have any pipe, each pointing away from its run's node.
    pub fn straights(&self) -> impl Iterator<Item = usize> + Clone {
        self.tree.straights().filter(|&straight| !self.sizes[straight].is_empty())
    }

    /// A straight's lengths of one size: the ends and the radius of each.
    pub fn pieces_of(&self, straight: usize) -> impl Iterator<Item = ([Point; 2], f64)> {
        let ([start, end], sizes) = (self.tree.ends(straight), &self.sizes[straight]);
        let changes = || sizes.iter().skip(1).map(|size| size.0);
        let ends = [start].into_iter().chain(changes()).zip(changes().chain([end]));
        ends.zip(sizes).map(|((from, to), size)| ([from, to], size.1))
    }

    /// The way out of a joint and the radius there, for each of its straights; first the one that leads to it.
    pub fn arms_of(&self, joint: usize) -> Vec<(Vector, f64)> {
        let back = self.sizes[joint].last().map(|size| (reversed(self.tree.way(joint)), size.1));
        let on = |&child: &usize| Some((self.tree.way(child), self.sizes[child].first()?.1));
        back.into_iter().chain(self.children[joint].iter().filter_map(on)).collect()
    }

    /// The joints that are no nodes.
    pub fn corners(&self) -> impl Iterator<Item = usize> {
        (0..self.tree.len()).filter(|&joint| self.tree.joints[joint].node.is_none())
    }

    /// Whether the pipe turns at a corner. A slighter turn is a plain weld.
    pub fn is_elbow(&self, corner: usize) -> bool {
        let turns = |one: Vector, other: Vector| 180.0 - degrees_between(one, other) > ANGLE_TOLERANCE;
        matches!(self.arms_of(corner)[..], [(one, _), (other, _)] if turns(one, other)) && !self.touches_reducer(corner)
    }

    pub fn elbows(&self) -> usize {
        self.corners().filter(|&corner| self.is_elbow(corner)).count()
    }

    /// Forks of any kind, so the crosses of a `paper` layout count too.
    pub fn tees(&self) -> usize {
        self.corners().filter(|&corner| self.arms_of(corner).len() > 2).count()
    }
}
