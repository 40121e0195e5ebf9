//! The stages of the `buildable` and `paper` profiles: whole trees along the axes, each alone and then together.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use wdp_geometry::{OPTIMAL_WITHIN, Spot, Ticks, Tree, millimetres, ticks};
use wdp_model::{Explanation, ExplanationKind, OrderBy, Structure};

use super::engine::{Bound, Engine, Finished, Settings};
use crate::Control;
use crate::bound::lattice::{BranchBound, of_branch, of_branches, towards};
use crate::bound::{Relaxed, crossing};
use crate::explain::lattice::{check_before_solving, crowded_out, unroutable, walled_off};
use crate::explain::{locked_route_is_invalid, stopped_before_routing};
use crate::problem::{Fault, Lock, OldRoute};
use crate::route::lattice::{
    Goal, NetState, Problem, Request, Routed, Routing, look_farther, route_alone, route_on_small_grid, try_finely,
};
use crate::steel::on_grid::Obstacles;

/// Advice that needs searches of its own is given for this many branches.
const MOST_ADVISED: usize = 3;

pub struct LatticeEngine<'a> {
    problem: &'a Problem<'a>,
    control: &'a Control,
    settings: Settings<'a>,
    routing: Routing<'a>,
    explanations: Vec<Explanation>,
    /// The rest are by branch.
    is_wanted: Vec<bool>,
    old: Vec<Option<OldRoute<'a>>>,
    /// The trees of the old routes that are still valid.
    kept: Vec<Option<Tree<Spot>>>,
    bounds: Vec<Option<Relaxed>>,
    lower_bounds: Vec<BranchBound>,
    /// Each routed branch as if it were the only one.
    alone: Vec<Arc<Routed>>,
}

/// Whether to stop work on a bound that starts now. Under a time limit, a layout matters more.
fn hurry(control: &Control) -> impl Fn() -> bool + Sync {
    let hurry_from = control.time_left().map(|left| left.mul_f64(0.85));
    move || control.should_stop() || control.time_left() < hurry_from
}

/// For each wanted branch, a tree if a short search can lay one. There is no proof and no explanation.
pub fn propose(request: &Request, structure: &Structure, effort: f64, control: &Control) -> Vec<Option<Tree<Spot>>> {
    let obstacles = Obstacles::new(structure, &request.diagram.obstacles, control);
    let problem = &Problem::new(request, &obstacles);
    let mut engine = LatticeEngine::new(problem, Settings { effort, use_cbc: false, keep: None }, control);
    engine.bounds = engine.for_each_branch("bound", |branch| of_branch(problem, branch, &|| true, control));
    let routes = engine.for_each_branch("alone", |branch| {
        try_finely(problem, branch, engine.bounds[branch].as_ref()?.length, &engine.is_wanted, control)
    });
    engine.route_from(routes.into_iter().flatten().map(|route| NetState::new(Arc::new(route), Lock::Free)).collect());
    let mut trees = vec![None; problem.nets.len()];
    engine.placed().for_each(|route| trees[route.branch] = Some(route.tree.clone()));
    trees
}

