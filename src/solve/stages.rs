//! The steps of one run of the default method, in order.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use wdp_geometry::{Ticks, millimetres, ticks};
use wdp_model::{Explanation, Layout, OrderBy, Status, Structure};

use super::bound::{self, Floor, Relaxed};
use super::keep::{self, Old};
use super::problem::Problem;
use super::routed::Routed;
use super::search::{self, Goal, Mobility, NetState, Routing};
use super::{Settings, explain};
use crate::Control;

/// Advice that needs searches of its own is given for this many branches.
const MOST_ADVISED: usize = 3;
/// A length this near its bound is optimal. It is the tolerance of the rules.
const OPTIMAL_WITHIN_MM: f64 = 0.001;

pub struct Stages<'a> {
    problem: &'a Problem<'a>,
    control: &'a Control,
    /// The rest are by branch.
    is_wanted: Vec<bool>,
    old: Vec<Old<'a>>,
    bounds: Vec<Option<Relaxed>>,
    floors: Vec<Floor>,
    /// Each routed branch as if it were the only one.
    alone: Vec<Arc<Routed>>,
    explanations: Vec<Explanation>,
}

/// Whether to stop work on a bound that starts now. Under a time limit, a layout matters more.
fn hurry(control: &Control) -> impl Fn() -> bool + Sync {
    let hurry_from = control.time_left().map(|left| left.mul_f64(0.85));
    move || control.should_stop() || control.time_left() < hurry_from
}

