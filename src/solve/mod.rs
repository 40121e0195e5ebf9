//! The default method: places valves and routes branches. It knows no file.

mod bound;
mod brief;
mod hazard;
mod problem;
mod routed;
mod router;
mod search;
mod tree;

use std::time::{Duration, Instant};

use rayon::prelude::*;
use wdp_converters::model::{Diagram, Layout, Status, Structure};

use crate::Control;
use crate::grid::{Ticks, millimetres};
use problem::Problem;
use search::{Board, Mobility, Slot};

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
    /// The time that each stage took, in order.
    pub stages: Vec<(&'static str, Duration)>,
    /// Counts of the work done, by name.
    pub counts: Vec<(&'static str, u64)>,
}

/// No complete layout is shorter, on any grid or none.
pub(crate) fn lower_bound(diagram: &Diagram, structure: &Structure) -> f64 {
    let problem = Problem::new(diagram, structure);
    let bounds: Vec<_> =
        (0..problem.briefs.len()).into_par_iter().map(|branch| bound::of_branch(&problem, branch, false)).collect();
    millimetres(bound::of_branches(
        &problem,
        bounds.iter().enumerate().filter_map(|(branch, bound)| Some((branch, bound.as_ref()?))),
    ))
}

pub(crate) fn solve(diagram: &Diagram, structure: &Structure, settings: Settings<'_>, control: &Control) -> Solution {
    let mut stages = Vec::new();
    let mut clock = Instant::now();
    let mut lap = |name| stages.push((name, std::mem::replace(&mut clock, Instant::now()).elapsed()));
    let problem = Problem::new(diagram, structure);
    lap("obstacles");
    let branches = 0..problem.briefs.len();
    let bounds: Vec<_> =
        branches.clone().into_par_iter().map(|branch| bound::of_branch(&problem, branch, false)).collect();
    lap("bound");
    let is_wanted = vec![true; branches.len()];
    let alone: Vec<_> = branches
        .into_par_iter()
        .filter_map(|branch| search::route_alone(&problem, branch, &[], &is_wanted, control, || false))
        .collect();
    lap("alone");
    let floors: Vec<Ticks> = bounds.iter().map(|bound| bound.as_ref().map_or(0, |bound| bound.length)).collect();
    let floor = |board: &Board| {
        bound::of_branches(
            &problem,
            board.placed().filter_map(|(_, slot)| Some((slot.route.branch, bounds[slot.route.branch].as_ref()?))),
        )
    };
    let mut board = Board::new(
        &problem,
        control,
        &is_wanted,
        alone.into_iter().map(|route| Slot::new(route, Mobility::Free)).collect(),
    );
    board.in_groups("route", |board, report| {
        board.untangle(settings.use_cbc);
        board.shorten(settings.effort, settings.use_cbc, &floors, floor(board), report);
    });
    board.untangle(settings.use_cbc);
    lap("route");
    let length: Ticks = board.placed().map(|(_, slot)| slot.route.length).sum();
    let lower = floor(&board);
    let layout = Layout {
        name: diagram.name.clone(),
        profile: Some(diagram.rules.profile),
        status: if board.placed().count() < problem.briefs.len() {
            Status::Partial
        } else if length == lower {
            Status::Optimal
        } else {
            Status::Feasible
        },
        length: millimetres(length),
        lower_bound: millimetres(lower),
        cost: None,
        routes: board.placed().map(|(_, slot)| slot.route.route(&problem)).collect(),
        explanations: Vec::new(),
    };
    let tally = board.tally;
    let alone = board.slots.iter().map(|slot| slot.best_alone).sum::<Ticks>() as u64 / 10000;
    Solution {
        layout,
        stages,
        counts: vec![
            ("routes", tally.routes),
            ("swept", tally.swept),
            ("cbc-rounds", tally.cbc_rounds),
            ("cbc-gains", tally.cbc_gains),
            ("alone", alone),
            ("solo-bound", floors.iter().sum::<Ticks>() as u64 / 10000),
        ],
    }
}
