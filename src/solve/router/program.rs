//! Solves one task: tables from the leaves up, then the pipe from the source down.

use rand::Rng;
use wdp_converters::model::{Direction, NodeKind};

use super::candidate_lines::{CandidateLines, LineProposer};
use super::cost_grid::{CostGrid, Unit};
use super::ports::{Inlet, Origin, Port, Then, existing_outlets, fitting_inlets, tap_outlets, terminal_inlets};
use super::search_area::SearchArea;
use super::table::{Table, Target, state_count};
use super::task::{Sink, Source, Stage};
use super::trace::{Placement, Solved, Tracer};
use super::{Router, Tree};
use crate::grid::{BLOCKED, Cost, Cuboid, Grid, LinePicker, Lines, Spot, Ticks, add, crossings, manhattan};
use crate::solve::hazard::Hazard;

/// Vertices times states in all the tables of a task, which keeps them near 100 MB.
const LARGEST_TASK: usize = 4_000_000;
/// A table whose required lines alone make it larger than this is not filled.
const LARGEST_TABLE: usize = 40_000_000;
/// A node with more regions than this tries some of them at a time.
const REGIONS_AT_ONCE: usize = 3;

impl<'a> Router<'a> {
    /// Adds the task's pipe to the tree, or returns `None` when its grids hold no way.
    pub(super) fn carry_out(&mut self, tree: &mut Tree, stages: &[Stage], guide: &[(usize, Cuboid)]) -> Option<()> {
        let area = |stage| (!self.control.should_stop()).then(|| self.search_area(tree, stage, guide));
        let areas: Vec<SearchArea> = stages.iter().map(area).collect::<Option<_>>()?;
        let (net, limits) = (self.net, self.limits);
        let collect = |(stage, area)| {
            let worst_rank = limits.margin as f32 + 1.0;
            LineProposer { net, area, random: &mut self.random, worst_rank, candidates: CandidateLines::default() }
                .collect(tree, stage, limits.lattice)
        };
        let candidates: Vec<CandidateLines> = stages.iter().zip(&areas).map(collect).collect();
        // Many stages share what two would have, down to a quarter each.
        let vertices = (limits.vertices * 2 / stages.len().clamp(2, 8)).min(LARGEST_TASK / stages.len() / 4);
        let node_lines: Vec<Vec<Lines>> =
            (0..stages.len()).map(|at| self.node_lines(stages, &candidates, at, vertices / 80)).collect();
        let longest = stages.iter().zip(&areas).map(|(stage, area)| {
            let ends = (stage.sinks.len() + stage.waypoints.len() + 1) as f64;
            let dearest = area.zones.last().map_or(1.0, |zone| zone.1.clamp(1.0, 100.0));
            ends * (area.window.span() as f64 * dearest + 4.0 * self.problem.bend_cost as f64)
        });
        let unit = Unit::for_length(longest.fold(0.0, f64::max));

        let mut solved: Vec<Option<Solved>> = stages.iter().map(|_| None).collect();
        for (at, (stage, area)) in stages.iter().zip(&areas).enumerate().rev() {
            if self.control.should_stop() {
                return None;
            }
            let mut picker = LinePicker::new(area.window);
            candidates[at].propose(&mut picker);
            let below = stage
                .sinks
                .iter()
                .filter_map(|sink| if let Sink::Node { stage, .. } = *sink { Some(stage) } else { None });
            for lines in below.chain([at]).flat_map(|stage| &node_lines[stage]) {
                (0..3).for_each(|axis| lines[axis].iter().for_each(|&line| picker.require(axis, line)));
            }
            // The cost grid takes as much room as one state.
            let states = state_count(stage.sinks.len(), stage.waypoints.len()) + 1;
            let grid = Grid::new(picker.pick(vertices.min(LARGEST_TASK / stages.len() / states)));
            if grid.size() * states > LARGEST_TABLE {
                return None;
            }
            let cost_grid = CostGrid::new(self.problem, self.net, grid, area, unit);
            let targets = stage.sinks.iter().map(|sink| self.target(&cost_grid, tree, sink, &solved)).collect();
            let table =
                Table::fill(self.net, cost_grid, targets, &self.last_first(stage), self.limits.sweeps, self.control)?;
            self.work += table.work;
            let placements = self.placements(&table, tree, stage, &node_lines[at], unit);
            if stage.source == Source::Node && placements.is_empty() {
                return None;
            }
            solved[at] = Some(Solved { table, placements });
        }

        let solved: Vec<Solved> = solved.into_iter().flatten().collect();
        let (table, run) = (&solved[0].table, stages[0].run);
        let outlets = match stages[0].source {
            Source::Tap => tap_outlets(self.net, &table.cost_grid),
            Source::Node | Source::Existing => existing_outlets(self.net, &table.cost_grid, tree, run),
        };
        let priced = outlets.into_iter().map(|outlet| (table.start(&outlet), outlet));
        let ((_, state, on_tap), outlet) = priced.filter(|(way, _)| way.0 < BLOCKED).min_by_key(|(way, _)| way.0)?;
        let start = match outlet.from {
            Origin::Tap => tree.add(outlet.port.at, None, 0, Some(0)),
            Origin::Fitting(fitting) => fitting,
            Origin::Straight(below) => {
                let tee = tree.add(outlet.port.at, tree.fittings[below].parent, run, None);
                tree.fittings[below].parent = Some(tee);
                tee
            }
        };
        Tracer::new(tree, stages, &solved).trace(start, outlet.port, state, on_tap)?;
        tree.tidy();
        Some(())
    }