impl Engine for LatticeEngine<'_> {
    fn route(&mut self) {
        let members = self.route_alone();
        self.route_from(members);
    }

    fn bound(&mut self) -> Bound {
        // The bounds of the branches took it that every wanted branch has its terminals.
        let [mut bound, cost] = self.bounds_of_placed(&self.routing, self.routing.given_up().is_empty());
        let length: Ticks = self.placed().map(|route| route.length).sum();
        if self.placed().count() == self.problem.nets.len() && length - bound > ticks(OPTIMAL_WITHIN) {
            bound = crossing::raise(self.problem, &self.alone, bound, length, self.control);
        }
        Bound { length: millimetres(bound), cost: self.problem.has_costs().then(|| millimetres(cost)) }
    }

    fn explain(&mut self) -> Vec<Explanation> {
        let (routing, mut explanations) = (&self.routing, std::mem::take(&mut self.explanations));
        let given_up = if self.control.should_stop() { Vec::new() } else { routing.given_up() };
        let explain = |(count, &member): (usize, &usize)| crowded_out(routing, member, count < MOST_ADVISED);
        explanations.par_extend(given_up.par_iter().enumerate().map(explain));
        for member in given_up.into_iter().chain(routing.placed().map(|(member, _)| member)) {
            self.is_wanted[routing.members[member].route.branch] = false;
        }
        let unexplained = self.problem.nets.iter().zip(&self.is_wanted).filter(|(_, is_wanted)| **is_wanted);
        explanations.extend(stopped_before_routing(&unexplained.map(|(net, _)| &*net.branch.id).collect::<Vec<_>>()));
        explanations
    }

    fn finish(&mut self) -> Finished {
        let route = |(_, member): (usize, &NetState)| match &self.old[member.route.branch] {
            Some(old) if member.lock != Lock::Free => old.route.clone(),
            _ => member.route.route(self.problem),
        };
        Finished {
            routes: self.routing.placed().map(route).collect(),
            length: millimetres(self.placed().map(|route| route.length).sum()),
            cost: self.problem.has_costs().then(|| millimetres(self.placed().map(|route| route.cost).sum())),
            is_best_on_grids: false,
            counts: self.routing.counts.by_name(),
        }
    }
}

impl<'a> LatticeEngine<'a> {
    fn new(problem: &'a Problem, settings: Settings<'a>, control: &'a Control) -> Self {
        Self {
            problem,
            control,
            settings,
            routing: Routing::new(problem, control, &[], Vec::new()),
            explanations: Vec::new(),
            is_wanted: vec![true; problem.nets.len()],
            old: Vec::new(),
            kept: Vec::new(),
            bounds: Vec::new(),
            lower_bounds: Vec::new(),
            alone: Vec::new(),
        }
    }

    pub fn check(
        problem: &'a Problem,
        mut old: Vec<Option<OldRoute<'a>>>,
        settings: Settings<'a>,
        control: &'a Control,
    ) -> Self {
        let mut engine = Self::new(problem, settings, control);
        for (net, old) in problem.nets.iter().zip(&mut old) {
            let valid = old.as_mut().filter(|old| old.fault.is_none());
            let tree = valid.as_ref().and_then(|old| net.old_tree(old.route));
            if let (Some(old), None) = (valid, &tree) {
                old.fault = Some(Fault { cause: "it is not one tree".to_owned(), at: None });
            }
            engine.kept.push(tree);
        }
        let is_kept: Vec<bool> = engine.kept.iter().map(Option::is_some).collect();
        for explanation in check_before_solving(problem, &mut engine.is_wanted, &is_kept) {
            engine.rule_out(None, explanation);
        }
        for (branch, (net, old)) in problem.nets.iter().zip(&old).enumerate() {
            if let Some(OldRoute { fault: Some(fault), .. }) = old
                && net.branch.locked
                && engine.is_wanted[branch]
            {
                engine.rule_out(Some(branch), locked_route_is_invalid(net.branch, fault));
            }
        }
        engine.old = old;
        engine.bound_each_branch();
        engine
    }

    fn placed(&self) -> impl Iterator<Item = &Routed> {
        self.routing.placed().map(|(_, member)| &*member.route)
    }

    /// From each branch's first route.
    fn route_from(&mut self, members: Vec<NetState>) {
        let mut routing = Routing::new(self.problem, self.control, &self.is_wanted, members);
        self.tighten(&mut routing);
        self.route_together(&mut routing);
        self.routing = routing;
    }

    /// The user hears of it at once, and can stop the run to mend the diagram.
    fn rule_out(&mut self, branch: Option<usize>, explanation: Explanation) {
        self.control.warn(&explanation.message);
        branch.into_iter().for_each(|branch| self.is_wanted[branch] = false);
        self.explanations.push(explanation);
    }

