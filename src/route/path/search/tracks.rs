//! The planes on which a path may turn. A search starts with a few, and gains more wherever something stops it.

use rand::Rng;
use wdp_geometry::{
    Line, SAME_POINT, SAME_TRACK, SPARE, Shape, WRITTEN_STEP, are_within, clamped, gaps_between, holds, is_level,
    main_axis, nearest_on_segment, rounded,
};
use wdp_model::vector::{Vector, along, distance, minus, reversed};
use wdp_model::{Bounds, Direction, OrderBy, Point, ZoneEffect};

use super::request::Request;
use super::stages::Gate;
use crate::problem::Kind;
use crate::steel::{Obstacle, Owner, Role, Sweep};

/// A track that is this much farther from an obstacle than need be serves as well as a new one.
const AS_GOOD: f64 = 1.5;
/// So many of the ways past an obstacle get tracks, unless the search is stuck.
const WAYS_PAST: usize = 2;
/// So many of a node's nearest regions get tracks, or of the boxes in reach of the floors.
const REGIONS_TRIED: usize = 8;
const FLOORS_TRIED: usize = 4;
/// An assembly is long if it takes more than so many elbows do. No lone valve does.
const LONG_ASSEMBLY: f64 = 9.0;

#[derive(Clone, Default)]
pub struct Tracks {
    /// For each axis, in rising order.
    pub on: [Vec<f64>; 3],
}

/// A place where something stopped a path, or made it dearer.
#[derive(Clone, Copy)]
pub struct Obstruction {
    /// The least that a path through here could have cost.
    pub score: f64,
    /// The part of that which was still to come.
    pub left: f64,
    /// And the part that is no cost.
    pub bias: f64,
    pub obstacle: Obstacle,
    pub at: Point,
    pub way: Vector,
    pub radius: f64,
    pub stage: usize,
    pub leg: usize,
    /// Where the path began, and where it was bound.
    pub ends: [Point; 2],
}

impl Tracks {
    pub fn count(&self) -> usize {
        self.on.iter().map(Vec::len).sum()
    }

    /// The least box round `start` that every track meets.
    pub fn bounds(&self, start: Bounds) -> Bounds {
        let min = std::array::from_fn(|i| self.on[i].first().map_or(start.min[i], |first| first.min(start.min[i])));
        Bounds {
            min,
            max: std::array::from_fn(|i| self.on[i].last().map_or(start.max[i], |last| last.max(start.max[i]))),
        }
    }

    fn has_near(&self, axis: usize, value: f64, within: f64) -> bool {
        let tracks = &self.on[axis];
        tracks
            .get(tracks.partition_point(|&track| track < value - within))
            .is_some_and(|&track| track <= value + within)
    }

    pub fn covers(&self, other: &Self) -> bool {
        (0..3).all(|axis| other.on[axis].iter().all(|&value| self.has_near(axis, value, SAME_TRACK)))
    }

    pub fn absorb(&mut self, other: &Self) {
        for (own, other) in self.on.iter_mut().zip(&other.on) {
            own.extend(other);
            own.sort_by(f64::total_cmp);
            own.dedup();
        }
    }

    /// Adds those of the other's tracks that a corner lies on.
    pub fn add_used(&mut self, other: &Self, corner: Point) {
        for axis in (0..3).filter(|&axis| other.has_near(axis, corner[axis], SAME_TRACK)) {
            self.add(axis, corner[axis], &Bounds::at(corner).grown(1.0));
        }
    }

    /// Adds a track, unless there is one at the value or up to `leeway` beyond it. The leeway has a sign.
    fn add_unless_near(&mut self, axis: usize, value: f64, leeway: f64, space: &Bounds) {
        let (tracks, value) = (&mut self.on[axis], rounded(value));
        let (low, high) = (value + leeway.min(0.0) - SAME_TRACK, value + leeway.max(0.0) + SAME_TRACK);
        let first = tracks.partition_point(|&track| track < low);
        if tracks.get(first).is_none_or(|&track| track > high) && space.min[axis] <= value && value <= space.max[axis] {
            tracks.insert(tracks.partition_point(|&track| track < value), value);
        }
    }

