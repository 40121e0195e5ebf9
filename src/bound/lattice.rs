//! Lower bounds on the length and the cost that hold for every layout, on any grid or none.

use rayon::prelude::*;
use wdp_geometry::{Cuboid, Ticks, demanded};
use wdp_model::OrderBy;

use super::barriers::choose_barriers;
use super::free::{Excess, FreeTree, NodePlan, Relaxed, least_excess, least_length};
use super::rounded::{Objective, Rounding};
use crate::Control;
use crate::route::lattice::{Problem, Routed};

/// The bound of one branch alone; `None` proves that it has no route. Once `in_a_hurry`, it leaves obstacles out.
pub fn of_branch(
    problem: &Problem,
    branch: usize,
    in_a_hurry: &dyn Fn() -> bool,
    control: &Control,
) -> Option<Relaxed> {
    let barriers_of =
        |run: usize, plans: &[NodePlan], most: usize| choose_barriers(problem, branch, run, plans, most, in_a_hurry);
    least_length(&FreeTree::of_net(&problem.nets[branch], problem.space), barriers_of, in_a_hurry, control)
}

/// No layout of all the problem's branches is shorter. Once stopped, it leaves the obstacles out.
pub fn of_problem(problem: &Problem, control: &Control) -> Ticks {
    let alone = |branch: usize| of_branch(problem, branch, &|| control.should_stop(), control);
    let bounds: Vec<_> = (0..problem.nets.len()).into_par_iter().map(alone).collect();
    of_branches(problem, bounds.iter().enumerate().filter_map(|(branch, bound)| Some((branch, bound.as_ref()?, 0))))
}

/// What a branch's route can't go below, as long as no wanted branch is left out.
#[derive(Clone, Default)]
pub struct BranchBound {
    pub length: Ticks,
    pub cost: Ticks,
    /// Straights, each with its run, along which a route may reach the lower bound.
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
) -> BranchBound {
    let in_cost = |length: Ticks| (length as f64 * problem.diagram.cheapest_zone_factor()) as Ticks;
    let mut lower_bound = BranchBound { length: first.length, cost: in_cost(first.length), guide: Vec::new() };
    if route.cost <= lower_bound.cost && route.length <= lower_bound.length {
        return lower_bound;
    }
    let rounding = Rounding::round(problem, route, is_wanted);
    // The first bound left meshes out, and rounding leaves waypoints out.
    let has_waypoints = problem.nets[route.branch].sites.iter().any(|site| !site.waypoints.is_empty());
    if (rounding.is_none() || has_waypoints) && problem.obstacles.has_meshes() {
        let relaxed = of_branch(problem, route.branch, in_a_hurry, control);
        lower_bound.length = relaxed.map_or(0, |relaxed| relaxed.length).max(lower_bound.length);
    }
    if let Some(mut rounding) = rounding {
        if problem.has_costs() {
            lower_bound.cost = rounding.raise(Objective::Cost, lower_bound.cost, in_a_hurry, control);
            lower_bound.guide = std::mem::take(&mut rounding.guide);
        }
        lower_bound.length = rounding.raise(Objective::Length, lower_bound.length, in_a_hurry, control);
        if !problem.has_costs() {
            lower_bound.guide = rounding.guide;
        }
    }
    BranchBound { cost: lower_bound.cost.max(in_cost(lower_bound.length)), ..lower_bound }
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
        let crowding = least_excess(bounds.iter().filter_map(excess).collect(), spacing);
        (relaxed.iter().sum::<Ticks>() + crowding).max(best.iter().sum())
    };
    bounds.chunk_by(|a, b| problem.nets[a.0].pipeline == problem.nets[b.0].pipeline).map(on_one_main).sum()
}
