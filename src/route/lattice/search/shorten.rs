//! Spends the effort on a valid layout: attempts and exchanges, for as long as they keep bringing something.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rand::Rng;
use rand::seq::SliceRandom;
use wdp_geometry::Ticks;

use super::exchange::KnownClashes;
use super::improve::{Attempt, Changes};
use super::pipeline;
use super::pipeline::Pipeline;
use super::routing::{NetState, Routing, WorkCounts};
use crate::problem::Lock;

/// One patch covers about this many fittings, or this many children of a crowded run.
const FITTINGS_IN_A_PATCH: usize = 25;
const CHILDREN_IN_A_PATCH: usize = 3;
const CROWDED_RUN: usize = 7;
/// At effort 1 and for each patch: the routes that may bring nothing in a row, and all routes and vertices swept.
const PATIENCE: f64 = 3.5;
const MOST_ROUTES: f64 = 20.0;
const MOST_VERTICES: f64 = 50e6;
/// Few branches get the budget of this many patches.
const LEAST_PATCHES: usize = 8;
/// The patience is for this gap. It shrinks and grows with the gap, within these factors.
const USUAL_GAP: f64 = 0.025;
const PATIENCE_FACTORS: (f64, f64) = (0.6, 2.0);
/// A gain that closes less than this share of the gap is no reason to go on.
const LEAST_GAIN: f64 = 0.02;
/// How often a branch leads an attempt though no cheaper route is known for it.
const UNHURT_SHARE: f64 = 0.2;

/// When to stop shortening.
pub struct Goal<'a> {
    pub effort: f64,
    pub use_cbc: bool,
    /// By branch, the cost below which it cannot go.
    pub lower_bounds: &'a [Ticks],
    /// The same for the whole routing.
    pub lower_bound: Ticks,
    /// Whether the layout is one of several starts, whose last touches can wait.
    pub is_a_start: bool,
}

impl Routing<'_> {
    fn patches(&self, member: &NetState) -> usize {
        let nodes = self.problem.nets[member.route.branch].branch.nodes.iter();
        let crowded_runs = nodes.map(|node| node.children.len()).filter(|&children| children >= CROWDED_RUN);
        member.route.tree.joints.len().div_ceil(FITTINGS_IN_A_PATCH) + crowded_runs.sum::<usize>() / CHILDREN_IN_A_PATCH
    }

    fn cost(&self) -> Ticks {
        self.placed().map(|(_, member)| member.route.cost).sum()
    }

    /// Each free member that is `wanted`, once for each patch of it.
    fn leaders(&self, wanted: impl Fn(&NetState) -> bool) -> Vec<usize> {
        let members = self.placed().filter(|(_, member)| member.lock == Lock::Free && wanted(member));
        members.flat_map(|(index, member)| std::iter::repeat_n(index, self.patches(member))).collect()
    }

    /// Those above their lower bounds, in any order: all that others have cost something, and some of the rest.
    fn draw_leaders(&mut self, lower_bounds: &[Ticks]) -> Vec<usize> {
        let mut leaders = self.leaders(|member| member.route.cost > lower_bounds[member.route.branch]);
        let most_excess = leaders.iter().map(|&member| self.members[member].excess()).max().unwrap_or(0);
        leaders.retain(|&member| {
            20 * self.members[member].excess() >= most_excess || self.random.random_bool(UNHURT_SHARE)
        });
        leaders.shuffle(&mut self.random);
        leaders
    }

    /// Improves the layout until it meets its bound, stalls, or has spent the effort.
    pub fn shorten(&mut self, goal: &Goal, report: &(dyn Fn(f64) + Sync)) {
        if goal.effort == 0.0 {
            return;
        }
        let (known, depth) = (Mutex::new(KnownClashes::default()), (self.members.len() / 3).clamp(8, 48));
        let shortening = Shortening {
            patches: goal.effort * self.leaders(|_| true).len().max(LEAST_PATCHES) as f64,
            began: self.counts,
            last_gain: self.counts.routes,
            to_beat: self.cost(),
            leaders: Vec::new(),
            is_tidying: false,
            since_exchange: 0,
            routing: self,
            goal,
            known: &known,
            report,
        };
        pipeline::run(shortening, depth);
        self.exchanges(&mut lock(&known)).into_iter().for_each(|changes| self.apply(changes));
        if goal.use_cbc && goal.effort > 1.0 && !goal.is_a_start && self.cost() > goal.lower_bound {
            self.select();
        }
    }
}

