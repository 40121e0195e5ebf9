//! The stages of the `yard` profile: real pipe, routed path by path with its true sizes and angles.

use std::sync::Arc;

use rayon::prelude::*;
use wdp_geometry::Tree;
use wdp_model::{Explanation, Route, Structure};

use super::engine::{Bound, Engine, Finished, Settings};
use super::proposals::try_lattice;
use crate::bound::real_pipe::{lower_bound, price_bound};
use crate::explain::locked_route_is_invalid;
use crate::explain::path::{diagnose, prove_unreachable};
use crate::pipework::{State, Traffic, as_kept, route_of, trunk_of};
use crate::problem::{Lock, Net, OldRoute, Problem};
use crate::route::path::PathRouter;
use crate::supports::place_supports;

pub struct PathEngine<'a> {
    router: PathRouter<'a>,
    structure: &'a Structure,
    settings: Settings<'a>,
    /// By net.
    old: Vec<Option<OldRoute<'a>>>,
    /// What there is to start each net from that does not keep its route.
    drafts: Vec<(usize, Tree)>,
    ruled_out: Vec<Explanation>,
}

impl<'a> PathEngine<'a> {
    pub fn check(
        problem: &'a mut Problem<'_>,
        structure: &'a Structure,
        old: Vec<Option<OldRoute<'a>>>,
        settings: Settings<'a>,
    ) -> Self {
        let ruled_out = rule_out(problem, &old);
        let (state, drafts) = start_from(problem, &old);
        Self { router: PathRouter::new(problem, state), structure, settings, old, drafts, ruled_out }
    }
}

impl Engine for PathEngine<'_> {
    fn route(&mut self) {
        self.router.lay_out(std::mem::take(&mut self.drafts));
        // The lattice knows no supports, so where they count it comes last.
        if self.router.problem.anchors.is_some() {
            self.router.repair();
            try_lattice(&mut self.router, self.structure, self.settings);
        } else {
            try_lattice(&mut self.router, self.structure, self.settings);
            self.router.repair();
        }
    }

    fn bound(&mut self) -> Bound {
        let (problem, state) = (self.router.problem, &self.router.state);
        let by_size = problem.diagram.rules.prices_by_size();
        let of_net = |net: &Net| {
            let tree = &state.routed[net.index].tree;
            let reached: Vec<usize> = tree.terminals(net.branch).collect();
            let length = lower_bound(problem, net, &reached);
            // A kept route may be another program's, with straights in any direction.
            let length = if state.is_as_kept(net.index) { length.min(tree.length()) } else { length };
            (length, if by_size { price_bound(problem, net, &reached) } else { 0.0 })
        };
        let (lengths, prices): (Vec<f64>, Vec<f64>) = problem.nets.par_iter().map(of_net).unzip();
        Bound { length: lengths.iter().sum(), cost: by_size.then(|| prices.iter().sum()) }
    }

    fn explain(&mut self) -> Vec<Explanation> {
        self.ruled_out.drain(..).chain(diagnose(self.router.problem, &self.router.state)).collect()
    }

    fn improve(&mut self) {
        self.router.improve(self.settings.effort);
        self.router.tidy();
    }

    fn finish(&mut self) -> Finished {
        let PathRouter { problem, ref state, steps, changes_tried, changes_taken } = self.router;
        let route = |net: &Net| match (&self.old[net.index], &state.routed[net.index].tree) {
            (Some(old), _) if state.is_as_kept(net.index) => Some(old.sound_part()),
            (_, tree) => (!tree.is_empty()).then(|| route_of(net, tree, problem.diagram.layout_version())),
        };
        let routes = problem.nets.iter().map(route).collect();
        let routes = place_supports(&Traffic::new(problem, state), self.structure, routes, &self.old);
        let counts = [("search-steps", steps), ("changes-tried", changes_tried), ("changes-taken", changes_taken)];
        let counts = counts.map(|(name, count)| (name, count as u64)).to_vec();
        Finished { length: routes.iter().map(Route::length).sum(), routes, counts, ..Finished::default() }
    }
}

/// Gives up the terminals that no layout can reach, and those of locked routes that no longer hold. The user hears of
/// each at once, and can stop the run to mend the diagram.
fn rule_out(problem: &mut Problem, old: &[Option<OldRoute>]) -> Vec<Explanation> {
    let of_net = |net: &Net| match &old[net.index] {
        Some(OldRoute { fault: Some(fault), .. }) if net.branch.locked => {
            vec![(net.terminals().collect(), locked_route_is_invalid(net.branch, fault))]
        }
        Some(OldRoute { route, fault: None, .. }) => {
            let is_reached = |&terminal: &usize| route.nodes.iter().any(|node| node.id == net.id(terminal));
            prove_unreachable(problem, net)
                .into_iter()
                .filter(|(terminals, _)| !terminals.iter().any(is_reached))
                .collect()
        }
        _ => prove_unreachable(problem, net),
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
            Some(old @ OldRoute { fault: None, .. }) => {
                state.routed[net.index] = Arc::new(as_kept(problem, net, &old.sound_part()));
                state.locks[net.index] = Lock::keeping(net.branch);
            }
            Some(OldRoute { route, .. }) => {
                let tree = trunk_of(net, route);
                state.locks[net.index] = Lock::mending(&tree);
                drafts.push((net.index, tree));
            }
            None => drafts.push((net.index, net.direct_straight().unwrap_or_default())),
        }
    }
    state.reindex();
    (state, drafts)
}
