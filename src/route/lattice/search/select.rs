//! Offers CBC the routes that have been tried, for one cluster of neighbouring branches at a time.

use std::sync::Arc;

use wdp_geometry::{Ticks, manhattan, millimetres};
use wdp_model::OrderBy;

use super::routing::{Routing, WorkCounts};
use crate::problem::Lock;
use crate::route::lattice::routed::Routed;
use crate::select::{Candidate, CbcWork, Selection};

/// The branches in one model, and the routes of each.
const CLUSTER: usize = 24;
const ROUTES: usize = 40;

impl Routing<'_> {
    /// The routing must have no clash. Branches that were given up are placed where the pools allow it.
    pub fn select(&mut self) {
        let mut free: Vec<usize> =
            (0..self.members.len()).filter(|&member| self.members[member].lock == Lock::Free).collect();
        while let Some(first) =
            free.iter().copied().max_by_key(|&member| (!self.members[member].is_placed, self.members[member].excess()))
        {
            let centre = self.members[first].route.bounds.centre();
            free.order_by_key(|&member| {
                (member != first, manhattan(self.members[member].route.bounds.centre(), centre))
            });
            let cluster: Vec<usize> = free.drain(..CLUSTER.min(free.len())).collect();
            if cluster.iter().any(|&member| {
                !self.members[member].is_placed || self.members[member].best_alone < self.members[member].route.cost
            }) {
                self.select_among(&cluster);
            }
        }
    }

    fn select_among(&mut self, cluster: &[usize]) {
        let (candidates, routes) = self.candidates(cluster);
        let are_too_near = |one: usize, other: usize| {
            routes[one]
                .as_ref()
                .zip(routes[other].as_ref())
                .is_some_and(|(one, other)| one.clashes_with(other, self.problem))
        };
        let mut selection = Selection::new(&candidates, &are_too_near);
        let chosen = selection.solve(&self.cbc, self.control);
        let CbcWork { rounds, entries, failures } = selection.work;
        self.counts += WorkCounts {
            cbc_rounds: rounds,
            cbc_entries: entries,
            cbc_failures: failures,
            cbc_gains: u64::from(chosen.is_some()),
            ..WorkCounts::default()
        };
        for column in chosen.into_iter().flatten() {
            let member = candidates[column].line;
            self.set_placed(member, routes[column].is_some());
            routes[column].iter().for_each(|route| self.members[member].route = route.clone());
        }
    }

    /// Each with its route; `None` leaves the branch unrouted.
    fn candidates(&self, cluster: &[usize]) -> (Vec<Candidate>, Vec<Option<Arc<Routed>>>) {
        let members = || cluster.iter().map(|&member| &self.members[member]);
        let unrouted: Ticks = members().map(|member| 2 * member.route.score()).sum();
        // No route can be in a better layout if it alone wastes more than the whole cluster does now.
        let waste: Ticks = members().map(|member| if member.is_placed { member.excess() } else { unrouted }).sum();
        let mut candidates = Vec::new();
        for (&line, member) in cluster.iter().zip(members()) {
            let is_worth_it = |route: &&Arc<Routed>| {
                route.score() - member.best_alone <= waste
                    && !(member.is_placed && route.tree == member.route.tree)
                    && self.rivals(route).iter().all(|rival| cluster.contains(rival))
            };
            let others = member.pool.iter().rev().filter(is_worth_it).take(ROUTES).cloned().map(Some);
            for route in [member.is_placed.then(|| member.route.clone())].into_iter().chain(others) {
                let cost = millimetres(route.as_ref().map_or(unrouted, |route| route.cost - member.best_alone));
                let is_tempting =
                    route.as_ref().is_some_and(|route| !member.is_placed || route.cost <= member.route.cost);
                candidates.push((Candidate { line, cost, is_tempting }, route));
            }
        }
        candidates.into_iter().unzip()
    }
}