fn lock(known: &Mutex<KnownClashes>) -> MutexGuard<'_, KnownClashes> {
    known.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Shortening<'r, 'a> {
    routing: &'r mut Routing<'a>,
    goal: &'r Goal<'r>,
    known: &'r Mutex<KnownClashes>,
    report: &'r (dyn Fn(f64) + Sync),
    /// Times the effort.
    patches: f64,
    began: WorkCounts,
    /// The routes laid at the last gain, and the cost then.
    last_gain: u64,
    to_beat: Ticks,
    /// Those still to lead in this round.
    leaders: Vec<usize>,
    /// In the last round nobody is pushed. Negotiation leaves detours that cost no length, but do cost elbows.
    is_tidying: bool,
    since_exchange: usize,
}

enum Task<'r> {
    Attempt { leader: usize, seed: u64, spares_others: bool },
    Exchange(&'r Mutex<KnownClashes>),
}

enum Outcome {
    Attempt(Attempt),
    Exchanges(Vec<Changes>),
}

impl Shortening<'_, '_> {
    /// The share of the budget or of the patience that is used up.
    fn spent(&mut self) -> f64 {
        let (cost, counts, lower_bound) = (self.routing.cost(), self.routing.counts, self.goal.lower_bound);
        if (self.to_beat - cost) as f64 > LEAST_GAIN * (self.to_beat - lower_bound) as f64 {
            (self.last_gain, self.to_beat) = (counts.routes, cost);
        }
        let gap = 1.0 - lower_bound as f64 / cost.max(1) as f64;
        let patience = PATIENCE * (gap / USUAL_GAP).clamp(PATIENCE_FACTORS.0, PATIENCE_FACTORS.1);
        let shares = [
            (counts.routes - self.last_gain) as f64 / patience,
            (counts.routes - self.began.routes) as f64 / MOST_ROUTES,
            (counts.swept - self.began.swept) as f64 / MOST_VERTICES,
        ];
        if cost > lower_bound { shares.into_iter().fold(0.0, f64::max) / self.patches } else { 1.0 }
    }

    /// With whether it must spare the others.
    fn next_leader(&mut self) -> Option<(usize, bool)> {
        if !self.is_tidying {
            let spent = self.spent();
            (self.report)(spent);
            if self.leaders.is_empty() {
                self.leaders = self.routing.draw_leaders(self.goal.lower_bounds);
            }
            if spent >= 1.0 || self.leaders.is_empty() {
                self.leaders = self.routing.leaders(|member| member.excess() > 0 && !self.goal.is_a_start);
                self.is_tidying = true;
            }
        }
        Some((self.leaders.pop()?, self.is_tidying))
    }
}

impl<'r, 'a> Pipeline for Shortening<'r, 'a> {
    type Job = (Routing<'a>, Task<'r>);
    type Outcome = Outcome;

    fn next_job(&mut self) -> Option<Self::Job> {
        if self.routing.control.should_stop() {
            return None;
        }
        self.since_exchange += 1;
        if self.since_exchange > (self.routing.members.len() / 2).max(LEAST_PATCHES) && !self.is_tidying {
            self.since_exchange = 0;
            return Some((self.routing.clone(), Task::Exchange(self.known)));
        }
        let (leader, spares_others) = self.next_leader()?;
        let seed = self.routing.random.random();
        Some((self.routing.clone(), Task::Attempt { leader, seed, spares_others }))
    }

    fn work((routing, task): Self::Job) -> Outcome {
        match task {
            Task::Attempt { leader, seed, spares_others } => {
                Outcome::Attempt(routing.attempt(leader, seed, spares_others))
            }
            Task::Exchange(known) => Outcome::Exchanges(routing.exchanges(&mut lock(known))),
        }
    }

    fn take(&mut self, outcome: Outcome) {
        match outcome {
            Outcome::Attempt(attempt) => self.routing.take(attempt),
            Outcome::Exchanges(all) => all.into_iter().for_each(|changes| self.routing.apply(changes)),
        }
    }
}
