//! Rules 10 and 23: straights that lean a little, and steps aside on two gentle elbows.

use wdp_geometry::{LEAN, Line, SAME_POINT, along_axes, clamped, holds, other_axes, rounded};
use wdp_model::vector::{Vector, along, distance, length, minus};
use wdp_model::{Bounds, Direction, PipeSize, Point};

use super::lanes::Landing;
use super::sweeps::SWEEP_WORK;
use super::{Leg, Maze, Start, Step};
use crate::route::path::search::prices::Spent;
use crate::route::path::search::request::Request;
use crate::route::path::search::tracks::Tracks;
use crate::steel::{End, Sweep};

/// Of two paths that cost the same, the one that doesn't lean is better: by this for each millimetre.
pub const LEAN_BIAS: f64 = 1.5;
/// An offset has the first of these angles that leaves its skew long enough.
const OFFSET_ANGLES: [f64; 6] = [45.0, 30.0, 22.5, 15.0, 10.0, 5.0];
/// So many of the nearest tracks on each side are stepped onto.
const TRACKS_ASIDE: usize = 2;

impl Request<'_> {
    /// A wider step is made with square elbows, at the same price.
    pub fn widest_offset(&self, size: &PipeSize) -> f64 {
        self.net.shortest_straights(2.0 * self.net.rules.elbow_takeout(size, 90.0))[1]
    }

    /// How far ahead a skew gets while it steps so far aside, and what each of its elbows takes.
    fn offset(&self, aside: f64, size: &PipeSize) -> Option<(f64, f64)> {
        OFFSET_ANGLES.into_iter().find_map(|degrees| {
            let ((sine, cosine), takeout) =
                (degrees.to_radians().sin_cos(), self.net.rules.elbow_takeout(size, degrees));
            self.net.can_cut(aside / sine - SAME_POINT, 2.0 * takeout).then_some((aside * cosine / sine, takeout))
        })
    }
}

impl<'a> Maze<'a> {
    /// The leg that starts the straight that a leg is part of. Components lie between.
    fn straight_start(&self, mut leg: usize) -> &Leg {
        while let Start::Component(_) = self.legs[leg].start {
            leg = self.legs[leg].parent;
        }
        &self.legs[leg]
    }

    /// A sweep between two points, if pipe gets all the way.
    fn sweep_between(
        &mut self,
        [from, to]: [Point; 2],
        size: &PipeSize,
        ends: [Option<&'a End<'a>>; 2],
    ) -> Option<(Line, Sweep)> {
        let (line, length) = (Line::between(from, to), distance(from, to));
        let mut sweep = Sweep { reach: length, ..Sweep::default() };
        self.request.sweep(&self.request.net.probe(line, length, size.outer_radius(), ends), &mut sweep);
        self.work += SWEEP_WORK;
        sweep.blocker.is_none().then_some((line, sweep))
    }

    /// The steps aside, across a leg, that bring a point in line with where the path is bound.
    fn steps_into_line(
        &self,
        point: Point,
        direction: Direction,
        stage: usize,
    ) -> impl Iterator<Item = Vector> + use<> {
        let gate = self.request.stages[..stage].iter().rev().find_map(|stage| stage.aim);
        let step = minus(gate.map_or_else(|| self.targets[0].nearest_to(point), |aim| clamped(point, &aim)), point);
        let [one, other] = other_axes(direction.axis());
        let only = move |axes: &[usize]| {
            axes.iter()
                .all(|&axis| step[axis].abs() > SAME_POINT)
                .then(|| std::array::from_fn(|i| if axes.contains(&i) { step[i] } else { 0.0 }))
        };
        [only(&[one]), only(&[other]), only(&[one, other])].into_iter().flatten()
    }

