//! Lower bounds on the length that hold for every layout, on any grid or none.

mod ascent;
mod plan;
mod relaxed;
mod taps;

use super::problem::Problem;
use crate::Control;
use crate::grid::{Ticks, demanded};
use plan::Detail;
pub use relaxed::Relaxed;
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
            .map(|detail| plan::plan(problem, branch, detail, in_a_hurry))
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

/// The bound of these branches together, each given with its own.
pub fn of_branches<'a>(problem: &Problem, bounds: impl Iterator<Item = (usize, &'a Relaxed)>) -> Ticks {
    let mut bounds: Vec<(usize, &Relaxed)> = bounds.collect();
    bounds.sort_by_key(|&(branch, _)| branch);
    let on_one_main = |bounds: &[(usize, &Relaxed)]| {
        let excess = |&(branch, bound): &(usize, &Relaxed)| {
            Excess::new(&problem.nets[branch].main.points, &bound.tap_curves, bound.length)
        };
        let thinnest = bounds.iter().map(|&(branch, _)| branch).min_by_key(|&branch| problem.nets[branch].outer_radius);
        let spacing = thinnest.map_or(0, |branch| demanded(problem.separation(branch, branch))).max(1);
        bounds.iter().map(|(_, bound)| bound.length).sum::<Ticks>()
            + taps::least_excess(bounds.iter().filter_map(excess).collect(), spacing)
    };
    bounds.chunk_by(|a, b| problem.nets[a.0].pipeline == problem.nets[b.0].pipeline).map(on_one_main).sum()
}
