//! The current routes of a set of branches.

use crate::problem::Lock;
use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdp_geometry::{BoxTree, Cuboid, Ticks};

use super::presets;
use crate::Control;
use crate::cbc::Solver;
use crate::route::lattice::problem::Problem;
use crate::route::lattice::routed::Routed;
use crate::route::lattice::router::{Congestion, Extent, FORBIDDEN, Penalty, Price, Router, SearchLimits, paths_round};

/// The share of rip-ups whose grids also get the lines of a route that was tried before.
const CROSSING_SHARE: f64 = 0.9;

/// A member of a routing: one branch, with its current route and those tried before.
#[derive(Clone)]
pub struct NetState {
    /// It may clash with others until the routing is legalised.
    pub route: Arc<Routed>,
    /// `false` once the branch is given up; `route` is then its last attempt.
    pub is_placed: bool,
    pub lock: Lock,
    /// The best score seen, whatever the other branches did.
    pub best_alone: Ticks,
    /// Routes tried before, to exchange and to choose from. The latest is last.
    pub pool: Arc<Vec<Arc<Routed>>>,
}

/// Counts of the work done.
#[derive(Clone, Copy, Debug, Default)]
pub struct WorkCounts {
    pub routes: u64,
    pub swept: u64,
    pub negotiation_rounds: u64,
    pub cbc_rounds: u64,
    /// The entries of the models, summed over the rounds.
    pub cbc_entries: u64,
    pub cbc_gains: u64,
    pub cbc_failures: u64,
}

impl WorkCounts {
    pub fn by_name(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("routes", self.routes),
            ("vertices-swept", self.swept),
            ("negotiation-rounds", self.negotiation_rounds),
            ("cbc-rounds", self.cbc_rounds),
            ("cbc-gains", self.cbc_gains),
            ("cbc-failures", self.cbc_failures),
        ]
    }
}

impl std::ops::AddAssign for WorkCounts {
    fn add_assign(&mut self, more: Self) {
        self.routes += more.routes;
        self.swept += more.swept;
        self.negotiation_rounds += more.negotiation_rounds;
        self.cbc_rounds += more.cbc_rounds;
        self.cbc_entries += more.cbc_entries;
        self.cbc_gains += more.cbc_gains;
        self.cbc_failures += more.cbc_failures;
    }
}

/// A copy is cheap, as it shares the routes and the pools.
#[derive(Clone)]
pub struct Routing<'a> {
    pub problem: &'a Problem<'a>,
    pub control: &'a Control,
    pub is_wanted: Vec<bool>,
    pub members: Vec<NetState>,
    pub random: ChaCha8Rng,
    pub cbc: Arc<Solver>,
    pub counts: WorkCounts,
}

/// A patch of one route to take up and lay anew.
#[derive(Clone, Copy)]
pub struct RipUp<'a> {
    pub old: &'a Routed,
    /// The fitting round which to lay pipe anew; any when `None`.
    pub centre: Option<usize>,
    pub extent: Extent,
    pub limits: SearchLimits,
    pub history_costs: &'a [Penalty],
}

impl NetState {
    pub fn new(route: Arc<Routed>, lock: Lock) -> Self {
        Self { is_placed: true, lock, best_alone: route.score(), pool: Arc::new(vec![route.clone()]), route }
    }

    pub fn remember(&mut self, route: &Arc<Routed>) {
        self.best_alone = self.best_alone.min(route.score());
        let pool = Arc::make_mut(&mut self.pool);
        pool.retain(|known| known.fingerprint != route.fingerprint);
        pool.push(route.clone());
    }

    pub fn excess(&self) -> Ticks {
        self.route.score() - self.best_alone
    }

    /// The price of crossing this route, where a free one costs `price`.
    pub fn price(&self, price: Price) -> Price {
        if self.lock == Lock::Free { price } else { FORBIDDEN }
    }
}

