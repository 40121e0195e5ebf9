//! The default method: places valves and routes branches. It knows no file.

mod bound;
mod explain;
mod hazard;
mod keep;
mod net;
mod problem;
mod routed;
mod router;
mod search;
mod stages;
mod subsets;
mod tree;

use std::time::{Duration, Instant};

use rayon::prelude::*;
use wdp_geometry::millimetres;
use wdp_model::{Diagram, Layout, Route, Status, Structure};

use crate::Control;
use crate::obstacles::Obstacles;
use problem::Problem;
use stages::Stages;

/// How to search. Threads come from the rayon pool that the caller installs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings<'a> {
    /// Scales the counted work: 0 stops at the first complete layout, and 1 is the default.
    pub effort: f64,
    pub use_cbc: bool,
    /// An earlier layout whose valid routes are to stay.
    pub keep: Option<&'a Layout>,
}

pub(crate) struct Solution {
    pub layout: Layout,
    /// No layout of the routed branches costs less. Only where the cost is not the length, and has a bound of its own.
    pub cost_bound: Option<f64>,
    /// The time that each stage took, in order.
    pub stages: Vec<(&'static str, Duration)>,
    /// Counts of the work done, by name.
    pub counts: Vec<(&'static str, u64)>,
}

impl Solution {
    /// The result of a job that was stopped before it had read its geometry.
    pub fn unread(diagram: &Diagram) -> Self {
        let layout = Layout {
            version: diagram.layout_version(),
            name: diagram.name.clone(),
            profile: Some(diagram.rules.profile),
            status: if diagram.branches().next().is_some() { Status::Partial } else { Status::Optimal },
            explanations: explain::unread(diagram).into_iter().collect(),
            ..Layout::default()
        };
        Self { layout, cost_bound: None, stages: Vec::new(), counts: Vec::new() }
    }
}

/// No complete layout is shorter, on any grid or none. Once stopped, it leaves the obstacles out.
pub(crate) fn lower_bound(diagram: &Diagram, structure: &Structure, control: &Control) -> f64 {
    let obstacles = Obstacles::new(structure, &diagram.obstacles, control);
    let problem = Problem::new(diagram, structure, &obstacles);
    let bounds: Vec<_> = (0..problem.nets.len())
        .into_par_iter()
        .map(|branch| bound::of_branch(&problem, branch, &|| control.should_stop(), control))
        .collect();
    millimetres(bound::of_branches(
        &problem,
        bounds.iter().enumerate().filter_map(|(branch, bound)| Some((branch, bound.as_ref()?, 0))),
    ))
}

/// Routes along the axes for as many branches as a short search can lay, with no bound and no explanations.
///
/// Under the rules of `yard` they are only proposals, for branches of one size that have no fall.
pub(crate) fn propose(diagram: &Diagram, structure: &Structure, effort: f64, control: &Control) -> Vec<Route> {
    let obstacles = Obstacles::new(structure, &diagram.obstacles, control);
    let problem = Problem::new(diagram, structure, &obstacles);
    let mut stages = Stages::new(&problem, control);
    let mut routing = stages.try_alone();
    stages.tighten(&mut routing);
    stages.route_together(&mut routing, Settings { effort, use_cbc: false, keep: None });
    routing.placed().map(|(_, member)| member.route.route(&problem)).collect()
}

pub(crate) fn solve(diagram: &Diagram, structure: &Structure, settings: Settings<'_>, control: &Control) -> Solution {
    let mut times = Vec::new();
    let mut clock = Instant::now();
    let mut lap = |name| times.push((name, std::mem::replace(&mut clock, Instant::now()).elapsed()));

    let obstacles = Obstacles::new(structure, &diagram.obstacles, control);
    let problem = Problem::new(diagram, structure, &obstacles);
    lap("obstacles");
    let mut stages = Stages::new(&problem, control);
    stages.check(structure, settings.keep);
    lap("check");
    stages.bound();
    lap("bound");
    let mut routing = stages.route_alone();
    lap("alone");
    stages.tighten(&mut routing);
    lap("tighten");
    stages.route_together(&mut routing, settings);
    lap("route");
    let (layout, cost_bound) = stages.finish(&routing);
    lap("explain");
    Solution { layout, cost_bound, stages: times, counts: routing.counts.by_name() }
}