impl<'a> Stages<'a> {
    pub fn new(problem: &'a Problem, control: &'a Control) -> Self {
        let (is_wanted, old) = problem.nets.iter().map(|_| (true, Old::Missing)).unzip();
        Self {
            problem,
            control,
            is_wanted,
            old,
            bounds: Vec::new(),
            floors: Vec::new(),
            alone: Vec::new(),
            explanations: Vec::new(),
        }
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

    pub fn check(&mut self, structure: &Structure, keep: Option<&'a Layout>) {
        if let Some(keep) = keep {
            self.old = keep::sort_routes(self.problem, structure, keep);
        }
        let is_kept: Vec<bool> = self.old.iter().map(|old| matches!(old, Old::Valid(..))).collect();
        for explanation in explain::check_before_solving(self.problem, &mut self.is_wanted, &is_kept) {
            self.rule_out(None, explanation);
        }
        for (branch, net) in self.problem.nets.iter().enumerate() {
            if let Old::Broken(_, fault) = &self.old[branch]
                && net.branch.locked
                && self.is_wanted[branch]
            {
                let (cause, at) =
                    fault.as_ref().map_or(("it is not one tree", None), |fault| (&fault.message, fault.at));
                self.rule_out(Some(branch), explain::locked_route_is_invalid(net, cause, at));
            }
        }
    }

    pub fn bound(&mut self) {
        let (problem, control) = (self.problem, self.control);
        // Meshes are left for later, when a route has shown how much there is to gain.
        let (in_a_hurry, has_meshes) = (hurry(control), problem.obstacles.has_meshes());
        self.bounds = self.for_each_branch("bound", |branch| {
            self.is_wanted[branch]
                .then(|| bound::of_branch(problem, branch, &|| has_meshes || in_a_hurry(), control))?
        });
        let impossible: Vec<usize> =
            (0..self.bounds.len()).filter(|&branch| self.is_wanted[branch] && self.bounds[branch].is_none()).collect();
        let explain = |&branch: &usize| {
            explain::walled_off(problem, branch, true, control)
                .unwrap_or_else(|| explain::unroutable(problem, branch, &self.is_wanted, true, control))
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
        let guide = match &self.old[branch] {
            _ if !self.is_wanted[branch] => return Err(None),
            Old::Valid(_, tree) => {
                let mobility = if net.branch.locked { Mobility::Locked } else { Mobility::Kept };
                return Ok(NetState::new(Arc::new(Routed::new(problem, branch, tree.clone())), mobility));
            }
            Old::Broken(route, _) => keep::guide(net, route),
            Old::Missing => Vec::new(),
        };
        let floor = self.bounds[branch].as_ref().map_or(0, |bound| bound.length);
        if let Some(route) = search::route_on_small_grid(problem, branch, floor, &self.is_wanted, control) {
            return Ok(NetState::new(Arc::new(route), Mobility::Free));
        }
        let mut proof = None;
        let is_hopeless = || {
            let is_certain = bound::of_branch(problem, branch, &hurry(control), control).is_none();
            proof = explain::walled_off(problem, branch, is_certain, control)
                .or_else(|| is_certain.then(|| explain::unroutable(problem, branch, &self.is_wanted, true, control)));
            proof.is_some()
        };
        match search::route_alone(problem, branch, &guide, &self.is_wanted, control, is_hopeless) {
            Some(route) => Ok(NetState::new(Arc::new(route), Mobility::Free)),
            None if control.should_stop() => Err(proof.map(Box::new)),
            None => Err(Some(Box::new(
                proof.unwrap_or_else(|| explain::unroutable(problem, branch, &self.is_wanted, false, control)),
            ))),
        }
    }

    pub fn route_alone(&mut self) -> Routing<'a> {
        let mut members = Vec::new();
        let mut any_ruled_out = false;
        for (branch, first) in self.for_each_branch("alone", |branch| self.first_route(branch)).into_iter().enumerate()
        {
            // It may have failed only for the terminals of a branch that has just gone.
            let again = first
                .as_ref()
                .is_err_and(|why| any_ruled_out && why.as_ref().is_some_and(|why| why.kind == "competing-branches"));
            match if again { self.first_route(branch) } else { first } {
                Ok(member) => members.push(member),
                Err(None) => {}
                Err(Some(explanation)) => {
                    self.rule_out(Some(branch), *explanation);
                    any_ruled_out = true;
                }
            }
        }
        Routing::new(self.problem, self.control, &self.is_wanted, members)
    }

    /// The first stages in brief: a branch with no bound, or with no route within easy reach, is just left out.
    pub fn try_alone(&mut self) -> Routing<'a> {
        let (problem, control) = (self.problem, self.control);
        self.bounds = self.for_each_branch("bound", |branch| bound::of_branch(problem, branch, &|| true, control));
        let routes = self.for_each_branch("alone", |branch| {
            self.bounds[branch]
                .as_ref()
                .and_then(|bound| search::try_finely(problem, branch, bound.length, &self.is_wanted, control))
        });
        let members = routes.into_iter().flatten().map(|route| NetState::new(Arc::new(route), Mobility::Free));
        Routing::new(problem, control, &self.is_wanted, members.collect())
    }

    /// Raises each branch's bound towards its first route, and looks for a route that comes down to meet it.
    pub fn tighten(&mut self, routing: &mut Routing) {
        let (problem, control, in_a_hurry) = (self.problem, self.control, hurry(self.control));
        let mut members = vec![None; self.bounds.len()];
        routing.members.iter().for_each(|member| members[member.route.branch] = Some(member));
        let mut tightened = self.for_each_branch("tighten", |branch| {
            let (member, known) = members[branch].zip(self.bounds[branch].as_ref())?;
            let floor = bound::towards(problem, &member.route, known, &self.is_wanted, &in_a_hurry, control);
            let is_free = member.mobility == Mobility::Free;
            let better =
                is_free.then(|| search::look_farther(problem, &member.route, &floor, &self.is_wanted, control));
            Some((floor, better.flatten().map(Arc::new)))
        });
        self.floors = vec![Floor::default(); tightened.len()];
        for member in &mut routing.members {
            let Some((floor, better)) = tightened[member.route.branch].take() else { continue };
            self.floors[member.route.branch] = floor;
            if let Some(route) = better {
                member.remember(&route);
                member.route = route;
            }
        }
        self.alone = routing.members.iter().map(|member| member.route.clone()).collect();
    }

