//! One branch or line, prepared for the search.

use std::sync::Arc;

use wdp_geometry::{CUT_ROUNDING, Joint, LEAN, Line, NOISE, Span, Tree};
use wdp_model::vector::{along, degrees_between, distance, heading, reversed};
use wdp_model::{Branch, Component, Demand, Direction, NO_CUT, PipeSize, Pipeline, Point, Rules};

use super::headings::Headings;
use crate::steel::{End, Probe, Role, Steel};

pub struct Net<'a> {
    /// Its place among the diagram's branches.
    pub index: usize,
    pub main_index: usize,
    pub main: &'a Pipeline,
    pub branch: &'a Branch,
    pub rules: &'a Rules,
    pub headings: Headings,
    /// By part.
    pub roles: Arc<Vec<Role>>,
    pub needs_supports: bool,
    /// The rest are by node. The root is its own parent.
    pub parents: Vec<usize>,
    pub ends: Vec<Option<End<'a>>>,
    /// The terminals at or below each node, less those that are ruled out.
    pub demands: Vec<Demand<'a>>,
}

/// A stretch of main that can take a tap.
pub struct TapSite<'a> {
    pub line: Line,
    pub span: Span,
    pub size: &'a PipeSize,
}

impl<'a> Net<'a> {
    pub fn new(
        index: usize,
        (main_index, main): (usize, &'a Pipeline),
        branch: &'a Branch,
        rules: &'a Rules,
        (steel, roles): (&Steel, Arc<Vec<Role>>),
    ) -> Self {
        let headings = Headings::new(branch.fall(rules));
        let mut parents = vec![0; branch.nodes.len()];
        for (parent, node) in branch.nodes.iter().enumerate() {
            node.children.iter().for_each(|&child| parents[child] = parent);
        }
        let end = |node: usize| {
            let nozzle = branch.nodes[node].nozzle()?;
            let wanted = nozzle.facing.map(|facing| if node == 0 { facing } else { reversed(facing) });
            Some(End { nozzle, ways: headings.at_nozzle(wanted), equipment: steel.matching(&nozzle.equipment) })
        };
        let ends = (0..branch.nodes.len()).map(end).collect();
        let demands = branch.nodes.iter().map(Demand::of).collect();
        let needs_supports = rules.supports.is_some();
        let mut net =
            Self { index, main_index, main, branch, rules, headings, roles, needs_supports, parents, ends, demands };
        net.add_up_demands();
        net
    }

    fn add_up_demands(&mut self) {
        for (index, node) in self.branch.nodes.iter().enumerate().rev().filter(|(_, node)| !node.children.is_empty()) {
            self.demands[index] =
                node.children.iter().fold(Demand::default(), |sum, &child| sum.plus(self.demands[child]));
        }
    }

    /// No pipe is sized for these terminals, or sought for them.
    pub fn rule_out(&mut self, terminals: &[usize]) {
        terminals.iter().for_each(|&terminal| self.demands[terminal] = Demand::default());
        self.add_up_demands();
    }

    /// Those that are not ruled out.
    pub fn terminals(&self) -> impl Iterator<Item = usize> + use<'_, 'a> {
        (0..self.demands.len()).filter(|&node| self.is_terminal(node) && self.demands[node].terminals > 0)
    }

    pub fn is_terminal(&self, node: usize) -> bool {
        self.branch.nodes[node].children.is_empty()
    }

    pub fn component(&self, node: usize) -> Option<&'a Component> {
        self.branch.nodes[node].component()
    }