    fn for_each_branch<T: Send>(&self, stage: &'static str, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let (done, total) = (AtomicUsize::new(0), self.is_wanted.len());
        let step = |branch: usize| {
            let result = work(branch);
            self.control.progress(stage, done.fetch_add(1, Ordering::Relaxed) + 1, total);
            (branch, result)
        };
        // A bridge hands out the largest first, so that no thread is left with one at the end.
        let mut branches: Vec<usize> = (0..total).collect();
        branches.order_by_key(|&branch| Reverse(self.problem.nets[branch].sites.len()));
        let mut results: Vec<(usize, T)> = branches.into_iter().par_bridge().map(step).collect();
        results.order_by_key(|(branch, _)| *branch);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// A branch that has no bound has no route.
    fn bound_each_branch(&mut self) {
        let (problem, control) = (self.problem, self.control);
        // Meshes are left for later, when a route has shown how much there is to gain.
        let (in_a_hurry, has_meshes) = (hurry(control), problem.obstacles.has_meshes());
        self.bounds = self.for_each_branch("bound", |branch| {
            self.is_wanted[branch].then(|| of_branch(problem, branch, &|| has_meshes || in_a_hurry(), control))?
        });
        let impossible: Vec<usize> =
            (0..self.bounds.len()).filter(|&branch| self.is_wanted[branch] && self.bounds[branch].is_none()).collect();
        let explain = |&branch: &usize| {
            walled_off(problem, branch, true, control)
                .unwrap_or_else(|| unroutable(problem, branch, &self.is_wanted, true, control))
        };
        let explanations: Vec<Explanation> = impossible.par_iter().map(explain).collect();
        impossible
            .into_iter()
            .zip(explanations)
            .for_each(|(branch, explanation)| self.rule_out(Some(branch), explanation));
    }

    /// The branch's first route, or else why it has none; neither when it is ruled out or the run is stopped.
    fn first_route(&self, branch: usize) -> Result<NetState, Option<Box<Explanation>>> {
        let (problem, control, net) = (self.problem, self.control, &self.problem.nets[branch]);
        if !self.is_wanted[branch] {
            return Err(None);
        }
        if let Some(tree) = &self.kept[branch] {
            return Ok(NetState::new(Arc::new(Routed::new(problem, branch, tree.clone())), Lock::keeping(net.branch)));
        }
        let guide = self.old[branch].as_ref().map_or(Vec::new(), |old| net.guide_along(old.route));
        let lower_bound = self.bounds[branch].as_ref().map_or(0, |bound| bound.length);
        if let Some(route) = route_on_small_grid(problem, branch, lower_bound, &self.is_wanted, control) {
            return Ok(NetState::new(Arc::new(route), Lock::Free));
        }
        let mut proof = None;
        let is_hopeless = || {
            let is_certain = of_branch(problem, branch, &hurry(control), control).is_none();
            proof = walled_off(problem, branch, is_certain, control)
                .or_else(|| is_certain.then(|| unroutable(problem, branch, &self.is_wanted, true, control)));
            proof.is_some()
        };
        match route_alone(problem, branch, &guide, &self.is_wanted, control, is_hopeless) {
            Some(route) => Ok(NetState::new(Arc::new(route), Lock::Free)),
            None if control.should_stop() => Err(proof.map(Box::new)),
            None => Err(Some(Box::new(
                proof.unwrap_or_else(|| unroutable(problem, branch, &self.is_wanted, false, control)),
            ))),
        }
    }

    fn route_alone(&mut self) -> Vec<NetState> {
        let mut members = Vec::new();
        let mut any_ruled_out = false;
        for (branch, first) in self.for_each_branch("alone", |branch| self.first_route(branch)).into_iter().enumerate()
        {
            // It may have failed only for the terminals of a branch that has just gone.
            let again = first.as_ref().is_err_and(|why| {
                any_ruled_out && why.as_ref().is_some_and(|why| why.kind == ExplanationKind::CompetingBranches)
            });
            match if again { self.first_route(branch) } else { first } {
                Ok(member) => members.push(member),
                Err(None) => {}
                Err(Some(explanation)) => {
                    self.rule_out(Some(branch), *explanation);
                    any_ruled_out = true;
                }
            }
        }
        members
    }

    /// Raises each branch's bound towards its first route, and looks for a route that comes down to meet it.
    fn tighten(&mut self, routing: &mut Routing) {
        let (problem, control, in_a_hurry) = (self.problem, self.control, hurry(self.control));
        let mut members = vec![None; self.bounds.len()];
        routing.members.iter().for_each(|member| members[member.route.branch] = Some(member));
        let mut tightened = self.for_each_branch("tighten", |branch| {
            let (member, known) = members[branch].zip(self.bounds[branch].as_ref())?;
            let lower_bound = towards(problem, &member.route, known, &self.is_wanted, &in_a_hurry, control);
            let is_free = member.lock == Lock::Free;
            let better = is_free.then(|| {
                look_farther(problem, &member.route, (lower_bound.cost, &lower_bound.guide), &self.is_wanted, control)
            });
            Some((lower_bound, better.flatten().map(Arc::new)))
        });
        self.lower_bounds = vec![BranchBound::default(); tightened.len()];
        for member in &mut routing.members {
            let Some((lower_bound, better)) = tightened[member.route.branch].take() else { continue };
            self.lower_bounds[member.route.branch] = lower_bound;
            if let Some(route) = better {
                member.remember(&route);
                member.route = route;
            }
        }
        self.alone = routing.members.iter().map(|member| member.route.clone()).collect();
    }

    /// The bounds on the length and on the cost of the placed branches. The lower bounds count only if `is_whole`.
    fn bounds_of_placed(&self, routing: &Routing, is_whole: bool) -> [Ticks; 2] {
        let lower_bounds =
            || routing.placed().map(|(_, member)| (member.route.branch, &self.lower_bounds[member.route.branch]));
        let with_bound = |(branch, lower_bound): (usize, &BranchBound)| {
            Some((branch, self.bounds[branch].as_ref()?, if is_whole { lower_bound.length } else { 0 }))
        };
        let length = of_branches(self.problem, lower_bounds().filter_map(with_bound));
        let cost: Ticks = lower_bounds().filter(|_| is_whole).map(|(_, lower_bound)| lower_bound.cost).sum();
        [length, cost.max((length as f64 * self.problem.diagram.cheapest_zone_factor()) as Ticks)]
    }

    fn route_together(&self, routing: &mut Routing<'a>) {
        let settings = self.settings;
        let lower_bounds: Vec<Ticks> =
            self.lower_bounds.iter().map(|lower_bound| lower_bound.cost + ticks(OPTIMAL_WITHIN)).collect();
        let shorten = |routing: &mut Routing, is_a_start: bool, report: &(dyn Fn(f64) + Sync)| {
            let goal = Goal {
                effort: settings.effort,
                use_cbc: settings.use_cbc,
                lower_bounds: &lower_bounds,
                is_a_start,
                lower_bound: self.bounds_of_placed(routing, true)[1] + ticks(OPTIMAL_WITHIN),
            };
            routing.shorten(&goal, report);
        };
        let kept: Vec<(usize, NetState)> =
            routing.members.iter().cloned().enumerate().filter(|(_, member)| member.lock != Lock::Free).collect();
        if kept.is_empty() {
            // With a time limit, every group has a layout before any is shortened.
            let at_once = self.control.time_left().is_none();
            let search = |group: &mut Routing, report: &(dyn Fn(f64) + Sync)| {
                group.best_of_starts(|start, number| {
                    start.legalise(settings.effort, settings.use_cbc);
                    shorten(start, true, &|share| report(if number == 0 { 0.75 * share } else { 0.0 }));
                });
                shorten(group, false, &|share| report(0.75 + 0.25 * share));
            };
            routing.in_groups("route", |group, report| match at_once && settings.effort > 0.0 {
                true => search(group, report),
                false => group.legalise(settings.effort, settings.use_cbc),
            });
            // Groups that were apart may have strayed into each other.
            routing.legalise(settings.effort, settings.use_cbc);
            if !at_once && settings.effort > 0.0 {
                let before = routing.members.clone();
                routing.in_groups("shorten", search);
                routing.undo_clashes(&before);
            }
        } else {
            routing.legalise_round_kept(settings.use_cbc);
            routing.restore(&kept);
            shorten(routing, false, &|share| self.control.progress("route", (100.0 * share) as usize, 100));
            routing.restore(&kept);
        }
    }
}
