//! Lays out a branch's relaxation: which stubs and barriers it keeps, and grids that are sure to hold its optimum.
//!
//! Any plane of pipe in an optimal layout can slide until it meets a terminal's stub, a region's side or a barrier's
//! edge, perhaps by way of a component that ties it to the next run. So each run gets those lines, and the lines that
//! reach it through its nodes' regions.

use std::collections::BTreeSet;

use wdp_geometry::{Cuboid, Spot, Ticks, moved};
use wdp_model::{Direction, OrderBy};

use super::ban::Ban;
use super::tree::{FreeNode, FreeTree};
use crate::grid::Lines;
use crate::steel::on_grid::Barrier;

const NEAR_STRETCHES: usize = 16;

/// The part of the plan for one node and its run.
#[derive(Clone, Default)]
pub struct NodePlan {
    /// Straight pipe that certainly leads into the node, and out of it.
    pub inlet_stub: Ticks,
    pub outlet_stub: Ticks,
    /// For each region, the positions to try.
    pub positions: Vec<Lines>,
    /// The run's grid. A flat barrier's line is there twice, with the barrier between.
    pub lines: Lines,
    pub barriers: Vec<Barrier>,
    pub bans: Vec<Ban>,
}

fn add_cuboid(lines: &mut Lines, cuboid: &Cuboid) {
    (0..3).for_each(|axis| lines[axis].extend([cuboid.min[axis], cuboid.max[axis]]));
}

fn add_shifted(lines: &mut Lines, more: &Lines, shift: Ticks) {
    (0..3).for_each(|axis| lines[axis].extend(more[axis].iter().flat_map(|&line| [line - shift, line, line + shift])));
}

/// Sorts the lines, and drops repeats and those outside `within`.
fn settle(lines: &mut Lines, within: &Cuboid) {
    for (axis, lines) in lines.iter_mut().enumerate() {
        lines.retain(|&line| within.spans(axis, line));
        lines.sort_unstable();
        lines.dedup();
    }
}

/// Where free pipe can end to serve a terminal.
pub fn terminal_entries(tree: &FreeTree, node: usize, stub: Ticks) -> Vec<Spot> {
    let FreeNode { places, exits, .. } = &tree.nodes[node];
    places.iter().flat_map(|place| exits.iter().map(move |&exit| moved(place.min, exit, stub))).collect()
}

/// The main's stretches: those that get grid lines, and those too many and too far for that.
pub fn near_and_far_stretches(tree: &FreeTree) -> (Vec<Cuboid>, Vec<Cuboid>) {
    let mut near = tree.nodes[0].places.clone();
    if near.len() <= NEAR_STRETCHES {
        return (near, Vec::new());
    }
    let children = || tree.children(0).iter().flat_map(|&child| &tree.nodes[child].places);
    near.order_by_key(|stretch| children().map(|place| place.manhattan_gap(stretch)).min());
    let far = near.split_off(NEAR_STRETCHES);
    (near, far)
}

/// Each near stretch of the main with each heading of the tap's stub.
pub fn tap_starts(tree: &FreeTree) -> impl Iterator<Item = (Cuboid, Direction)> {
    let ways =
        near_and_far_stretches(tree).0.into_iter().flat_map(|stretch| Direction::ALL.map(|heading| (stretch, heading)));
    ways.filter(|(stretch, heading)| {
        tree.may_head(*heading) && !(tree.has_fittings && stretch.side(heading.axis()) > 0)
    })
}

fn choose_stubs(tree: &FreeTree, plans: &mut [NodePlan]) {
    for run in (0..plans.len()).filter(|&run| tree.nodes[run].waypoints.is_empty()) {
        let children = tree.children(run);
        // In the paper profile nodes may coincide, and then one pipe serves two of them.
        let may_coincide = |node: usize| {
            let mut others = children
                .iter()
                .chain([&run])
                .filter(|&&other| other != node)
                .flat_map(|&other| &tree.nodes[other].places);
            !tree.has_fittings && others.any(|other| tree.nodes[node].places.iter().any(|own| own.touches(other)))
        };
        for &child in children {
            if tree.nodes[child].is_inline || (tree.is_terminal(child) && !may_coincide(child)) {
                plans[child].inlet_stub = tree.min_straight;
            }
        }
        // One straight may be both the run's first and its only child's last.
        let may_be_shared = matches!(children, &[only] if plans[only].inlet_stub > 0);
        if !may_be_shared && (tree.nodes[run].is_inline || (run == 0 && !may_coincide(0))) {
            plans[run].outlet_stub = tree.min_straight;
        }
    }
}

