//! One change to the layout: paths are ripped up and laid again, and the branches that they cross make way.

use std::collections::VecDeque;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;
use wdp_geometry::{StraightKey, Tree};
use wdp_model::Bounds;

use super::search::{Aim, Joined, Options, Request, TieChoice, connect, demand_of, distance_to_run, unplaced_above};
use crate::pipework::{Others, Pipework, Routed, State, Traffic, assess, missed_run};
use crate::problem::{Net, Problem};
use crate::steel::{Obstacle, Owner};

/// One change may overload the trunk this often, and once more for each loose tree that it starts with.
const OVERLOADS: usize = 4;
/// Lines that are tied to each other could go on moving each other for ever.
const MOST_MOVES: usize = 2;

/// Which loose tree is connected next.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Nearest,
    /// The thickest or else the farthest first, to lay a spine, and then the nearest.
    Spine,
    Random,
    /// This terminal first, and then the nearest.
    From(usize),
}

#[derive(Clone, Copy)]
pub struct Tactic {
    pub options: Options,
    pub order: Order,
    /// Whether a terminal that can't be reached is left out, or the whole change is given up.
    pub may_leave_out: bool,
    /// The change is given up once the branch must cost this much.
    pub ceiling: f64,
    /// Whether the components are moved along their pipe at random, each time that the trunk has changed.
    pub shuffles: bool,
}

/// Each branch that a change alters, as it was and as it would be.
#[derive(Default)]
pub struct Change {
    pub nets: Vec<(usize, Arc<Routed>, Arc<Routed>)>,
}

pub struct Editor<'a> {
    pub traffic: Traffic<'a>,
    pub random: ChaCha8Rng,
    pub steps: usize,
}

impl Tactic {
    /// For a first layout: any route is better than none.
    pub fn persistent(others: Others, order: Order) -> Self {
        let options = Options {
            others,
            may_overload: true,
            aim: Aim::Sound,
            attraction: 0.8,
            noise: 0.0,
            is_roomy: true,
            lengthens_for_ties: false,
            pull: 1.0,
            seed: 0,
            greed: 0.2,
            rounds: 12,
            patience: 0,
            steps: 16_000,
            ceiling: f64::INFINITY,
        };
        Self { options, order, may_leave_out: true, ceiling: f64::INFINITY, shuffles: false }
    }
}

impl<'a> Editor<'a> {
    pub fn new(problem: &'a Problem<'a>, state: &'a State, seed: u64) -> Self {
        Self { traffic: Traffic::new(problem, state), random: ChaCha8Rng::seed_from_u64(seed), steps: 0 }
    }

    /// The sound part of a trunk. What is ripped from it joins the loose trees.
    fn sound_part(&mut self, net: &Net, mut trunk: Tree, loose: &mut Vec<Tree>, others: Others) -> Routed {
        loop {
            self.steps += trunk.len();
            match assess(&self.traffic, net, trunk.clone(), others) {
                Ok(routed) => return routed,
                Err(faults) => {
                    let (rest, ripped) =
                        trunk.ripped(net.branch, |straight| faults.iter().any(|pair| pair[1] == straight));
                    trunk = rest;
                    loose.extend(ripped);
                }
            }
        }
    }

    fn next_loose(&mut self, net: &Net, trunk: &Tree, loose: &[Tree], order: Order, is_first: bool) -> usize {
        let rank = |tree: &Tree| {
            let (run, unplaced) = unplaced_above(net, trunk, tree);
            let must_wait = unplaced.iter().any(|&node| loose.iter().any(|other| other.joint_of(node).is_some()));
            // A ring can close only on pipe that is there.
            let is_tied = tree.joints[0].node.is_some_and(|node| net.is_tied(node));
            let away = distance_to_run(net, trunk, run, &Bounds::at(tree.joints[0].at));
            let thickness = net.size_for(&demand_of(net, tree)).radius;
            let (first, second) = match order {
                Order::From(terminal) if tree.joints[0].node == Some(terminal) => (f64::MIN, 0.0),
                Order::Spine if is_first => (-thickness, -away),
                Order::Random => (0.0, self.random.random()),
                _ => (0.0, away),
            };
            (must_wait, is_tied, first, second)
        };
        let ranks: Vec<_> = loose.iter().map(rank).collect();
        (0..loose.len())
            .min_by(|&a, &b| ranks[a].partial_cmp(&ranks[b]).unwrap_or(std::cmp::Ordering::Equal))
            .unwrap_or(0)
    }

