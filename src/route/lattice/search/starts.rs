//! Searches from several starts, since where a search ends depends most on who gave way to whom at first.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use wdp_model::OrderBy;

use super::routing::{Routing, WorkCounts};

const STARTS: usize = 2;

impl Routing<'_> {
    /// Does `search` on copies of the routing, each with its number, and keeps the best with the routes of all.
    /// In each but the first, every branch starts from its best route.
    pub fn best_of_starts(&mut self, search: impl Fn(&mut Self, usize) + Sync) {
        let is_contested = self.placed().any(|(_, member)| member.excess() > 0) || !self.clashing_pairs().is_empty();
        let count = if is_contested { STARTS } else { 1 };
        let seeds: Vec<u64> = (0..count).map(|_| self.random.random()).collect();
        let searched = |(number, seed): (usize, u64)| {
            let mut start =
                Self { random: ChaCha8Rng::seed_from_u64(seed), counts: WorkCounts::default(), ..self.clone() };
            for member in start.members.iter_mut().filter(|member| number > 0 && member.is_placed) {
                member.route = member.pool.iter().min_by_key(|route| route.score()).unwrap_or(&member.route).clone();
            }
            search(&mut start, number);
            start
        };
        let mut starts: Vec<Self> = seeds.into_par_iter().enumerate().with_max_len(1).map(searched).collect();
        starts.order_by_key(|start| (start.given_up().len(), start.score()));
        let before = std::mem::replace(self, starts.remove(0));
        self.counts += before.counts;
        for start in starts {
            self.counts += start.counts;
            for (member, other) in self.members.iter_mut().zip(&start.members) {
                other.pool.iter().chain([&other.route]).for_each(|route| member.remember(route));
            }
        }
    }
}
