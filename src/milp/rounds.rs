//! The lazy clearance rounds.
//!
//! Branches that share no row are solved apart, so the groups' lengths add up to a bound for the whole model.
//! A clash that a branch can dodge at no cost leaves that sum as it is. Any other clash gets its rows, and joins
//! two groups. When none is left, the layout is as short as the bound.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rayon::prelude::*;
use wdp_geometry::{Cuboid, Partition, Ticks};
use wdp_model::{Diagram, OrderBy};

use super::cuts::{OwnCuts, Side, clearance_cliques, spacing};
use super::embedding::Embedding;
use super::group::{Clique, Group, Member};
use super::model::{Form, Model, installed};
use super::network::Network;
use super::search::{Aim, Halt};
use crate::Control;

/// An embedding for each branch that has one.
pub type Draft = Vec<Option<Embedding>>;

/// Why the rounds gave up on a branch.
#[derive(Clone)]
pub struct Failure {
    pub halt: Halt,
    /// The other branches of the group that could not be solved.
    pub rivals: Vec<usize>,
}

pub struct Rounds<'a> {
    diagram: &'a Diagram,
    networks: &'a [Network<'a>],
    control: &'a Control,
    pub members: Vec<Member<'a>>,
    pub cliques: BTreeSet<Clique>,
    pub failures: Vec<Option<Failure>>,
    /// The best draft with no clash.
    pub best: Draft,
    /// For each branch, whether its group's length is proved to be the least.
    is_exact: Vec<bool>,
    pub rounds: u64,
    pub solves: u64,
}

fn merit(draft: &Draft) -> (usize, Reverse<Ticks>) {
    (draft.iter().flatten().count(), Reverse(draft.iter().flatten().map(|embedding| embedding.length).sum()))
}

impl<'a> Rounds<'a> {
    pub fn new(diagram: &'a Diagram, networks: &'a [Network<'a>], control: &'a Control) -> Self {
        let members = networks.iter().enumerate().map(|(number, network)| Member {
            number,
            network,
            program: Model::new(network, Form::Reduced).program,
            cuts: OwnCuts::default(),
        });
        let stranded = |network: &Network<'_>| {
            network.stranded_node().map(|_| Failure { halt: Halt::Infeasible, rivals: Vec::new() })
        };
        Self {
            diagram,
            networks,
            control,
            members: members.collect(),
            cliques: BTreeSet::new(),
            failures: networks.iter().map(stranded).collect(),
            best: vec![None; networks.len()],
            is_exact: vec![false; networks.len()],
            rounds: 0,
            solves: 0,
        }
    }

    /// Returns whether [`Self::best`] is proved to be the shortest complete layout on the grids.
    pub fn run(&mut self) -> bool {
        let mut draft: Draft = vec![None; self.networks.len()];
        // Proofs come second, so that a hard one can't use up the time before there is a layout.
        if !self.reach_bound(&mut draft, Aim::Solution) {
            return false;
        }
        // A proof is far quicker for a branch than for its group, and may be all that is needed.
        let is_exact = |clique: &Clique| clique.branches.iter().all(|&branch| self.is_exact[branch]);
        let shelved: BTreeSet<Clique>;
        (self.cliques, shelved) = std::mem::take(&mut self.cliques).into_iter().partition(is_exact);
        (0..draft.len()).filter(|&branch| !self.is_exact[branch]).for_each(|branch| draft[branch] = None);
        let is_reached = self.reach_bound(&mut draft, Aim::Proof);
        self.cliques.extend(shelved);
        is_reached && self.is_exact.iter().all(|&is_exact| is_exact)
    }

    /// Runs rounds until the best layout is as good as the draft. Returns whether it got there with every branch.
    fn reach_bound(&mut self, draft: &mut Draft, aim: Aim) -> bool {
        loop {
            if !self.solve_groups(draft, aim) {
                self.offer(draft.clone());
                return false;
            }
            let bound = merit(draft);
            if (0..draft.len()).any(|branch| draft[branch].is_none() && self.failures[branch].is_none()) {
                continue;
            }
            if merit(&self.best) < bound {
                let detours = self.dodge_for_free(draft);
                let settled = self.settle(draft.clone(), detours);
                self.offer(settled);
            }
            self.control.progress("milp", merit(&self.best).0, draft.len() + 1);
            if merit(&self.best) >= bound {
                self.fit_in_the_rest();
                return self.failures.iter().all(Option::is_none);
            }
            if !self.cut_clashes(draft) {
                return false;
            }
        }
    }

