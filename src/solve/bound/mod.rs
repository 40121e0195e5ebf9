//! Lower bounds on the length and the cost that hold for every layout, on any grid or none.

mod ascent;
mod ban;
pub mod crossing;
mod plan;
mod relaxed;
mod rounded;
mod taps;

use wdp_geometry::Ticks;
use wdp_model::OrderBy;

use super::problem::Problem;
use super::routed::Routed;
use crate::Control;
use crate::grid::{Cuboid, demanded};
use plan::Detail;
pub use relaxed::Relaxed;
use rounded::{Objective, Rounding};
use taps::Excess;

/// From the tightest to the cheapest.
const DETAILS: [Detail; 7] = [
    Detail { stubs: true, barriers: 60 },
    Detail { stubs: true, barriers: 20 },
    Detail { stubs: false, barriers: 20 },
    Detail { stubs: true, barriers: 4 },
    Detail { stubs: false, barriers: 4 },
    Detail { stubs: true, barriers: 0 },
    Detail { stubs: false, barriers: 0 },
];

/// The bound of one branch alone; `None` proves that it has no route. Once `in_a_hurry`, it leaves obstacles out.
pub fn of_branch(
    problem: &Problem,
    branch: usize,
    in_a_hurry: &dyn Fn() -> bool,
    control: &Control,
) -> Option<Relaxed> {
    let net = &problem.nets[branch];
    let weakest = || Relaxed { length: relaxed::span_bound(net), tap_curves: Vec::new() };
    let affordable = |exact_sinks: usize| {
        let details = DETAILS.into_iter().filter(|detail| !in_a_hurry() || detail.barriers == 0);
        let details = details.take_while(|_| !control.is_overdue());
        details
            .map(|detail| plan::plan(problem, branch, detail, &[], in_a_hurry))
            .find(|plans| relaxed::is_affordable(net, plans, exact_sinks))
    };
    let Some(plans) = affordable(10).or_else(|| affordable(0)) else { return Some(weakest()) };
    let bound = match relaxed::solve(net, &plans, false, control) {
        Some(relaxed) if relaxed.length >= weakest().length => Some(relaxed),
        Some(_) => Some(weakest()),
        None => relaxed::solve(net, &plans, true, control).map(|_| weakest()),
    };
    // A relaxation that was cut short proves nothing.
    bound.or_else(|| control.is_overdue().then(weakest))
}

/// What a branch's route can't go below, as long as no wanted branch is left out.
#[derive(Clone, Default)]
pub struct Floor {
    pub length: Ticks,
    pub cost: Ticks,
    /// Straights, each with its run, along which a route may reach the floor.
    pub guide: Vec<(usize, Cuboid)>,
}

/// Raises a branch's first bound towards a route that it has.
pub fn towards(
    problem: &Problem,
    route: &Routed,
    first: &Relaxed,
    is_wanted: &[bool],
    in_a_hurry: &dyn Fn() -> bool,
    control: &Control,
) -> Floor {
    let in_cost = |length: Ticks| (length as f64 * problem.cheapest_factor()) as Ticks;
    let mut floor = Floor { length: first.length, cost: in_cost(first.length), guide: Vec::new() };
    if route.cost <= floor.cost && route.length <= floor.length {
        return floor;
    }
    let rounding = Rounding::round(problem, route, is_wanted);
    // The first bound left meshes out, and rounding leaves waypoints out.
    let has_waypoints = problem.nets[route.branch].sites.iter().any(|site| !site.waypoints.is_empty());
    if (rounding.is_none() || has_waypoints) && problem.obstacles.has_meshes() {
        let relaxed = of_branch(problem, route.branch, in_a_hurry, control);
        floor.length = relaxed.map_or(0, |relaxed| relaxed.length).max(floor.length);
    }
    if let Some(mut rounding) = rounding {
        if problem.has_costs() {
            floor.cost = rounding.raise(Objective::Cost, floor.cost, in_a_hurry, control);
            floor.guide = std::mem::take(&mut rounding.guide);
        }
        floor.length = rounding.raise(Objective::Length, floor.length, in_a_hurry, control);
        if !problem.has_costs() {
            floor.guide = rounding.guide;
        }
    }
    Floor { cost: floor.cost.max(in_cost(floor.length)), ..floor }
}

/// The bound of these branches together, each given with its relaxation and its own best bound.
pub fn of_branches<'a>(problem: &Problem, bounds: impl Iterator<Item = (usize, &'a Relaxed, Ticks)>) -> Ticks {
    let mut bounds: Vec<(usize, &Relaxed, Ticks)> = bounds.collect();
    bounds.order_by_key(|&(branch, ..)| branch);
    let on_one_main = |bounds: &[(usize, &Relaxed, Ticks)]| {
        let excess = |&(branch, bound, _): &(usize, &Relaxed, Ticks)| {
            Excess::new(&problem.nets[branch].main.points, &bound.tap_curves, bound.length)
        };
        let thinnest =
            bounds.iter().map(|&(branch, ..)| branch).min_by_key(|&branch| problem.nets[branch].outer_radius);
        let spacing = thinnest.map_or(0, |branch| demanded(problem.separation(branch, branch))).max(1);
        let (relaxed, best): (Vec<Ticks>, Vec<Ticks>) =
            bounds.iter().map(|&(_, relaxed, best)| (relaxed.length, best)).unzip();
        let crowding = taps::least_excess(bounds.iter().filter_map(excess).collect(), spacing);
        (relaxed.iter().sum::<Ticks>() + crowding).max(best.iter().sum())
    };
    bounds.chunk_by(|a, b| problem.nets[a.0].pipeline == problem.nets[b.0].pipeline).map(on_one_main).sum()
}
