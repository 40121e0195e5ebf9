//! Chooses the obstacles that the bound of a run of free pipe takes into account.

use wdp_geometry::{Cuboid, demanded, ticks};
use wdp_model::OrderBy;

use super::free::NodePlan;
use crate::route::lattice::{Owner, Problem};
use crate::steel::on_grid::Barrier;

/// A barrier with more windows than this is cut down to the run's surroundings, to save grid lines.
const FEW_WINDOWS: usize = 12;

/// The barriers round one run, with the nearest first.
pub fn choose_barriers(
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
