//! Solves one task: tables from the leaves up, then the pipe from the source down.

use wdp_geometry::{Cuboid, Spot, Tree, manhattan};

use super::Router;
use super::candidate_lines::{CandidateLines, LineProposer};
use super::cost_grid::CostGrid;
use super::placements::Placement;
use super::ports::{Inlet, Origin, Port, Then, existing_outlets, fitting_inlets, tap_outlets, terminal_inlets};
use super::search_area::SearchArea;
use super::table::{Table, Target, state_count};
use super::task::{Sink, Source, Stage};
use super::trace::{Solved, Tracer};
use crate::grid::{BLOCKED, LinePicker, Lines, Unit};

/// Vertices times states in all the tables of a task, which keeps them near 100 MB.
const LARGEST_TASK: usize = 4_000_000;
/// A table whose required lines alone make it larger than this is not filled.
const LARGEST_TABLE: usize = 40_000_000;
/// A node has a position to try for each so many vertices of a grid.
const VERTICES_FOR_A_POSITION: usize = 30;

impl Router<'_> {
    /// Adds the task's pipe to the tree, or returns `None` when its grids hold no way.
    pub(super) fn carry_out(
        &mut self,
        tree: &mut Tree<Spot>,
        stages: &[Stage],
        guide: &[(usize, Cuboid)],
    ) -> Option<()> {
        let area = |stage| (!self.control.should_stop()).then(|| self.search_area(tree, stage, guide));
        let areas: Vec<SearchArea> = stages.iter().map(area).collect::<Option<_>>()?;
        let (net, limits) = (self.net, self.limits);
        let collect = |(stage, area)| {
            // A wider window also takes lines that are less likely to help.
            let worst_rank = 3.0 * limits.margin as f32 - 5.0;
            LineProposer { net, area, random: &mut self.random, worst_rank, candidates: CandidateLines::default() }
                .collect(tree, stage, &limits)
        };
        let candidates: Vec<CandidateLines> = stages.iter().zip(&areas).map(collect).collect();
        // Many stages share what two would have, down to a quarter each.
        let vertices = (limits.vertices * 2 / stages.len().clamp(2, 8)).min(LARGEST_TASK / stages.len() / 4);
        let mut node_lines: Vec<Vec<Lines>> = Vec::new();
        while node_lines.len() < stages.len() {
            node_lines.push(self.node_lines(stages, &candidates, &node_lines, vertices / VERTICES_FOR_A_POSITION));
        }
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
            let grid = picker.pick_grid(vertices.min(LARGEST_TASK / stages.len() / states));
            if grid.size() * states > LARGEST_TABLE {
                return None;
            }
            let cost_grid = CostGrid::new(self.problem, self.net, grid, area, unit);
            let target = |(state, sink)| self.target(&cost_grid, tree, (state, sink), &solved);
            let targets = stage.sinks.iter().enumerate().map(target).collect();
            let head = (stage.source == Source::Node).then(|| net.sites[stage.run].end);
            let table =
                Table::fill(net, cost_grid, targets, (head, &self.last_first(stage)), limits.sweeps, self.control)?;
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
                let tee = tree.add(outlet.port.at, tree.joints[below].parent, run, None);
                tree.joints[below].parent = Some(tee);
                tee
            }
        };
        Tracer::new(tree, stages, &solved).trace(start, outlet.port, state, on_tap)?;
        tree.tidy();
        Some(())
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

    fn target(
        &self,
        cost_grid: &CostGrid,
        tree: &Tree<Spot>,
        (state, sink): (usize, &Sink),
        solved: &[Option<Solved>],
    ) -> Target {
        let (node, stage) = match *sink {
            Sink::Terminal(node) => {
                return Target { inlets: terminal_inlets(self.net, cost_grid, node, state), resting: None };
            }
            Sink::Fitting(fitting) => {
                return Target { inlets: fitting_inlets(self.net, cost_grid, tree, fitting, state), resting: None };
            }
            Sink::Node { node, stage } => (node, stage),
        };
        let mut target = Target::default();
        for &Placement { at, heading, cost, .. } in solved[stage].iter().flat_map(|below| &below.placements) {
            let Some(vertex) = cost_grid.grid.find(at) else { continue };
            match heading {
                Some(heading) => {
                    let port = Port { vertex, at, heading, end: self.net.sites[node].end, cost, is_joint: false };
                    target.inlets.push(Inlet::new(port, Then::Sink, state));
                }
                None => target.resting.get_or_insert_with(|| cost_grid.grid.field(BLOCKED))[vertex] = cost,
            }
        }
        target
    }
}
