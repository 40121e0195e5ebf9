//! Turns an old layout's routes into the solver's trees.

use std::collections::BTreeSet;

use wdp_geometry::{Spot, spot};
use wdp_model::{Layout, Route, Structure};
use wdp_verify::Violation;

use super::net::Net;
use super::problem::Problem;
use super::tree::Tree;
use crate::grid::Cuboid;
use crate::keep::{OldRoute, judge_routes};

pub enum Old<'a> {
    Missing,
    Valid(&'a Route, Tree),
    Broken(&'a Route, Option<Violation>),
}

/// What is left of each branch's old route.
pub fn sort_routes<'a>(problem: &Problem, structure: &Structure, old: &'a Layout) -> Vec<Old<'a>> {
    let sort = |(old, net): (Option<OldRoute<'a>>, &Net)| match old {
        None => Old::Missing,
        Some(OldRoute { route, fault: None }) => {
            tree_of(net, route).map_or(Old::Broken(route, None), |tree| Old::Valid(route, tree))
        }
        Some(OldRoute { route, fault }) => Old::Broken(route, fault),
    };
    judge_routes(problem.diagram, structure, old).into_iter().zip(&problem.nets).map(sort).collect()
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
