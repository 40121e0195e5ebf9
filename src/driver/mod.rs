//! Takes a diagram through the stages, on the engine that its profile calls for, and states what is proved of the
//! result. It knows no file.

mod engine;
mod lattice;
mod path;
mod proposals;
mod published;

use std::time::{Duration, Instant};

use wdp_geometry::{Cuboid, NOISE, OPTIMAL_WITHIN};
use wdp_model::{Diagram, Explanation, Layout, Status, Structure};

use crate::Control;
use crate::explain::stopped_while_reading;
use crate::milp::{Network, Setting, WholeModel, check_rules, check_size};
use crate::problem::{Problem, judge_routes};
use crate::route::lattice::{Problem as LatticeProblem, Request};
use crate::steel::on_grid::Obstacles;
pub use engine::Settings;
use engine::{Bound, Engine, Finished};
use lattice::LatticeEngine;
use path::PathEngine;
use published::PublishedEngine;

pub struct Solution {
    /// In `yard` it states no cost, and all its pipe as unsupported, until the verifier has measured them.
    pub layout: Layout,
    /// No layout of the routed branches costs less. Only where the cost is not the length, and has a bound of its own.
    pub cost_bound: Option<f64>,
    /// The time that each stage took, in order.
    pub stages: Vec<(&'static str, Duration)>,
    /// Counts of the work done, by name.
    pub counts: Vec<(&'static str, u64)>,
}

/// The default method.
pub fn solve(diagram: &Diagram, structure: &Structure, settings: Settings<'_>, control: &Control) -> Solution {
    let mut run = Run::start(diagram);
    let old_routes = || judge_routes(diagram, structure, settings.keep);
    if diagram.rules.profile.values().has_general_pipe {
        let mut problem = Problem::new(diagram, structure, control);
        run.end("obstacles");
        run.drive(&mut PathEngine::check(&mut problem, structure, old_routes(), settings))
    } else {
        let (request, obstacles) =
            (Request::whole(diagram, structure), Obstacles::new(structure, &diagram.obstacles, control));
        let problem = LatticeProblem::new(&request, &obstacles);
        run.end("obstacles");
        run.drive(&mut LatticeEngine::check(&problem, old_routes(), settings, control))
    }
}

/// `--method milp`: the layout and the model that gave it, or else why the model can't be built.
pub fn solve_published(
    diagram: &Diagram,
    structure: &Structure,
    control: &Control,
) -> Result<(Solution, WholeModel), String> {
    check_rules(diagram)?;
    let (mut run, request) = (Run::start(diagram), Request::whole(diagram, structure));
    let space = Cuboid::from_bounds(&request.space);
    let settings: Vec<Setting> =
        diagram.branches().map(|(pipeline, branch)| Setting { diagram, space, pipeline, branch }).collect();
    check_size(&settings)?;
    let obstacles = Obstacles::new(structure, &diagram.obstacles, control);
    run.end("obstacles");
    let networks: Vec<Network> = settings.iter().map(|setting| setting.network(&obstacles)).collect();
    let mut engine = PublishedEngine::check(request, &obstacles, &networks, control);
    let mut solution = run.drive(&mut engine);
    let (model, counts) = engine.whole_model();
    solution.counts = counts;
    Ok((solution, model))
}

/// Calls a complete layout optimal if its measured cost meets its bound.
pub fn settle_status(layout: &mut Layout) {
    if let (Status::Feasible, Some((cost, bound))) = (layout.status, layout.cost.zip(layout.cost_bound))
        && cost - bound <= OPTIMAL_WITHIN
    {
        (layout.status, layout.cost_bound) = (Status::Optimal, Some(bound.min(cost)));
    }
}

/// The result of a job that was stopped before it had read its geometry.
pub fn unread(diagram: &Diagram) -> Solution {
    let explanations = stopped_while_reading(diagram).into_iter().collect();
    Run::start(diagram).solution(Finished::default(), Bound { length: 0.0, cost: None }, explanations)
}

struct Run<'a> {
    diagram: &'a Diagram,
    stage_began: Instant,
    stages: Vec<(&'static str, Duration)>,
}

impl<'a> Run<'a> {
    fn start(diagram: &'a Diagram) -> Self {
        Self { diagram, stage_began: Instant::now(), stages: Vec::new() }
    }

    fn end(&mut self, stage: &'static str) {
        self.stages.push((stage, std::mem::replace(&mut self.stage_began, Instant::now()).elapsed()));
    }

    fn drive(mut self, engine: &mut impl Engine) -> Solution {
        self.end("check");
        engine.route();
        self.end("route");
        let bound = engine.bound();
        self.end("bound");
        let explanations = engine.explain();
        self.end("explain");
        engine.improve();
        self.end("improve");
        let finished = engine.finish();
        self.end("supports");
        self.solution(finished, bound, explanations)
    }

    fn solution(self, finished: Finished, bound: Bound, explanations: Vec<Explanation>) -> Solution {
        let (Finished { routes, length, cost, is_best_on_grids, counts }, diagram) = (finished, self.diagram);
        // Under the price by size the status is of the cost, which only the verifier measures.
        let by_size = diagram.rules.prices_by_size();
        let meets_bound = (length - bound.length).abs() <= OPTIMAL_WITHIN + NOISE;
        let status = match () {
            () if explanations.iter().any(|explanation| explanation.proved) => Status::Infeasible,
            () if !explanations.is_empty() => Status::Partial,
            () if meets_bound && !by_size => Status::Optimal,
            () if is_best_on_grids => Status::GridOptimal,
            () => Status::Feasible,
        };
        let layout = Layout {
            version: diagram.layout_version(),
            name: diagram.name.clone(),
            profile: Some(diagram.rules.profile),
            status,
            length,
            lower_bound: if meets_bound { bound.length.min(length) } else { bound.length },
            cost,
            cost_bound: by_size.then(|| bound.cost.unwrap_or_default()),
            unsupported: if diagram.rules.profile.values().has_general_pipe { length } else { 0.0 },
            routes,
            explanations,
        };
        Solution { layout, cost_bound: bound.cost, stages: self.stages, counts }
    }
}
