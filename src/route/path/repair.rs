//! Makes room for the terminals that the first layout left out, by rip-up and reroute with history costs.

use std::sync::Arc;

use rand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};
use wdp_geometry::Tree;
use wdp_model::OrderBy;

use super::PathRouter;
use super::edit::{Change, Editor, Order, Tactic};
use super::improve::paths_near;
use super::search::{Joined, Options};
use crate::pipework::{Others, Pipework, Traffic};
use crate::problem::{Lock, Net};
use crate::steel::{Obstacle, Owner};

const BATCH: usize = 4;
/// A terminal is given up after this many attempts.
const ATTEMPTS: usize = 14;
/// All are given up after this many steps in which none has been connected, once each has had two attempts.
const FRUITLESS_STEPS: usize = 3_000_000;
/// Old routes are left alone for this many.
const GENTLE_ATTEMPTS: usize = 4;
/// One of several terminals has this many more before it is asked whether it can be reached at all.
const TEE_ATTEMPTS: usize = 3;
/// A host's components are moved this often at the most, until there is room for a guest's tees.
const MOST_SHUFFLES: usize = 30;

enum Attempt {
    /// The terminal can't be reached even with the space to itself.
    Hopeless,
    Made(Option<Change>),
}

impl Editor<'_> {
    /// A route to one terminal, with no other pipe in its way but the mains and the locked routes.
    pub fn route_alone(&mut self, net: &Net, terminal: usize) -> Option<Joined> {
        let options =
            Options { rounds: 20, steps: 60_000, ..Tactic::persistent(Others::Ignored, Order::Nearest).options };
        self.search(net, &Tree::default(), &net.loose_terminal(terminal), &[], options)
    }

    /// Makes room in one of a net's hosts for its tees: by moving its components, and perhaps by laying the run anew.
    fn move_host(&mut self, net: &Net, lays_anew: bool, even_kept: bool) {
        let (problem, state) = (self.traffic.problem, self.traffic.state);
        let host = &problem.nets[net.ties.hosts[self.random.random_range(0..net.ties.hosts.len())]];
        let (old, mut tactic) = (&state.routed[host.index], Tactic::persistent(Others::Avoided, Order::Spine));
        (tactic.options.noise, tactic.options.lengthens_for_ties) = (self.random.random_range(0.05..0.5), true);
        tactic.options.pull = [1.0, 0.0][self.random.random_range(0..2)];
        let tees = || host.ties.tees.iter().filter(|tee| tee.1 == net.index);
        let is_tied = |straight: usize| lays_anew && tees().any(|tee| tee.0 == old.tree.joints[straight].run);
        let (trunk, loose) = old.tree.ripped(host.branch, is_tied);
        let routed =
            state.may_push(host.index, even_kept).then(|| self.reconnect(host, trunk, loose, &tactic)).flatten();
        let Some(routed) = routed.filter(|routed| routed.missing.len() <= old.missing.len()) else { return };
        let tree = routed.tree.clone();
        self.traffic.set(host.index, Arc::new(routed));
        for shuffles in 0..MOST_SHUFFLES {
            if let Some(routed) =
                (shuffles > 0 || !lays_anew).then(|| self.shuffled(host, &tree, Others::Avoided)).flatten()
            {
                self.traffic.set(host.index, Arc::new(routed));
            }
            let own = Pipework::new(net, &state.routed[net.index].tree);
            let has_site = |end: usize| !self.traffic.sites(&own, end, net.size_for(&net.demands[end])).is_empty();
            if tees().all(|tee| has_site(tee.2)) {
                break;
            }
        }
    }

    fn make_room(&mut self, net: &Net, terminal: usize, attempt: usize) -> Option<Change> {
        let (problem, state) = (self.traffic.problem, self.traffic.state);
        let (old, even_kept) = (&state.routed[net.index], attempt >= GENTLE_ATTEMPTS);
        let price = 2.0 * problem.bend_cost + 20.0 * net.branch.size.outer_radius();
        let mut tactic = Tactic::persistent(Others::Pushed { price, even_kept }, Order::From(terminal));
        if attempt == 0 && !matches!(state.locks[net.index], Lock::Free) {
            tactic.options.others = Others::Avoided;
        } else if attempt >= 2 {
            tactic.options.noise = self.random.random_range(0.05..0.5);
            tactic.options.attraction = self.random.random();
            (tactic.shuffles, tactic.options.pull) = (!attempt.is_multiple_of(3), [1.0, 0.005][attempt / 4 % 2]);
        }
        tactic.options.steps *= 1 + attempt / 2;
        if attempt % 2 == 1 && !net.ties.hosts.is_empty() {
            self.move_host(net, attempt % 4 == 3, even_kept);
        }
        let count = [0, 1, 3, 24][attempt % 4];
        let own = paths_near(&old.tree, net.place(terminal), count, |straight| {
            even_kept || state.may_improve(net.index, straight)
        });
        let (trunk, mut loose) = old.tree.ripped(net.branch, |straight| own.contains(&straight));
        // Many that are missing have one cause, and may all fit once it is gone.
        let wants_all =
            tactic.options.others == Others::Avoided || old.missing.len() > BATCH && attempt < GENTLE_ATTEMPTS;
        let wanted = old.missing.iter().filter(|&&other| other == terminal || wants_all);
        loose.extend(wanted.map(|&terminal| net.loose_terminal(terminal)));
        let routed = self.reconnect(net, trunk, loose, &tactic)?;
        routed.tree.joint_of(terminal)?;
        self.apply(net, routed, &tactic, f64::INFINITY)
    }
}