    /// The node's old region, and those nearest to its parent and children, give or take.
    fn likely_regions(&mut self, node: usize) -> Vec<Cuboid> {
        let net = self.net;
        let mut regions = net.sites[node].places.clone();
        if regions.len() > REGIONS_AT_ONCE {
            let old = self.old_places.get(node).copied().flatten();
            regions.sort_by_cached_key(|region| {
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
    fn node_lines(
        &mut self,
        stages: &[Stage],
        candidates: &[CandidateLines],
        at: usize,
        positions: usize,
    ) -> Vec<Lines> {
        let regions = if stages[at].source == Source::Node { self.likely_regions(stages[at].run) } else { Vec::new() };
        let parent = self.net.sites[stages[at].run].parent;
        let lines = |region: &Cuboid| {
            let mut picker = LinePicker::new(*region);
            picker.require_corners(region);
            for (other, (stage, candidates)) in stages.iter().zip(candidates).enumerate() {
                if other == at || Some(stage.run) == parent {
                    candidates.suggest(&mut picker);
                } else {
                    candidates.required.iter().for_each(|&(axis, line)| picker.offer(axis, line, 0.0));
                }
                for corner in self.net.sites[stage.run].places.iter().flat_map(|place| [place.min, place.max]) {
                    (0..3).for_each(|axis| picker.offer(axis, corner[axis], 0.0));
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

    /// The waypoints in the reverse of a nearest-neighbour tour from the run's head.
    fn last_first(&self, stage: &Stage) -> Vec<Spot> {
        let mut tour = stage.waypoints.clone();
        let head = &self.net.sites[stage.run].places;
        for next in 0..tour.len() {
            let distance = |to: Spot| match next {
                0 => head.iter().map(|place| place.manhattan_gap(&Cuboid::at(to))).min(),
                _ => Some(manhattan(tour[next - 1], to)),
            };
            let nearest = (next..tour.len()).min_by_key(|&at| distance(tour[at])).unwrap_or(next);
            tour.swap(next, nearest);
        }
        tour.reverse();
        tour
    }

    fn target(&self, cost_grid: &CostGrid, tree: &Tree, sink: &Sink, solved: &[Option<Solved>]) -> Target {
        let (node, stage) = match *sink {
            Sink::Terminal(node) => {
                return Target { inlets: terminal_inlets(self.net, cost_grid, node), resting: None };
            }
            Sink::Fitting(fitting) => {
                return Target { inlets: fitting_inlets(self.net, cost_grid, tree, fitting), resting: None };
            }
            Sink::Node { node, stage } => (node, stage),
        };
        let mut target = Target::default();
        for &Placement { at, heading, cost, .. } in solved[stage].iter().flat_map(|below| &below.placements) {
            let Some(vertex) = cost_grid.grid.find(at) else { continue };
            match heading {
                Some(heading) => {
                    let port = Port { vertex, at, heading, end: self.net.sites[node].end, cost, is_joint: false };
                    target.inlets.push(Inlet { port, then: Then::Sink });
                }
                None => target.resting.get_or_insert_with(|| cost_grid.grid.field(BLOCKED))[vertex] = cost,
            }
        }
        target
    }

    /// Costs are relative to the cheapest, so that they stay small however deep the tree is.
    fn placements(&self, table: &Table, tree: &Tree, stage: &Stage, regions: &[Lines], unit: Unit) -> Vec<Placement> {
        let (net, node) = (self.net, stage.run);
        let mut placements = Vec::new();
        for at in regions.iter().flat_map(crossings) {
            let Some(vertex) = table.cost_grid.grid.find(at) else { continue };
            let mut here: Vec<(Option<Direction>, Cost)> = match &table.states[table.last()].anyhow {
                Some(anyhow) => vec![(None, anyhow[vertex])],
                None => {
                    let port =
                        |heading| Port { vertex, at, heading, end: net.sites[node].end, cost: 0, is_joint: false };
                    let cost = |heading| match net.is_inline(node) {
                        true => table.leave(table.last(), &port(heading)).0,
                        false => table.junction(vertex, heading).0,
                    };
                    Direction::ALL
                        .into_iter()
                        .filter(|&way| net.may_head(way))
                        .map(|way| (Some(way), cost(way)))
                        .collect()
                }
            };
            here.retain(|&(_, cost)| cost < BLOCKED);
            let spindles = if here.is_empty() { Vec::new() } else { self.spindles(tree, node, at, unit) };
            for (heading, cost) in here {
                let is_square =
                    |way: &&(Cost, Option<Direction>)| way.1.zip(heading).is_none_or(|(a, b)| a.axis() != b.axis());
                if let Some(&(penalty, spindle)) = spindles.iter().filter(is_square).min_by_key(|way| way.0) {
                    placements.push(Placement { at, heading, spindle, cost: add(cost, penalty) });
                }
            }
        }
        placements.retain(|placement| placement.cost < BLOCKED);
        let cheapest = placements.iter().map(|placement| placement.cost).min().unwrap_or(0);
        placements.iter_mut().for_each(|placement| placement.cost -= cheapest);
        placements
    }

    /// The penalty for each direction of a valve's spindle. A node that needs no access has one free choice.
    fn spindles(&self, tree: &Tree, node: usize, at: Spot, unit: Unit) -> Vec<(Cost, Option<Direction>)> {
        let NodeKind::Valve { access: Some(access), .. } = &self.net.branch.nodes[node].kind else {
            return vec![(0, None)];
        };
        let priced = |&spindle: &Direction| {
            let cuboid = self.net.access_box(node, at, spindle)?;
            let is_entered = |straight: Cuboid| Hazard::new(straight, self.net.outer_radius).is_too_near(&cuboid);
            let is_free =
                !tree.straights().any(|(_, straight)| is_entered(straight)) && !self.crowded_boxes.contains(&cuboid);
            is_free.then(|| (unit.penalty(self.congestion.access_charge(self.problem, &cuboid)), Some(spindle)))
        };
        access.spindles.iter().filter_map(priced).collect()
    }
}
