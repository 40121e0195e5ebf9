//! Sorts an old layout's routes into those that are still valid and those that must be laid anew.

use std::collections::{BTreeSet, HashMap};

use wdp_converters::model::{Layout, Route, Structure};

use super::net::Net;
use super::problem::Problem;
use super::tree::Tree;
use crate::grid::{Cuboid, Spot, spot};
use crate::verify::{Violation, verify};

pub enum Old<'a> {
    Missing,
    Valid(&'a Route, Tree),
    Broken(&'a Route, Option<Violation>),
}

/// What is left of each branch's old route. The verifier judges, so what it passes stays exactly as it was.
pub fn sort_routes<'a>(problem: &Problem, structure: &Structure, old: &'a Layout) -> Vec<Old<'a>> {
    let by_id: HashMap<&str, &Route> = old.routes.iter().rev().map(|route| (&*route.branch, route)).collect();
    let numbers: HashMap<&str, usize> = problem.nets.iter().map(|net| &*net.branch.id).zip(0..).collect();
    let mut routes: Vec<Option<&Route>> = problem.nets.iter().map(|net| by_id.get(&*net.branch.id).copied()).collect();
    let mut sorted: Vec<Old> = routes.iter().map(|_| Old::Missing).collect();
    // A route that cannot be read hides its clashes, so the rest are checked again without it.
    loop {
        let layout = Layout {
            routes: routes.iter().flatten().copied().cloned().collect(),
            name: String::new(),
            explanations: Vec::new(),
            ..*old
        };
        let verdict = verify(problem.diagram, structure, &layout);
        let at_fault = |fault: &Violation| fault.branches.iter().filter_map(|id| numbers.get(&**id).copied()).collect();
        let mut faults: Vec<(BTreeSet<usize>, &Violation)> =
            verdict.faults().map(|fault| (at_fault(fault), fault)).collect();
        faults.retain(|(branches, _)| !branches.is_empty() && branches.iter().all(|&branch| routes[branch].is_some()));
        if faults.is_empty() {
            break;
        }
        while let Some((branch, fault)) = worst(problem, &faults) {
            sorted[branch] =
                routes[branch].take().map_or(Old::Missing, |route| Old::Broken(route, Some(fault.clone())));
            faults.retain(|(branches, _)| !branches.contains(&branch));
        }
    }
    for (branch, route) in routes.into_iter().enumerate().filter_map(|(branch, route)| Some((branch, route?))) {
        sorted[branch] =
            tree_of(&problem.nets[branch], route).map_or(Old::Broken(route, None), |tree| Old::Valid(route, tree));
    }
    sorted
}

/// The branch to give up next: one that is at fault alone, or else a rival of the branch with the fewest.
/// That keeps the most routes wherever the clashes form no ring.
fn worst<'a>(problem: &Problem, faults: &[(BTreeSet<usize>, &'a Violation)]) -> Option<(usize, &'a Violation)> {
    let mut rivals: HashMap<usize, BTreeSet<usize>> = HashMap::new();
    for (branches, _) in faults {
        branches.iter().for_each(|&branch| rivals.entry(branch).or_default().extend(branches));
    }
    let claim = |&branch: &usize| (!problem.nets[branch].branch.locked, rivals[&branch].len(), branch);
    let (branches, fault) =
        faults.iter().min_by_key(|(branches, _)| (branches.len(), branches.iter().map(claim).min()))?;
    Some((branches.iter().copied().max_by_key(claim)?, fault))
}

/// The old straights, each with its run, to put grid lines through.
pub fn guide(net: &Net, route: &Route) -> Vec<(usize, Cuboid)> {
    let runs =
        route.runs.iter().filter_map(|run| Some((net.branch.nodes.iter().position(|node| node.id == run.node)?, run)));
    runs.flat_map(|(node, run)| {
        run.segments.iter().map(move |segment| (node, Cuboid::spanning(spot(segment.from), spot(segment.to))))
    })
    .collect()
}

fn tree_of(net: &Net, route: &Route) -> Option<Tree> {
    let placed: Vec<_> =
        net.branch.nodes.iter().map(|node| route.nodes.iter().find(|old| old.id == node.id)).collect::<Option<_>>()?;
    let straights = guide(net, route);
    let mut tree = Tree::default();
    tree.add(spot(placed[0].at), None, 0, Some(0));
    for run in (0..placed.len()).filter(|&run| !net.children(run).is_empty()) {
        let segments = || straights.iter().filter(|(of, _)| *of == run).map(|(_, segment)| segment);
        let nodes = net.children(run).iter().chain([&run]).map(|&node| spot(placed[node].at));
        let cuts: BTreeSet<Spot> = segments().flat_map(|segment| [segment.min, segment.max]).chain(nodes).collect();
        let mut links: Vec<[Spot; 2]> = Vec::new();
        for segment in segments() {
            let stops: Vec<Spot> = cuts.iter().copied().filter(|&cut| segment.contains(cut)).collect();
            links.extend(stops.windows(2).map(|ends| [ends[0], ends[1]]));
        }
        let mut open = vec![tree.fitting_of(run)?];
        while let Some(fitting) = open.pop() {
            let here = tree.fittings[fitting].at;
            for &child in net.children(run).iter().filter(|&&child| spot(placed[child].at) == here) {
                let node = tree.add(here, Some(fitting), run, Some(child));
                tree.fittings[node].spindle = placed[child].spindle;
            }
            for ends in links.extract_if(.., |ends| ends.contains(&here)) {
                open.push(tree.add(ends[usize::from(ends[0] == here)], Some(fitting), run, None));
            }
        }
    }
    tree.tidy();
    (tree.fittings.iter().filter(|fitting| fitting.node.is_some()).count() == placed.len()).then_some(tree)
}
