//! Spends the effort on a valid layout: small improvements while they come, then fresh negotiations for CBC to mix.

use rand::Rng;

use super::board::{Board, Mobility, Slot};
use super::depths;
use crate::grid::Ticks;

/// One patch covers about this many fittings.
const FITTINGS_IN_A_PATCH: usize = 25;
/// At effort 1: the budgets of routes, vertices swept and entries in CBC's models,
/// and the negotiations in a row that may bring nothing.
const ROUTES_FOR_A_PATCH: f64 = 50.0;
const VERTICES_FOR_A_BRANCH: f64 = 150e6;
const CBC_ENTRIES_FOR_A_BRANCH: f64 = 10e3;
const PATIENCE: f64 = 6.0;
/// Below this gap there is little to gain, so the budget shrinks with it, down to the least.
const SMALL_GAP: f64 = 0.002;
const LEAST_BUDGET: f64 = 600.0;
/// The share of the branches that start a fresh negotiation from their best routes.
const RESTARTING_SHARE: f64 = 0.6;

/// When to stop shortening.
pub struct Goal<'a> {
    pub effort: f64,
    pub use_cbc: bool,
    /// By branch, the cost below which it cannot go.
    pub floors: &'a [Ticks],
    /// The same for the whole board.
    pub floor: Ticks,
}

impl Board<'_> {
    fn patches(&self, slot: &Slot) -> usize {
        let nodes = self.problem.briefs[slot.route.branch].branch.nodes.iter();
        let crowded_runs =
            nodes.map(|node| node.children.len()).filter(|&children| children > depths::WIDE_PATCH.sinks + 2);
        slot.route.tree.fittings.len().div_ceil(FITTINGS_IN_A_PATCH) + crowded_runs.sum::<usize>() / 3
    }

    fn cost(&self) -> Ticks {
        self.placed().map(|(_, slot)| slot.route.cost).sum()
    }

    /// Each free slot that is `wanted`, once for each patch of it.
    fn leaders(&self, wanted: impl Fn(&Slot) -> bool) -> Vec<usize> {
        let slots = self.placed().filter(|(_, slot)| slot.mobility == Mobility::Free && wanted(slot));
        slots.flat_map(|(index, slot)| std::iter::repeat_n(index, self.patches(slot))).collect()
    }

    /// Improves the layout until it meets its bound, stalls, or has spent the effort.
    pub fn shorten(&mut self, goal: &Goal, report: &dyn Fn(f64)) {
        let is_above_floor = |slot: &Slot| slot.route.cost > goal.floors[slot.route.branch];
        let full_budget = ROUTES_FOR_A_PATCH * self.leaders(|_| true).len() as f64;
        let gap = 1.0 - goal.floor as f64 / self.cost().max(1) as f64;
        let budget = goal.effort * (full_budget * gap / SMALL_GAP).max(LEAST_BUDGET).min(full_budget);
        let patience = (goal.effort * PATIENCE).ceil() as usize;
        let sweeps = goal.effort * (VERTICES_FOR_A_BRANCH * (2 + self.slots.len()) as f64);
        let (began, mut stalled) = (self.tally, 0);
        let spent = |board: &Self| {
            ((board.tally.routes - began.routes) as f64 / budget).max((board.tally.swept - began.swept) as f64 / sweeps)
        };
        let is_done = |board: &Self| {
            goal.effort == 0.0 || board.cost() <= goal.floor || spent(board) >= 1.0 || board.control.should_stop()
        };
        while !is_done(self) && stalled < patience {
            let before = self.cost();
            if self.tally.routes > began.routes {
                self.renegotiate();
                let entries = goal.effort * CBC_ENTRIES_FOR_A_BRANCH * self.slots.len() as f64;
                if goal.use_cbc
                    && self.cost() > goal.floor
                    && ((self.tally.cbc_entries - began.cbc_entries) as f64) < entries
                {
                    self.select();
                }
            }
            let mut last = Ticks::MAX;
            while self.cost() < last && !is_done(self) {
                last = self.cost();
                self.improve(self.leaders(is_above_floor), false);
                report(spent(self));
            }
            stalled = if self.cost() < before { 0 } else { stalled + 1 };
        }
        if goal.effort > 0.0 {
            // Negotiation leaves detours that cost no length, but do cost elbows.
            self.improve(self.leaders(|slot| slot.excess() > 0), true);
        }
    }

    /// Lets branches take their best routes again and fight it out anew. The outcome goes into the pools,
    /// and replaces the layout if it is better.
    fn renegotiate(&mut self) {
        let mut trial = self.clone();
        for slot in trial.slots.iter_mut().filter(|slot| slot.is_placed && slot.mobility == Mobility::Free) {
            if let Some(best) = slot
                .pool
                .iter()
                .min_by_key(|route| route.score())
                .filter(|_| trial.random.random_bool(RESTARTING_SHARE))
            {
                slot.route = best.clone();
            }
        }
        let price = trial.random.random_range(0.03..0.3);
        if trial.negotiate(30, price, 1.25) {
            let has_moved = |slot: &Slot| slot.route.cost > slot.best_alone;
            trial.improve(trial.leaders(has_moved), true);
            if trial.score() <= self.score() {
                std::mem::swap(self, &mut trial);
                // The loser is still a good source of routes for CBC.
                self.slots.iter_mut().zip(&trial.slots).for_each(|(slot, loser)| slot.remember(&loser.route));
                return;
            }
        }
        for (slot, tried) in self.slots.iter_mut().zip(trial.slots) {
            (slot.pool, slot.best_alone) = (tried.pool, tried.best_alone);
            slot.remember(&tried.route);
        }
        (self.random, self.tally) = (trial.random, trial.tally);
    }
}
