//! One stage's search window, and what is in the way there.

use std::sync::Arc;

use wdp_geometry::{Cuboid, HAIR, Spot, Ticks, Tree, other_axes};
use wdp_model::OrderBy;

use super::Router;
use super::congestion::Penalty;
use super::task::{Source, Stage, connected_part};
use crate::route::lattice::hazard::Hazard;
use crate::steel::on_grid::{Opening, Outline};

/// A thin pipe's detours go by the size of its run, not by its pitch. This many steps make that size.
const STEPS_IN_A_RUN: Ticks = 24;

/// A part of the branch itself, or its main, that new pipe must keep off.
#[derive(Clone, Copy)]
pub struct OwnHazard {
    pub hazard: Hazard,
    /// A straight that starts on it is joined to it, and so exempt.
    pub is_joinable: bool,
}

pub struct SearchArea<'a> {
    pub space: Cuboid,
    pub window: Cuboid,
    /// One step of the window's margin.
    pub scale: Ticks,
    /// The box round the sinks and the nearest source.
    pub core: Cuboid,
    /// Where the pipe could start, the nearest first.
    pub sources: Vec<Cuboid>,
    /// The straights that the stage replaces.
    pub guide: Vec<Cuboid>,
    /// Where the route is likely to go.
    pub focus: Vec<Cuboid>,
    pub penalties: Vec<Penalty>,
    pub own: Vec<OwnHazard>,
    pub zones: Vec<(Cuboid, f64)>,
    pub outlines: Vec<(&'a Outline, Option<Arc<Opening>>)>,
    /// Boxes in which an elbow's arc would hit something.
    pub no_elbows: Vec<Cuboid>,
}

impl<'a> Router<'a> {
    pub(super) fn search_area(&self, tree: &Tree<Spot>, stage: &Stage, guide: &[(usize, Cuboid)]) -> SearchArea<'a> {
        let (problem, net, limits) = (self.problem, self.net, &self.limits);
        let guide: Vec<Cuboid> =
            guide.iter().filter(|(run, _)| *run == stage.run).map(|&(_, straight)| straight).collect();
        let mut ends: Vec<Cuboid> = stage.sinks.iter().flat_map(|sink| sink.places(net, tree)).collect();
        ends.extend(stage.waypoints.iter().copied().map(Cuboid::at));
        let margin_of = |scale: Ticks| scale.saturating_mul(limits.margin).max(limits.reach).min(problem.space.span());
        let mut sources = self.sources_near(tree, stage, &ends, margin_of(net.pitch));
        sources.order_by_key(|source| ends.iter().map(|end| end.manhattan_gap(source)).min());
        let core = Cuboid::around(ends).unwrap_or(problem.space);
        let core = sources.first().map_or(core, |source| core.union(&source.between(&core)));
        let margin = margin_of(net.pitch.max(core.span() / STEPS_IN_A_RUN));
        let approaches = self.approaches(&core);
        let window = self.window_round(
            &sources.iter().chain(&guide).chain(&approaches).fold(core, |all, next| all.union(next)),
            margin,
        );

