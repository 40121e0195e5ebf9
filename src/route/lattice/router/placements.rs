//! The positions that a component or junction is tried at, and what each costs.

use std::collections::BTreeSet;

use rand::Rng;
use wdp_geometry::{Cuboid, Spot, TICK_ROUNDING, Ticks, Tree};
use wdp_model::{Direction, OrderBy};

use super::Router;
use super::access::Surroundings;
use super::candidate_lines::CandidateLines;
use super::congestion::Penalty;
use super::table::Table;
use super::task::{Source, Stage};
use crate::grid::{BLOCKED, Cost, LinePicker, Lines, Unit, add, crossings};
use crate::route::lattice::hazard::Hazard;

/// A node with more regions than this tries some of them at a time.
const REGIONS_AT_ONCE: usize = 3;

/// One way to place a component or junction, with the cost of everything below it.
#[derive(Clone, Copy)]
pub struct Placement {
    pub at: Spot,
    /// The inlet's heading; `None` in the `paper` profile, where any will do.
    pub heading: Option<Direction>,
    pub spindle: Option<Direction>,
    pub cost: Cost,
}

impl<'a> Router<'a> {
    /// The node's old region, and those nearest to its parent and children, give or take.
    fn likely_regions(&mut self, node: usize) -> Vec<Cuboid> {
        let net = self.net;
        let mut regions = net.sites[node].places.clone();
        if regions.len() > REGIONS_AT_ONCE {
            let old = self.old_places.get(node).copied().flatten();
            regions.order_by_key(|region| {
                let kin = net.children(node).iter().chain(&net.sites[node].parent);
                let gaps = kin
                    .filter_map(|&other| net.sites[other].places.iter().map(|place| place.manhattan_gap(region)).min());
                let doubt = 1.0 + self.random.random::<f64>() * (self.limits.margin as f64 / 10.0);
                (old.is_none_or(|old| !region.contains(old)), (gaps.sum::<Ticks>() as f64 * doubt) as Ticks)
            });
            regions.truncate(REGIONS_AT_ONCE.max(self.limits.vertices / 10_000));
        }
        regions
    }

    /// For each region of a stage's node, the lines that its own grid and its parent's share.
    /// `above` has those of the stages before it.
    pub(super) fn node_lines(
        &mut self,
        stages: &[Stage],
        candidates: &[CandidateLines],
        above: &[Vec<Lines>],
        positions: usize,
    ) -> Vec<Lines> {
        let at = above.len();
        let regions = if stages[at].source == Source::Node { self.likely_regions(stages[at].run) } else { Vec::new() };
        let parent = self.net.sites[stages[at].run].parent;
        let (net, run) = (self.net, stages[at].run);
        let kin = net
            .children(run)
            .iter()
            .chain(&parent)
            .filter(|&&node| node > 0 && net.terminal(node).is_none() && net.has_fittings);
        let rooms: BTreeSet<Ticks> =
            kin.flat_map(|&node| net.sites[node].end.room_to(net.sites[run].end).lengths()).collect();
        let lines = |region: &Cuboid| {
            let mut picker = LinePicker::new(*region);
            picker.require_corners(region);
            for (other, (stage, candidates)) in stages.iter().zip(candidates).enumerate() {
                if other == at || Some(stage.run) == parent {
                    candidates.suggest(&mut picker);
                } else {
                    candidates.required.iter().for_each(|&(axis, line)| picker.offer(axis, line, 0.0));
                }
                // A neighbouring node may stand on any of those lines, with this one a straight away.
                for (&(axis, line), length) in
                    candidates.required.iter().flat_map(|line| rooms.iter().map(move |length| (line, length)))
                {
                    [line - length, line + length].into_iter().for_each(|line| picker.offer(axis, line, 2.0));
                }
                for corner in self.net.sites[stage.run].places.iter().flat_map(|place| [place.min, place.max]) {
                    (0..3).for_each(|axis| picker.offer(axis, corner[axis], 0.0));
                }
            }
            let of_parent =
                stages.iter().zip(above).filter(|(stage, _)| Some(stage.run) == parent && net.has_least_cut());
            for (axis, lines) in of_parent.flat_map(|(_, regions)| regions).flat_map(|lines| lines.iter().enumerate()) {
                for (line, length) in lines.iter().flat_map(|line| rooms.iter().map(move |length| (line, length))) {
                    [line - length, line + length].into_iter().for_each(|line| picker.offer(axis, line, 0.0));
                }
            }
            if let Some(old) =
                self.old_places.get(stages[at].run).copied().flatten().filter(|&old| region.contains(old))
            {
                picker.require_spot(old);
            }
            picker.pick((positions / regions.len()).clamp(27, 1000))
        };
        regions.iter().map(lines).collect()
    }