    /// The bounds on the length and on the cost of the placed branches. The floors count only if `is_whole`.
    fn floor(&self, routing: &Routing, is_whole: bool) -> [Ticks; 2] {
        let floors = || routing.placed().map(|(_, member)| (member.route.branch, &self.floors[member.route.branch]));
        let with_bound = |(branch, floor): (usize, &Floor)| {
            Some((branch, self.bounds[branch].as_ref()?, if is_whole { floor.length } else { 0 }))
        };
        let length = bound::of_branches(self.problem, floors().filter_map(with_bound));
        let cost: Ticks = floors().filter(|_| is_whole).map(|(_, floor)| floor.cost).sum();
        [length, cost.max((length as f64 * self.problem.cheapest_factor()) as Ticks)]
    }

    pub fn route_together(&self, routing: &mut Routing<'a>, settings: Settings) {
        let floors: Vec<Ticks> = self.floors.iter().map(|floor| floor.cost + ticks(OPTIMAL_WITHIN_MM)).collect();
        let shorten = |routing: &mut Routing, is_a_start: bool, report: &(dyn Fn(f64) + Sync)| {
            let goal = Goal {
                effort: settings.effort,
                use_cbc: settings.use_cbc,
                floors: &floors,
                is_a_start,
                floor: self.floor(routing, true)[1] + ticks(OPTIMAL_WITHIN_MM),
            };
            routing.shorten(&goal, report);
        };
        let kept: Vec<(usize, NetState)> = routing
            .members
            .iter()
            .cloned()
            .enumerate()
            .filter(|(_, member)| member.mobility != Mobility::Free)
            .collect();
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

    /// The layout, and any bound on its cost.
    pub fn finish(mut self, routing: &Routing) -> (Layout, Option<f64>) {
        let (problem, given_up) = (self.problem, routing.given_up());
        if !self.control.should_stop() {
            let explain =
                |(count, &member): (usize, &usize)| explain::crowded_out(routing, member, count < MOST_ADVISED);
            self.explanations.par_extend(given_up.par_iter().enumerate().map(explain));
            given_up.iter().for_each(|&member| self.is_wanted[routing.members[member].route.branch] = false);
        }
        let routes = || routing.placed().map(|(_, member)| member);
        routes().for_each(|member| self.is_wanted[member.route.branch] = false);
        let unexplained: Vec<usize> = (0..self.is_wanted.len()).filter(|&branch| self.is_wanted[branch]).collect();
        if !unexplained.is_empty() {
            self.explanations.push(explain::stopped(problem, &unexplained));
        }

        // The floors took it that every wanted branch has its terminals.
        let [mut floor, cost_floor] = self.floor(routing, given_up.is_empty());
        let length: Ticks = routes().map(|member| member.route.length).sum();
        if routes().count() == problem.nets.len() && length - floor > ticks(OPTIMAL_WITHIN_MM) {
            floor = bound::crossing::raise(problem, &self.alone, floor, length, self.control);
        }
        let is_tight = (length - floor).abs() <= ticks(OPTIMAL_WITHIN_MM);
        let status = match () {
            () if self.explanations.iter().any(|explanation| explanation.proved) => Status::Infeasible,
            () if routes().count() < problem.nets.len() => Status::Partial,
            () if is_tight => Status::Optimal,
            () => Status::Feasible,
        };
        let route = |member: &NetState| match &self.old[member.route.branch] {
            Old::Valid(route, _) if member.mobility != Mobility::Free => (*route).clone(),
            _ => member.route.route(problem),
        };
        let layout = Layout {
            version: problem.diagram.version,
            unsupported: 0.0,
            name: problem.diagram.name.clone(),
            profile: Some(problem.rules.profile),
            status,
            length: millimetres(length),
            lower_bound: millimetres(if is_tight { floor.min(length) } else { floor }),
            cost: problem.has_costs().then(|| millimetres(routes().map(|member| member.route.cost).sum())),
            routes: routes().map(route).collect(),
            explanations: self.explanations,
        };
        (layout, problem.has_costs().then(|| millimetres(cost_floor)))
    }
}