    pub fn add(&mut self, axis: usize, value: f64, space: &Bounds) {
        self.add_unless_near(axis, value, 0.0, space);
    }

    pub fn add_point(&mut self, point: Point, space: &Bounds) {
        (0..3).for_each(|axis| self.add(axis, point[axis], space));
    }

    /// Pushes the distances at which a line crosses tracks.
    pub fn crossings(&self, line: &Line, (first, last): (f64, f64), found: &mut Vec<f64>) {
        for axis in (0..3).filter(|&axis| line.way[axis].abs() > 0.1) {
            let [a, b] = [first, last].map(|at| line.origin[axis] + at * line.way[axis]);
            let tracks = &self.on[axis];
            let within = &tracks[tracks.partition_point(|&track| track < a.min(b) - WRITTEN_STEP)..];
            let within = within.iter().take_while(|&&track| track <= a.max(b) + WRITTEN_STEP);
            found.extend(within.map(|track| (track - line.origin[axis]) / line.way[axis]));
        }
    }

    /// Twice the number of tracks below a coordinate, and one more if it is on a track.
    pub fn cell(&self, axis: usize, value: f64) -> usize {
        let below = self.on[axis].partition_point(|&track| track < value - SAME_POINT);
        2 * below + usize::from(self.on[axis].get(below).is_some_and(|&track| track <= value + SAME_POINT))
    }
}

