//! Raises the bound of free pipe where two branches' shortest routes cross, so that one has to give way.
//!
//! It branches on how each crossing is passed. Every coordinate of the problem is a multiple of some step, so by
//! rounding the easier problem has an optimum on that lattice, and there are only so many heights to try.

mod find;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use num_integer::gcd;
use rayon::prelude::*;
use wdp_geometry::{Cuboid, Ticks, demanded, heading, spot};
use wdp_model::OrderBy;

use super::free::{Ban, FreeTree, Relaxed, plan, solve_relaxation, table_vertices};
use super::lattice::of_branches;
use crate::Control;
use crate::route::lattice::{Problem, Routed};
use find::Ways;

const MOST_VERTICES: usize = 10_000_000;
const MOST_CASES: usize = 300;
/// It is tried only on a gap that it might close: up to this many separations.
const WIDEST_GAP: Ticks = 2;
const MOST_BRANCHES: usize = 40;

/// The bans of each branch, in one of the cases that together hold every layout.
type Case = Vec<Vec<Ban>>;

fn lattice_step(problem: &Problem) -> Ticks {
    let corners = |cuboid: &Cuboid| cuboid.min.into_iter().chain(cuboid.max);
    let sites = || problem.nets.iter().flat_map(|net| &net.sites);
    let mains = || problem.diagram.pipelines.iter().map(|main| &main.points);
    let branches = 0..problem.nets.len();
    let lengths = (sites().flat_map(|site| &site.places).chain([&problem.space]).flat_map(corners))
        .chain(sites().flat_map(|site| site.waypoints.iter().copied().flatten()))
        .chain(mains().flatten().flat_map(|&corner| spot(corner)))
        .chain(problem.nets.iter().map(|net| net.min_straight))
        .chain(branches.flat_map(|one| (0..=one).map(move |other| demanded(problem.separation(one, other)))));
    let step = lengths.fold(0, gcd);
    // Taps keep their spacing round a bend only if they can all be rounded downstream. If not, half steps do.
    let headings: Vec<_> =
        mains().flat_map(|main| main.windows(2)).filter_map(|ends| heading(spot(ends[0]), spot(ends[1]))).collect();
    let is_one_way = headings.iter().all(|heading| !headings.contains(&heading.opposite()));
    (if is_one_way { step } else { step / 2 }).max(1)
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    control: &'a Control,
    trees: Vec<FreeTree>,
    solved: BTreeMap<(usize, Vec<Ban>), Option<Relaxed>>,
    vertices: usize,
    cases: usize,
}

impl Search<'_> {
    /// The bound of each case; `None` when one is not known, or would take too long.
    fn bounds(&mut self, cases: &[Case]) -> Option<Vec<Ticks>> {
        let (problem, control, trees) = (self.problem, self.control, &self.trees);
        self.cases += cases.len();
        if self.cases > MOST_CASES {
            return None;
        }
        let wanted = cases.iter().flat_map(|case| case.iter().cloned().enumerate());
        let wanted: BTreeSet<_> = wanted.filter(|key| !self.solved.contains_key(key)).collect();
        // Barriers have corners off the lattice, so there are none.
        let planned = |key: (usize, Vec<Ban>)| (plan(&trees[key.0], true, &key.1, |_, _| Vec::new()), key);
        let plans: Vec<_> = wanted.into_par_iter().map(planned).collect();
        self.vertices += plans.iter().map(|(plans, key)| table_vertices(&trees[key.0], plans)).sum::<usize>();
        if self.vertices > MOST_VERTICES {
            return None;
        }
        let solve = |(plans, key): (Vec<_>, (usize, Vec<Ban>))| {
            let relaxed = solve_relaxation(&trees[key.0], &plans, false, control);
            (key, relaxed)
        };
        self.solved.par_extend(plans.into_par_iter().map(solve));
        let bound = |case: &Case| {
            let of_branch =
                |(branch, bans): (usize, &Vec<Ban>)| Some((branch, self.solved[&(branch, bans.clone())].as_ref()?, 0));
            let branches: Option<Vec<_>> = case.iter().enumerate().map(of_branch).collect();
            branches.map(|branches| of_branches(problem, branches.into_iter()))
        };
        // A relaxation that was cut short proves nothing.
        cases.par_iter().map(bound).collect::<Option<_>>().filter(|_| !control.should_stop())
    }
}

fn split(case: &Case, ways: &Ways) -> Vec<Case> {
    let passed = |way: &Vec<(usize, Ban)>| {
        let mut case = case.clone();
        way.iter().for_each(|&(branch, ban)| case[branch].push(ban));
        case
    };
    ways.iter().map(passed).collect()
}

/// Raises a `known` bound on complete layouts towards the `length` of one. `alone` has each branch's shortest route.
pub fn raise(problem: &Problem, alone: &[Arc<Routed>], known: Ticks, length: Ticks, control: &Control) -> Ticks {
    let has_fittings = problem.nets.iter().any(|net| net.has_fittings);
    if has_fittings || length - known > WIDEST_GAP * problem.widest || alone.len() > MOST_BRANCHES {
        return known;
    }
    let crossings = find::crossings(problem, alone, lattice_step(problem));
    let trees = problem.nets.iter().map(|net| FreeTree::of_net(net, problem.space)).collect();
    let mut search = Search { problem, control, trees, solved: BTreeMap::new(), vertices: 0, cases: 0 };
    let mut open: Vec<Case> = vec![vec![Vec::new(); problem.nets.len()]];
    let at_first = if crossings.is_empty() { None } else { search.bounds(&open) };
    let Some(&[free]) = at_first.as_deref() else { return known };
    let mut dear = Vec::new();
    for ways in &crossings {
        let Some(bounds) = search.bounds(&split(&open[0], ways)) else { break };
        dear.extend(bounds.into_iter().min().filter(|&bound| bound > free).map(|bound| (bound, ways)));
    }
    dear.order_by_key(|&(bound, _)| -bound);
    let mut best = dear.first().map_or(free, |&(bound, _)| bound).min(length);
    for (_, ways) in dear {
        let cases: Vec<Case> = open.iter().flat_map(|case| split(case, ways)).collect();
        let Some(bounds) = search.bounds(&cases) else { break };
        best = bounds.iter().copied().fold(length, Ticks::min);
        open = cases.into_iter().zip(bounds).filter(|&(_, bound)| bound < length).map(|(case, _)| case).collect();
    }
    best.max(known)
}
