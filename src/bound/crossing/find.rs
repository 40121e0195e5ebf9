//! Finds paths of two branches that cross in nearly one plane, and lists the ways in which they can pass.

use std::sync::Arc;

use wdp_geometry::{Cuboid, Spot, Ticks, demanded, other_axes};

use crate::bound::free::Ban;
use crate::route::lattice::{Problem, Routed};

/// The heights at which two paths may pass are split into at most this many ranges.
const MOST_HEIGHTS: Ticks = 12;

/// Pipe between two nodes or tees, from its downstream end.
#[derive(Clone, Copy)]
struct Path {
    branch: usize,
    run: usize,
    children: usize,
    ends: [Spot; 2],
}

/// Each way to pass is the bans that it keeps, with their branches. Every layout keeps those of one way.
pub type Ways = Vec<Vec<(usize, Ban)>>;

fn paths(problem: &Problem, route: &Routed) -> Vec<Path> {
    let (tree, net) = (&route.tree, &problem.nets[route.branch]);
    let outlets = tree.children();
    let mut served = vec![0_usize; tree.joints.len()];
    for (at, fitting) in tree.joints.iter().enumerate().rev() {
        let child = net.children(fitting.run).iter().position(|&child| Some(child) == fitting.node);
        served[at] = match child {
            Some(child) => 1_usize.checked_shl(child as u32).unwrap_or(0),
            None => outlets[at].iter().fold(0, |all, &below| all | served[below]),
        };
    }
    let path = |key: usize| {
        let ends = [key, tree.key_above(key, &outlets)?].map(|end| tree.joints[end].at);
        Some(Path { branch: route.branch, run: tree.joints[key].run, children: served[key], ends })
    };
    (0..tree.joints.len()).filter(|&at| tree.is_key(at, &outlets)).filter_map(path).collect()
}

impl Path {
    fn bounds(&self) -> Cuboid {
        Cuboid::spanning(self.ends[0], self.ends[1])
    }

    fn ban(&self, along: usize, corridor: Cuboid) -> (usize, Ban) {
        let is_ascending = self.ends[0][along] < self.ends[1][along];
        (self.branch, Ban { run: self.run, children: self.children, along, is_ascending, corridor })
    }
}

/// Seen along `normal`, two paths that cross a rectangle, each between two opposite sides, have a point in common.
/// There one is a separation above the other, so there is a height that parts them.
fn ways(problem: &Problem, pair: [(Path, usize); 2], normal: usize, step: Ticks) -> Option<Ways> {
    let apart = demanded(problem.separation(pair[0].0.branch, pair[1].0.branch));
    let bounds = pair.map(|(path, _)| path.bounds());
    if bounds[0].union(&bounds[1]).side(normal) >= apart {
        return None;
    }
    let mut prism = problem.space.grown(step);
    for (own, (_, along)) in pair.into_iter().enumerate() {
        let (long, narrow) = (bounds[own], bounds[1 - own]);
        // Halfway, it costs the one as much to go round as the other to stop short.
        let halfway = |low: Ticks, high: Ticks| {
            Some((low + high).div_euclid(2 * step) * step).filter(|&line| low < line && line < high)
        };
        prism.min[along] = halfway(long.min[along], narrow.min[along])?;
        prism.max[along] = halfway(narrow.max[along], long.max[along])?;
    }
    let mut ways = Ways::new();
    for [upper, lower] in [[0, 1], [1, 0]] {
        let way = |from: Option<Ticks>, to: Option<Ticks>| {
            let (mut below, mut above) = (prism, prism);
            let goes_up = from.map(|height| {
                below.max[normal] = height + apart;
                pair[upper].0.ban(pair[upper].1, below)
            });
            let goes_down = to.map(|height| {
                above.min[normal] = height;
                pair[lower].0.ban(pair[lower].1, above)
            });
            goes_up.into_iter().chain(goes_down).collect()
        };
        // Below the first height, only the lower path has to move. Above the last, only the upper one.
        let first = (bounds[upper].max[normal] - apart).div_euclid(step);
        let last = bounds[lower].min[normal].div_euclid(step).max(first + 1);
        let stride = (last - first).div_euclid(MOST_HEIGHTS) + 1;
        ways.extend([way(None, Some(first * step)), way(Some(last * step), None)]);
        for from in (first + 1..last).step_by(stride as usize) {
            ways.push(way(Some(from * step), Some((from + stride - 1) * step)));
        }
    }
    Some(ways)
}

/// For each crossing of these routes, the ways to pass in a layout whose coordinates are multiples of `step`.
pub fn crossings(problem: &Problem, routes: &[Arc<Routed>], step: Ticks) -> Vec<Ways> {
    let paths: Vec<Vec<Path>> = routes.iter().map(|route| paths(problem, route)).collect();
    let mut found = Vec::new();
    for (one, other) in (0..routes.len()).flat_map(|one| (0..one).map(move |other| (one, other))) {
        if !routes[one].bounds.grown(problem.widest).touches(&routes[other].bounds) {
            continue;
        }
        for (&one, &other) in paths[one].iter().flat_map(|one| paths[other].iter().map(move |other| (one, other))) {
            for normal in 0..3 {
                let [u, v] = other_axes(normal);
                let pairs = [[(one, u), (other, v)], [(one, v), (other, u)]];
                found.extend(pairs.into_iter().filter_map(|pair| ways(problem, pair, normal, step)));
            }
        }
    }
    found
}
