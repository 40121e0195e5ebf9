//! Lays out a branch's relaxation: which stubs and barriers it keeps, and grids that are sure to hold its optimum.
//!
//! Any plane of pipe in an optimal layout can slide until it meets a terminal's stub, a region's side or a barrier's
//! edge, perhaps by way of a valve that ties it to the next run. So each run gets those lines, and the lines that
//! reach it through its nodes' regions.

use std::collections::BTreeSet;

use wdp_geometry::{Spot, Ticks, ticks};
use wdp_model::{Direction, Nozzle, OrderBy};

use super::ban::Ban;
use crate::grid::{Cuboid, Lines, demanded, moved};
use crate::obstacles::Barrier;
use crate::solve::net::Net;
use crate::solve::problem::{Owner, Problem};

/// A barrier with more windows than this is cut down to the run's surroundings, to save grid lines.
const FEW_WINDOWS: usize = 12;
const NEAR_STRETCHES: usize = 16;

/// How much of the problem the relaxation keeps.
#[derive(Clone, Copy)]
pub struct Detail {
    pub stubs: bool,
    /// For each run.
    pub barriers: usize,
}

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
pub fn terminal_entries(net: &Net, node: usize, stub: Ticks) -> Vec<Spot> {
    let Some(facing) = net.branch.nodes[node].terminal().map(Nozzle::axis_facing) else { return Vec::new() };
    let places = net.sites[node].places.iter();
    places.flat_map(|place| net.exit_headings(facing).map(move |exit| moved(place.min, exit, stub))).collect()
}

/// The main's stretches: those that get grid lines, and those too many and too far for that.
pub fn near_and_far_stretches(net: &Net) -> (Vec<Cuboid>, Vec<Cuboid>) {
    let mut near = net.sites[0].places.clone();
    if near.len() <= NEAR_STRETCHES {
        return (near, Vec::new());
    }
    let children = || net.children(0).iter().flat_map(|&child| &net.sites[child].places);
    near.order_by_key(|stretch| children().map(|place| place.manhattan_gap(stretch)).min());
    let far = near.split_off(NEAR_STRETCHES);
    (near, far)
}

/// Each near stretch of the main with each heading of the tap's stub.
pub fn tap_starts<'a>(net: &'a Net) -> impl Iterator<Item = (Cuboid, Direction)> + 'a {
    let ways =
        near_and_far_stretches(net).0.into_iter().flat_map(|stretch| Direction::ALL.map(|heading| (stretch, heading)));
    ways.filter(|(stretch, heading)| net.may_head(*heading) && !(net.has_fittings && stretch.side(heading.axis()) > 0))
}

fn choose_stubs(net: &Net, plans: &mut [NodePlan]) {
    for run in (0..plans.len()).filter(|&run| net.sites[run].waypoints.is_empty()) {
        let children = net.children(run);
        // In the paper profile nodes may coincide, and then one pipe serves two of them.
        let may_coincide = |node: usize| {
            let mut others = children
                .iter()
                .chain([&run])
                .filter(|&&other| other != node)
                .flat_map(|&other| &net.sites[other].places);
            !net.has_fittings && others.any(|other| net.sites[node].places.iter().any(|own| own.touches(other)))
        };
        for &child in children {
            if net.is_inline(child) || (net.terminal(child).is_some() && !may_coincide(child)) {
                plans[child].inlet_stub = net.min_straight;
            }
        }
        // One straight may be both the run's first and its only child's last.
        let may_be_shared = matches!(children, &[only] if plans[only].inlet_stub > 0);
        if !may_be_shared && (net.is_inline(run) || (run == 0 && !may_coincide(0))) {
            plans[run].outlet_stub = net.min_straight;
        }
    }
}