    /// Costs are relative to the cheapest, so that they stay small however deep the tree is.
    pub(super) fn placements(
        &self,
        table: &Table,
        tree: &Tree<Spot>,
        stage: &Stage,
        regions: &[Lines],
        unit: Unit,
    ) -> Vec<Placement> {
        let (net, node) = (self.net, stage.run);
        let mut placements = Vec::new();
        for region in regions {
            let spindles = self.spindles(node, region);
            for at in crossings(region) {
                let Some(vertex) = table.cost_grid.grid.find(at) else { continue };
                let anyhow = table.states[table.last()].anyhow.as_ref().map(|anyhow| (None, anyhow[vertex]));
                let cost = |heading| {
                    if net.is_inline(node) {
                        table.component(vertex, heading)
                    } else {
                        table.junction(vertex, heading).0
                    }
                };
                let headings = Direction::ALL.into_iter().filter(|&heading| anyhow.is_none() && net.may_head(heading));
                let ways = headings.map(|heading| (Some(heading), cost(heading))).chain(anyhow);
                let (mut by_axis, mut bodies) = (None, [None; 3]);
                for (heading, cost) in ways.filter(|&(_, cost)| cost < BLOCKED) {
                    let by_axis = by_axis.get_or_insert_with(|| self.best_spindles(tree, node, at, &spindles, unit));
                    let square = (0..3).filter(|&axis| heading.is_none_or(|heading| heading.axis() != axis));
                    let (penalty, spindle) = square.map(|axis| by_axis[axis]).min().unwrap_or((BLOCKED, None));
                    let body = heading
                        .map(Direction::axis)
                        .map_or(0, |axis| *bodies[axis].get_or_insert_with(|| self.body_penalty(node, at, axis, unit)));
                    placements.push(Placement { at, heading, spindle, cost: add(add(cost, penalty), body) });
                }
            }
        }
        placements.retain(|placement| placement.cost < BLOCKED);
        let cheapest = placements.iter().map(|placement| placement.cost).min().unwrap_or(0);
        placements.iter_mut().for_each(|placement| placement.cost -= cheapest);
        placements
    }

    /// For a component whose body is too near something.
    fn body_penalty(&self, node: usize, at: Spot, axis: usize, unit: Unit) -> Cost {
        let (problem, net) = (self.problem, self.net);
        let Some((half, radius)) = net.sites[node].body else { return 0 };
        let centreline = Cuboid::at(at).stretched(axis, half);
        if self.crowded_boxes.contains(&centreline) {
            return BLOCKED;
        }
        let is_touched = |penalty: &Penalty| {
            let Hazard { cuboid, distance, .. } = penalty.hazard;
            centreline.cylinder_gap(radius, &cuboid) < distance - net.outer_radius - TICK_ROUNDING
        };
        let penalties = self.congestion.penalties(problem, self.branch, &centreline.grown(radius));
        let crowding: f64 =
            penalties.iter().filter(|penalty| is_touched(penalty)).map(|penalty| f64::from(penalty.price)).sum();
        let is_on_steel = problem.obstacles.blocks_cylinder(&centreline, radius, net.steel_gap - net.outer_radius);
        if is_on_steel { BLOCKED } else { unit.penalty(crowding * (2 * half) as f64) }
    }

    /// Each direction of a component's spindle, with what its box may meet in a region. `None` if it needs no access.
    fn spindles(&self, node: usize, region: &Lines) -> Option<Vec<(Direction, Surroundings<'a>)>> {
        let access = self.net.branch.nodes[node].access()?;
        let corners = [region.each_ref().map(|lines| lines[0]), region.each_ref().map(|lines| lines[lines.len() - 1])];
        let surroundings = |&spindle: &Direction| {
            let within = Cuboid::around(corners.into_iter().filter_map(|at| self.net.access_box(node, at, spindle)))?;
            Some((spindle, Surroundings::new(self.problem, self.congestion, &within.grown(1))))
        };
        Some(access.spindles.iter().filter_map(surroundings).collect())
    }

    /// For each axis, the better direction of a spindle along it, and its penalty.
    fn best_spindles(
        &self,
        tree: &Tree<Spot>,
        node: usize,
        at: Spot,
        spindles: &Option<Vec<(Direction, Surroundings)>>,
        unit: Unit,
    ) -> [(Cost, Option<Direction>); 3] {
        let Some(spindles) = spindles else { return [(0, None); 3] };
        let mut best = [(BLOCKED, None); 3];
        for (spindle, surroundings) in spindles {
            // Two free axes leave a free spindle for every heading.
            if best[spindle.axis()].0 == 0 || best.iter().filter(|way| way.0 == 0).count() > 1 {
                continue;
            }
            let Some(cuboid) = self.net.access_box(node, at, *spindle) else { continue };
            let is_entered = |straight: Cuboid| Hazard::new(straight, self.net.outer_radius).is_too_near(&cuboid);
            if !tree.cuboids().any(|(_, straight)| is_entered(straight)) && !self.crowded_boxes.contains(&cuboid) {
                best[spindle.axis()] =
                    best[spindle.axis()].min((unit.penalty(surroundings.charge(&cuboid)), Some(*spindle)));
            }
        }
        best
    }
}