impl<'a> RipUp<'a> {
    pub fn new(problem: &Problem, old: &'a Routed) -> Self {
        Self { old, centre: None, extent: presets::WIDE_PATCH, limits: presets::usual(problem), history_costs: &[] }
    }
}

impl<'a> Routing<'a> {
    pub fn new(problem: &'a Problem, control: &'a Control, is_wanted: &[bool], members: Vec<NetState>) -> Self {
        Self {
            problem,
            control,
            is_wanted: is_wanted.to_vec(),
            members,
            random: ChaCha8Rng::seed_from_u64(0),
            cbc: Arc::default(),
            counts: WorkCounts::default(),
        }
    }

    pub fn placed(&self) -> impl Iterator<Item = (usize, &NetState)> {
        self.members.iter().enumerate().filter(|(_, member)| member.is_placed)
    }

    pub fn score(&self) -> Ticks {
        self.placed().map(|(_, member)| member.route.score()).sum()
    }

    /// The other placed members that a route clashes with.
    pub fn rivals(&self, route: &Routed) -> Vec<usize> {
        let clashes =
            |member: &NetState| member.route.branch != route.branch && member.route.clashes_with(route, self.problem);
        self.placed().filter(|(_, member)| clashes(member)).map(|(index, _)| index).collect()
    }

    /// The pairs of placed members whose boxes come within `margin`, the lower first.
    pub fn neighbours(&self, margin: Ticks) -> Vec<[usize; 2]> {
        let boxes: Vec<(usize, Cuboid)> = self.placed().map(|(index, member)| (index, member.route.bounds)).collect();
        let tree = BoxTree::new(boxes.clone(), |(_, cuboid)| cuboid.bounds());
        let mut pairs = Vec::new();
        for (one, cuboid) in boxes.into_iter().map(|(index, cuboid)| (index, cuboid.grown(margin))) {
            let near = tree
                .near(&cuboid.bounds())
                .into_iter()
                .filter(|(other, theirs)| one < *other && theirs.touches(&cuboid));
            pairs.extend(near.map(|&(other, _)| [one, other]));
        }
        pairs.sort_unstable();
        pairs
    }

    pub fn clashing_pairs(&self) -> Vec<[usize; 2]> {
        let mut pairs = self.neighbours(self.problem.widest);
        pairs.retain(|pair| {
            let [one, other] = pair.map(|index| &self.members[index]);
            // The verifier has passed the old routes already, and it has the last word.
            (one.lock == Lock::Free || other.lock == Lock::Free) && one.route.clashes_with(&other.route, self.problem)
        });
        pairs
    }

    /// Runs a rip-up. `other` gives each placed member's route and price.
    pub fn reroute<'b>(
        &'b self,
        rip_up: RipUp,
        seed: u64,
        other: impl Fn(usize, &'b NetState) -> (&'b Routed, Price),
        counts: &mut WorkCounts,
    ) -> Option<Arc<Routed>> {
        let RipUp { old, extent, limits, history_costs, .. } = rip_up;
        let others = self
            .placed()
            .filter(|(_, member)| member.route.branch != old.branch)
            .map(|(index, member)| other(index, member));
        let congestion = Congestion { others: others.collect(), history_costs, is_wanted: &self.is_wanted };
        let mut random = ChaCha8Rng::seed_from_u64(!seed);
        let centre = rip_up.centre.unwrap_or_else(|| random.random_range(0..old.tree.joints.len()));
        let own = self.members.iter().find(|member| member.route.branch == old.branch);
        let tried = own
            .filter(|_| random.random_bool(CROSSING_SHARE))
            .map(|member| member.pool.choose_multiple(&mut random, 3));
        let other = tried.and_then(|some| some.min_by_key(|route| route.score())).map(|route| &route.tree);
        let mut router = Router::new(self.problem, old.branch, &congestion, limits, seed, self.control);
        let routed = router.reroute(&old.tree, &paths_round(&old.tree, centre, extent), other);
        counts.routes += 1;
        counts.swept += router.work;
        routed.map(Arc::new)
    }
}
