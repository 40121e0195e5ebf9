//! Routes one branch, or a patch of one, against everything else as it stands.

mod access;
mod candidate_lines;
mod choices;
mod congestion;
mod cost_grid;
mod faults;
mod patch;
mod placements;
mod ports;
mod program;
mod repair;
mod search_area;
mod table;
mod task;
mod trace;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use wdp_geometry::{Cuboid, Spot, Ticks, Tree};

use super::net::Net;
use super::problem::Problem;
use super::routed::Routed;
use crate::Control;
pub use access::Surroundings;
pub use congestion::{Congestion, FORBIDDEN, Penalty, Price};
pub use patch::{Extent, paths_round};
use task::Queue;

/// How large a search may be.
#[derive(Clone, Copy, Debug)]
pub struct SearchLimits {
    /// The most sinks of one run that are joined exactly.
    pub sinks: usize,
    pub vertices: usize,
    /// The window's margin, in steps of a pitch or more.
    pub margin: i64,
    /// The least that the margin may be.
    pub reach: Ticks,
    pub sweeps: usize,
    /// Evenly spread lines on each axis, besides those that the surroundings suggest.
    pub lattice: usize,
    /// Whether to try elbows so near a small hole that their arcs seldom fit.
    pub tries_throats: bool,
    /// Whether to add lines one and two straights from all the others, where cuts have a least length.
    pub has_chains: bool,
}

pub struct Router<'a> {
    problem: &'a Problem<'a>,
    branch: usize,
    net: &'a Net<'a>,
    congestion: &'a Congestion<'a>,
    control: &'a Control,
    random: ChaCha8Rng,
    limits: SearchLimits,
    /// By node, where it was before.
    old_places: Vec<Option<Spot>>,
    /// What this attempt has learnt from its faults.
    no_elbows: Vec<Cuboid>,
    detours: Vec<(usize, Penalty)>,
    crowded_boxes: Vec<Cuboid>,
    /// Grid vertices swept so far.
    pub work: u64,
}

impl<'a> Router<'a> {
    pub fn new(
        problem: &'a Problem,
        branch: usize,
        congestion: &'a Congestion,
        limits: SearchLimits,
        seed: u64,
        control: &'a Control,
    ) -> Self {
        Self {
            problem,
            branch,
            net: &problem.nets[branch],
            congestion,
            control,
            random: ChaCha8Rng::seed_from_u64(seed),
            limits,
            old_places: Vec::new(),
            no_elbows: Vec::new(),
            detours: Vec::new(),
            crowded_boxes: Vec::new(),
            work: 0,
        }
    }

    /// Routes the whole branch. The grids get lines through the guide's straights, each given with its run.
    pub fn route(&mut self, guide: &[(usize, Cuboid)]) -> Option<Routed> {
        self.finish(&Tree::default(), guide)
    }

    /// Lays these paths of a route anew. The grids also get the lines of any `other` route of the branch.
    pub fn reroute(&mut self, old: &Tree<Spot>, paths: &[usize], other: Option<&Tree<Spot>>) -> Option<Routed> {
        let (rest, mut guide) = self.cut(old, paths);
        for other in other.iter().filter(|_| rest.joints.is_empty()) {
            guide.extend(other.cuboids().map(|(fitting, straight)| (other.joints[fitting].run, straight)));
        }
        self.finish(&rest, &guide)
    }

    fn cut(&mut self, old: &Tree<Spot>, paths: &[usize]) -> (Tree<Spot>, Vec<(usize, Cuboid)>) {
        self.old_places = vec![None; self.net.sites.len()];
        for fitting in &old.joints {
            fitting.node.into_iter().for_each(|node| self.old_places[node] = Some(fitting.at));
        }
        old.without(paths)
    }

    /// Completes a tree and repairs its faults. The result meets every rule but the priced clearances.
    fn finish(&mut self, rest: &Tree<Spot>, guide: &[(usize, Cuboid)]) -> Option<Routed> {
        let draft = self.complete(rest.clone(), guide)?;
        self.repair(draft)
    }

    fn complete(&mut self, mut tree: Tree<Spot>, guide: &[(usize, Cuboid)]) -> Option<Routed> {
        let mut queue = Queue::new(self.net, &tree, self.limits.sinks);
        self.connect(&mut tree, &queue, guide)?;
        while let Some(nearest) = queue.admit_nearest(&tree) {
            // The pipe nearest to a newcomer is laid anew with it, since a tee may not fit in it as it is.
            let extents = [Extent { sinks: 1, paths: 1 }, Extent { sinks: 3, paths: 5 }, Extent { sinks: 5, paths: 9 }];
            tree = extents.into_iter().find_map(|extent| {
                let (mut rest, gone) = tree.without(&paths_round(&tree, nearest, extent));
                self.connect(&mut rest, &queue, &gone).map(|()| rest)
            })?;
        }
        Some(Routed::new(self.problem, self.branch, tree))
    }

    fn connect(&mut self, tree: &mut Tree<Spot>, queue: &Queue, guide: &[(usize, Cuboid)]) -> Option<()> {
        loop {
            let stages = queue.next_task(tree);
            if stages.is_empty() {
                return Some(());
            }
            self.carry_out(tree, &stages, guide)?;
        }
    }

    fn relay(&mut self, old: &Tree<Spot>, paths: &[usize]) -> Option<Routed> {
        let (rest, guide) = self.cut(old, paths);
        self.complete(rest, &guide)
    }
}
