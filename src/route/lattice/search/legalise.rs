//! Makes the routing valid when negotiation has not: gives up the fewest branches, then tries to fit them in again.

use std::sync::Arc;

use rand::Rng;

use super::presets;
use super::routing::{NetState, RipUp, Routing, WorkCounts};
use crate::problem::Lock;
use crate::route::lattice::problem::Problem;
use crate::route::lattice::routed::Routed;
use crate::route::lattice::router::{Extent, FORBIDDEN, Price};

const NEGOTIATION_ROUNDS: f64 = 36.0;
/// High enough that a kept route is crossed only where there is no way round.
const KEPT_PRICE: Price = 100.0;
/// A released route may need another released in its turn, up to this many deep.
const RELEASE_ROUNDS: usize = 4;

impl Routing<'_> {
    pub fn set_placed(&mut self, member: usize, is_placed: bool) {
        self.members[member].is_placed = is_placed;
        self.is_wanted[self.members[member].route.branch] = is_placed;
    }

    pub fn given_up(&self) -> Vec<usize> {
        (0..self.members.len()).filter(|&member| !self.members[member].is_placed).collect()
    }

    /// Leaves the routing with no clash, and as many branches placed as it can.
    pub fn legalise(&mut self, effort: f64, use_cbc: bool) {
        let rounds = (NEGOTIATION_ROUNDS * effort.max(1.0)) as usize;
        if !self.negotiate(rounds, 0.05, 1.35) {
            self.drop_until_legal(use_cbc);
        }
    }

    /// The same, moving kept routes only for a branch that fits nowhere else.
    pub fn legalise_round_kept(&mut self, use_cbc: bool) {
        if !self.negotiate(12, 0.2, 2.0) {
            self.drop_until_legal(use_cbc);
        }
        for member in self.given_up() {
            let (mut trial, unplaced) = (self.clone(), self.given_up());
            let mut next = unplaced.contains(&member).then_some(member);
            for _ in 0..RELEASE_ROUNDS {
                let Some(member) = next else { break };
                if trial.release_for(member) && !trial.negotiate_briefly() {
                    trial.drop_until_legal(use_cbc);
                }
                next = trial.given_up().into_iter().find(|other| *other == member || !unplaced.contains(other));
            }
            // An approved route is not moved, or lost, for nothing.
            if trial.given_up().len() < unplaced.len() {
                *self = trial;
            } else {
                self.counts = trial.counts;
            }
        }
    }

    /// Puts back each of these old routes that no longer clashes with any other.
    pub fn restore(&mut self, kept: &[(usize, NetState)]) {
        for (member, old) in kept {
            if self.members[*member].lock == Lock::Free && self.rivals(&old.route).is_empty() {
                self.members[*member] = old.clone();
                self.set_placed(*member, true);
            }
        }
    }

    /// Takes clashing members back to an earlier routing that had no clash, until none is left.
    pub fn undo_clashes(&mut self, before: &[NetState]) {
        while let Some(pair) = self.clashing_pairs().first() {
            for &member in pair {
                self.members[member] = before[member].clone();
                self.set_placed(member, before[member].is_placed);
            }
        }
    }

    /// Negotiates briefly, among routes that have mostly found their places.
    fn negotiate_briefly(&mut self) -> bool {
        self.negotiate(10, 1.0, 1.5)
    }

    fn drop_until_legal(&mut self, use_cbc: bool) {
        // The room that one branch leaves may settle several clashes, so they go a few at a time.
        loop {
            let dropped = self.most_clashing();
            let count = if self.control.should_stop() { dropped.len() } else { dropped.len().div_ceil(3) };
            dropped[..count].iter().for_each(|&member| self.set_placed(member, false));
            if self.negotiate_briefly() {
                break;
            }
        }
        self.reinsert();
        if use_cbc && !self.given_up().is_empty() {
            self.select();
        }
    }

    /// For a branch that was given up, a route that crosses as few others as can be found.
    pub fn least_intrusive_route(&self, member: usize) -> Arc<Routed> {
        let member = &self.members[member];
        let rip_up =
            RipUp { extent: Extent::WHOLE, limits: presets::THOROUGH, ..RipUp::new(self.problem, &member.route) };
        let fresh = self.reroute(rip_up, 0, |_, other| (&other.route, KEPT_PRICE), &mut WorkCounts::default());
        let routes = fresh.iter().chain([&member.route]);
        routes.min_by_key(|route| self.rivals(route).len()).unwrap_or(&member.route).clone()
    }

    /// Whether a branch that was given up would find room under other rules.
    pub fn would_fit(&self, eased: &Problem, member: usize, route: &Arc<Routed>) -> bool {
        let mut trial = Routing::new(eased, self.control, &self.is_wanted, self.members.clone());
        trial.members[member].route = route.clone();
        trial.set_placed(member, true);
        trial.negotiate_briefly()
    }

    /// Free members without which no clash is left, those with the most clashes first.
    fn most_clashing(&self) -> Vec<usize> {
        let (mut pairs, mut dropped) = (self.clashing_pairs(), Vec::new());
        loop {
            let mut clashes = vec![0; self.members.len()];
            pairs.iter().flatten().for_each(|&member| clashes[member] += 1);
            let free =
                (0..clashes.len()).filter(|&member| clashes[member] > 0 && self.members[member].lock == Lock::Free);
            let Some(worst) = free.max_by_key(|&member| (clashes[member], self.members[member].route.score())) else {
                return dropped;
            };
            dropped.push(worst);
            pairs.retain(|pair| !pair.contains(&worst));
        }
    }

    /// Routes each branch that was given up, where there is room without moving another.
    fn reinsert(&mut self) {
        for member in self.given_up() {
            let (old, mut counts) = (self.members[member].route.clone(), WorkCounts::default());
            let seed: u64 = self.random.random();
            let known = self.members[member]
                .pool
                .iter()
                .filter(|route| self.rivals(route).is_empty())
                .min_by_key(|route| route.score());
            let route = known.cloned().or_else(|| {
                [presets::THOROUGH, presets::LATTICE].into_iter().find_map(|limits| {
                    let rip_up = RipUp { extent: Extent::WHOLE, limits, ..RipUp::new(self.problem, &old) };
                    self.reroute(rip_up, seed, |_, other| (&other.route, FORBIDDEN), &mut counts)
                })
            });
            self.counts += counts;
            if let Some(route) = route {
                self.members[member].remember(&route);
                self.members[member].route = route;
                self.set_placed(member, true);
            }
        }
    }

    /// Frees the fewest kept routes that stand in the way of a branch that was given up.
    /// Returns whether the routing has changed, and so needs negotiation.
    fn release_for(&mut self, member: usize) -> bool {
        let (old, mut counts) = (self.members[member].route.clone(), WorkCounts::default());
        let seed: u64 = self.random.random();
        let kept_rivals =
            |route: &Routed| self.rivals(route).into_iter().filter(|&rival| self.members[rival].lock == Lock::Kept);
        let price = |other: &NetState| if other.lock == Lock::Kept { KEPT_PRICE } else { other.price(1.0) };
        let attempt = |(seed, limits)| {
            let rip_up = RipUp { extent: Extent::WHOLE, limits, ..RipUp::new(self.problem, &old) };
            self.reroute(rip_up, seed, |_, other| (&other.route, price(other)), &mut counts)
        };
        let tries = [(seed, presets::THOROUGH), (!seed, presets::THOROUGH), (seed, presets::LATTICE)];
        let best =
            tries.into_iter().filter_map(attempt).min_by_key(|route| (kept_rivals(route).count(), route.score()));
        let released: Vec<usize> = best.iter().flat_map(|route| kept_rivals(route)).collect();
        self.counts += counts;
        let Some(route) = best else { return false };
        released.into_iter().for_each(|rival| self.members[rival].lock = Lock::Free);
        self.members[member].route = route;
        self.set_placed(member, true);
        true
    }
}