/// The barriers round one run, with the nearest first.
fn choose_barriers(
    problem: &Problem,
    branch: usize,
    run: usize,
    plans: &[NodePlan],
    most: usize,
    in_a_hurry: &dyn Fn() -> bool,
) -> Vec<Barrier> {
    let net = &problem.nets[branch];
    let below = net.children(run).iter().flat_map(|&child| net.sites[child].places.iter().copied());
    let Some(below) = Cuboid::around(below.chain(net.sites[run].waypoints.iter().copied().map(Cuboid::at))) else {
        return Vec::new();
    };
    let Some(source) = net.sites[run].places.iter().min_by_key(|place| place.manhattan_gap(&below)) else {
        return Vec::new();
    };
    let core = below.union(&source.between(&below));
    let window = core.grown((6 * net.pitch).max(core.span() / 4));

    // A terminal's last stretch may be nearer to steel than the rest.
    let spared = |&child: &usize| {
        let exempt = net.sites[child].exempt + ticks(2.0);
        let at = net.terminal(child).filter(|_| net.steel_gap > 0 && plans[child].inlet_stub < exempt)?;
        Some(Cuboid::at(at).grown(exempt))
    };
    let spared: Vec<Cuboid> = net.children(run).iter().filter_map(spared).collect();
    let mut outlined = problem.obstacles.barrier_outlines(&window, net.steel_gap);
    outlined.order_by_key(|barrier| (barrier.cuboid.manhattan_gap(&core), -barrier.cuboid.span()));
    let in_time = outlined.iter().take_while(|_| !in_a_hurry());
    let of_steel = in_time
        .filter_map(|outline| problem.obstacles.barrier(outline))
        .map(|barrier| Barrier { cuboid: barrier.cuboid, windows: [&barrier.windows[..], &spared].concat() });
    let mut fixed = problem.fixed_hazards(branch, &core);
    fixed.retain(|(owner, hazard)| hazard.slope.is_none() && !matches!(owner, Owner::Terminal { .. }));
    let of_fixed = fixed.iter().flat_map(|(_, hazard)| Barrier::round_box(&hazard.cuboid, demanded(hazard.distance)));
    let cut_down = |barrier: Barrier| {
        let cuboid =
            if barrier.windows.len() > FEW_WINDOWS { barrier.cuboid.intersection(&window)? } else { barrier.cuboid };
        let is_useful = |axis: usize| match barrier.cuboid.side(axis) {
            0 => problem.space.min[axis] < cuboid.min[axis] && cuboid.min[axis] < problem.space.max[axis],
            _ => cuboid.side(axis) > 0 && problem.space.gap_along(&cuboid, axis) < 0,
        };
        let windows = barrier.windows.iter().filter_map(|opening| opening.intersection(&cuboid)).collect();
        (0..3).all(is_useful).then_some(Barrier { cuboid, windows })
    };
    of_steel.chain(of_fixed).filter_map(cut_down).take(most).collect()
}

/// The lines that a run has whatever the rest of the tree does.
fn own_lines(problem: &Problem, net: &Net, run: usize, plans: &[NodePlan]) -> Lines {
    let mut lines = Lines::default();
    let entries = net.children(run).iter().flat_map(|&child| terminal_entries(net, child, plans[child].inlet_stub));
    entries.chain(net.sites[run].waypoints.iter().copied()).for_each(|spot| add_cuboid(&mut lines, &Cuboid::at(spot)));
    let starts = (run == 0)
        .then(|| tap_starts(net))
        .into_iter()
        .flatten()
        .map(|(stretch, heading)| stretch.moved(heading, plans[0].outlet_stub));
    let barriers =
        plans[run].barriers.iter().flat_map(|barrier| barrier.windows.iter().copied().chain([barrier.cuboid]));
    for cuboid in starts.chain(barriers).filter_map(|cuboid| cuboid.intersection(&problem.space)) {
        add_cuboid(&mut lines, &cuboid);
    }
    plans[run].bans.iter().for_each(|ban| add_cuboid(&mut lines, &ban.corridor));
    lines
}

/// Adds the positions at which the node's stubs would end on one of `lines`, or on a side of the space.
fn add_positions(net: &Net, node: usize, plan: &mut NodePlan, lines: &Lines, stub: Ticks, space: &Cuboid) {
    let mut sides = Lines::default();
    add_cuboid(&mut sides, space);
    for (positions, region) in plan.positions.iter_mut().zip(&net.sites[node].places) {
        add_cuboid(positions, region);
        add_shifted(positions, lines, stub);
        add_shifted(positions, &sides, stub);
        settle(positions, region);
    }
}

pub fn plan(
    problem: &Problem,
    branch: usize,
    detail: Detail,
    bans: &[Ban],
    in_a_hurry: &dyn Fn() -> bool,
) -> Vec<NodePlan> {
    let (net, space) = (&problem.nets[branch], &problem.space);
    let mut plans = vec![NodePlan::default(); net.sites.len()];
    bans.iter().for_each(|ban| plans[ban.run].bans.push(*ban));
    if detail.stubs {
        choose_stubs(net, &mut plans);
    }
    let runs: Vec<usize> = (0..plans.len()).filter(|&run| !net.children(run).is_empty()).collect();
    let placed_below = |run: usize| net.children(run).iter().copied().filter(|&child| net.terminal(child).is_none());
    let add_ports = |lines: &mut Lines, positions: &[Lines], stub: Ticks| {
        positions.iter().for_each(|positions| add_shifted(lines, positions, stub));
        settle(lines, space);
    };
    for &run in runs.iter().rev() {
        if detail.barriers > 0 {
            plans[run].barriers = choose_barriers(problem, branch, run, &plans, detail.barriers, in_a_hurry);
        }
        let mut lines = own_lines(problem, net, run, &plans);
        placed_below(run).for_each(|child| add_ports(&mut lines, &plans[child].positions, plans[child].inlet_stub));
        settle(&mut lines, space);
        if run > 0 {
            plans[run].positions = vec![Lines::default(); net.sites[run].places.len()];
            let stub = plans[run].outlet_stub;
            add_positions(net, run, &mut plans[run], &lines, stub, space);
        }
        plans[run].lines = lines;
    }
    for &run in &runs {
        let mut lines = std::mem::take(&mut plans[run].lines);
        add_ports(&mut lines, &plans[run].positions, plans[run].outlet_stub);
        let from_above = lines.clone();
        for child in placed_below(run) {
            let stub = plans[child].inlet_stub;
            add_positions(net, child, &mut plans[child], &from_above, stub, space);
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
