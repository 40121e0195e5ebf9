//! Looks round one stage of a task: its window, what is in the way, and which grid lines would help.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::task::{Sink, Source, Stage, connected_part};
use super::traffic::{FORBIDDEN, Toll};
use super::{Router, Tree};
use crate::grid::{Cuboid, HAIR, LinePicker, Spot, Ticks, moved, other_axes, ticks};
use crate::solve::hazard::Hazard;

/// Pipe passes this far outside a dear zone, whose faces count as inside.
const ZONE_MARGIN_MM: f64 = 1.0;

/// A part of the branch itself, or its main, that new pipe must keep off.
#[derive(Clone, Copy)]
pub struct OwnHazard {
    pub hazard: Hazard,
    /// A straight that starts on it is joined to it, and so exempt.
    pub is_joinable: bool,
}

pub struct Survey {
    pub window: Cuboid,
    pub tolls: Vec<Toll>,
    pub own: Vec<OwnHazard>,
    pub zones: Vec<(Cuboid, f64)>,
    /// Boxes in which an elbow's arc would hit something.
    pub no_elbows: Vec<Cuboid>,
    pub required: Vec<(usize, Ticks)>,
    /// Rank, axis and coordinate. A rank is roughly a distance from the likely route, in pitches.
    pub offers: Vec<(f32, usize, Ticks)>,
    /// Where the route is likely to go.
    focus: Vec<Cuboid>,
    pitch: Ticks,
    /// The ranks above this are not worth a line.
    worst_rank: f32,
}

