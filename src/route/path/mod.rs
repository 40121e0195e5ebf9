//! Many branches: a first layout, its repair, and its improvement.
//!
//! Changes are worked out in batches, side by side and from one state, and are then taken in order. Neither a batch's
//! size nor its seeds depend on the threads, so the layout doesn't either.

mod edit;
mod improve;
mod repair;
mod search;
mod shuffle;
mod slide;
mod tied;

use std::collections::VecDeque;
use std::sync::Arc;

use rayon::prelude::*;
use wdp_geometry::Tree;
use wdp_model::OrderBy;

use crate::pipework::{Others, State};
use crate::problem::Problem;
pub use edit::{Editor, Order, Tactic};
pub use search::{Aim, Breach, Joined, Options};

const FIRST_BATCH: usize = 6;

pub struct PathRouter<'a> {
    pub problem: &'a Problem<'a>,
    pub state: State,
    /// Counts of the work done.
    pub steps: usize,
    pub changes_tried: usize,
    pub changes_taken: usize,
}

impl<'a> PathRouter<'a> {
    pub fn new(problem: &'a Problem<'a>, state: State) -> Self {
        Self { problem, state, steps: 0, changes_tried: 0, changes_taken: 0 }
    }

    fn in_batch<J: Sync, T: Send>(&mut self, jobs: &[J], work: impl Fn(&mut Editor, &J) -> T + Sync) -> Vec<T> {
        let (problem, state, first_seed) = (self.problem, &self.state, self.changes_tried);
        let run = |(index, job): (usize, &J)| {
            let mut editor = Editor::new(problem, state, (first_seed + index) as u64);
            (work(&mut editor, job), editor.steps)
        };
        // A bridge hands the jobs out in their order.
        let mut done: Vec<(usize, (T, usize))> =
            jobs.iter().enumerate().par_bridge().map(|job| (job.0, run(job))).collect();
        done.order_by_key(|job| job.0);
        let (results, steps): (Vec<T>, Vec<usize>) = done.into_iter().map(|job| job.1).unzip();
        self.steps += steps.iter().sum::<usize>();
        self.changes_tried += jobs.len();
        results
    }

    /// Routes each net round those before it, starting from what there is of its tree. Drains go first, as they have
    /// the least freedom, and then the thick before the thin, but no line before those that it is tied to.
    pub fn lay_out(&mut self, mut drafts: Vec<(usize, Tree)>) {
        let problem = self.problem;
        let rank = |&(net, ref tree): &(usize, Tree)| {
            let net = &problem.nets[net];
            (tree.is_empty(), !net.headings.is_drain(), -net.size_at_root(net.size_for(&net.demands[0])).outer_radius())
        };
        drafts.order_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
        let (total, drafts) = (drafts.len(), hosts_first(problem, drafts));
        let mut waiting: VecDeque<(usize, Tree, bool)> =
            drafts.into_iter().map(|(net, tree)| (net, tree, true)).collect();
        while !waiting.is_empty() && !problem.control.should_stop() {
            let is_free = |&place: &usize| {
                let hosts = &problem.nets[waiting[place].0].ties.hosts;
                !waiting.iter().take(place).any(|(earlier, ..)| hosts.contains(earlier))
            };
            let count = (0..FIRST_BATCH.min(waiting.len())).take_while(is_free).count();
            let jobs: Vec<_> = waiting.drain(..count).collect();
            let changes = self.in_batch(&jobs, |editor, (net, tree, is_fresh)| {
                // A drain's farthest terminal sets how low its trunk must lie.
                let net = &problem.nets[*net];
                let tactic = Tactic::persistent(
                    Others::Avoided,
                    if net.headings.is_drain() { Order::Spine } else { Order::Nearest },
                );
                let missing = net.terminals().filter(|&terminal| *is_fresh && tree.joint_of(terminal).is_none());
                let routed = editor.reconnect(
                    net,
                    tree.clone(),
                    missing.map(|terminal| net.loose_terminal(terminal)).collect(),
                    &tactic,
                )?;
                editor.apply(net, routed, &tactic, f64::INFINITY)
            });
            let mut clashing = Vec::new();
            for (position, change) in changes.into_iter().flatten().enumerate() {
                let (net, _, after) = &change.nets[0];
                match if position == 0 {
                    Some(change.nets.iter().map(|(net, _, after)| (*net, Arc::clone(after))).collect())
                } else {
                    change.rebased(problem, &self.state)
                } {
                    Some(routes) => self.state.commit(routes),
                    None => clashing.push((*net, after.tree.clone(), false)),
                }
            }
            clashing.into_iter().rev().for_each(|job| waiting.push_front(job));
            problem.control.progress("route", total - waiting.len(), total);
        }
    }
}

/// The drafts in their order, but with each one's hosts brought before it. Of lines tied in a circle, one goes first.
fn hosts_first(problem: &Problem, drafts: Vec<(usize, Tree)>) -> Vec<(usize, Tree)> {
    let mut waiting: Vec<(usize, bool)> = drafts.iter().rev().map(|(net, _)| (*net, false)).collect();
    let (mut trees, mut ordered) = (vec![None; problem.nets.len()], Vec::new());
    let mut is_seen = vec![false; problem.nets.len()];
    drafts.into_iter().for_each(|(net, tree)| trees[net] = Some(tree));
    while let Some((net, has_its_hosts)) = waiting.pop() {
        if has_its_hosts {
            ordered.extend(trees[net].take().map(|tree| (net, tree)));
        } else if !std::mem::replace(&mut is_seen[net], true) {
            waiting.push((net, true));
            waiting.extend(problem.nets[net].ties.hosts.iter().rev().map(|&host| (host, false)));
        }
    }
    ordered
}
