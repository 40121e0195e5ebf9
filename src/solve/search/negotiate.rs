//! Clears the clashes: branches may overlap at a price that rises, most of all where they keep meeting.

use std::sync::Arc;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::board::{Board, Errand, Mobility, Tally};
use super::depths;
use crate::grid::Cuboid;
use crate::solve::hazard::Hazard;
use crate::solve::routed::{Piece, Routed};
use crate::solve::router::{Price, Toll, paths_round};

const HIGHEST_PRICE: Price = 30.0;
/// The share of the current price that a clash leaves behind at its place.
const HEAT: Price = 0.3;
const LARGEST_BATCH: usize = 32;

impl Board<'_> {
    /// Returns whether no clash is left.
    pub fn negotiate(&mut self, rounds: usize, mut price: Price, growth: Price) -> bool {
        let mut hot_spots: Vec<Toll> = Vec::new();
        let hurry_from = self.control.time_left().map(|left| left / 2);
        for round in 0..rounds {
            let pairs = self.clashing_pairs();
            if pairs.is_empty() || self.control.should_stop() {
                return pairs.is_empty();
            }
            self.tally.negotiation_rounds += 1;
            if round > 0 {
                pairs.iter().for_each(|&pair| self.heat(pair, price, &mut hot_spots));
            }
            let mut waiting: Vec<usize> =
                pairs.into_iter().flatten().filter(|&slot| self.slots[slot].mobility == Mobility::Free).collect();
            waiting.sort_unstable();
            waiting.dedup();
            waiting.shuffle(&mut self.random);
            while !waiting.is_empty() {
                let mut batch = self.take_batch(&mut waiting);
                batch.retain(|&slot| !self.rivals(&self.slots[slot].route).is_empty());
                self.step_aside(&batch, price, &hot_spots, round);
            }
            let growth = if self.control.time_left() < hurry_from { HIGHEST_PRICE } else { growth };
            price = (price * growth).min(HIGHEST_PRICE);
        }
        self.clashing_pairs().is_empty()
    }

    fn heat(&self, pair: [usize; 2], price: Price, hot_spots: &mut Vec<Toll>) {
        let [one, other] = pair.map(|slot| &self.slots[slot].route);
        let mut heated: Vec<Cuboid> = Vec::new();
        for clash in one.clashes(other, self.problem) {
            let (place, radius) = (clash.place(), clash.needed.max(self.problem.briefs[one.branch].pitch) / 2);
            if heated.iter().any(|known| known.is_too_near(&place, radius)) {
                continue;
            }
            heated.push(place);
            let price = price * HEAT;
            match hot_spots.iter_mut().find(|known| known.hazard.cuboid == place) {
                Some(known) => known.price += price,
                None => hot_spots.push(Toll { hazard: Hazard::new(place, radius), price }),
            }
        }
    }

    /// Takes slots that can be routed at once, because they are unlikely to meet.
    ///
    /// The batch does not depend on the number of threads, so neither does the result.
    fn take_batch(&self, waiting: &mut Vec<usize>) -> Vec<usize> {
        let mut batch: Vec<usize> = Vec::new();
        let route = |slot: usize| &self.slots[slot].route;
        waiting.retain(|&slot| {
            let joins = batch.len() < LARGEST_BATCH
                && batch.iter().all(|&other| !route(other).bounds.touches(&route(slot).bounds));
            batch.extend(joins.then_some(slot));
            !joins
        });
        if let [only] = batch[..]
            && let Some(at) = waiting.iter().position(|&slot| !route(slot).clashes_with(route(only), self.problem))
        {
            batch.push(waiting.remove(at));
        }
        batch
    }

    fn step_aside(&mut self, batch: &[usize], price: Price, hot_spots: &[Toll], round: usize) {
        let jobs: Vec<(usize, u64)> = batch.iter().map(|&slot| (slot, self.random.random())).collect();
        let results: Vec<_> =
            jobs.par_iter().map(|&(slot, seed)| self.dodge(slot, seed, price, hot_spots, round)).collect();
        for (&slot, (route, tally)) in batch.iter().zip(results) {
            self.tally += tally;
            self.slots[slot].remember(&route);
            self.slots[slot].route = route;
        }
    }

    /// Lays a patch anew round each of a branch's clashes that no earlier patch has covered.
    fn dodge(&self, slot: usize, seed: u64, price: Price, hot_spots: &[Toll], round: usize) -> (Arc<Routed>, Tally) {
        let (mut random, mut tally) = (ChaCha8Rng::seed_from_u64(seed), Tally::default());
        let mut route = self.slots[slot].route.clone();
        // In a plain problem most clashes are ties, which a small patch undoes at no cost.
        let is_brisk = depths::is_plain(self.problem) && round % 4 != 3;
        let (depth, extent) = match () {
            () if price >= HIGHEST_PRICE && random.random_bool(0.25) => (depths::THOROUGH, depths::WIDE_PATCH),
            () if is_brisk && round < 2 => (depths::GLANCE, depths::NARROW_PATCH),
            () if is_brisk => (depths::everyday(self.problem), depths::NARROW_PATCH),
            () => (depths::everyday(self.problem), depths::WIDE_PATCH),
        };
        let rivals = self.rivals(&route);
        let mut untouched: Vec<Cuboid> = route.pieces.iter().map(|piece| piece.cuboid).collect();
        loop {
            let clashes = rivals.iter().flat_map(|&rival| route.clashes(&self.slots[rival].route, self.problem));
            let pieces: Vec<Piece> =
                clashes.map(|clash| clash.pieces[0]).filter(|piece| untouched.contains(&piece.cuboid)).collect();
            let Some(centre) = pieces.choose(&mut random).map(|piece| piece.fitting) else { return (route, tally) };
            let (paths, outlets) = (paths_round(&route.tree, centre, extent), route.tree.outlets());
            let covered =
                route.pieces.iter().filter(|piece| paths.contains(&route.tree.key_below(piece.fitting, &outlets)));
            covered.for_each(|piece| untouched.retain(|&cuboid| cuboid != piece.cuboid));
            let errand = Errand { old: &route, centre: Some(centre), extent, depth, hot_spots };
            route = self
                .run(errand, random.random(), |_, other| (&other.route, other.price(price)), &mut tally)
                .unwrap_or(route);
        }
    }
}
