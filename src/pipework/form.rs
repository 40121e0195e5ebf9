//! The rules that a trunk can break by its own form: places, angles, cuts and falls.

use wdp_geometry::{ANGLE_SLACK, FORGIVEN, ON_LINE, SAME_POINT, Shape, Tree, UP, holds, is_in_line, is_level};
use wdp_model::vector::{Vector, degrees_between, distance, dot, minus, reversed};
use wdp_model::{Attitude, Bounds, Component, Fitting, NO_CUT, Near, Point, Waypoint};

use super::Pipework;
use crate::problem::{Net, TapSite};
use crate::steel::End;

impl Pipework<'_> {
    /// The straights that are at fault, or that lead to a fitting that is.
    pub fn faults_of_form(&self, space: &Bounds) -> Vec<usize> {
        let is_sound = |&joint: &usize| {
            let [from, to] = self.tree.ends(joint);
            self.is_in_its_run(joint)
                && holds(space, from)
                && holds(space, to)
                && self.holds_its_fittings(joint)
                && self.net.headings.drains(minus(to, from))
                && self.may_head(joint)
                && self.is_standard(joint)
                && (self.tree.parent(joint) != 0 || self.leaves_root(joint))
        };
        self.tree.straights().filter(|joint| !is_sound(joint)).collect()
    }

    fn holds_its_fittings(&self, joint: usize) -> bool {
        let (net, straight) = (self.net, &self.straights[joint]);
        let (length, taken) = (straight.length, straight.taken[0] + straight.taken[1]);
        if self.is_bolted(joint) {
            return (length - taken).abs() <= NO_CUT / 2.0;
        }
        // Rule 21 forgives fittings that overlap, but no straight run that is short.
        let (mut is_exact, mut has_its_cut) = (false, false);
        for (end, at) in [self.tree.parent(joint), joint].into_iter().enumerate() {
            let (component, size) = (self.component(at), &straight.ports[end].size);
            let is_uncut =
                component.is_some_and(|own| net.keeps_a_run(own, size, 1 - end)) || self.runs_under_olet(joint, at);
            is_exact |= component.is_some_and(|own| own.straight_runs[1 - end] > 0.0);
            has_its_cut |= is_uncut && size.is_same_size(straight.size);
        }
        // Nor may a body overlap anything, as it is tested for contact too.
        let has_body = [self.tree.parent(joint), joint].into_iter().any(|at| self.component(at).is_some());
        if has_body && length - taken < -NO_CUT / 2.0 {
            return false;
        }
        let is_long_enough = length >= taken.max(net.min_straight()) - FORGIVEN;
        has_its_cut && is_long_enough || net.can_cut(length, taken) && (is_long_enough || !is_exact)
    }

    /// Rule 18. What a component is near may not be there yet.
    fn is_near_enough(&self, joint: usize, near: Near) -> bool {
        let other = self.tree.joint_of(near.node).filter(|_| near.within > 0.0);
        other.is_none_or(|other| {
            self.pipe_between(joint, other) - self.half_body(joint) - self.half_body(other) <= near.within + FORGIVEN
        })
    }

    /// Rule 2. Two changes that are merged may each have moved a component.
    fn is_in_its_run(&self, joint: usize) -> bool {
        let (own, parent) = (&self.tree.joints[joint], &self.tree.joints[self.tree.parent(joint)]);
        own.run == parent.node.unwrap_or(parent.run) && own.node.is_none_or(|node| self.net.parents[node] == own.run)
    }

    /// Rule 10: a straight follows the lattice, unless it is in line with an end.
    fn may_head(&self, joint: usize) -> bool {
        let (headings, straight) = (&self.net.headings, &self.straights[joint]);
        let way = straight.line.way;
        let is_parallel = |lattice: &Vector| {
            let is_graded = headings.slope() > 0.0 && is_level(way) && is_level(*lattice);
            distance(if is_graded { headings.graded(way) } else { way }, *lattice) * straight.length < 2.0 * ON_LINE
        };
        if self.net.may_skew() || self.is_bolted(joint) || headings.lattice.iter().any(is_parallel) {
            return true;
        }
        let is_on = |other: usize| is_in_line(self.straights[other].line.way, way);
        let before = |&joint: &usize| Some(self.tree.parent(joint)).filter(|&parent| parent > 0 && is_on(parent));
        let after = |&joint: &usize| self.children[joint].iter().copied().find(|&child| is_on(child));
        std::iter::successors(Some(joint), before).any(|first| self.tree.parent(first) == 0)
            || std::iter::successors(Some(joint), after).any(|last| self.children[last].is_empty())
    }

    fn meets(&self, end: &End, joint: usize, outwards: Vector) -> bool {
        // The straight runs on through an eccentric reducer, so a lean would miss the reducer's end.
        let follows = |facing: Vector| match end.nozzle.flat {
            Some(_) => distance(facing, outwards) * end.taken <= FORGIVEN,
            None => is_in_line(facing, outwards),
        };
        distance(end.at, self.tree.joints[joint].at) <= 2.0 * FORGIVEN && end.nozzle.facing.is_none_or(follows)
    }

    fn leaves_root(&self, first: usize) -> bool {
        let straight = &self.straights[first];
        let is_sound = match (&self.net.ends[0], self.fitting(0)) {
            (Some(source), _) => self.meets(source, 0, straight.line.way),
            _ if self.net.is_tied(0) => true,
            (None, Fitting::Tap { along, .. }) => {
                let is_here = |site: &TapSite| {
                    let (at, aside) = site.line.place_of(straight.line.origin);
                    aside <= SAME_POINT && site.span.0 - FORGIVEN <= at && at <= site.span.1 + FORGIVEN
                };
                self.net.headings.may_tap(along, straight.line.way)
                    && self.net.tap_sites(self.net.main, straight.size).iter().any(is_here)
            }
            _ => false,
        };
        is_sound && self.children[0].len() == 1
    }

    fn is_standard(&self, joint: usize) -> bool {
        let (headings, inlet) = (&self.net.headings, self.straights[joint].line.way);
        let outlets: Vec<Vector> = self.outlets(joint).map(|arm| arm.way).collect();
        let Some(node) = self.tree.joints[joint].node else {
            return match outlets[..] {
                [outlet] => headings.may_turn(inlet, outlet),
                [one, other] => headings.may_fork(inlet, [one, other]),
                _ => false,
            };
        };
        let regions = self.net.regions(node);
        let is_placed = regions.is_empty() || regions.iter().any(|region| holds(region, self.tree.joints[joint].at));
        match (&self.net.ends[node], self.fitting(joint)) {
            (Some(terminal), _) => outlets.is_empty() && self.meets(terminal, joint, reversed(inlet)),
            _ if self.net.is_tied(node) => outlets.is_empty(),
            (None, Fitting::Component(component)) => {
                is_placed
                    && matches!(outlets[..], [outlet] if is_in_line(inlet, outlet))
                    && has_attitude(component, inlet)
                    && component.near.is_none_or(|near| self.is_near_enough(joint, near))
            }
            _ => is_placed && !outlets.is_empty() && are_ports(inlet, &outlets),
        }
    }
}

