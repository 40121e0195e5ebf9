//! Looks round one stage of a task: its window, and what is in the way there.

use std::sync::Arc;

use super::task::{Source, Stage, connected_part};
use super::traffic::Toll;
use super::{Router, Tree};
use crate::grid::{Cuboid, Ticks, other_axes};
use crate::obstacles::{Opening, Outline};
use crate::solve::hazard::Hazard;

/// A thin pipe's detours go by the size of its run, not by its pitch. This many steps make that size.
const STEPS_IN_A_RUN: Ticks = 24;

/// A part of the branch itself, or its main, that new pipe must keep off.
#[derive(Clone, Copy)]
pub struct OwnHazard {
    pub hazard: Hazard,
    /// A straight that starts on it is joined to it, and so exempt.
    pub is_joinable: bool,
}

pub struct Survey<'a> {
    pub space: Cuboid,
    pub window: Cuboid,
    /// One step of the window's margin.
    pub scale: Ticks,
    /// The box round the sinks and the nearest source.
    pub heart: Cuboid,
    /// Where the pipe could start, the nearest first.
    pub sources: Vec<Cuboid>,
    /// The straights that the stage replaces.
    pub guide: Vec<Cuboid>,
    /// Where the route is likely to go.
    pub focus: Vec<Cuboid>,
    pub tolls: Vec<Toll>,
    pub own: Vec<OwnHazard>,
    pub zones: Vec<(Cuboid, f64)>,
    pub outlines: Vec<(&'a Outline, Option<Arc<Opening>>)>,
    /// Boxes in which an elbow's arc would hit something.
    pub no_elbows: Vec<Cuboid>,
}

impl<'a> Router<'a> {
    pub(super) fn survey(&self, tree: &Tree, stage: &Stage, guide: &[(usize, Cuboid)]) -> Survey<'a> {
        let (problem, brief, depth) = (self.problem, self.brief, &self.depth);
        let guide: Vec<Cuboid> =
            guide.iter().filter(|(run, _)| *run == stage.run).map(|&(_, straight)| straight).collect();
        let mut ends: Vec<Cuboid> = stage.sinks.iter().flat_map(|sink| sink.places(brief, tree)).collect();
        ends.extend(stage.waypoints.iter().copied().map(Cuboid::at));
        let margin_of = |scale: Ticks| scale.saturating_mul(depth.margin).max(depth.reach).min(problem.space.span());
        let mut sources = self.sources_near(tree, stage, &ends, margin_of(brief.pitch));
        sources.sort_by_cached_key(|source| ends.iter().map(|end| end.manhattan_gap(source)).min());
        let heart = Cuboid::around(ends).unwrap_or(problem.space);
        let heart = sources.first().map_or(heart, |source| heart.union(&source.between(&heart)));
        let margin = margin_of(brief.pitch.max(heart.span() / STEPS_IN_A_RUN));
        let lures = self.lures(&heart);
        let window = self
            .window_round(&sources.iter().chain(&guide).chain(&lures).fold(heart, |all, next| all.union(next)), margin);

