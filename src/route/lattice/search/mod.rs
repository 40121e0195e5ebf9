//! The search over all branches: each alone, then against each other, then shorter.

mod exchange;
mod improve;
mod legalise;
mod negotiate;
mod pipeline;
mod presets;
mod routing;
mod select;
mod shorten;
mod starts;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use wdp_geometry::{Cuboid, Partition, Ticks};

use super::problem::Problem;
use super::routed::Routed;
use super::router::{Congestion, Extent, Router, paths_round};
use crate::Control;
pub use routing::{NetState, Routing};
pub use shorten::Goal;

/// A route that is this share of its cost above its lower bound may well have a better.
const WORTH_A_LOOK: f64 = 5e-4;
const WORTH_A_FINE_GRID: f64 = 0.02;

/// A branch's best route with only the fixed things in its way, or `None` when none was found.
pub fn route_alone(
    problem: &Problem,
    branch: usize,
    guide: &[(usize, Cuboid)],
    is_wanted: &[bool],
    control: &Control,
    mut is_hopeless: impl FnMut() -> bool,
) -> Option<Routed> {
    let congestion = Congestion { others: Vec::new(), history_costs: &[], is_wanted };
    for (seed, limits) in (0..).zip(presets::ALONE) {
        if let Some(route) = Router::new(problem, branch, &congestion, limits, seed, control).route(guide) {
            return Some(route);
        }
        if seed == 1 && is_hopeless() {
            break;
        }
    }
    None
}

/// A route that meets the branch's bound, `lower_bound`, if a small grid holds one.
pub fn route_on_small_grid(
    problem: &Problem,
    branch: usize,
    lower_bound: Ticks,
    is_wanted: &[bool],
    control: &Control,
) -> Option<Routed> {
    let congestion = Congestion { others: Vec::new(), history_costs: &[], is_wanted };
    let limits = presets::is_plain(problem).then_some(presets::SMALL_GRID)?;
    Router::new(problem, branch, &congestion, limits, 0, control)
        .route(&[])
        .filter(|route| route.cost <= lower_bound && !problem.has_costs())
}

/// A better route for a branch that lies above its lower bound: along the bound's guide, or beyond its first windows.
pub fn look_farther(
    problem: &Problem,
    route: &Routed,
    (lower_bound, guide): (Ticks, &[(usize, Cuboid)]),
    is_wanted: &[bool],
    control: &Control,
) -> Option<Routed> {
    let (net, congestion) =
        (&problem.nets[route.branch], Congestion { others: Vec::new(), history_costs: &[], is_wanted });
    let router = |limits| Router::new(problem, route.branch, &congestion, limits, 0, control);
    let is_worth_it = !guide.is_empty() && (route.cost - lower_bound) as f64 > WORTH_A_LOOK * route.cost as f64;
    let guided = is_worth_it.then(|| router(presets::GUIDED).route(guide)).flatten();
    let guided = guided.filter(|guided| guided.score() < route.score());
    let best = guided.as_ref().unwrap_or(route);
    let limits = presets::far_reaching((best.cost - lower_bound) / 2);
    if 3 * limits.reach <= net.pitch || (0..net.sites.len()).any(|run| net.children(run).len() > limits.sinks) {
        return guided;
    }
    let farther = router(limits).reroute(&best.tree, &paths_round(&best.tree, 0, Extent::WHOLE), None);
    farther.filter(|farther| farther.score() < best.score()).or(guided)
}

/// Like [`route_alone`], but it gives up early.
pub fn try_alone(problem: &Problem, branch: usize, is_wanted: &[bool], control: &Control) -> Option<Routed> {
    route_alone(problem, branch, &[], is_wanted, control, || true)
}

/// The same, and then on a few fine grids for as long as there is no route, or it is well above `lower_bound`.
pub fn try_finely(
    problem: &Problem,
    branch: usize,
    lower_bound: Ticks,
    is_wanted: &[bool],
    control: &Control,
) -> Option<Routed> {
    let congestion = Congestion { others: Vec::new(), history_costs: &[], is_wanted };
    let mut best = try_alone(problem, branch, is_wanted, control);
    for (seed, limits) in (presets::ALONE.len() as u64..).zip(presets::FINE) {
        let mut router = Router::new(problem, branch, &congestion, limits, seed, control);
        let other = match &best {
            Some(best) if (best.length - lower_bound) as f64 <= WORTH_A_FINE_GRID * best.length as f64 => break,
            Some(best) => router.reroute(&best.tree, &paths_round(&best.tree, 0, Extent::WHOLE), None),
            None => router.route(&[]),
        };
        best = best.into_iter().chain(other).min_by_key(Routed::score);
    }
    best
}

impl<'a> Routing<'a> {
    /// Does `work` on each group of branches that share space, in parallel. Cabins of a deck make separate groups.
    pub fn in_groups(&mut self, stage: &'static str, work: impl Fn(&mut Routing<'a>, &(dyn Fn(f64) + Sync)) + Sync) {
        const STEPS_FOR_A_MEMBER: usize = 100;
        let mut partition = Partition::new(self.members.len());
        self.neighbours(0).into_iter().chain(self.clashing_pairs()).for_each(|[one, other]| partition.join(one, other));
        let groups = partition.sets();
        let (done, total) = (AtomicUsize::new(0), self.members.len() * STEPS_FOR_A_MEMBER);
        let solve = |group: &Vec<usize>| {
            let mut routing = Routing::new(
                self.problem,
                self.control,
                &self.is_wanted,
                group.iter().map(|&member| self.members[member].clone()).collect(),
            );
            let told = AtomicUsize::new(0);
            let report = |share: f64| {
                let steps = (share.min(1.0) * (group.len() * STEPS_FOR_A_MEMBER) as f64) as usize;
                let more = steps.saturating_sub(told.fetch_max(steps, Ordering::Relaxed));
                self.control.progress(stage, done.fetch_add(more, Ordering::Relaxed) + more, total);
            };
            work(&mut routing, &report);
            report(1.0);
            routing.members.iter_mut().for_each(|member| Arc::make_mut(&mut member.pool).truncate(8));
            (routing.members, routing.counts)
        };
        let solved: Vec<_> = groups.par_iter().with_max_len(1).map(solve).collect();
        for (group, (members, counts)) in groups.iter().zip(solved) {
            self.counts += counts;
            for (&index, member) in group.iter().zip(members) {
                self.is_wanted[member.route.branch] = member.is_placed;
                self.members[index] = member;
            }
        }
    }
}
