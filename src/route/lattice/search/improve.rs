//! Shortens a valid layout: one branch takes a better route, and those in its way find others.

use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdp_geometry::Ticks;

use super::presets;
use super::routing::{NetState, RipUp, Routing, WorkCounts};
use crate::problem::Lock;
use crate::route::lattice::routed::Routed;
use crate::route::lattice::router::{FORBIDDEN, Price};

/// What the leading branch pays for crossing others. At the last it pushes nobody.
const LEADER_PRICES: [Price; 5] = [0.01, 0.05, 0.15, 0.4, FORBIDDEN];
const VICTIM_PRICES: [Price; 4] = [0.4, 0.6, 1.0, 1.6];
/// The most routes in one attempt.
const LONGEST_CHAIN: usize = 5;
/// The shares of leaders that take a cheaper route from their pools, of routes that take more sinks than usual,
/// and of leaders that look farther.
const POOLED_SHARE: f64 = 0.1;
const WIDEST_SHARE: f64 = 0.3;
const FAR_REACHING_SHARE: f64 = 0.04;

pub type Changes = Vec<(usize, Arc<Routed>)>;

#[derive(Default)]
pub struct Attempt {
    /// New routes that go together; empty when it came to nothing.
    changes: Changes,
    tried: Changes,
    counts: WorkCounts,
}

fn current<'a>(changes: &'a Changes, index: usize, member: &'a NetState) -> &'a Routed {
    changes.iter().find(|(changed, _)| *changed == index).map_or(&member.route, |(_, route)| route)
}

impl Routing<'_> {
    pub(super) fn take(&mut self, attempt: Attempt) {
        // One that only drew on its pool still counts, so that the budget ends.
        self.counts += WorkCounts { routes: attempt.counts.routes.max(1), ..attempt.counts };
        attempt.tried.iter().for_each(|(member, route)| self.members[*member].remember(route));
        self.apply(attempt.changes);
    }

    /// Makes the changes if they still fit and lose nothing. Others may have been made since they were found.
    pub(super) fn apply(&mut self, changes: Changes) {
        if !changes.is_empty() && self.change_in_score(&changes) <= 0 && self.victims(&changes).is_empty() {
            changes.into_iter().for_each(|(member, route)| self.members[member].route = route);
        }
    }

    fn change_in_score(&self, changes: &Changes) -> Ticks {
        changes.iter().map(|(member, route)| route.score() - self.members[*member].route.score()).sum()
    }

    /// The members that a later change clashes with, each with one of its fittings at fault.
    fn victims(&self, changes: &Changes) -> Vec<(usize, usize)> {
        let victim = |(index, member): (usize, &NetState)| {
            let later = changes.iter().position(|(changed, _)| *changed == index).map_or(0, |at| at + 1);
            let clash = changes[later..]
                .iter()
                .find_map(|(_, new)| current(changes, index, member).clashes(new, self.problem).next())?;
            Some((index, clash.pieces[0].fitting))
        };
        self.placed().filter_map(victim).collect()
    }

    /// A route that was tried before and is cheaper: of two such, the one with fewer in its way.
    fn cheaper_route(&self, member: usize, random: &mut ChaCha8Rng) -> Option<Arc<Routed>> {
        let (pool, cost) = (&self.members[member].pool, self.members[member].route.cost);
        let cheaper: Vec<&Arc<Routed>> = pool.iter().filter(|route| route.cost < cost).collect();
        cheaper.choose_multiple(random, 2).min_by_key(|route| self.rivals(route).len()).map(|&route| route.clone())
    }

    /// With `spares_others` the leader pushes nobody.
    pub(super) fn attempt(&self, leader: usize, seed: u64, spares_others: bool) -> Attempt {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut attempt = Attempt::default();
        let mut changes = Changes::new();

        let (mut mover, mut centre) = (leader, None);
        let mut price = LEADER_PRICES.choose(&mut random).copied().filter(|_| !spares_others).unwrap_or(FORBIDDEN);
        for step in 1..=LONGEST_CHAIN {
            let mut rip_up =
                RipUp { centre, ..RipUp::new(self.problem, current(&changes, mover, &self.members[mover])) };
            let is_bold = step == 1 && !spares_others;
            if random.random_bool(WIDEST_SHARE) {
                rip_up.extent.sinks = rip_up.limits.sinks;
            }
            if is_bold && random.random_bool(FAR_REACHING_SHARE) {
                rip_up.extent.sinks = rip_up.limits.sinks;
                rip_up.limits = presets::far_reaching(self.members[leader].excess() / 2);
            }
            let other = |index, member| {
                (
                    current(&changes, index, member),
                    NetState::price(member, if index == leader { price * 3.0 } else { price }),
                )
            };
            let pooled = (is_bold && random.random_bool(POOLED_SHARE)).then(|| self.cheaper_route(leader, &mut random));
            let route = pooled.flatten().or_else(|| self.reroute(rip_up, random.random(), other, &mut attempt.counts));
            let Some(route) = route else { break };
            attempt.tried.push((mover, route.clone()));
            changes.retain(|(member, _)| *member != mover);
            changes.push((mover, route));
            let victims = self.victims(&changes);
            if victims.is_empty() {
                attempt.changes = changes;
                break;
            }
            // A victim seldom gains by being pushed. A chain that loses a little still leaves routes to exchange.
            let hope = victims.iter().map(|&(member, _)| self.members[member].excess()).sum::<Ticks>() / 3
                + self.members[leader].excess();
            let is_movable = victims.iter().all(|&(member, _)| self.members[member].lock == Lock::Free);
            if !is_movable || step + victims.len() > LONGEST_CHAIN || self.change_in_score(&changes) >= hope {
                break;
            }
            (mover, centre) =
                victims.choose(&mut random).map_or((leader, None), |&(member, fitting)| (member, Some(fitting)));
            let may_push = step + victims.len() < LONGEST_CHAIN;
            price = VICTIM_PRICES.choose(&mut random).copied().filter(|_| may_push).unwrap_or(FORBIDDEN);
        }
        attempt
    }
}