/// The lines that a run has whatever the rest of the tree does.
fn own_lines(tree: &FreeTree, run: usize, plans: &[NodePlan]) -> Lines {
    let mut lines = Lines::default();
    let entries = tree.children(run).iter().flat_map(|&child| terminal_entries(tree, child, plans[child].inlet_stub));
    entries.chain(tree.nodes[run].waypoints.iter().copied()).for_each(|spot| add_cuboid(&mut lines, &Cuboid::at(spot)));
    let starts = (run == 0)
        .then(|| tap_starts(tree))
        .into_iter()
        .flatten()
        .map(|(stretch, heading)| stretch.moved(heading, plans[0].outlet_stub));
    let barriers =
        plans[run].barriers.iter().flat_map(|barrier| barrier.windows.iter().copied().chain([barrier.cuboid]));
    for cuboid in starts.chain(barriers).filter_map(|cuboid| cuboid.intersection(&tree.space)) {
        add_cuboid(&mut lines, &cuboid);
    }
    plans[run].bans.iter().for_each(|ban| add_cuboid(&mut lines, &ban.corridor));
    lines
}

/// Adds the positions at which the node's stubs would end on one of `lines`, or on a side of the space.
fn add_positions(tree: &FreeTree, node: usize, plan: &mut NodePlan, lines: &Lines, stub: Ticks, space: &Cuboid) {
    let mut sides = Lines::default();
    add_cuboid(&mut sides, space);
    for (positions, region) in plan.positions.iter_mut().zip(&tree.nodes[node].places) {
        add_cuboid(positions, region);
        add_shifted(positions, lines, stub);
        add_shifted(positions, &sides, stub);
        settle(positions, region);
    }
}

/// `barriers_of` chooses those of a run, once its stubs are known.
pub fn plan(
    tree: &FreeTree,
    has_stubs: bool,
    bans: &[Ban],
    barriers_of: impl Fn(usize, &[NodePlan]) -> Vec<Barrier>,
) -> Vec<NodePlan> {
    let space = &tree.space;
    let mut plans = vec![NodePlan::default(); tree.nodes.len()];
    bans.iter().for_each(|ban| plans[ban.run].bans.push(*ban));
    if has_stubs {
        choose_stubs(tree, &mut plans);
    }
    let runs: Vec<usize> = (0..plans.len()).filter(|&run| !tree.children(run).is_empty()).collect();
    let placed_below = |run: usize| tree.children(run).iter().copied().filter(|&child| !tree.is_terminal(child));
    let add_ports = |lines: &mut Lines, positions: &[Lines], stub: Ticks| {
        positions.iter().for_each(|positions| add_shifted(lines, positions, stub));
        settle(lines, space);
    };
    for &run in runs.iter().rev() {
        plans[run].barriers = barriers_of(run, &plans);
        let mut lines = own_lines(tree, run, &plans);
        placed_below(run).for_each(|child| add_ports(&mut lines, &plans[child].positions, plans[child].inlet_stub));
        settle(&mut lines, space);
        if run > 0 {
            plans[run].positions = vec![Lines::default(); tree.nodes[run].places.len()];
            let stub = plans[run].outlet_stub;
            add_positions(tree, run, &mut plans[run], &lines, stub, space);
        }
        plans[run].lines = lines;
    }
    for &run in &runs {
        let mut lines = std::mem::take(&mut plans[run].lines);
        add_ports(&mut lines, &plans[run].positions, plans[run].outlet_stub);
        let from_above = lines.clone();
        for child in placed_below(run) {
            let stub = plans[child].inlet_stub;
            add_positions(tree, child, &mut plans[child], &from_above, stub, space);
            add_ports(&mut lines, &plans[child].positions, stub);
        }
        for (axis, lines) in lines.iter_mut().enumerate() {
            let flat = plans[run].barriers.iter().filter(|barrier| barrier.cuboid.side(axis) == 0);
            lines.extend(flat.map(|barrier| barrier.cuboid.min[axis]).collect::<BTreeSet<Ticks>>());
            lines.sort_unstable();
        }
        plans[run].lines = lines;
    }
    plans
}