    fn groups(&self) -> Vec<Vec<usize>> {
        let is_in_play = |branch: &usize| self.failures[*branch].is_none();
        let mut partition = Partition::new(self.networks.len());
        for Clique { branches, .. } in self.cliques.iter().filter(|clique| clique.branches.iter().all(is_in_play)) {
            partition.join(branches[0], branches[1]);
        }
        partition.sets().into_iter().filter(|group| group.iter().all(is_in_play)).collect()
    }

    /// Solves each group that lacks an embedding. One that has no solution gives up its last branch.
    /// Returns false when it is time to stop.
    fn solve_groups(&mut self, draft: &mut Draft, aim: Aim) -> bool {
        let mut numbers = self.groups();
        numbers.retain(|group| group.iter().any(|&branch| draft[branch].is_none()));
        numbers.order_by_key(|group| {
            group.iter().map(|&branch| self.members[branch].program.columns.len()).sum::<usize>()
        });
        let mut members: Vec<Option<&mut Member<'a>>> = self.members.iter_mut().map(Some).collect();
        let mut groups: Vec<Group<'a, '_>> = numbers
            .iter()
            .map(|group| group.iter().filter_map(|&branch| members[branch].take()).collect())
            .map(|members| Group { diagram: self.diagram, members, cliques: &self.cliques, barred: &[], solves: 0 })
            .collect();
        let answers: Vec<_> =
            groups.par_iter_mut().with_max_len(1).map(|group| group.solve(aim, self.control)).collect();
        self.rounds += groups.iter().map(|group| group.solves).max().unwrap_or(0);
        self.solves += groups.iter().map(|group| group.solves).sum::<u64>();

        let mut goes_on = true;
        for (mut group, answer) in numbers.into_iter().zip(answers) {
            match answer {
                Ok(solved) => {
                    group.iter().for_each(|&branch| self.is_exact[branch] = solved.is_optimal);
                    group
                        .iter()
                        .zip(solved.embeddings)
                        .for_each(|(&branch, embedding)| draft[branch] = Some(embedding));
                }
                Err(Halt::Stopped) => goes_on = false,
                Err(halt) => {
                    group.iter().for_each(|&branch| draft[branch] = None);
                    if let Some(last) = group.pop() {
                        self.failures[last] = Some(Failure { halt, rivals: group });
                    }
                }
            }
        }
        goes_on
    }

    fn spacing(&self, one: usize, other: usize) -> Ticks {
        spacing(self.diagram, &self.networks[one], self.networks[other].pipeline, &self.networks[other].branch.size)
    }

    /// Each clash of `embedding` with the other branches: our run, the other branch, and its run.
    fn clashes(&self, branch: usize, embedding: &Embedding, draft: &Draft) -> Vec<(usize, usize, usize)> {
        let mut clashes = Vec::new();
        for (other, theirs) in others(branch, draft) {
            let needed = self.spacing(branch, other);
            for (our_run, ours) in embedding.runs.iter().enumerate() {
                for (their_run, theirs) in theirs.runs.iter().enumerate() {
                    if ours.iter().any(|our| theirs.iter().any(|their| our.cuboid.is_too_near(&their.cuboid, needed))) {
                        clashes.push((our_run, other, their_run));
                    }
                }
            }
        }
        clashes
    }

    fn is_clashing(&self, branch: usize, draft: &Draft) -> bool {
        draft[branch].as_ref().is_some_and(|embedding| !self.clashes(branch, embedding, draft).is_empty())
    }

    /// The branch's model with every other branch fixed where it is. Those still to come keep their terminals free.
    fn detour(&mut self, branch: usize, draft: &Draft) -> Option<Embedding> {
        if self.control.should_stop() {
            return None;
        }
        let mut barred = Vec::new();
        for other in (0..draft.len()).filter(|&other| other != branch) {
            let taken: Vec<Cuboid> = match (&draft[other], &self.failures[other]) {
                (Some(theirs), _) => theirs.runs.iter().flatten().map(|straight| straight.cuboid).collect(),
                (None, None) => self.networks[other].terminals().map(Cuboid::at).collect(),
                (None, Some(_)) => Vec::new(),
            };
            let needed = self.spacing(branch, other);
            for run in &self.networks[branch].runs {
                barred.extend(installed(taken.iter().flat_map(|&place| run.arcs_too_near(place, needed))));
            }
        }
        let members = vec![&mut self.members[branch]];
        let mut group = Group { diagram: self.diagram, members, cliques: &self.cliques, barred: &barred, solves: 0 };
        let answer = group.solve(Aim::Solution, self.control);
        self.solves += group.solves;
        answer.ok()?.embeddings.pop()
    }

