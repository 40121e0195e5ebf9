//! The search over all branches: each alone, then against each other, then shorter.

mod board;
mod depths;
mod improve;
mod negotiate;
mod select;
mod settle;
mod shorten;

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

pub use board::{Board, Mobility, Slot};
pub use shorten::Goal;

use super::problem::Problem;
use super::routed::Routed;
use super::router::{Extent, Router, Traffic, paths_round};
use crate::Control;
use crate::grid::{Cuboid, Ticks};
use crate::partition::Partition;

/// A branch's best route with only the fixed things in its way, or `None` when none was found.
pub fn route_alone(
    problem: &Problem,
    branch: usize,
    guide: &[(usize, Cuboid)],
    is_wanted: &[bool],
    control: &Control,
    mut is_hopeless: impl FnMut() -> bool,
) -> Option<Routed> {
    let traffic = Traffic { others: Vec::new(), hot_spots: &[], is_wanted };
    for (seed, depth) in (0..).zip(depths::ALONE) {
        if let Some(route) = Router::new(problem, branch, &traffic, depth, seed, control).route(guide) {
            return Some(route);
        }
        if seed == 1 && is_hopeless() {
            break;
        }
    }
    None
}

/// A route that meets the branch's bound, `floor`, if a small grid holds one.
pub fn glance(problem: &Problem, branch: usize, floor: Ticks, is_wanted: &[bool], control: &Control) -> Option<Routed> {
    let traffic = Traffic { others: Vec::new(), hot_spots: &[], is_wanted };
    let depth = depths::is_plain(problem).then_some(depths::GLANCE)?;
    Router::new(problem, branch, &traffic, depth, 0, control)
        .route(&[])
        .filter(|route| route.cost <= floor && !problem.has_costs())
}

/// Looks farther afield for a route that lies well above its bound, `floor`, as its windows may have been too small.
pub fn look_farther(problem: &Problem, route: Routed, floor: Ticks, is_wanted: &[bool], control: &Control) -> Routed {
    let (brief, reach) = (&problem.briefs[route.branch], (route.cost - floor) / 2);
    let depth = depths::far_reaching(reach);
    if reach <= depth.margin * brief.pitch || (0..brief.sites.len()).any(|run| brief.children(run).len() > depth.sinks)
    {
        return route;
    }
    let traffic = Traffic { others: Vec::new(), hot_spots: &[], is_wanted };
    let paths = paths_round(&route.tree, 0, Extent::WHOLE);
    let farther = Router::new(problem, route.branch, &traffic, depth, 0, control).reroute(&route.tree, &paths);
    farther.filter(|farther| farther.score() < route.score()).unwrap_or(route)
}

/// Like [`route_alone`], but it gives up early.
pub fn try_alone(problem: &Problem, branch: usize, is_wanted: &[bool], control: &Control) -> Option<Routed> {
    route_alone(problem, branch, &[], is_wanted, control, || true)
}

impl<'a> Board<'a> {
    /// Does `work` on each group of branches that share space, in parallel. Cabins of a deck make separate groups.
    pub fn in_groups(&mut self, stage: &'static str, work: impl Fn(&mut Board<'a>, &dyn Fn(f64)) + Sync) {
        const STEPS_FOR_A_SLOT: usize = 100;
        let mut partition = Partition::new(self.slots.len());
        self.neighbours(0).into_iter().chain(self.clashing_pairs()).for_each(|[one, other]| partition.join(one, other));
        let groups = partition.sets();
        let (done, total) = (AtomicUsize::new(0), self.slots.len() * STEPS_FOR_A_SLOT);
        let solve = |group: &Vec<usize>| {
            let mut board = Board::new(
                self.problem,
                self.control,
                &self.is_wanted,
                group.iter().map(|&slot| self.slots[slot].clone()).collect(),
            );
            let told = AtomicUsize::new(0);
            let report = |share: f64| {
                let steps = (share.min(1.0) * (group.len() * STEPS_FOR_A_SLOT) as f64) as usize;
                let more = steps.saturating_sub(told.fetch_max(steps, Ordering::Relaxed));
                self.control.progress(stage, done.fetch_add(more, Ordering::Relaxed) + more, total);
            };
            work(&mut board, &report);
            report(1.0);
            board.slots.iter_mut().for_each(|slot| slot.pool.truncate(8));
            (board.slots, board.tally)
        };
        let solved: Vec<_> = groups.par_iter().with_max_len(1).map(solve).collect();
        for (group, (slots, tally)) in groups.iter().zip(solved) {
            self.tally += tally;
            for (&index, slot) in group.iter().zip(slots) {
                self.is_wanted[slot.route.branch] = slot.is_placed;
                self.slots[index] = slot;
            }
        }
    }
}
