//! The search over all branches: each alone, then against each other, then shorter.

mod board;
mod depths;
mod improve;
mod negotiate;
mod select;
mod settle;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

pub use board::{Board, Mobility, Slot};

use super::problem::Problem;
use super::routed::Routed;
use super::router::{Price, Router, Traffic};
use crate::Control;
use crate::grid::{Cuboid, Ticks};
use crate::partition::Partition;

pub fn tune(name: &str, default: f64) -> f64 {
    std::env::var(format!("WDP_{name}")).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

/// A branch's best route with only the fixed things in its way, or `None` when none was found.
pub fn route_alone(
    problem: &Problem,
    branch: usize,
    guide: &[(usize, Cuboid)],
    is_wanted: &[bool],
    control: &Control,
    mut is_hopeless: impl FnMut() -> bool,
) -> Option<Arc<Routed>> {
    let traffic = Traffic { others: Vec::new(), hot_spots: &[], is_wanted };
    for (seed, depth) in (0..).zip(depths::ALONE) {
        if let Some(route) = Router::new(problem, branch, &traffic, depth, seed, control).route(guide) {
            return Some(Arc::new(route));
        }
        if seed == 1 && is_hopeless() {
            break;
        }
    }
    None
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

    /// Leaves the board with no clash, and as many branches placed as it can.
    pub fn untangle(&mut self, use_cbc: bool) {
        let has_kept = self.slots.iter().any(|slot| slot.mobility == Mobility::Kept);
        let (price, growth) = (tune("P0", 0.05) as Price, tune("GROW", 1.3) as Price);
        if self.negotiate(
            if has_kept { 12 } else { tune("ROUNDS", 60.0) as usize },
            price,
            if has_kept { 2.0 } else { growth },
        ) {
            return;
        }
        self.give_up_clashing();
        self.squeeze_in();
        for _ in 0..if has_kept { 4 } else { 0 } {
            for slot in self.given_up() {
                if self.release_for(slot) && !self.negotiate(20, 1.0, 1.5) {
                    self.give_up_clashing();
                    self.squeeze_in();
                }
            }
        }
        if use_cbc && !self.given_up().is_empty() {
            self.select();
        }
    }

    /// Improves the layout until it meets `floor` or the effort is spent. `floors` has each branch's own bound.
    pub fn shorten(&mut self, effort: f64, use_cbc: bool, floors: &[Ticks], floor: Ticks, report: &dyn Fn(f64)) {
        let rounds = (effort * tune("IMPROVE", 20.0)).ceil() as usize;
        let patience = (effort * tune("PATIENCE", 6.0)).ceil() as usize;
        let cost = |board: &Self| board.placed().map(|(_, slot)| slot.route.cost).sum::<Ticks>();
        let mut stalled = 0;
        for round in 1..=rounds {
            let before = cost(self);
            if before <= floor || stalled >= patience || self.control.should_stop() {
                break;
            }
            let could_gain =
                |slot: &Slot| slot.mobility == Mobility::Free && slot.route.cost > floors[slot.route.branch];
            let leaders = self.placed().filter(|(_, slot)| could_gain(slot));
            let leaders =
                leaders.flat_map(|(index, slot)| vec![index; slot.route.tree.fittings.len().div_ceil(25)]).collect();
            self.improve(leaders);
            if use_cbc
                && cost(self) > floor
                && (round == rounds
                    || round % tune("CBCEVERY", 10.0) as usize == 0
                    || (stalled + 1 == patience && cost(self) == before))
            {
                self.select();
            }
            stalled = if cost(self) < before { 0 } else { stalled + 1 };
            if std::env::var("WDP_LOG").is_ok() {
                eprintln!(
                    "improve {round} score {} alone {} routes {}",
                    self.score() / 10000,
                    self.slots.iter().map(|s| s.best_alone).sum::<Ticks>() / 10000,
                    self.tally.routes
                );
            }
            report(round as f64 / rounds as f64);
        }
    }
}
