//! Spends the effort on a valid layout: small improvements while they come, then fresh negotiations for CBC to mix.

use rand::Rng;

use super::presets;
use super::routing::{Mobility, NetState, Routing};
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
    /// The same for the whole routing.
    pub floor: Ticks,
}

impl Routing<'_> {
    fn patches(&self, member: &NetState) -> usize {
        let nodes = self.problem.nets[member.route.branch].branch.nodes.iter();
        let crowded_runs =
            nodes.map(|node| node.children.len()).filter(|&children| children > presets::WIDE_PATCH.sinks + 2);
        member.route.tree.fittings.len().div_ceil(FITTINGS_IN_A_PATCH) + crowded_runs.sum::<usize>() / 3
    }

    fn cost(&self) -> Ticks {
        self.placed().map(|(_, member)| member.route.cost).sum()
    }

    /// Each free member that is `wanted`, once for each patch of it.
    fn leaders(&self, wanted: impl Fn(&NetState) -> bool) -> Vec<usize> {
        let members = self.placed().filter(|(_, member)| member.mobility == Mobility::Free && wanted(member));
        members.flat_map(|(index, member)| std::iter::repeat_n(index, self.patches(member))).collect()
    }

    /// Improves the layout until it meets its bound, stalls, or has spent the effort.
    pub fn shorten(&mut self, goal: &Goal, report: &dyn Fn(f64)) {
        let is_above_floor = |member: &NetState| member.route.cost > goal.floors[member.route.branch];
        let full_budget = ROUTES_FOR_A_PATCH * self.leaders(|_| true).len() as f64;
        let gap = 1.0 - goal.floor as f64 / self.cost().max(1) as f64;
        let budget = goal.effort * (full_budget * gap / SMALL_GAP).max(LEAST_BUDGET).min(full_budget);
        let patience = (goal.effort * PATIENCE).ceil() as usize;
        let sweeps = goal.effort * (VERTICES_FOR_A_BRANCH * (2 + self.members.len()) as f64);
        let (began, mut stalled) = (self.counts, 0);
        let spent = |routing: &Self| {
            ((routing.counts.routes - began.routes) as f64 / budget)
                .max((routing.counts.swept - began.swept) as f64 / sweeps)
        };
        let is_done = |routing: &Self| {
            goal.effort == 0.0 || routing.cost() <= goal.floor || spent(routing) >= 1.0 || routing.control.should_stop()
        };
        while !is_done(self) && stalled < patience {
            let before = self.cost();
            if self.counts.routes > began.routes {
                self.renegotiate();
                let entries = goal.effort * CBC_ENTRIES_FOR_A_BRANCH * self.members.len() as f64;
                if goal.use_cbc
                    && self.cost() > goal.floor
                    && ((self.counts.cbc_entries - began.cbc_entries) as f64) < entries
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
            self.improve(self.leaders(|member| member.excess() > 0), true);
        }
    }

    /// Lets branches take their best routes again and fight it out anew. The outcome goes into the pools,
    /// and replaces the layout if it is better.
    fn renegotiate(&mut self) {
        let mut trial = self.clone();
        for member in trial.members.iter_mut().filter(|member| member.is_placed && member.mobility == Mobility::Free) {
            if let Some(best) = member
                .pool
                .iter()
                .min_by_key(|route| route.score())
                .filter(|_| trial.random.random_bool(RESTARTING_SHARE))
            {
                member.route = best.clone();
            }
        }
        let price = trial.random.random_range(0.03..0.3);
        if trial.negotiate(30, price, 1.25) {
            let has_moved = |member: &NetState| member.route.cost > member.best_alone;
            trial.improve(trial.leaders(has_moved), true);
            if trial.score() <= self.score() {
                std::mem::swap(self, &mut trial);
                // The loser is still a good source of routes for CBC.
                self.members.iter_mut().zip(&trial.members).for_each(|(member, loser)| member.remember(&loser.route));
                return;
            }
        }
        for (member, tried) in self.members.iter_mut().zip(trial.members) {
            (member.pool, member.best_alone) = (tried.pool, tried.best_alone);
            member.remember(&tried.route);
        }
        (self.random, self.counts) = (trial.random, trial.counts);
    }
}
