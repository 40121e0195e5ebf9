//! Asks the lattice for the plain branches of a `yard` diagram. It lays a whole tree at once, so it finds tight clusters
//! of fittings that one path at a time would miss.

use std::sync::Arc;

use wdp_geometry::{nearest_on_segment, point, rounded};
use wdp_model::{Bounds, Direction, Structure};

use super::engine::Settings;
use super::lattice::propose;
use crate::pipework::{Routed, State};
use crate::problem::{Lock, Net};
use crate::route::lattice::{LaidStraight, Request, Wanted};
use crate::route::path::PathRouter;

/// With more than this, the lattice would take longer than it is worth.
const MOST_BRANCHES: usize = 12;
const MOST_NODES: usize = 24;
const MOST_TRIANGLES: usize = 100_000;
/// A component or junction with no region is sought this far round the branch's terminals and its main's nearest point.
const SOUGHT_WITHIN: f64 = 1000.0;

/// Whether it is of one size, off a main of one size, and can follow the axes throughout.
fn is_plain(net: &Net) -> bool {
    let (size, main) = (&net.branch.size, net.main);
    let nozzles = || net.branch.nodes.iter().filter_map(|node| node.nozzle());
    let is_along_an_axis = |ends: [[f64; 3]; 2]| (0..3).filter(|&axis| ends[0][axis] != ends[1][axis]).count() == 1;
    net.branch.nodes.len() <= MOST_NODES
        && !main.is_line()
        && !net.rules.prices_by_size()
        && net.ties.tees.is_empty()
        && net.headings.slope() == 0.0
        && net.terminals().count() == nozzles().count()
        && net.branch.size_rows.iter().all(|row| row.size.is_same_size(size))
        && nozzles()
            .all(|end| end.size.is_same_size(size) && end.facing.is_none_or(|way| Direction::of_vector(way).is_some()))
        && main.stretches().all(|stretch| stretch.size.is_same_size(&main.size) && is_along_an_axis(stretch.ends))
}

fn default_region(net: &Net) -> Option<Bounds> {
    let terminals = Bounds::around(net.terminals().map(|terminal| net.place(terminal)))?;
    let taps = net.main.stretches().map(|stretch| nearest_on_segment(terminals.centre(), stretch.ends));
    let tap = taps.map(Bounds::at).min_by(|a, b| a.gap_squared(&terminals).total_cmp(&b.gap_squared(&terminals)));
    Some(terminals.union(&tap.unwrap_or(terminals)).grown(SOUGHT_WITHIN))
}

fn request_for<'a>(router: &PathRouter<'a>, asked: &[&'a Net]) -> Request<'a> {
    let problem = router.problem;
    let wanted = asked.iter().map(|net| Wanted {
        main: net.main_index,
        branch: net.branch,
        default_region: default_region(net),
    });
    let mut laid = Vec::new();
    for net in problem.nets.iter().filter(|net| asked.iter().all(|asked| asked.index != net.index)) {
        let (tree, main, branch) = (&router.state.routed[net.index].tree, net.main_index, net.branch);
        laid.extend(tree.straights().map(|straight| LaidStraight { main, branch, ends: tree.ends(straight) }));
    }
    Request { diagram: problem.diagram, space: problem.space, wanted: wanted.collect(), laid }
}

/// Takes the lattice's trees if, once tested and mended, they reach more terminals or cost less.
pub fn try_lattice(router: &mut PathRouter, structure: &Structure, settings: Settings) {
    let (problem, state) = (router.problem, &router.state);
    let mut asked: Vec<&Net> =
        problem.nets.iter().filter(|net| state.locks[net.index] == Lock::Free && is_plain(net)).collect();
    if problem.anchors.is_some() || asked.len() > MOST_BRANCHES {
        asked.retain(|net| !state.routed[net.index].missing.is_empty());
        asked.truncate(MOST_BRANCHES);
    }
    if asked.is_empty() || structure.parts.iter().map(|part| part.triangles.len()).sum::<usize>() > MOST_TRIANGLES {
        return;
    }
    let trees = propose(&request_for(router, &asked), structure, settings.effort, &problem.control.unwatched());
    let mut trial = State {
        routed: state.routed.clone(),
        locks: state.locks.clone(),
        released: state.released.clone(),
        ..State::empty(problem)
    };
    asked.iter().for_each(|net| trial.routed[net.index] = Arc::new(Routed::empty(net)));
    trial.reindex();
    let known = std::mem::replace(&mut router.state, trial);
    let (mut proposed, mut others) = (Vec::new(), Vec::new());
    for (net, tree) in asked.into_iter().zip(trees) {
        match tree {
            Some(tree) => proposed.push((net.index, tree.map_places(|at| point(at).map(rounded)))),
            None => others.push((net.index, known.routed[net.index].tree.clone())),
        }
    }
    router.lay_out(proposed);
    router.lay_out(others);
    if (known.missing(), known.cost()) <= (router.state.missing(), router.state.cost()) {
        router.state = known;
    }
}
