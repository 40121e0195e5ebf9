//! Finds better layouts among the routes that were tried before.
//!
//! One branch takes a cheaper route, those in its way take others of theirs, and so on while the total can still fall.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use wdp_geometry::Ticks;
use wdp_model::OrderBy;

use super::improve::Changes;
use super::routing::Routing;
use crate::problem::Lock;
use crate::route::lattice::routed::Routed;

/// The steps of the search from one cheaper route, and from all of them for each member.
const STEPS_FOR_A_ROUTE: usize = 60;
const STEPS_FOR_A_MEMBER: usize = 200;
const MOST_CHANGES: usize = 8;
const MOST_REMEMBERED: usize = 200_000;

/// Whether two routes clash, by their fingerprints.
#[derive(Clone, Default)]
pub struct KnownClashes(FxHashMap<[u64; 2], bool>);

struct Exchange<'a> {
    routing: &'a Routing<'a>,
    known: &'a mut KnownClashes,
    /// By member, the cheapest first.
    pools: Vec<Vec<&'a Arc<Routed>>>,
    /// By a route's fingerprint, the members whose current routes it clashes with.
    rivals: FxHashMap<u64, Vec<usize>>,
    changes: Vec<(usize, &'a Arc<Routed>)>,
    steps_left: usize,
}

impl Routing<'_> {
    /// Sets of changes that each make the layout better.
    pub(super) fn exchanges(&self, known: &mut KnownClashes) -> Vec<Changes> {
        if known.0.len() > MOST_REMEMBERED {
            known.0.clear();
        }
        let mut pools: Vec<Vec<&Arc<Routed>>> =
            self.members.iter().map(|member| member.pool.iter().rev().collect()).collect();
        pools.iter_mut().for_each(|pool| pool.order_by_key(|route| route.score()));
        let mut exchange =
            Exchange { routing: self, known, pools, rivals: FxHashMap::default(), changes: Vec::new(), steps_left: 0 };
        let free = self.placed().filter(|(_, member)| member.lock == Lock::Free);
        free.filter_map(|(leader, _)| exchange.led_by(leader)).collect()
    }
}

impl<'a> Exchange<'a> {
    fn clash(&mut self, one: &Routed, other: &Routed) -> bool {
        let problem = self.routing.problem;
        let key = [one.fingerprint.min(other.fingerprint), one.fingerprint.max(other.fingerprint)];
        one.bounds.grown(problem.widest).touches(&other.bounds)
            && *self.known.0.entry(key).or_insert_with(|| one.clashes_with(other, problem))
    }

    fn rivals(&mut self, member: usize, route: &Routed) -> Vec<usize> {
        if !self.rivals.contains_key(&route.fingerprint) {
            let others = self.routing.placed().filter(|&(other, _)| other != member);
            let rivals = others.filter(|(_, other)| self.clash(route, &other.route)).map(|(other, _)| other).collect();
            self.rivals.insert(route.fingerprint, rivals);
        }
        self.rivals[&route.fingerprint].clone()
    }

    fn loss(&self, member: usize, route: &Routed) -> Ticks {
        route.score() - self.routing.members[member].route.score()
    }

    fn led_by(&mut self, leader: usize) -> Option<Changes> {
        let mut steps_left = STEPS_FOR_A_MEMBER;
        for at in 0..self.pools[leader].len() {
            let route = self.pools[leader][at];
            if self.loss(leader, route) >= 0 || steps_left == 0 {
                break;
            }
            self.steps_left = STEPS_FOR_A_ROUTE.min(steps_left);
            steps_left -= self.steps_left;
            if self.take(leader, route, &[], 0) {
                return Some(self.changes.drain(..).map(|(member, route)| (member, route.clone())).collect());
            }
            steps_left += self.steps_left;
        }
        None
    }

    /// The first of a member's routes, from a place in its pool on, that clashes with no change and loses less than `most`.
    fn next_fitting(&mut self, member: usize, from: usize, most: Ticks) -> Option<usize> {
        for at in from..self.pools[member].len() {
            let route = self.pools[member][at];
            if self.loss(member, route) >= most {
                break;
            }
            if (0..self.changes.len()).all(|change| !self.clash(self.changes[change].1, route)) {
                return Some(at);
            }
        }
        None
    }

    /// Whether the layout gains once the member has this route and all that are `pushed` have others.
    fn take(&mut self, member: usize, route: &'a Arc<Routed>, pushed: &[usize], loss: Ticks) -> bool {
        self.steps_left -= 1;
        self.changes.push((member, route));
        let mut pushed = [pushed, &self.rivals(member, route)].concat();
        pushed.retain(|other| self.changes.iter().all(|(changed, _)| changed != other));
        pushed.sort_unstable();
        pushed.dedup();
        let is_movable = pushed.iter().all(|&other| self.routing.members[other].lock == Lock::Free);
        let gains = is_movable
            && self.changes.len() + pushed.len() <= MOST_CHANGES
            && self.settle(&pushed, loss + self.loss(member, route));
        self.changes.pop_if(|_| !gains);
        gains
    }

    fn settle(&mut self, pushed: &[usize], loss: Ticks) -> bool {
        let hope: Ticks = pushed.iter().map(|&member| self.routing.members[member].excess()).sum();
        let mut least: Vec<(Ticks, usize, usize)> = Vec::new();
        for &member in pushed {
            let Some(at) = self.next_fitting(member, 0, hope - loss) else { return false };
            least.push((self.loss(member, self.pools[member][at]), member, at));
        }
        let total = loss + least.iter().map(|way| way.0).sum::<Ticks>();
        let Some(&(own, member, first)) = least.iter().max().filter(|_| total < 0) else { return total < 0 };
        let mut next = Some(first);
        while let Some(at) = next.filter(|_| self.steps_left > 0) {
            if self.take(member, self.pools[member][at], pushed, loss) {
                return true;
            }
            next = self.next_fitting(member, at + 1, own - total);
        }
        false
    }
}
