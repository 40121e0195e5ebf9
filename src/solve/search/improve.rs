//! Shortens a valid layout: one branch takes a better route, and those in its way find others.

use std::sync::Arc;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::presets;
use super::routing::{Mobility, NetState, RipUp, Routing, WorkCounts};
use crate::grid::Ticks;
use crate::solve::routed::Routed;
use crate::solve::router::{FORBIDDEN, Price};

/// What the leading branch pays for crossing others. At the last it pushes nobody.
const LEADER_PRICES: [Price; 5] = [0.01, 0.05, 0.15, 0.4, FORBIDDEN];
const VICTIM_PRICE: Price = 1.0;
/// The most routes in one attempt.
const LONGEST_CHAIN: usize = 5;
/// The shares of leaders that take more sinks than usual, and that look farther.
const WIDEST_SHARE: f64 = 0.3;
const FAR_REACHING_SHARE: f64 = 0.05;

type Changes = Vec<(usize, Arc<Routed>)>;

#[derive(Default)]
struct Attempt {
    /// New routes that go together; empty when it came to nothing.
    changes: Changes,
    tried: Changes,
    counts: WorkCounts,
}

fn current<'a>(changes: &'a Changes, index: usize, member: &'a NetState) -> &'a Routed {
    changes.iter().find(|(changed, _)| *changed == index).map_or(&member.route, |(_, route)| route)
}

impl Routing<'_> {
    /// Lets each of these members lead one attempt. With `spares_others` they push nobody.
    pub fn improve(&mut self, mut leaders: Vec<usize>, spares_others: bool) {
        leaders.shuffle(&mut self.random);
        for batch in leaders.chunks((self.members.len() / 3).clamp(4, 64)) {
            let jobs: Vec<(usize, u64)> = batch.iter().map(|&member| (member, self.random.random())).collect();
            let attempts: Vec<Attempt> = jobs
                .par_iter()
                .with_max_len(1)
                .map(|&(member, seed)| self.attempt(member, seed, spares_others))
                .collect();
            for attempt in attempts {
                self.counts += attempt.counts;
                attempt.tried.iter().for_each(|(member, route)| self.members[*member].remember(route));
                // An earlier attempt of the batch may have moved a neighbour since.
                if self.change_in_score(&attempt.changes) <= 0 && self.victims(&attempt.changes).is_empty() {
                    attempt.changes.into_iter().for_each(|(member, route)| self.members[member].route = route);
                }
            }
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

    fn attempt(&self, leader: usize, seed: u64, spares_others: bool) -> Attempt {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut attempt = Attempt::default();
        let mut changes = Changes::new();

        let (mut mover, mut centre) = (leader, None);
        let mut price = LEADER_PRICES.choose(&mut random).copied().filter(|_| !spares_others).unwrap_or(FORBIDDEN);
        for step in 1..=LONGEST_CHAIN {
            let mut rip_up =
                RipUp { centre, ..RipUp::new(self.problem, current(&changes, mover, &self.members[mover])) };
            if step == 1 && random.random_bool(WIDEST_SHARE) {
                rip_up.extent.sinks = rip_up.limits.sinks;
            }
            if step == 1 && !spares_others && random.random_bool(FAR_REACHING_SHARE) {
                rip_up.limits = presets::far_reaching(self.members[leader].excess() / 2);
            }
            let other = |index, member| {
                (
                    current(&changes, index, member),
                    NetState::price(member, if index == leader { price * 3.0 } else { price }),
                )
            };
            let Some(route) = self.reroute(rip_up, random.random(), other, &mut attempt.counts) else { break };
            attempt.tried.push((mover, route.clone()));
            changes.retain(|(member, _)| *member != mover);
            changes.push((mover, route));
            let victims = self.victims(&changes);
            if victims.is_empty() {
                attempt.changes = changes;
                break;
            }
            // A victim seldom gains by being pushed, unless the leader was in its way.
            let hope: Ticks = victims.iter().map(|&(member, _)| self.members[member].excess()).sum();
            let is_movable = victims.iter().all(|&(member, _)| self.members[member].mobility == Mobility::Free);
            if !is_movable || step + victims.len() > LONGEST_CHAIN || self.change_in_score(&changes) >= hope / 3 {
                break;
            }
            (mover, centre) =
                victims.choose(&mut random).map_or((leader, None), |&(member, fitting)| (member, Some(fitting)));
            price = if step + victims.len() == LONGEST_CHAIN { FORBIDDEN } else { VICTIM_PRICE };
        }
        attempt
    }
}
