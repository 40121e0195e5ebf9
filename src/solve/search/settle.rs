//! Makes the board valid when negotiation has not: gives up the fewest branches, then tries to fit them in again.

use std::sync::Arc;

use rand::Rng;

use super::board::{Board, Errand, Mobility, Slot, Tally};
use super::depths;
use crate::solve::problem::Problem;
use crate::solve::routed::Routed;
use crate::solve::router::{Extent, FORBIDDEN, Price};

const NEGOTIATION_ROUNDS: f64 = 36.0;
/// High enough that a kept route is crossed only where there is no way round.
const KEPT_PRICE: Price = 100.0;
/// A released route may need another released in its turn, up to this many deep.
const RELEASE_ROUNDS: usize = 4;

impl Board<'_> {
    pub fn set_placed(&mut self, slot: usize, is_placed: bool) {
        self.slots[slot].is_placed = is_placed;
        self.is_wanted[self.slots[slot].route.branch] = is_placed;
    }

    pub fn given_up(&self) -> Vec<usize> {
        (0..self.slots.len()).filter(|&slot| !self.slots[slot].is_placed).collect()
    }

    /// Leaves the board with no clash, and as many branches placed as it can.
    pub fn untangle(&mut self, effort: f64, use_cbc: bool) {
        let rounds = (NEGOTIATION_ROUNDS * effort.max(1.0)) as usize;
        if !self.negotiate(rounds, 0.05, 1.3) {
            self.settle(use_cbc);
        }
    }

    /// The same, moving kept routes only for a branch that fits nowhere else.
    pub fn untangle_round_kept(&mut self, use_cbc: bool) {
        if !self.negotiate(12, 0.2, 2.0) {
            self.settle(use_cbc);
        }
        for slot in self.given_up() {
            let (mut trial, homeless) = (self.clone(), self.given_up());
            let mut next = homeless.contains(&slot).then_some(slot);
            for _ in 0..RELEASE_ROUNDS {
                let Some(slot) = next else { break };
                if trial.release_for(slot) && !trial.haggle() {
                    trial.settle(use_cbc);
                }
                next = trial.given_up().into_iter().find(|other| *other == slot || !homeless.contains(other));
            }
            // An approved route is not moved, or lost, for nothing.
            if trial.given_up().len() < homeless.len() {
                *self = trial;
            } else {
                self.tally = trial.tally;
            }
        }
    }

    /// Puts back each of these old routes that no longer clashes with any other.
    pub fn restore(&mut self, kept: &[(usize, Slot)]) {
        for (slot, old) in kept {
            if self.slots[*slot].mobility == Mobility::Free && self.rivals(&old.route).is_empty() {
                self.slots[*slot] = old.clone();
                self.set_placed(*slot, true);
            }
        }
    }

    /// Takes clashing slots back to an earlier board that had no clash, until none is left.
    pub fn undo_clashes(&mut self, before: &[Slot]) {
        while let Some(pair) = self.clashing_pairs().first() {
            for &slot in pair {
                self.slots[slot] = before[slot].clone();
                self.set_placed(slot, before[slot].is_placed);
            }
        }
    }

    /// Negotiates briefly, among routes that have mostly found their places.
    fn haggle(&mut self) -> bool {
        self.negotiate(10, 1.0, 1.5)
    }

    fn settle(&mut self, use_cbc: bool) {
        // The room that one branch leaves may settle several clashes, so they go a few at a time.
        loop {
            let doomed = self.most_clashing();
            let count = if self.control.should_stop() { doomed.len() } else { doomed.len().div_ceil(3) };
            doomed[..count].iter().for_each(|&slot| self.set_placed(slot, false));
            if self.haggle() {
                break;
            }
        }
        self.squeeze_in();
        if use_cbc && !self.given_up().is_empty() {
            self.select();
        }
    }

    /// For a branch that was given up, a route that crosses as few others as can be found.
    pub fn least_intrusive_route(&self, slot: usize) -> Arc<Routed> {
        let slot = &self.slots[slot];
        let errand =
            Errand { extent: Extent::WHOLE, depth: depths::THOROUGH, ..Errand::new(self.problem, &slot.route) };
        let fresh = self.run(errand, 0, |_, other| (&other.route, KEPT_PRICE), &mut Tally::default());
        let routes = fresh.iter().chain([&slot.route]);
        routes.min_by_key(|route| self.rivals(route).len()).unwrap_or(&slot.route).clone()
    }

    /// Whether a branch that was given up would find room under other rules.
    pub fn would_fit(&self, eased: &Problem, slot: usize, route: &Arc<Routed>) -> bool {
        let mut trial = Board::new(eased, self.control, &self.is_wanted, self.slots.clone());
        trial.slots[slot].route = route.clone();
        trial.set_placed(slot, true);
        trial.haggle()
    }

    /// Free slots without which no clash is left, those with the most clashes first.
    fn most_clashing(&self) -> Vec<usize> {
        let (mut pairs, mut doomed) = (self.clashing_pairs(), Vec::new());
        loop {
            let mut clashes = vec![0; self.slots.len()];
            pairs.iter().flatten().for_each(|&slot| clashes[slot] += 1);
            let free =
                (0..clashes.len()).filter(|&slot| clashes[slot] > 0 && self.slots[slot].mobility == Mobility::Free);
            let Some(worst) = free.max_by_key(|&slot| (clashes[slot], self.slots[slot].route.score())) else {
                return doomed;
            };
            doomed.push(worst);
            pairs.retain(|pair| !pair.contains(&worst));
        }
    }

    /// Routes each branch that was given up, where there is room without moving another.
    fn squeeze_in(&mut self) {
        for slot in self.given_up() {
            let (old, mut tally) = (self.slots[slot].route.clone(), Tally::default());
            let seed: u64 = self.random.random();
            let known = self.slots[slot]
                .pool
                .iter()
                .filter(|route| self.rivals(route).is_empty())
                .min_by_key(|route| route.score());
            let route = known.cloned().or_else(|| {
                [depths::THOROUGH, depths::LATTICE].into_iter().find_map(|depth| {
                    let errand = Errand { extent: Extent::WHOLE, depth, ..Errand::new(self.problem, &old) };
                    self.run(errand, seed, |_, other| (&other.route, FORBIDDEN), &mut tally)
                })
            });
            self.tally += tally;
            if let Some(route) = route {
                self.slots[slot].remember(&route);
                self.slots[slot].route = route;
                self.set_placed(slot, true);
            }
        }
    }

    /// Frees the fewest kept routes that stand in the way of a branch that was given up.
    /// Returns whether the board has changed, and so needs negotiation.
    fn release_for(&mut self, slot: usize) -> bool {
        let (old, mut tally) = (self.slots[slot].route.clone(), Tally::default());
        let seed: u64 = self.random.random();
        let kept_rivals = |route: &Routed| {
            self.rivals(route).into_iter().filter(|&rival| self.slots[rival].mobility == Mobility::Kept)
        };
        let price = |other: &Slot| if other.mobility == Mobility::Kept { KEPT_PRICE } else { other.price(1.0) };
        let attempt = |(seed, depth)| {
            let errand = Errand { extent: Extent::WHOLE, depth, ..Errand::new(self.problem, &old) };
            self.run(errand, seed, |_, other| (&other.route, price(other)), &mut tally)
        };
        let tries = [(seed, depths::THOROUGH), (!seed, depths::THOROUGH), (seed, depths::LATTICE)];
        let best =
            tries.into_iter().filter_map(attempt).min_by_key(|route| (kept_rivals(route).count(), route.score()));
        let released: Vec<usize> = best.iter().flat_map(|route| kept_rivals(route)).collect();
        self.tally += tally;
        let Some(route) = best else { return false };
        released.into_iter().for_each(|rival| self.slots[rival].mobility = Mobility::Free);
        self.slots[slot].route = route;
        self.set_placed(slot, true);
        true
    }
}