impl PathRouter<'_> {
    pub fn repair(&mut self) {
        let problem = self.problem;
        let mut attempts: FxHashMap<(usize, usize), usize> = FxHashMap::default();
        let total = self.state.missing();
        let (mut fewest, mut last_gain) = (total, self.steps);
        while !problem.control.should_stop() {
            if self.state.missing() < fewest {
                (fewest, last_gain) = (self.state.missing(), self.steps);
            }
            let most = if self.steps - last_gain > FRUITLESS_STEPS { 2 } else { ATTEMPTS };
            let movable = self.state.routed.iter().enumerate().filter(|&(net, _)| !self.state.is_locked(net));
            let missing = movable.flat_map(|(net, routed)| routed.missing.iter().map(move |&terminal| (net, terminal)));
            let mut jobs: Vec<_> =
                missing.map(|key| (attempts.get(&key).copied().unwrap_or(0), key)).filter(|job| job.0 < most).collect();
            if jobs.is_empty() {
                break;
            }
            jobs.order_by(Ord::cmp);
            let mut nets = FxHashSet::default();
            jobs.retain(|&(_, (net, _))| nets.insert(net) || self.state.routed[net].missing.len() <= BATCH);
            jobs.truncate(BATCH);
            let results = self.in_batch(&jobs, |editor, &(attempt, (net, terminal))| {
                let net = &problem.nets[net];
                match editor.make_room(net, terminal, attempt) {
                    // A terminal with no room for an elbow may still have room for a tee in its branch.
                    None if attempt == if net.terminals().count() > 1 { TEE_ATTEMPTS } else { 0 }
                        && net.ties.hosts.is_empty()
                        && editor.route_alone(net, terminal).is_none() =>
                    {
                        Attempt::Hopeless
                    }
                    change => Attempt::Made(change),
                }
            });
            let released = self.state.released.len();
            for ((attempt, key), result) in jobs.into_iter().zip(results) {
                match result {
                    // What made it so may have been the room at another terminal, which has just been given up.
                    Attempt::Hopeless if self.state.released.len() > released => {}
                    Attempt::Hopeless => {
                        attempts.insert(key, ATTEMPTS);
                        self.release(key, &mut attempts);
                    }
                    Attempt::Made(change) => {
                        attempts.insert(key, attempt + 1);
                        change.iter().for_each(|change| self.take_repair(change));
                    }
                }
            }
            problem.control.progress("repair", total.saturating_sub(self.state.missing()), total);
        }
    }

    /// Gives up the room at a terminal that can't be reached, if that was in the way of another's. That one is tried anew.
    fn release(&mut self, (net, terminal): (usize, usize), attempts: &mut FxHashMap<(usize, usize), usize>) {
        let (problem, net) = (self.problem, &self.problem.nets[net]);
        let items = net.ends[terminal]
            .iter()
            .flat_map(|end| net.items_at_end(terminal, net.shortest_straights(2.0 * net.stub(&end.nozzle.size))[1]));
        let mut neighbours = Vec::new();
        for item in items {
            Traffic::new(problem, &self.state).clashes(net, &item, Others::Ignored, |obstacle| {
                if let Obstacle::Traffic { owner: Owner::Nozzle { net, node }, .. } = obstacle {
                    neighbours.extend(
                        self.state.routed[net]
                            .missing
                            .iter()
                            .filter(|&&missing| node == 0 || missing == node)
                            .map(|&missing| (net, missing)),
                    );
                }
            });
        }
        if !neighbours.is_empty() {
            let is_its_only = net.terminals().count() == 1;
            self.state
                .released
                .extend([(net.index, terminal)].into_iter().chain(is_its_only.then_some((net.index, 0))));
            neighbours.iter().filter(|key| !self.state.released.contains(key)).for_each(|key| _ = attempts.remove(key));
        }
    }

    /// A change that only moves the shortage to another terminal is taken too, as that one may be easier to serve.
    fn take_repair(&mut self, change: &Change) {
        change.nets[1..].iter().for_each(|&(net, ..)| self.state.history[net] += 1.0);
        let Some(routes) = change.rebased(self.problem, &self.state) else { return };
        let before: usize = routes.iter().map(|(net, _)| self.state.routed[*net].missing.len()).sum();
        let after: usize = routes.iter().map(|(_, routed)| routed.missing.len()).sum();
        if after < before
            || after == before && routes.iter().all(|&(net, _)| matches!(self.state.locks[net], Lock::Free))
        {
            self.state.commit(routes);
            self.changes_taken += 1;
        }
    }
}