    pub fn id(&self, node: usize) -> &'a str {
        &self.branch.nodes[node].id
    }

    /// Of a source or a terminal.
    pub fn place(&self, node: usize) -> Point {
        self.ends[node].as_ref().map_or([0.0; 3], |end| end.nozzle.at)
    }

    pub fn loose_terminal(&self, terminal: usize) -> Tree {
        Tree { joints: vec![Joint::new(self.place(terminal), Some(terminal), self.parents[terminal])] }
    }

    pub fn probe(&self, line: Line, length: f64, radius: f64, ends: [Option<&'a End<'a>>; 2]) -> Probe<'_> {
        Probe { roles: &self.roles, needs_supports: self.needs_supports, line, length, radius, ends }
    }

    /// The one straight of a line that is just two nozzles, which face each other on a slant.
    pub fn direct_straight(&self) -> Option<Tree> {
        let [Some(source), Some(terminal)] = &self.ends[..] else { return None };
        let [from, to] = [0, 1].map(|node| self.place(node));
        let faces = |end: &End, other: Point| {
            let Some(facing) = end.nozzle.facing.filter(|&facing| Direction::of_vector(facing).is_none()) else {
                return false;
            };
            distance(along(end.nozzle.at, facing, distance(from, to)), other) <= LEAN
        };
        (self.branch.nodes[0].waypoints.is_empty() && faces(source, to) && faces(terminal, from)).then(|| Tree {
            joints: vec![Joint::new(from, Some(0), 0), Joint { parent: Some(0), ..Joint::new(to, Some(1), 0) }],
        })
    }

    pub fn service(&self) -> Option<&'a str> {
        self.main.service.as_deref()
    }

    pub fn size_for(&self, demand: &Demand<'a>) -> &'a PipeSize {
        self.branch.size_serving(demand)
    }

    /// The size of the first straight, where it would otherwise be `size`.
    pub fn size_at_root(&self, size: &'a PipeSize) -> &'a PipeSize {
        self.ends[0].as_ref().map_or(size, |source| larger(size, &source.nozzle.size))
    }

    /// The node, and each above it in turn.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> + use<'_, 'a> {
        std::iter::successors(Some(node), |&node| (node != 0).then(|| self.parents[node]))
    }

    /// Whether the pipe is kept from this part. A hollow part is no obstacle.
    pub fn minds(&self, part: usize) -> bool {
        !matches!(self.roles[part], Role::Within(_))
    }

    /// Rule 12: whether a straight whose fittings take `taken` of it leaves no pipe, or enough to cut.
    pub fn can_cut(&self, length: f64, taken: f64) -> bool {
        const NOTHING: f64 = NO_CUT / 2.0;
        let cut = length - taken;
        (cut.abs() <= NOTHING || cut >= self.rules.min_cut() - CUT_ROUNDING)
            && length >= self.min_straight().max(1.0) - CUT_ROUNDING
    }

    pub fn min_straight(&self) -> f64 {
        self.rules.min_straight.unwrap_or(0.0)
    }

    /// The two shortest straights whose fittings take `taken`: with no pipe, and with the shortest cut.
    pub fn shortest_straights(&self, taken: f64) -> [f64; 2] {
        let with_cut = (taken + self.rules.min_cut()).max(self.min_straight());
        [if taken >= self.min_straight() { taken } else { with_cut }, with_cut]
    }

    /// The length of a nozzle's straight that any square fitting takes.
    pub fn stub(&self, size: &PipeSize) -> f64 {
        self.rules.elbow_takeout(size, 90.0).min(size.tee_takeout()).max(self.min_straight())
    }

    /// Rule 14: where a tap of this size may be. It also keeps off the main's own elbows.
    pub fn tap_sites(&self, size: &PipeSize) -> Vec<TapSite<'a>> {
        let points = &self.main.points;
        let trim = |point: usize, main: &PipeSize| match (point.checked_sub(1), points.get(point + 1)) {
            (Some(before), Some(&after)) => {
                let turn = degrees_between(heading(points[before], points[point]), heading(points[point], after));
                (self.rules.elbow_takeout(main, turn) + size.radius).max(self.min_straight())
            }
            _ => 2.0 * size.radius,
        };
        let is_clear_of_ends = |site: &TapSite| {
            let ends = [points[0], points[points.len() - 1]];
            let places = [site.span.0, site.span.1].map(|at| site.line.at(at));
            ends.iter().all(|&end| places.iter().all(|&place| distance(end, place) >= 2.0 * size.radius - NOISE))
        };
        let stretches =
            self.main.stretches().enumerate().filter(|(_, stretch)| size.radius <= stretch.size.radius + NOISE);
        let sites = stretches.map(|(index, stretch)| {
            let [from, to] = stretch.ends;
            let span = (trim(index, stretch.size), distance(from, to) - trim(index + 1, stretch.size));
            TapSite { line: Line::between(from, to), span, size: stretch.size }
        });
        sites.filter(|site| site.span.0 <= site.span.1 && is_clear_of_ends(site)).collect()
    }
}

pub fn larger<'a>(one: &'a PipeSize, other: &'a PipeSize) -> &'a PipeSize {
    if other.radius > one.radius { other } else { one }
}
