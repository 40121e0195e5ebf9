//! What the driver asks of an engine, and what it gets back.

use wdp_model::{Explanation, Layout, Route};

/// How to search. Threads come from the rayon pool that the caller installs.
#[derive(Clone, Copy, Debug)]
pub struct Settings<'a> {
    /// Scales the counted work: 0 stops at the first complete layout, and 1 is the default.
    pub effort: f64,
    pub use_cbc: bool,
    /// An earlier layout whose valid routes are to stay.
    pub keep: Option<&'a Layout>,
}

/// An engine is made by checking its problem. The driver then calls each of these once, in this order.
pub trait Engine {
    /// Lays as much of the pipe as it can.
    fn route(&mut self);

    /// Of what has been routed.
    fn bound(&mut self) -> Bound;

    /// Of all that has not.
    fn explain(&mut self) -> Vec<Explanation>;

    /// Makes the layout cheaper, but no less complete. An engine that does so as it routes has nothing left to do.
    fn improve(&mut self) {}

    /// The routes, with their supports.
    fn finish(&mut self) -> Finished;
}

pub struct Bound {
    pub length: f64,
    /// Only where the cost is not the length, and has a bound of its own.
    pub cost: Option<f64>,
}

#[derive(Default)]
pub struct Finished {
    pub routes: Vec<Route>,
    pub length: f64,
    /// `None` where it is the length, or is left for the verifier to measure.
    pub cost: Option<f64>,
    /// Whether no layout on the engine's own grids is shorter.
    pub is_best_on_grids: bool,
    /// Counts of the work done, by name.
    pub counts: Vec<(&'static str, u64)>,
}