impl Request<'_> {
    fn elbow(&self, stage: usize) -> f64 {
        self.net.rules.elbow_takeout(self.stages[stage].size, 90.0)
    }

    /// The tracks through the two ends, the gates and the attractors.
    pub fn first_tracks(&self) -> Tracks {
        let (mut tracks, space, last) = (Tracks::default(), &self.traffic.problem.space, self.stages.len() - 1);
        for inlet in &self.inlets {
            self.add_end(&mut tracks, Line::new(self.goal, reversed(inlet.way)), inlet.taken, last);
        }
        if let Some(source) = self.net.ends[0].as_ref().filter(|_| self.trunk.tree.is_empty()) {
            source.ways.iter().for_each(|&way| self.add_end(&mut tracks, Line::new(source.at, way), source.taken, 0));
        }
        for stage in &self.stages {
            match stage.gate {
                Gate::Waypoint(at) => tracks.add_point(at, space),
                Gate::Assembly(assembly) => {
                    (assembly.first..=assembly.last).for_each(|node| self.add_regions(&mut tracks, node))
                }
                Gate::Junction(node) => self.add_regions(&mut tracks, node),
                Gate::Goal => {}
            }
        }
        self.hints.iter().for_each(|&corner| tracks.add_point(corner, space));
        for attractor in &self.attractors {
            tracks.add_point(clamped(self.goal, &attractor.aim), space);
        }
        for zone in &self.traffic.problem.diagram.zones {
            if matches!(zone.effect, ZoneEffect::Cost(factor) if factor < 1.0) && zone.applies_to(self.net.service()) {
                [zone.bounds.min, zone.bounds.max]
                    .into_iter()
                    .for_each(|at| tracks.add_point(clamped(at, space), space));
            }
        }
        tracks
    }

    fn add_regions(&self, tracks: &mut Tracks, node: usize) {
        let (space, mut regions) = (&self.traffic.problem.space, self.net.regions(node).to_vec());
        let away = |region: &Bounds| self.length_of(gaps_between(region, &Bounds::at(self.goal)));
        regions.order_by(|a, b| away(a).total_cmp(&away(b)));
        let are_floors = self.net.branch.nodes[node].regions().is_empty();
        for region in regions.iter().take(if are_floors { FLOORS_TRIED } else { REGIONS_TRIED }) {
            // A floor is large, and only its nearest part is of use.
            let points = if are_floors {
                vec![clamped(self.goal, region)]
            } else {
                vec![region.min, region.max, region.centre()]
            };
            points.into_iter().for_each(|at| tracks.add_point(clamped(at, space), space));
        }
    }

    /// The length of straight that the assembly at a stage's end takes, with a cut; 0 for another gate.
    pub fn room_for_gate(&self, stage: usize) -> f64 {
        let Gate::Assembly(assembly) = self.stages[stage].gate else { return 0.0 };
        let sides = assembly.sides(self.net, [self.stages[stage].size, self.stages[stage + 1].size]);
        sides[0].taken + sides[1].taken + self.net.rules.min_cut()
    }

    /// Tracks for the first elbow on a line that starts at an end.
    fn add_end(&self, tracks: &mut Tracks, line: Line, taken: f64, stage: usize) {
        let (problem, elbow) = (self.traffic.problem, self.elbow(stage));
        let space = &problem.space;
        tracks.add_point(line.origin, space);
        let shortest = self.net.shortest_straights(taken + elbow);
        shortest.into_iter().for_each(|length| tracks.add_point(line.at(length), space));
        let is_goal = line.origin == self.goal;
        // A component that may be anywhere often fits best beside an end.
        let (gates, mut length) = (self.stages.len() - 1, shortest[1]);
        let rooms = (0..gates).map(|count| self.room_for_gate(if is_goal { gates - 1 - count } else { count }));
        for room in rooms.take_while(|&room| room > 0.0) {
            length += room;
            tracks.add_point(line.at(length), space);
        }
        let end = if is_goal { self.terminal } else { self.net.ends[0].as_ref() };
        let length = 12.0 * elbow + 1000.0;
        let probe = self.net.probe(line, length, self.stages[stage].radius, [end, None]);
        let mut sweep = Sweep { reach: length, ..Sweep::default() };
        problem.steel.sweep(&probe, &mut sweep);
        self.traffic.sweep(self.net, &probe, self.options.others, &mut sweep);
        let gap = problem.steel.gap_for(probe.radius);
        let past_walls = sweep.passages.iter().take(2).map(|passage| passage.inside.1 + gap + elbow + SPARE);
        let before = sweep.blocker.map(|_| sweep.reach - SPARE);
        past_walls.chain(before).filter(|&at| at >= shortest[0]).for_each(|at| tracks.add_point(line.at(at), space));
    }

    /// Tracks one short straight from the ends, for the jogs and loops that a cramped end needs.
    pub fn add_jogs(&self, tracks: &mut Tracks) {
        let (space, last) = (&self.traffic.problem.space, self.stages.len() - 1);
        let source = self.net.ends[0].as_ref().filter(|_| self.trunk.tree.is_empty()).map(|source| (source.at, 0));
        for (at, stage) in source.into_iter().chain([(self.goal, last)]) {
            let across = 2.0 * self.stages[stage].radius + SPARE;
            let mut jogs = self.net.shortest_straights(2.0 * self.elbow(stage)).map(|jog| jog.max(across)).to_vec();
            // A long assembly may need a straight of its own.
            let longest = (0..last).map(|stage| self.room_for_gate(stage)).fold(0.0, f64::max);
            jogs.extend((longest > LONG_ASSEMBLY * self.elbow(stage)).then_some(jogs[1] + longest));
            for (axis, jog) in (0..3).flat_map(|axis| jogs.iter().map(move |&jog| (axis, jog))) {
                [-jog, jog].into_iter().for_each(|offset| tracks.add(axis, at[axis] + offset, space));
            }
        }
    }

    /// Tracks at random near the ends and in the gates, the farther out the larger `spread` is.
    pub fn add_random(&self, tracks: &mut Tracks, count: usize, spread: f64, random: &mut impl Rng) {
        let space = &self.traffic.problem.space;
        let source = self.net.ends[0].iter().map(|source| source.at).filter(|_| self.trunk.tree.is_empty());
        let ends = source.chain([self.goal]).map(|at| Bounds::at(at).grown(spread * (4.0 * self.elbow(0) + 100.0)));
        let boxes: Vec<Bounds> = ends.chain(self.stages.iter().filter_map(|stage| stage.aim)).collect();
        for _ in 0..count {
            let bounds = boxes[random.random_range(0..boxes.len())];
            let at = std::array::from_fn(|i| (bounds.min[i] + random.random::<f64>() * bounds.size()[i]).round());
            tracks.add_point(clamped(clamped(at, &bounds), space), space);
        }
    }

    /// Tracks beside some of the other branches' level pipes in a box, at their level.
    pub fn add_tracks_beside_pipes(&self, tracks: &mut Tracks, window: &Bounds, count: usize, random: &mut impl Rng) {
        let (space, mut found) = (&self.traffic.problem.space, Vec::new());
        self.traffic.visit(
            self.net,
            self.options.others,
            &|bounds| are_within(bounds, window, 0.0),
            |owner, item, gap| {
                if let (Owner::Net(_), Kind::Pipe, Shape::Segment([from, to])) = (owner, item.kind, item.shape) {
                    let line = Line::between(from, to);
                    let is_long = distance(from, to) > 600.0;
                    if is_long && is_level(line.way) && Direction::of_vector(line.way).is_some() {
                        found.push((from, 1 - main_axis(line.way), self.stages[0].radius + item.radius + gap + SPARE));
                    }
                }
            },
        );
        for _ in 0..count.min(found.len()) {
            let (at, side, apart) = found.swap_remove(random.random_range(0..found.len()));
            tracks.add(2, at[2], space);
            [-apart, apart].into_iter().for_each(|offset| tracks.add(side, at[side] + offset, space));
        }
    }

    /// Tracks in reach of the steel that is nearest to a point, if the point itself is not.
    pub fn add_rails(&self, tracks: &mut Tracks, at: Point) {
        let (problem, radius) = (self.traffic.problem, self.stages[0].radius);
        if problem.anchors.as_ref().is_some_and(|anchors| !anchors.can_hold(&problem.steel, at, radius)) {
            let mut rails = self.towards_steel(at, radius);
            rails.order_by(|a, b| distance(*a, at).total_cmp(&distance(*b, at)));
            for rail in rails.into_iter().take(WAYS_PAST) {
                (0..3)
                    .filter(|&axis| rail[axis] != at[axis])
                    .for_each(|axis| tracks.add(axis, rail[axis], &problem.space));
            }
        }
    }

    /// The first point along each axis at which a pipe could be held.
    fn towards_steel(&self, from: Point, radius: f64) -> Vec<Point> {
        const STEP: f64 = 100.0;
        let problem = self.traffic.problem;
        let Some(anchors) = &problem.anchors else { return Vec::new() };
        let towards = |way: Direction| {
            let (axis, sign) = (way.axis(), way.vector()[way.axis()]);
            let moved = |steps: u32| -> Point {
                std::array::from_fn(|i| {
                    if i == axis { ((from[i] / STEP).round() + sign * f64::from(steps)) * STEP } else { from[i] }
                })
            };
            let mut points = (1..=40).map(moved).take_while(|&at| holds(&problem.space, at));
            points.find(|&at| anchors.can_hold(&problem.steel, at, radius))
        };
        Direction::ALL.into_iter().filter_map(towards).collect()
    }

    /// Points beside an obstruction from which its straight would get by.
    fn escapes(&self, obstruction: &Obstruction) -> Vec<Point> {
        let (problem, at, ahead) = (self.traffic.problem, obstruction.at, main_axis(obstruction.way));
        let moved =
            |axis: usize, value: f64| -> Point { std::array::from_fn(|i| if i == axis { value } else { at[i] }) };
        match obstruction.obstacle {
            Obstacle::Part(part) => {
                let probe = self.net.probe(Line::new(at, obstruction.way), 0.0, obstruction.radius, [None; 2]);
                problem.steel.escapes(part, &probe)
            }
            Obstacle::Traffic { shape, reach, .. } => {
                let near = match shape {
                    // The box round an oblique pipe is mostly empty.
                    Shape::Segment(ends) if Direction::of_vector(Line::between(ends[0], ends[1]).way).is_none() => {
                        let foot = Bounds::at(nearest_on_segment(at, ends)).grown(2.0 * reach);
                        Bounds { min: clamped(foot.min, &shape.bounds()), max: clamped(foot.max, &shape.bounds()) }
                    }
                    _ => shape.bounds(),
                };
                let round = near.grown(reach + SPARE);
                (0..3)
                    .filter(|&axis| axis != ahead)
                    .flat_map(|axis| [moved(axis, round.min[axis]), moved(axis, round.max[axis])])
                    .collect()
            }
            Obstacle::OpenAir => {
                let mut escapes = self.towards_steel(at, obstruction.radius);
                escapes.retain(|escape| escape[ahead] == at[ahead]);
                escapes
            }
        }
    }

    /// Adds tracks past an obstruction, as far as they could lead to a score under `best`.
    pub fn add_escapes(&self, tracks: &mut Tracks, obstruction: &Obstruction, best: f64, is_thorough: bool) {
        let (problem, at, way) = (self.traffic.problem, obstruction.at, obstruction.way);
        let space = &problem.space;
        let through = |point: Point| {
            obstruction.ends.iter().map(|end| self.length_of(minus(point, *end).map(f64::abs))).sum::<f64>()
        };
        let detour = |escape: Point| (through(escape) - through(at) + 0.1 * distance(escape, at), escape);
        let mut escapes: Vec<(f64, Point)> = self.escapes(obstruction).into_iter().map(detour).collect();
        escapes.retain(|&(_, escape)| obstruction.score + through(escape) - through(at) < best && holds(space, escape));
        escapes.order_by(|a, b| a.0.total_cmp(&b.0));
        for (_, escape) in escapes.into_iter().take(if is_thorough { usize::MAX } else { WAYS_PAST }) {
            for axis in (0..3).filter(|&axis| escape[axis] != at[axis]) {
                tracks.add_unless_near(axis, escape[axis], AS_GOOD.copysign(escape[axis] - at[axis]), space);
            }
        }
        if obstruction.obstacle == Obstacle::OpenAir {
            return;
        }
        let (elbow, ahead) = (self.elbow(obstruction.stage), main_axis(way));
        let (outline, is_wall) = match obstruction.obstacle {
            Obstacle::Part(part) => {
                let is_wall = matches!(self.net.roles[part], Role::Through(_));
                (problem.steel.parts[part].bounds.grown(problem.steel.gap_for(obstruction.radius)), is_wall)
            }
            Obstacle::Traffic { shape, reach, .. } => (shape.bounds().grown(reach), false),
            Obstacle::OpenAir => return,
        };
        // An elbow's arc gets no waiver in a hole, so it stands back from a wall.
        let stand_off = SPARE + if is_wall { elbow } else { 0.0 };
        let sign = way[ahead].signum();
        tracks.add_unless_near(ahead, along(at, way, -stand_off)[ahead], -sign * AS_GOOD, space);
        if is_thorough || is_wall {
            let far = if sign > 0.0 { outline.max[ahead] } else { outline.min[ahead] };
            tracks.add_unless_near(ahead, far + sign * stand_off, sign * AS_GOOD, space);
        }
        if is_thorough {
            tracks.add_unless_near(
                ahead,
                along(at, way, if is_wall { -SPARE } else { -elbow })[ahead],
                -sign * AS_GOOD,
                space,
            );
        }
    }
}