        let mut tolls = self.traffic.tolls(problem, self.branch, &window);
        tolls.extend(self.detours.iter().filter(|(run, _)| *run == stage.run).map(|&(_, toll)| toll));
        let outlines = problem.obstacles.outlines_in(&window.grown(brief.steel_gap)).into_iter();
        let outlines: Vec<_> =
            outlines.map(|outline| (outline, problem.obstacles.opening(outline, brief.steel_gap))).collect();
        let holes =
            outlines.iter().filter_map(|(outline, opening)| self.throat(&outline.cuboid, opening.as_ref()?.axis));
        Survey {
            space: problem.space,
            window,
            scale: brief.pitch.max(margin / depth.margin),
            heart,
            sources,
            focus: if guide.is_empty() { vec![heart] } else { guide.clone() },
            guide,
            tolls,
            own: self.own_hazards(tree, stage.run, &window),
            zones: problem.cost_zones(self.branch, &window),
            no_elbows: holes.chain(self.no_elbows.iter().copied()).collect(),
            outlines,
        }
    }

    /// The way to each preferred zone that could repay the detour.
    fn lures(&self, heart: &Cuboid) -> Vec<Cuboid> {
        let zones = self.problem.cost_zones(self.branch, &heart.grown(heart.span() / 2)).into_iter();
        let repays = |(zone, factor): &(Cuboid, f64)| {
            (2 * zone.manhattan_gap(heart)) < ((1.0 - factor) * heart.span() as f64) as Ticks
        };
        zones.filter(repays).map(|(zone, _)| zone.between(heart)).collect()
    }

    /// Where, before and behind a tight hole, an elbow's arc would cut into the rim.
    fn throat(&self, rim: &Cuboid, axis: usize) -> Option<Cuboid> {
        let (mut throat, radius) = (*rim, self.brief.elbow_radius);
        throat.min[axis] -= radius;
        throat.max[axis] += radius;
        let is_tight = other_axes(axis).iter().all(|&across| rim.side(across) < 4 * radius);
        (radius > self.brief.steel_gap && is_tight).then(|| throat.grown(-1))
    }

    /// The places where the stage's pipe could sensibly start.
    fn sources_near(&self, tree: &Tree, stage: &Stage, ends: &[Cuboid], margin: Ticks) -> Vec<Cuboid> {
        let places = match stage.source {
            Source::Node => return self.brief.sites[stage.run].places.clone(),
            Source::Tap => self.brief.sites[0].places.clone(),
            Source::Existing => {
                let part = connected_part(tree, stage.run);
                let straights = part.iter().skip(1).filter_map(|&at| tree.straight(at));
                straights.chain([Cuboid::at(tree.fittings[part[0]].at)]).collect()
            }
        };
        let reach = places.iter().flat_map(|place| ends.iter().map(|end| end.manhattan_gap(place) + end.span())).min();
        let Some((all, reach)) = Cuboid::around(ends.iter().copied()).zip(reach) else { return Vec::new() };
        places.iter().filter_map(|place| place.intersection(&all.grown(reach + margin))).collect()
    }

    /// The core with a margin, less what lies behind a plate that has no way through.
    fn window_round(&self, core: &Cuboid, margin: Ticks) -> Cuboid {
        let mut window = core.grown(margin).intersection(&self.problem.space).unwrap_or(self.problem.space);
        if self.depth.lattice > 0 {
            return window;
        }
        let obstacles = self.problem.obstacles;
        for barrier in obstacles.barrier_outlines(&window, self.brief.steel_gap) {
            let Some(axis) = (0..3).find(|&axis| barrier.cuboid.side(axis) == 0) else { continue };
            let covers = |across: usize| {
                barrier.cuboid.spans(across, core.min[across]) && barrier.cuboid.spans(across, core.max[across])
            };
            let plane = barrier.cuboid.min[axis];
            let is_solid = || obstacles.barrier(&barrier).is_some_and(|barrier| barrier.windows.is_empty());
            let is_outside = plane <= core.min[axis] || plane >= core.max[axis];
            let cuts_window = window.min[axis] < plane && plane < window.max[axis];
            if is_outside && cuts_window && other_axes(axis).into_iter().all(covers) && is_solid() {
                if plane <= core.min[axis] {
                    window.min[axis] = window.min[axis].max(plane);
                } else {
                    window.max[axis] = window.max[axis].min(plane);
                }
            }
        }
        window
    }

    fn own_hazards(&self, tree: &Tree, run: usize, window: &Cuboid) -> Vec<OwnHazard> {
        let brief = self.brief;
        let matters = |other: usize| brief.is_buildable || other == run;
        let straights =
            tree.straights().filter(|&(at, _)| matters(tree.fittings[at].run)).map(|(_, straight)| straight);
        let terminals = (0..brief.sites.len()).filter(|&node| brief.sites[node].parent.is_some_and(matters));
        let stubs = terminals.filter_map(|node| brief.stub(node, brief.self_gap));
        let pipe = straights.chain(stubs).map(|cuboid| Hazard::new(cuboid, brief.self_gap)).chain(brief.own_main());
        let boxes =
            tree.fittings.iter().filter_map(|fitting| brief.access_box(fitting.node?, fitting.at, fitting.spindle?));
        let boxes =
            boxes.map(|cuboid| OwnHazard { hazard: Hazard::new(cuboid, brief.outer_radius), is_joinable: false });
        let all = pipe.map(|hazard| OwnHazard { hazard, is_joinable: true }).chain(boxes);
        all.filter(|own| own.hazard.reach().touches(window)).collect()
    }
}