    pub fn search(
        &mut self,
        net: &Net,
        trunk: &Tree,
        tree: &Tree,
        waiting: &[Tree],
        options: Options,
    ) -> Option<Joined> {
        match tree.joints[0].node.filter(|&node| net.is_tied(node)) {
            Some(terminal) => self.search_tied(Pipework::new(net, trunk), terminal, tree, waiting, options),
            None => self.search_from(&Pipework::new(net, trunk), tree, waiting, options, &TieChoice::default()),
        }
    }

    pub fn search_from(
        &mut self,
        trunk: &Pipework,
        tree: &Tree,
        waiting: &[Tree],
        options: Options,
        tie: &TieChoice,
    ) -> Option<Joined> {
        let options = Options { seed: self.random.random(), ..options };
        let (joined, steps) = connect(&Request::new(&self.traffic, trunk, tree, waiting, options, tie));
        self.steps += steps;
        joined
    }

    /// Connects the loose trees to the trunk, after ripping up whatever in it is no longer sound.
    pub fn reconnect(&mut self, net: &Net, trunk: Tree, mut loose: Vec<Tree>, tactic: &Tactic) -> Option<Routed> {
        let (old, others) = (self.traffic.routed(net.index).clone(), tactic.options.others);
        let costs: FxHashMap<StraightKey, f64> =
            old.tree.straights().map(|at| (old.tree.key(at), old.costs[at])).collect();
        let cost_of = |tree: &Tree| tree.straights().filter_map(|at| costs.get(&tree.key(at))).sum::<f64>();
        let mut routed = self.sound_part(net, trunk, &mut loose, others);
        let (mut overloads, mut is_first) = (OVERLOADS + loose.len(), true);
        while !loose.is_empty() && !self.traffic.problem.control.should_stop() {
            if tactic.shuffles {
                routed = self.shuffled(net, &routed.tree, others).unwrap_or(routed);
            }
            let ceiling = tactic.ceiling - routed.cost - loose.iter().map(cost_of).sum::<f64>();
            let tree =
                loose.remove(self.next_loose(net, &routed.tree, &loose, tactic.order, std::mem::take(&mut is_first)));
            let options =
                Options { ceiling, may_overload: tactic.options.may_overload && overloads > 0, ..tactic.options };
            // A fork that is hard to feed is better taken apart.
            let options = Options {
                steps: if tree.len() > 1 && tactic.may_leave_out { options.steps / 2 } else { options.steps },
                ..options
            };
            let mut joined = self.search(net, &routed.tree, &tree, &loose, options);
            if joined.is_none()
                && tactic.may_leave_out
                && tree.len() == 1
                && (!routed.tree.is_empty() || !loose.is_empty() || !net.ties.tees.is_empty())
            {
                joined = self.search(
                    net,
                    &routed.tree,
                    &tree,
                    &loose,
                    Options {
                        may_overload: overloads > 0 && !options.may_overload,
                        attraction: 0.0,
                        is_roomy: false,
                        ..options
                    },
                );
            }
            match joined {
                Some(Joined::Sound(grown)) => routed = grown,
                Some(Joined::Overloaded(tree, faults)) => match self.refit(net, tree, faults, others) {
                    Ok(grown) => routed = grown,
                    Err((tree, faults)) => {
                        let (rest, ripped) = tree.ripped(net.branch, |straight| faults.contains(&straight));
                        loose.extend(ripped);
                        (routed, overloads) = (self.sound_part(net, rest, &mut loose, others), overloads - 1);
                    }
                },
                _ if tactic.may_leave_out => {
                    loose.extend(tree.ripped(net.branch, |straight| tree.parent(straight) == 0).1)
                }
                _ => return None,
            }
        }
        if !loose.is_empty() && !tactic.may_leave_out {
            return None;
        }
        // A path that was given up may have been the one that passed a waypoint.
        while let Some(run) = missed_run(net, &routed.tree) {
            if !tactic.may_leave_out {
                return None;
            }
            let rest = routed.tree.ripped(net.branch, |straight| routed.tree.joints[straight].run == run).0;
            routed = self.sound_part(net, rest, &mut Vec::new(), others);
        }
        Some(routed)
    }

