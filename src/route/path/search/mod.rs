//! Connects one loose tree to the trunk. It searches on a few tracks, adds tracks past whatever was in the way, and
//! searches again. So it looks only at what lies near the best routes, however large the model is.
//!
//! There are two searches. The `maze` router is quick, and lays pipe along the axes. The line `probe` lays anything.

mod estimate;
mod hosts;
mod join;
mod maze;
mod options;
mod path;
mod prices;
mod probe;
mod queue;
mod request;
mod rounds;
mod stages;
mod tracks;

pub use join::{Breach, Joined};
pub use options::{Aim, Options};
pub use request::{Request, TieChoice, distance_to_run};
use rounds::Rounds;
pub use stages::{Passes, demand_of, unplaced_above};

/// The best path that is found, and the steps that were taken.
pub fn connect(request: &Request) -> (Option<Joined>, usize) {
    let hosts = request.hosts();
    if hosts.is_empty() || request.inlets.is_empty() {
        return (None, 1);
    }
    let mut rounds = Rounds::new(request, &hosts);
    let (budget, mut for_probe) = (request.options.steps, request.options.steps);
    if let Some(mut maze) = maze::Maze::new(request, &hosts) {
        rounds.run(budget, |tracks, exclusions, limits| maze.search(tracks, exclusions, limits));
        // The probe has a few more ways to start and end, so it has a short try at whatever must be connected.
        if !maze.misses_some_takeoffs() {
            for_probe = if rounds.is_stuck() { budget / 8 } else { 0 };
        }
    }
    if for_probe > 0 {
        rounds.run(for_probe, |tracks, exclusions, limits| probe::search(request, &hosts, tracks, exclusions, limits));
    }
    (rounds.best.map(|found| found.outcome), rounds.steps)
}