    /// The corners beside one that a leg's straight reaches if it leans.
    pub fn leaning_corners(&self, index: usize, corner: Point, tracks: &Tracks) -> Vec<Point> {
        let (net, leg) = (self.request.net, &self.legs[index]);
        let is_at_terminal = leg.start == Start::Goal && self.request.terminal.is_some();
        let Some(direction) = self.ways[leg.heading].direction.filter(|_| is_at_terminal || net.may_skew()) else {
            return Vec::new();
        };
        let most = net.lean(distance(self.straight_start(index).origin, corner));
        let mut corners =
            if is_at_terminal { on_near_tracks(corner, direction, most.min(LEAN), tracks) } else { Vec::new() };
        if net.may_skew() {
            let steps = self.steps_into_line(corner, direction, leg.stage).filter(|&step| length(step) <= most);
            corners.extend(steps.map(|step| along(corner, step, 1.0).map(rounded)));
        }
        corners
    }

    /// What leaning from one corner to another costs, and its bias.
    pub fn price_of_lean(&self, leaning: Point, corner: Point, stage: usize) -> (f64, f64) {
        let (request, step) = (self.request, minus(leaning, corner));
        let weight = if request.net.may_skew() { request.weight(request.stages[stage].size) } else { 0.0 };
        (weight * along_axes(step), LEAN_BIAS * length(step).min(LEAN))
    }

    /// The landings that a leg's straight reaches only if it leans.
    pub fn leaning_landings(&self, index: usize) -> impl Iterator<Item = Landing> + use<'_, 'a> {
        let (leg, heading) = (&self.legs[index], &self.ways[self.legs[index].heading]);
        let line = Line::new(self.straight_start(index).origin, heading.way);
        let arrival = heading.direction.filter(|_| self.request.net.may_skew());
        let targets = self.targets[..if arrival.is_some() { self.aimed } else { 0 }].iter().enumerate();
        targets.filter_map(move |(target, found)| {
            let (_, place) = found.landing(self.request, &line, arrival?, true)?;
            let (at, aside) = Line::new(leg.origin, heading.way).place_of(place);
            (aside > SAME_POINT && at > 0.0).then_some(Landing { at, place, target })
        })
    }

    pub fn offer_leans(&mut self, index: usize) {
        let leg = self.legs[index];
        for landing in self.leaning_landings(index).collect::<Vec<_>>() {
            let Some(outlet) = self.outlet_with_room(&leg, &landing, landing.at) else { continue };
            let straight = along_axes(minus(landing.place, leg.origin)) * self.request.traffic.problem.cheapest_factor;
            let (so_far, left) = (self.score_so_far(&leg.spent, leg.origin), straight + outlet.cost_at(landing.place));
            self.push(so_far, &leg.spent, left, Step::Lean { leg: index, landing });
        }
    }

    pub fn lean(&mut self, index: usize, landing: Landing) {
        let (request, leg, first) = (self.request, self.legs[index], *self.straight_start(index));
        let host = &self.hosts[self.targets[landing.target].host];
        let source = request.net.ends[0].as_ref().filter(|_| self.targets[landing.target].is_source());
        let (size, ends) =
            (request.first_size(host), [request.terminal.filter(|_| first.start == Start::Goal), source]);
        let Some((line, sweep)) = self.sweep_between([first.origin, landing.place], size, ends) else { return };
        let Some(outlet) = self.outlet_with_room(&leg, &landing, landing.at) else { return };
        if sweep.has_room((0.0, sweep.reach), first.port, outlet.port) {
            let span = (distance(first.origin, leg.origin), sweep.reach);
            let mut spent = request.spent_on(leg.spent, (&line, &sweep), span, size, 0.0);
            spent.attractors =
                request.passing(spent.attractors, Bounds::spanning(leg.origin, landing.place), request.stages[0].run);
            spent.cost += outlet.cost_at(landing.place);
            spent.bias += LEAN_BIAS * LEAN;
            self.push_landing(index, landing, spent);
        }
    }