    /// The other branches that a route crosses.
    pub fn crossed_by(&self, net: &Net, routed: &Routed) -> Vec<usize> {
        let mut crossed = Vec::new();
        for item in routed.bounds.iter().flat_map(|bounds| routed.items.near(bounds)) {
            self.traffic.clashes(net, item, Others::Avoided, |obstacle| {
                if let Obstacle::Traffic { owner: Owner::Net(other), .. } = obstacle {
                    crossed.push(other);
                }
            });
        }
        crossed.sort_unstable();
        crossed.dedup();
        crossed
    }

    /// Lays a branch anew, has those that it crosses make way, and has those that are tied to it follow.
    /// Together they may cost less than `spare` more.
    pub fn apply(&mut self, net: &Net, routed: Routed, tactic: &Tactic, mut spare: f64) -> Option<Change> {
        let problem = self.traffic.problem;
        let crossed = if tactic.options.others == Others::Avoided { Vec::new() } else { self.crossed_by(net, &routed) };
        spare += self.traffic.routed(net.index).cost - routed.cost;
        self.traffic.set(net.index, Arc::new(routed));
        // Each comes with whether it is crossed. The others are guests, which move only if they must.
        let mut waiting: VecDeque<(usize, bool)> = crossed.into_iter().map(|other| (other, true)).collect();
        let changed = self.traffic.changed.iter().map(|(net, _)| &problem.nets[*net]);
        waiting.extend(changed.flat_map(|net| &net.ties.guests).map(|&guest| (guest, false)));
        let mut moves = Vec::new();
        while let Some((other, is_crossed)) = waiting.pop_front() {
            let (old, net) = (self.traffic.routed(other).clone(), &problem.nets[other]);
            if !is_crossed && self.traffic.ties_hold(net) {
                continue;
            }
            moves.push(other);
            if self.traffic.state.is_locked(other) || moves.iter().filter(|&&moved| moved == other).count() > MOST_MOVES
            {
                return None;
            }
            let options = Options { others: Others::Avoided, ..tactic.options };
            let tactic = Tactic { options, order: Order::Spine, ceiling: old.cost + spare, shuffles: false, ..*tactic };
            let moved = self.reconnect(net, old.tree.clone(), Vec::new(), &tactic)?;
            spare += old.cost - moved.cost;
            self.traffic.set(other, Arc::new(moved));
            waiting.extend(net.ties.guests.iter().map(|&guest| (guest, false)));
        }
        let state = self.traffic.state;
        Some(Change {
            nets: self.traffic.changed.drain(..).map(|(net, after)| (net, state.routed[net].clone(), after)).collect(),
        })
    }
}

impl Change {
    /// The change as it would be in a state that others have changed since, if it is still sound there.
    pub fn rebased(&self, problem: &Problem, state: &State) -> Option<Vec<(usize, Arc<Routed>)>> {
        let mut traffic = Traffic::new(problem, state);
        self.nets.iter().for_each(|(net, _, after)| traffic.set(*net, after.clone()));
        let rebase = |(net, before, after): &(usize, Arc<Routed>, Arc<Routed>)| {
            let now = &state.routed[*net];
            let tree = match Arc::ptr_eq(before, now) {
                true => after.tree.clone(),
                false => now.tree.with_change(&before.tree, &after.tree).filter(|_| self.nets.len() == 1)?,
            };
            let routed = assess(&traffic, &problem.nets[*net], tree, Others::Avoided).ok()?;
            // Another spindle would take room that the change's other branches were not tested against.
            let is_as_tested = self.nets.len() == 1 || routed.tree == after.tree;
            (is_as_tested && missed_run(&problem.nets[*net], &routed.tree).is_none()).then(|| (*net, Arc::new(routed)))
        };
        let routes: Vec<_> = self.nets.iter().map(rebase).collect::<Option<_>>()?;
        routes.iter().for_each(|(net, routed)| traffic.set(*net, Arc::clone(routed)));
        let mut guests = routes.iter().flat_map(|(net, _)| &problem.nets[*net].ties.guests);
        guests.all(|&guest| traffic.ties_hold(&problem.nets[guest])).then_some(routes)
    }
}

impl State {
    pub fn commit(&mut self, routes: Vec<(usize, Arc<Routed>)>) {
        for (net, routed) in routes {
            self.loosen(net);
            self.routed[net] = routed;
        }
        self.reindex();
    }
}