pub fn has_attitude(component: &Component, way: Vector) -> bool {
    let from_upright = degrees_between(way, UP).min(degrees_between(reversed(way), UP));
    match component.attitude {
        None => true,
        Some(Attitude::Level) => from_upright >= 90.0 - ANGLE_SLACK,
        Some(Attitude::Upright) => from_upright <= ANGLE_SLACK,
    }
}

/// Whether a junction can have these arms.
pub fn are_ports(inlet: Vector, outlets: &[Vector]) -> bool {
    let are_apart =
        |one: Vector, other: Vector| dot(one, other) <= 0.0 || degrees_between(one, other) >= 90.0 - ANGLE_SLACK;
    (0..outlets.len()).all(|i| {
        are_apart(reversed(inlet), outlets[i]) && outlets[..i].iter().all(|&other| are_apart(other, outlets[i]))
    })
}

/// A run that has pipe, but misses one of its waypoints or passes them out of order.
pub fn missed_run(net: &Net, tree: &Tree) -> Option<usize> {
    let misses = |&run: &usize| {
        let passing = |waypoint: &Waypoint| Some((straight_through(tree, run, waypoint.at)?, waypoint.at));
        let Some(passed) = net.branch.nodes[run].waypoints.iter().map(passing).collect::<Option<Vec<_>>>() else {
            return true;
        };
        let is_in_order = |&[(first, from), (next, to)]: &[(usize, Point); 2]| {
            tree.descends_from(next, first) && (first != next || dot(minus(to, from), tree.way(next)) >= 0.0)
        };
        net.branch.has_ordered_waypoints && !passed.windows(2).all(|pair| is_in_order(&[pair[0], pair[1]]))
    };
    tree.joints.iter().filter_map(|joint| joint.node).find(misses)
}

pub fn lies_on_run(tree: &Tree, run: usize, point: Point) -> bool {
    straight_through(tree, run, point).is_some()
}

fn straight_through(tree: &Tree, run: usize, point: Point) -> Option<usize> {
    let mut straights = tree.straights().filter(|&straight| tree.joints[straight].run == run);
    straights.find(|&straight| Shape::Segment([point; 2]).is_near(&Shape::Segment(tree.ends(straight)), 2.0 * FORGIVEN))
}