    /// Offers the offsets that start at a corner. If the leg leans to that corner there are none, and this returns
    /// whether its straight is clear.
    pub fn offer_offsets(&mut self, index: usize, corner: Point, spent: Spent, tracks: &Tracks) -> bool {
        let (request, leg) = (self.request, self.legs[index]);
        let (size, Some(direction)) = (request.stages[leg.stage].size, self.ways[leg.heading].direction) else {
            return true;
        };
        let (reached, aside) = Line::new(leg.origin, direction.vector()).place_of(corner);
        if aside > SAME_POINT {
            let first = *self.straight_start(index);
            let terminal = request.terminal.filter(|_| first.start == Start::Goal);
            return self.sweep_between([first.origin, corner], size, [terminal, None]).is_some();
        }
        let widest = request.widest_offset(size);
        let mut steps: Vec<Vector> = self.steps_into_line(corner, direction, leg.stage).collect();
        // A step across both axes saves a square elbow, however wide it is.
        steps.retain(|&step| step.iter().any(|part| (SAME_POINT..widest).contains(&part.abs())));
        for axis in other_axes(direction.axis()) {
            let (on, here) = (&tracks.on[axis], corner[axis]);
            let (below, above) =
                (on.partition_point(|&track| track < here - LEAN), on.partition_point(|&track| track <= here + LEAN));
            let near = on[..below].iter().rev().take(TRACKS_ASIDE).chain(on[above..].iter().take(TRACKS_ASIDE));
            let onto = near.map(|track| std::array::from_fn(|i| if i == axis { track - here } else { 0.0 }));
            let new: Vec<Vector> = onto.filter(|&step| length(step) < widest && !steps.contains(&step)).collect();
            steps.extend(new);
        }
        for step in steps {
            let Some((ahead, port)) = request.offset(length(step), size) else { continue };
            if request.net.can_cut(reached, leg.taken + port) {
                let origin = along(along(corner, step, 1.0), direction.vector(), ahead).map(rounded);
                let cost =
                    spent.cost + request.weight(size) * (ahead + along_axes(step)) + 2.0 * request.bend_cost(size);
                // Where square elbows cost the same, they are plainer.
                let spent = Spent { cost, bias: spent.bias + LEAN_BIAS * LEAN, ..spent };
                self.offer(Leg {
                    origin,
                    start: Start::Offset(reached),
                    parent: index,
                    port,
                    taken: port,
                    spent,
                    ..leg
                });
            }
        }
        true
    }

    /// Sweeps the skew before a leg, if it has one, and pays for what that meets. `None` if it is not clear.
    pub fn pay_for_skew(&mut self, index: usize) -> Option<()> {
        let leg = self.legs[index];
        let Start::Offset(reached) = leg.start else { return Some(()) };
        let corner = along(self.legs[leg.parent].origin, self.ways[leg.heading].way, reached);
        let size = self.request.stages[leg.stage].size;
        if !holds(&self.window, leg.origin) {
            return None;
        }
        let (_, sweep) = self.sweep_between([corner, leg.origin], size, [None; 2])?;
        self.legs[index].spent.cost += self.request.weight(size) * (sweep.cost_of((0.0, sweep.reach)) - sweep.reach);
        sweep.passages.is_empty().then_some(())
    }
}

/// The corners on tracks that lie up to `most` beside one.
fn on_near_tracks(corner: Point, direction: Direction, most: f64, tracks: &Tracks) -> Vec<Point> {
    let mut corners = vec![corner];
    for axis in (0..3).filter(|&axis| axis != direction.axis()) {
        let near =
            tracks.on[axis].iter().filter(|&&track| track != corner[axis] && (track - corner[axis]).abs() <= most);
        let moved =
            |track: f64, from: &Point| -> Point { std::array::from_fn(|i| if i == axis { track } else { from[i] }) };
        let more: Vec<Point> = near.flat_map(|&track| corners.iter().map(move |from| moved(track, from))).collect();
        corners.extend(more);
    }
    corners.retain(|&other| other != corner && distance(other, corner) <= most);
    corners
}
