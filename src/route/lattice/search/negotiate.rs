//! Clears the clashes: branches may overlap at a price that rises, most of all where they keep meeting.

use std::sync::Arc;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use wdp_geometry::Cuboid;

use super::presets;
use super::routing::{RipUp, Routing, WorkCounts};
use crate::problem::Lock;
use crate::route::lattice::hazard::Hazard;
use crate::route::lattice::routed::{Piece, Routed};
use crate::route::lattice::router::{Penalty, Price, paths_round};

const HIGHEST_PRICE: Price = 30.0;
/// The share of the current price that a clash leaves behind at its place.
const HISTORY_SHARE: Price = 0.6;
const LARGEST_BATCH: usize = 32;

impl Routing<'_> {
    /// Returns whether no clash is left.
    pub fn negotiate(&mut self, rounds: usize, mut price: Price, growth: Price) -> bool {
        let mut history_costs: Vec<Penalty> = Vec::new();
        let hurry_from = self.control.time_left().map(|left| left / 2);
        for round in 0..rounds {
            let pairs = self.clashing_pairs();
            if pairs.is_empty() || self.control.should_stop() {
                return pairs.is_empty();
            }
            self.counts.negotiation_rounds += 1;
            if round > 0 {
                pairs.iter().for_each(|&pair| self.add_history(pair, price, &mut history_costs));
            }
            let mut waiting: Vec<usize> =
                pairs.into_iter().flatten().filter(|&member| self.members[member].lock == Lock::Free).collect();
            waiting.sort_unstable();
            waiting.dedup();
            waiting.shuffle(&mut self.random);
            while !waiting.is_empty() {
                let mut batch = self.take_batch(&mut waiting);
                batch.retain(|&member| !self.rivals(&self.members[member].route).is_empty());
                self.step_aside(&batch, price, &history_costs, round);
            }
            let growth = if self.control.time_left() < hurry_from { HIGHEST_PRICE } else { growth };
            price = (price * growth).min(HIGHEST_PRICE);
        }
        self.clashing_pairs().is_empty()
    }

    fn add_history(&self, pair: [usize; 2], price: Price, history_costs: &mut Vec<Penalty>) {
        let [one, other] = pair.map(|member| &self.members[member].route);
        let mut charged: Vec<Cuboid> = Vec::new();
        for clash in one.clashes(other, self.problem) {
            let (place, radius) = (clash.place(), clash.needed.max(self.problem.nets[one.branch].pitch) / 2);
            if charged.iter().any(|known| known.is_too_near(&place, radius)) {
                continue;
            }
            charged.push(place);
            let price = price * HISTORY_SHARE;
            match history_costs.iter_mut().find(|known| known.hazard.cuboid == place) {
                Some(known) => known.price += price,
                None => history_costs.push(Penalty { hazard: Hazard::new(place, radius), price }),
            }
        }
    }

    /// Takes members that can be routed at once, because they are unlikely to meet.
    ///
    /// The batch does not depend on the number of threads, so neither does the result.
    fn take_batch(&self, waiting: &mut Vec<usize>) -> Vec<usize> {
        let mut batch: Vec<usize> = Vec::new();
        let route = |member: usize| &self.members[member].route;
        waiting.retain(|&member| {
            let joins = batch.len() < LARGEST_BATCH
                && batch.iter().all(|&other| !route(other).bounds.touches(&route(member).bounds));
            batch.extend(joins.then_some(member));
            !joins
        });
        if let [only] = batch[..]
            && let Some(at) = waiting.iter().position(|&member| !route(member).clashes_with(route(only), self.problem))
        {
            batch.push(waiting.remove(at));
        }
        batch
    }

    fn step_aside(&mut self, batch: &[usize], price: Price, history_costs: &[Penalty], round: usize) {
        let jobs: Vec<(usize, u64)> = batch.iter().map(|&member| (member, self.random.random())).collect();
        let results: Vec<_> = jobs
            .par_iter()
            .map(|&(member, seed)| self.rip_up_clashes(member, seed, price, history_costs, round))
            .collect();
        for (&member, (route, counts)) in batch.iter().zip(results) {
            self.counts += counts;
            self.members[member].remember(&route);
            self.members[member].route = route;
        }
    }

    /// Lays a patch anew round each of a branch's clashes that no earlier patch has covered.
    fn rip_up_clashes(
        &self,
        member: usize,
        seed: u64,
        price: Price,
        history_costs: &[Penalty],
        round: usize,
    ) -> (Arc<Routed>, WorkCounts) {
        let (mut random, mut counts) = (ChaCha8Rng::seed_from_u64(seed), WorkCounts::default());
        let mut route = self.members[member].route.clone();
        // In a plain problem most clashes are ties, which a small patch undoes at no cost.
        let is_brisk = presets::is_plain(self.problem) && round % 4 != 3;
        let (limits, extent) = match () {
            () if price >= HIGHEST_PRICE && random.random_bool(0.25) => (presets::THOROUGH, presets::WIDE_PATCH),
            () if is_brisk && round < 2 => (presets::SMALL_GRID, presets::NARROW_PATCH),
            () if is_brisk => (presets::usual(self.problem), presets::NARROW_PATCH),
            () => (presets::usual(self.problem), presets::WIDE_PATCH),
        };
        let rivals = self.rivals(&route);
        let mut untouched: Vec<Cuboid> = route.pieces.iter().map(|piece| piece.cuboid).collect();
        loop {
            let clashes = rivals.iter().flat_map(|&rival| route.clashes(&self.members[rival].route, self.problem));
            let pieces: Vec<Piece> =
                clashes.map(|clash| clash.pieces[0]).filter(|piece| untouched.contains(&piece.cuboid)).collect();
            let Some(centre) = pieces.choose(&mut random).map(|piece| piece.fitting) else { return (route, counts) };
            let (paths, outlets) = (paths_round(&route.tree, centre, extent), route.tree.children());
            let covered =
                route.pieces.iter().filter(|piece| paths.contains(&route.tree.key_below(piece.fitting, &outlets)));
            covered.for_each(|piece| untouched.retain(|&cuboid| cuboid != piece.cuboid));
            let rip_up = RipUp { old: &route, centre: Some(centre), extent, limits, history_costs };
            route = self
                .reroute(rip_up, random.random(), |_, other| (&other.route, other.price(price)), &mut counts)
                .unwrap_or(route);
        }
    }
}