        let mut penalties = self.congestion.penalties(problem, self.branch, &window);
        penalties.extend(self.detours.iter().filter(|(run, _)| *run == stage.run).map(|&(_, penalty)| penalty));
        let outlines = problem.obstacles.outlines_in(&window.grown(net.steel_gap)).into_iter();
        let outlines: Vec<_> =
            outlines.map(|outline| (outline, problem.obstacles.opening(outline, net.steel_gap))).collect();
        let holes =
            outlines.iter().filter_map(|(outline, opening)| self.throat(&outline.cuboid, opening.as_ref()?.axis));
        SearchArea {
            space: problem.space,
            window,
            scale: net.pitch.max(margin / limits.margin),
            core,
            sources,
            focus: if guide.is_empty() { vec![core] } else { guide.clone() },
            guide,
            penalties,
            own: self.own_hazards(tree, stage.run, &window),
            zones: problem.cost_zones(self.branch, &window),
            no_elbows: holes.chain(self.no_elbows.iter().copied()).collect(),
            outlines,
        }
    }

    /// The way to each preferred zone that could repay the detour.
    fn approaches(&self, core: &Cuboid) -> Vec<Cuboid> {
        let zones = self.problem.cost_zones(self.branch, &core.grown(core.span() / 2)).into_iter();
        let repays = |(zone, factor): &(Cuboid, f64)| {
            (2 * zone.manhattan_gap(core)) < ((1.0 - factor) * core.span() as f64) as Ticks
        };
        zones.filter(repays).map(|(zone, _)| zone.between(core)).collect()
    }

    /// Where, before and behind a tight hole, an elbow's arc would cut into the rim.
    fn throat(&self, rim: &Cuboid, axis: usize) -> Option<Cuboid> {
        let radius = self.net.elbow_radius;
        let is_tight = other_axes(axis).iter().all(|&across| rim.side(across) < 4 * radius);
        (radius > self.net.steel_gap && is_tight && !self.limits.tries_throats)
            .then(|| rim.stretched(axis, radius).grown(-1))
    }

    /// The places where the stage's pipe could sensibly start.
    fn sources_near(&self, tree: &Tree<Spot>, stage: &Stage, ends: &[Cuboid], margin: Ticks) -> Vec<Cuboid> {
        let places = match stage.source {
            Source::Node => return self.net.sites[stage.run].places.clone(),
            Source::Tap => self.net.sites[0].places.clone(),
            Source::Existing => {
                let part = connected_part(tree, stage.run);
                let straights = part.iter().skip(1).filter_map(|&at| tree.cuboid(at));
                straights.chain([Cuboid::at(tree.joints[part[0]].at)]).collect()
            }
        };
        let reach = places.iter().flat_map(|place| ends.iter().map(|end| end.manhattan_gap(place) + end.span())).min();
        let Some((all, reach)) = Cuboid::around(ends.iter().copied()).zip(reach) else { return Vec::new() };
        places.iter().filter_map(|place| place.intersection(&all.grown(reach + margin))).collect()
    }

    /// The core with a margin, less what lies behind a plate that has no way through.
    fn window_round(&self, core: &Cuboid, margin: Ticks) -> Cuboid {
        let mut window = core.grown(margin).intersection(&self.problem.space).unwrap_or(self.problem.space);
        if self.limits.lattice > 0 {
            return window;
        }
        let obstacles = self.problem.obstacles;
        for barrier in obstacles.barrier_outlines(&window, self.net.steel_gap) {
            let Some(axis) = (0..3).find(|&axis| barrier.cuboid.side(axis) == 0) else { continue };
            let covers = |across: usize| {
                barrier.cuboid.spans(across, core.min[across]) && barrier.cuboid.spans(across, core.max[across])
            };
            let plane = barrier.cuboid.min[axis];
            let is_outside = plane <= core.min[axis] || plane >= core.max[axis];
            let cuts_window = window.min[axis] < plane && plane < window.max[axis];
            if is_outside && cuts_window && other_axes(axis).into_iter().all(covers) && barrier.has_no_hole() {
                if plane <= core.min[axis] {
                    window.min[axis] = window.min[axis].max(plane);
                } else {
                    window.max[axis] = window.max[axis].min(plane);
                }
            }
        }
        window
    }

    fn own_hazards(&self, tree: &Tree<Spot>, run: usize, window: &Cuboid) -> Vec<OwnHazard> {
        let net = self.net;
        let matters = |other: usize| net.has_fittings || other == run;
        let straights = tree.cuboids().filter(|&(at, _)| matters(tree.joints[at].run)).map(|(_, straight)| straight);
        let terminals = (0..net.sites.len()).filter(|&node| net.sites[node].parent.is_some_and(matters));
        // The pipe that a terminal's straight joins may be nearer to the terminal than other pipe may.
        let stub_gap = net.self_gap.min(net.min_straight).max(HAIR);
        let stubs = terminals.filter_map(|node| Some(Hazard::new(net.stub(node, stub_gap)?, stub_gap)));
        let pipe = straights.map(|cuboid| Hazard::new(cuboid, net.self_gap)).chain(stubs).chain(net.own_main());
        let boxes =
            tree.joints.iter().filter_map(|fitting| net.access_box(fitting.node?, fitting.at, fitting.spindle?));
        let boxes = boxes.map(|cuboid| OwnHazard { hazard: Hazard::new(cuboid, net.outer_radius), is_joinable: false });
        let body = |at: usize| {
            let (half, radius) = net.sites[tree.joints[at].node?].body?;
            let axis = tree.inlet(at)?.axis();
            let cuboid = Cuboid::at(tree.joints[at].at).stretched(axis, (half - radius).max(0));
            Some(Hazard::new(cuboid, radius + net.self_gap / 2))
        };
        let all = pipe
            .chain((0..tree.joints.len()).filter_map(body))
            .map(|hazard| OwnHazard { hazard, is_joinable: true })
            .chain(boxes);
        all.filter(|own| own.hazard.reach().touches(window)).collect()
    }
}