    fn smallest_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.members.len()).collect();
        order.order_by_key(|&branch| self.members[branch].program.columns.len());
        order
    }

    /// Takes the detours that are no longer, and returns the others, cheapest first.
    fn dodge_for_free(&mut self, draft: &mut Draft) -> Vec<(usize, Option<Embedding>)> {
        let mut dear = Vec::new();
        for branch in self.smallest_first() {
            if self.is_clashing(branch, draft) {
                let detour = self.detour(branch, draft);
                let extra = detour
                    .as_ref()
                    .zip(draft[branch].as_ref())
                    .map_or(Ticks::MAX, |(new, old)| new.length - old.length);
                if extra <= 0 { draft[branch] = detour } else { dear.push((extra, branch, detour)) }
            }
        }
        dear.order_by_key(|&(extra, ..)| extra);
        dear.into_iter().map(|(_, branch, detour)| (branch, detour)).collect()
    }

    /// Ends the clashes at whatever cost, so that there is a layout to give if the rounds are stopped.
    fn settle(&mut self, mut draft: Draft, detours: Vec<(usize, Option<Embedding>)>) -> Draft {
        for (branch, detour) in detours {
            if self.is_clashing(branch, &draft) {
                let detour = detour.filter(|detour| self.clashes(branch, detour, &draft).is_empty());
                draft[branch] = detour.or_else(|| self.detour(branch, &draft)).or(draft[branch].take());
            }
        }
        if self.best.iter().any(Option::is_none) {
            // Where the others wall each branch in, take them all out and put them back one by one.
            self.offer(draft.clone());
            let mut stuck = self.smallest_first();
            stuck.retain(|&branch| self.is_clashing(branch, &draft));
            stuck.iter().for_each(|&branch| draft[branch] = None);
            stuck.iter().for_each(|&branch| draft[branch] = self.detour(branch, &draft));
        }
        draft
    }

    /// Leaves out branches until no two clash, and keeps the result if it is the best.
    fn offer(&mut self, mut draft: Draft) {
        for branch in (0..draft.len()).rev() {
            if self.is_clashing(branch, &draft) {
                draft[branch] = None;
            }
        }
        if merit(&draft) > merit(&self.best) {
            self.best = draft;
        }
    }

    /// A branch that was given up may fit, now that others have been given up too.
    fn fit_in_the_rest(&mut self) {
        let mut best = std::mem::take(&mut self.best);
        for branch in 0..best.len() {
            if best[branch].is_none() && self.failures[branch].as_ref().is_none_or(|failure| !failure.rivals.is_empty())
            {
                best[branch] = self.detour(branch, &best);
            }
        }
        self.best = best;
    }

    /// Adds the rows of every clash, and takes its branches out of the draft. Returns whether any row is new.
    fn cut_clashes(&mut self, draft: &mut Draft) -> bool {
        let (known, mut clashing) = (self.cliques.len(), Vec::new());
        for (branch, ours) in others(usize::MAX, draft) {
            for (our_run, other, their_run) in self.clashes(branch, ours, draft) {
                let Some(theirs) = draft[other].as_ref().filter(|_| branch < other && !self.control.should_stop())
                else {
                    continue;
                };
                let sides = [(branch, ours, our_run), (other, theirs, their_run)].map(|(branch, embedding, run)| {
                    let network = &self.networks[branch];
                    Side { network, run: &network.runs[run], straights: &embedding.runs[run] }
                });
                let cliques = clearance_cliques(sides, self.spacing(branch, other));
                self.cliques.extend(cliques.into_iter().map(|columns| Clique { branches: [branch, other], columns }));
                clashing.push(branch);
            }
        }
        clashing.into_iter().for_each(|branch| draft[branch] = None);
        self.cliques.len() > known
    }
}

fn others(branch: usize, draft: &Draft) -> impl Iterator<Item = (usize, &Embedding)> {
    draft
        .iter()
        .enumerate()
        .filter(move |&(other, _)| other != branch)
        .filter_map(|(other, theirs)| Some((other, theirs.as_ref()?)))
}
