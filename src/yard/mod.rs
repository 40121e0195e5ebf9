//! The solver of the `yard` profile: real pipe, routed straight by straight with its true sizes and angles.
//! It knows no file.

mod anchors;
mod bound;
mod explain;
mod headings;
mod memo;
mod net;
mod pipework;
mod plan;
mod problem;
mod routes;
mod search;
mod state;
mod steel;
mod supports;
mod sweep;
mod traffic;
mod tree;

use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;
use wdp_model::{Diagram, Explanation, Layout, Route, Status, Structure, Support};

use crate::Control;
use crate::keep::{OldRoute, judge_routes};
use crate::solve::{Settings, Solution};
use plan::Planner;
use problem::Problem;
use state::{State, Tie};
use traffic::Traffic;
use tree::Tree;

/// A length this near its bound is optimal.
const OPTIMAL_WITHIN: f64 = 0.001;

/// The layout states no cost, and all its pipe as unsupported, until the verifier has measured them.
pub(crate) fn solve(diagram: &Diagram, structure: &Structure, settings: Settings<'_>, control: &Control) -> Solution {
    let (mut stages, mut clock) = (Vec::new(), Instant::now());
    let mut lap = |name| stages.push((name, std::mem::replace(&mut clock, Instant::now()).elapsed()));

    let mut problem = Problem::new(diagram, structure, control);
    lap("obstacles");
    let no_old_routes = || problem.nets.iter().map(|_| None).collect();
    let old = settings.keep.map_or_else(no_old_routes, |keep| judge_routes(diagram, structure, keep));
    let mut explanations = rule_out(&mut problem, &old);
    let problem = &problem;
    let (state, drafts) = start_from(problem, &old);
    lap("check");

    let mut planner = Planner::new(problem, state);
    planner.lay_out(drafts);
    planner.complete(structure, settings.effort);
    lap("route");
    let bounds = lower_bounds(problem, &planner.state);
    lap("bound");
    explanations.extend(explain::diagnose(problem, &planner.state));
    lap("explain");
    planner.improve(settings.effort);
    planner.tidy();
    lap("improve");
    let routes = finished_routes(problem, &planner.state, &old);
    lap("supports");

    let length: f64 = routes.iter().map(Route::length).sum();
    let status = match () {
        () if explanations.iter().any(|explanation| explanation.proved) => Status::Infeasible,
        () if !explanations.is_empty() => Status::Partial,
        () if (length - bounds).abs() <= OPTIMAL_WITHIN => Status::Optimal,
        () => Status::Feasible,
    };
    let layout = Layout {
        version: diagram.layout_version(),
        name: diagram.name.clone(),
        profile: Some(diagram.rules.profile),
        status,
        length,
        unsupported: length,
        lower_bound: if status == Status::Optimal { bounds.min(length) } else { bounds },
        routes,
        explanations,
        ..Layout::default()
    };
    let counts = [
        ("search-steps", planner.steps),
        ("changes-tried", planner.changes_tried),
        ("changes-taken", planner.changes_taken),
    ];
    Solution { layout, cost_bound: None, stages, counts: counts.map(|(name, count)| (name, count as u64)).to_vec() }
}

/// Gives up the terminals that no layout can reach, and those of locked routes that no longer hold. The user hears of
/// each at once, and can stop the run to mend the diagram.
fn rule_out(problem: &mut Problem, old: &[Option<OldRoute>]) -> Vec<Explanation> {
    let of_net = |net: &net::Net| match &old[net.index] {
        Some(OldRoute { fault: Some(fault), .. }) if net.branch.locked => {
            vec![(net.terminals().collect(), explain::locked_route_is_invalid(net, fault))]
        }
        Some(OldRoute { route, fault: None }) => {
            let is_reached = |&terminal: &usize| route.nodes.iter().any(|node| node.id == net.id(terminal));
            explain::rule_out(problem, net)
                .into_iter()
                .filter(|(terminals, _)| !terminals.iter().any(is_reached))
                .collect()
        }
        _ => explain::rule_out(problem, net),
    };
    let found: Vec<Vec<(Vec<usize>, Explanation)>> = problem.nets.par_iter().map(of_net).collect();
    problem.rule_out(
        found.iter().enumerate().flat_map(|(net, found)| found.iter().map(move |(terminals, _)| (net, &terminals[..]))),
    );
    let explanations: Vec<Explanation> = found.into_iter().flatten().map(|(_, explanation)| explanation).collect();
    explanations.iter().for_each(|explanation| problem.control.warn(&explanation.message));
    explanations
}

/// The state with the valid old routes in it, and what there is to start each other net from.
fn start_from(problem: &Problem, old: &[Option<OldRoute>]) -> (State, Vec<(usize, Tree)>) {
    let (mut state, mut drafts) = (State::empty(problem), Vec::new());
    for (net, old) in problem.nets.iter().zip(old).filter(|(net, _)| net.demands[0].terminals > 0) {
        match old {
            Some(OldRoute { route, fault: None }) => {
                state.routed[net.index] = Arc::new(routes::kept(net, route));
                state.ties[net.index] = if net.branch.locked { Tie::Locked } else { Tie::Kept };
            }
            Some(OldRoute { route, .. }) => {
                let tree = routes::tree_of(net, route);
                state.ties[net.index] = Tie::mending(&tree);
                drafts.push((net.index, tree));
            }
            None => drafts.push((net.index, net.direct_straight().unwrap_or_default())),
        }
    }
    state.reindex();
    (state, drafts)
}

/// The bound of the terminals that are reached. A kept route may be another program's, with straights in any direction.
fn lower_bounds(problem: &Problem, state: &State) -> f64 {
    let bound = |net: &net::Net| {
        let tree = &state.routed[net.index].tree;
        let bound = bound::lower_bound(problem, net, &tree.terminals(net).collect::<Vec<_>>());
        if state.is_as_kept(net.index) { bound.min(tree.length()) } else { bound }
    };
    problem.nets.par_iter().map(bound).collect::<Vec<f64>>().into_iter().sum()
}

fn finished_routes(problem: &Problem, state: &State, old: &[Option<OldRoute>]) -> Vec<Route> {
    let old_supports: Vec<&[Support]> =
        old.iter().map(|old| old.as_ref().map_or(&[][..], |old| &old.route.supports)).collect();
    let supports = supports::place_supports(&Traffic::new(problem, state), &old_supports);
    let route = |(net, supports): (&net::Net, Vec<Support>)| match &old[net.index] {
        Some(old) if state.is_as_kept(net.index) => Some(old.route.clone()),
        _ => Some(&state.routed[net.index].tree)
            .filter(|tree| !tree.is_empty())
            .map(|tree| Route { supports, ..routes::route_of(net, tree) }),
    };
    problem.nets.iter().zip(supports).filter_map(route).collect()
}
