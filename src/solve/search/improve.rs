//! Shortens a valid layout: one branch takes a better route, and those in its way find others.

use std::sync::Arc;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::board::{Board, Errand, Mobility, Slot, Tally};
use super::depths;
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
    tally: Tally,
}

fn current<'a>(changes: &'a Changes, index: usize, slot: &'a Slot) -> &'a Routed {
    changes.iter().find(|(changed, _)| *changed == index).map_or(&slot.route, |(_, route)| route)
}

impl Board<'_> {
    /// Lets each of these slots lead one attempt. Polite leaders push nobody.
    pub fn improve(&mut self, mut leaders: Vec<usize>, is_polite: bool) {
        leaders.shuffle(&mut self.random);
        for batch in leaders.chunks((self.slots.len() / 3).clamp(4, 64)) {
            let jobs: Vec<(usize, u64)> = batch.iter().map(|&slot| (slot, self.random.random())).collect();
            let attempts: Vec<Attempt> =
                jobs.par_iter().with_max_len(1).map(|&(slot, seed)| self.attempt(slot, seed, is_polite)).collect();
            for attempt in attempts {
                self.tally += attempt.tally;
                attempt.tried.iter().for_each(|(slot, route)| self.slots[*slot].remember(route));
                // An earlier attempt of the batch may have moved a neighbour since.
                if self.change_in_score(&attempt.changes) <= 0 && self.victims(&attempt.changes).is_empty() {
                    attempt.changes.into_iter().for_each(|(slot, route)| self.slots[slot].route = route);
                }
            }
        }
    }

    fn change_in_score(&self, changes: &Changes) -> Ticks {
        changes.iter().map(|(slot, route)| route.score() - self.slots[*slot].route.score()).sum()
    }

    /// The slots that a later change clashes with, each with one of its fittings at fault.
    fn victims(&self, changes: &Changes) -> Vec<(usize, usize)> {
        let victim = |(index, slot): (usize, &Slot)| {
            let later = changes.iter().position(|(changed, _)| *changed == index).map_or(0, |at| at + 1);
            let clash = changes[later..]
                .iter()
                .find_map(|(_, new)| current(changes, index, slot).clashes(new, self.problem).next())?;
            Some((index, clash.pieces[0].fitting))
        };
        self.placed().filter_map(victim).collect()
    }

    fn attempt(&self, leader: usize, seed: u64, is_polite: bool) -> Attempt {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut attempt = Attempt::default();
        let mut changes = Changes::new();

        let (mut mover, mut centre) = (leader, None);
        let mut price = LEADER_PRICES.choose(&mut random).copied().filter(|_| !is_polite).unwrap_or(FORBIDDEN);
        for step in 1..=LONGEST_CHAIN {
            let mut errand =
                Errand { centre, ..Errand::new(self.problem, current(&changes, mover, &self.slots[mover])) };
            if step == 1 && random.random_bool(WIDEST_SHARE) {
                errand.extent.sinks = errand.depth.sinks;
            }
            if step == 1 && !is_polite && random.random_bool(FAR_REACHING_SHARE) {
                errand.depth = depths::far_reaching(self.slots[leader].excess() / 2);
            }
            let other = |index, slot| {
                (current(&changes, index, slot), Slot::price(slot, if index == leader { price * 3.0 } else { price }))
            };
            let Some(route) = self.run(errand, random.random(), other, &mut attempt.tally) else { break };
            attempt.tried.push((mover, route.clone()));
            changes.retain(|(slot, _)| *slot != mover);
            changes.push((mover, route));
            let victims = self.victims(&changes);
            if victims.is_empty() {
                attempt.changes = changes;
                break;
            }
            // A victim seldom gains by being pushed, unless the leader was in its way.
            let hope: Ticks = victims.iter().map(|&(slot, _)| self.slots[slot].excess()).sum();
            let is_movable = victims.iter().all(|&(slot, _)| self.slots[slot].mobility == Mobility::Free);
            if !is_movable || step + victims.len() > LONGEST_CHAIN || self.change_in_score(&changes) >= hope / 3 {
                break;
            }
            (mover, centre) =
                victims.choose(&mut random).map_or((leader, None), |&(slot, fitting)| (slot, Some(fitting)));
            price = if step + victims.len() == LONGEST_CHAIN { FORBIDDEN } else { VICTIM_PRICE };
        }
        attempt
    }
}
