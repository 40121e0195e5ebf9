//! The shortest *free* pipe: along the axes, with no thickness, and turning and forking anywhere. No layout is shorter.

mod ascent;
mod ban;
mod plan;
mod relaxed;
mod taps;
mod tree;

use crate::Control;
use crate::steel::on_grid::Barrier;
pub use ban::Ban;
pub use plan::{NodePlan, plan};
pub use relaxed::{Relaxed, solve_relaxation, table_vertices};
pub use taps::{Excess, least_excess};
pub use tree::{FreeNode, FreeTree};

/// From the tightest to the cheapest: whether the stubs are kept, and how many barriers for each run.
const DETAILS: [(bool, usize); 7] = [(true, 60), (true, 20), (false, 20), (true, 4), (false, 4), (true, 0), (false, 0)];

/// `None` proves that there is no route. `barriers_of` chooses so many for a run, until the bound is `in_a_hurry`.
pub fn least_length(
    tree: &FreeTree,
    barriers_of: impl Fn(usize, &[NodePlan], usize) -> Vec<Barrier>,
    in_a_hurry: &dyn Fn() -> bool,
    control: &Control,
) -> Option<Relaxed> {
    let weakest = || Relaxed { length: relaxed::span_bound(tree), tap_curves: Vec::new() };
    let planned = |(has_stubs, most): (bool, usize)| {
        plan::plan(tree, has_stubs, &[], |run, plans| if most > 0 { barriers_of(run, plans, most) } else { Vec::new() })
    };
    let affordable = |exact_sinks: usize| {
        let details = DETAILS.into_iter().filter(|&(_, barriers)| !in_a_hurry() || barriers == 0);
        details
            .take_while(|_| !control.is_overdue())
            .map(planned)
            .find(|plans| relaxed::is_affordable(tree, plans, exact_sinks))
    };
    let Some(plans) = affordable(10).or_else(|| affordable(0)) else { return Some(weakest()) };
    let bound = match relaxed::solve_relaxation(tree, &plans, false, control) {
        Some(relaxed) if relaxed.length >= weakest().length => Some(relaxed),
        Some(_) => Some(weakest()),
        None => relaxed::solve_relaxation(tree, &plans, true, control).map(|_| weakest()),
    };
    // A relaxation that was cut short proves nothing.
    bound.or_else(|| control.is_overdue().then(weakest))
}