impl Router<'_> {
    pub(super) fn survey(&mut self, tree: &Tree, stage: &Stage, guide: &[(usize, Cuboid)]) -> Survey {
        let (problem, brief) = (self.problem, self.brief);
        let guide: Vec<Cuboid> =
            guide.iter().filter(|(run, _)| *run == stage.run).map(|&(_, straight)| straight).collect();
        let mut ends: Vec<Cuboid> = stage.sinks.iter().flat_map(|sink| sink.places(brief, tree)).collect();
        ends.extend(stage.waypoints.iter().copied().map(Cuboid::at));
        let margin = brief.pitch.saturating_mul(self.depth.margin).min(problem.space.span());
        let sources = self.sources_near(tree, stage, &ends, margin);
        let nearest = sources.iter().min_by_key(|source| ends.iter().map(|end| end.manhattan_gap(source)).min());
        let heart = Cuboid::around(ends.iter().copied()).unwrap_or(problem.space);
        let heart = nearest.map_or(heart, |source| heart.union(&source.between(&heart)));
        let core = sources.iter().chain(&guide).fold(heart, |all, next| all.union(next));
        let window = self.window_round(&core, margin);
        let mut tolls = self.traffic.tolls(problem, self.branch, &window);
        tolls.extend(self.detours.iter().filter(|(run, _)| *run == stage.run).map(|&(_, toll)| toll));
        let mut survey = Survey {
            window,
            tolls,
            own: self.own_hazards(tree, stage.run, &window),
            zones: problem.cost_zones(self.branch, &window),
            no_elbows: self.no_elbows.clone(),
            required: Vec::new(),
            offers: Vec::new(),
            focus: if guide.is_empty() { vec![heart] } else { guide.clone() },
            pitch: brief.pitch,
            worst_rank: self.depth.margin as f32 + 1.0,
        };
        guide.iter().chain(nearest.filter(|_| stage.source != Source::Node)).for_each(|cuboid| survey.require(cuboid));
        self.offer_ends(&mut survey, tree, stage, &sources);
        self.offer_steel(&mut survey, &heart);
        survey.offer_hazards(&mut self.random, brief.elbow_radius);
        survey.offer_lattice(&mut self.random, self.depth.lattice);
        survey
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
        for barrier in self.problem.obstacles.barriers(&window, self.brief.steel_gap) {
            let Some(axis) = (0..3).find(|&axis| barrier.cuboid.side(axis) == 0) else { continue };
            let covers = |across: usize| {
                barrier.cuboid.spans(across, core.min[across]) && barrier.cuboid.spans(across, core.max[across])
            };
            let plane = barrier.cuboid.min[axis];
            if barrier.windows.is_empty() && other_axes(axis).into_iter().all(covers) {
                if plane <= core.min[axis] {
                    window.min[axis] = window.min[axis].max(plane);
                } else if plane >= core.max[axis] {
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

    /// Lines through the stage's ends, and one straight away from them.
    fn offer_ends(&mut self, survey: &mut Survey, tree: &Tree, stage: &Stage, sources: &[Cuboid]) {
        let brief = self.brief;
        let spacing = brief.turn.room_to(brief.turn);
        let lead = |node: Option<usize>| node.map_or(spacing, |node| brief.sites[node].end.room_to(brief.turn));
        let mut around: Vec<(Cuboid, Ticks, f32)> = Vec::new();
        for sink in &stage.sinks {
            let (node, is_fixed) = match *sink {
                Sink::Terminal(node) => (Some(node), true),
                Sink::Node { node, .. } => (Some(node), false),
                Sink::Fitting(fitting) => (tree.fittings[fitting].node, true),
            };
            for place in sink.places(brief, tree) {
                if is_fixed {
                    survey.require(&place);
                }
                if let Some(&[(exit, _)]) = node.map(|node| &brief.sites[node].exits[..]) {
                    survey.required.push((exit.axis(), moved(place.min, exit, lead(node))[exit.axis()]));
                }
                if is_fixed || brief.is_buildable {
                    around.push((place, lead(node), if is_fixed { 0.0 } else { 0.5 }));
                }
            }
        }
        for place in stage.waypoints.iter().copied().map(Cuboid::at) {
            survey.require(&place);
            around.push((place, spacing, 0.0));
        }
        for source in sources.iter().filter(|_| brief.is_buildable || stage.source != Source::Node) {
            let rank = survey.remoteness(source).min(1.0) * 0.5;
            if stage.source != Source::Node {
                around.push((*source, 0, rank - 1.0));
            }
            around.push((*source, lead(Some(stage.run)), rank));
        }
        if brief.is_buildable {
            around.extend(survey.focus.iter().map(|straight| (*straight, spacing, 0.5)));
        }
        for (cuboid, distance, rank) in around {
            for (axis, side) in (0..3).flat_map(|axis| [(axis, cuboid.min[axis]), (axis, cuboid.max[axis])]) {
                for line in [side - distance, side + distance] {
                    survey.offers.push((rank + self.random.random::<f32>() * f32::from(distance > 0), axis, line));
                }
            }
        }
    }

    /// Lines through openings, and lines that just clear bodies and edges.
    fn offer_steel(&mut self, survey: &mut Survey, heart: &Cuboid) {
        let (obstacles, gap, radius) = (self.problem.obstacles, self.brief.steel_gap, self.brief.elbow_radius);
        for outline in obstacles.outlines_in(&survey.window.grown(gap)) {
            let (rim, remoteness) = (outline.cuboid, survey.remoteness(&outline.cuboid));
            let Some(opening) = obstacles.opening(outline, gap) else {
                let rank = remoteness + if outline.is_whole { 0.0 } else { 1.0 };
                // A pipe of no thickness may lie on an obstacle of the diagram, but not on a mesh.
                for distance in [gap, gap.max(radius), gap.max(HAIR)] {
                    survey.offer_clear_of(&rim, distance, rank + f32::from(distance != gap), &mut self.random);
                }
                continue;
            };
            let [u, v] = other_axes(opening.axis);
            let mut offer_passage =
                |through: Spot, rank: f32| survey.offers.extend([(rank, u, through[u]), (rank, v, through[v])]);
            let detour = rim.manhattan_gap(heart) as f32 / self.brief.pitch as f32;
            let rank = (0.25 * remoteness).min(1.0) + 0.25 * detour + self.random.random::<f32>() - 0.75;
            offer_passage(opening.centre, rank);
            opening
                .extremes
                .iter()
                .for_each(|&spot| offer_passage(spot, remoteness + 0.3 + 3.0 * self.random.random::<f32>()));
            let mut approach = rim;
            approach.min[opening.axis] -= gap.max(radius).max(HAIR);
            approach.max[opening.axis] += gap.max(radius).max(HAIR);
            survey.offers.extend([approach.min, approach.max].map(|corner| (rank, opening.axis, corner[opening.axis])));
            if radius > gap && rim.side(u).min(rim.side(v)) < 4 * radius {
                survey.no_elbows.push(approach.grown(-1));
            }
        }
    }
}

impl Survey {
    fn require(&mut self, cuboid: &Cuboid) {
        self.required.extend((0..3).flat_map(|axis| [(axis, cuboid.min[axis]), (axis, cuboid.max[axis])]));
    }

    fn remoteness(&self, cuboid: &Cuboid) -> f32 {
        self.focus.iter().map(|focus| focus.manhattan_gap(cuboid)).min().unwrap_or(0) as f32 / self.pitch as f32
    }

    /// Each of the six lines is ranked by how near the route comes to that side of the box.
    fn offer_clear_of(&mut self, cuboid: &Cuboid, distance: Ticks, rank: f32, random: &mut ChaCha8Rng) {
        if rank > self.worst_rank {
            return;
        }
        let grown = cuboid.grown(distance);
        for (axis, line) in (0..3).flat_map(|axis| [(axis, grown.min[axis]), (axis, grown.max[axis])]) {
            let mut side = grown;
            (side.min[axis], side.max[axis]) = (line, line);
            let rank = rank + 0.5 * self.remoteness(&side) + 2.0 * random.random::<f32>();
            self.offers.push((rank, axis, line));
        }
    }

    fn offer_hazards(&mut self, random: &mut ChaCha8Rng, elbow_radius: Ticks) {
        let own = self.own.iter().map(|own| Toll { hazard: own.hazard, price: FORBIDDEN });
        for Toll { hazard, .. } in own.chain(self.tolls.iter().copied()).collect::<Vec<_>>() {
            // Pipe steps round its own by a whole straight, and those lines are on offer already.
            let distance = if hazard.distance <= HAIR {
                hazard.distance.max(self.pitch * Ticks::from(hazard.distance > 0))
            } else {
                hazard.distance
            };
            let intrusion = self.focus.iter().any(|focus| focus.is_too_near(&hazard.cuboid, hazard.distance));
            let rank = self.remoteness(&hazard.reach())
                + f32::from(!intrusion) * 0.5
                + f32::from(hazard.cuboid.span() == 0) * 0.5;
            self.offer_clear_of(&hazard.cuboid, distance, rank, random);
        }
        for banned in self.no_elbows.clone().iter().filter(|banned| banned.span() < 3 * elbow_radius) {
            self.offer_clear_of(banned, elbow_radius / 8, self.remoteness(banned), random);
        }
        for (zone, factor) in self.zones.clone() {
            self.offer_clear_of(&zone, if factor > 1.0 { ticks(ZONE_MARGIN_MM) } else { 0 }, -2.0, random);
        }
    }

    /// Evenly spread lines, for when nothing else has found a way.
    fn offer_lattice(&mut self, random: &mut ChaCha8Rng, count: usize) {
        for (axis, step) in (0..3).flat_map(|axis| (0..=count).map(move |step| (axis, step))).filter(|_| count > 0) {
            let line = self.window.min[axis] + self.window.side(axis) * step as Ticks / count as Ticks;
            let rounded = line - line.rem_euclid(ticks(1.0).min(self.pitch));
            self.offers.push((3.0 * random.random::<f32>(), axis, if step % count == 0 { line } else { rounded }));
        }
    }

    /// Puts this stage's lines before a picker. `extra` demotes them.
    pub fn propose(&self, picker: &mut LinePicker, extra: Option<f32>) {
        for &(axis, line) in &self.required {
            match extra {
                Some(extra) => picker.offer(axis, line, extra - 2.0),
                None => picker.require(axis, line),
            }
        }
        let offers = self.offers.iter().filter(|offer| offer.0 <= self.worst_rank);
        offers.for_each(|&(rank, axis, line)| picker.offer(axis, line, rank + extra.unwrap_or(0.0)));
    }
}
