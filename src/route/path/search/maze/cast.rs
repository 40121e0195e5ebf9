//! Casts a leg along its lane, and turns it at the tracks where no better path has been.

use wdp_geometry::{NUDGE, SAME_POINT, Takeoff, rounded};
use wdp_model::vector::{along, distance, reversed};
use wdp_model::{Bounds, Direction, PipeSize, Point};

use super::lanes::Landing;
use super::skews::LEAN_BIAS;
use super::{Leg, Maze, Start, Step};
use crate::route::path::search::hosts::Outlet;
use crate::route::path::search::prices::{ArcPrice, Spent};
use crate::route::path::search::queue::tolerance;
use crate::route::path::search::tracks::Tracks;

const ARC_WORK: usize = 4;
/// In a first layout only. The improvement wins back any length that this loses.
const FREE_ELBOW_BIAS: f64 = 1000.0;

/// The numbers of the tracks that lie ahead of a coordinate, nearest first.
fn tracks_ahead(tracks: &[f64], from: f64, direction: Direction) -> impl Iterator<Item = usize> + use<> {
    let (count, below) = (tracks.len(), tracks.partition_point(|&track| track < from));
    let steps = if direction.is_positive() { count - below } else { below };
    (0..steps).map(move |step| if direction.is_positive() { below + step } else { below - 1 - step })
}

impl Maze<'_> {
    /// Whether a leg of this length holds the fitting at its origin, and one that takes `tail` at its end.
    pub fn holds(&self, leg: &Leg, length: f64, tail: f64) -> bool {
        let (net, size) = (self.request.net, self.request.stages[leg.stage].size);
        let is_run = |node: usize| net.component(node).is_some_and(|own| net.keeps_a_run(own, size, 0));
        net.can_cut(length, leg.taken + tail)
            || matches!(leg.start, Start::Component(node) if is_run(node)) && length >= leg.taken + tail
    }

    /// The price of the elbow at a leg's origin, if it has one.
    pub fn arc_at(&self, index: usize, is_last: bool) -> ArcPrice {
        let (request, leg) = (self.request, &self.legs[index]);
        let before = &self.legs[leg.parent];
        if leg.start != Start::Elbow {
            return Ok(0.0);
        }
        let source = request.net.ends[0].as_ref().filter(|_| is_last && request.trunk.tree.is_empty());
        let nozzles = [source, request.terminal.filter(|_| before.start == Start::Goal)];
        let ways = [leg.heading, before.heading].map(|heading| reversed(self.ways[heading].way));
        let size = if source.is_some() { self.hosts[0].size } else { request.stages[leg.stage].size };
        request.price_of_arc(leg.origin, ways, (size.outer_radius(), leg.port), nozzles)
    }

    fn pay_for_arc(&mut self, index: usize, is_last: bool) -> Option<()> {
        let leg = self.legs[index];
        let Some(mut arcs) = self.arcs.take() else { return Some(()) };
        let key = (leg.origin.map(f64::to_bits), [leg.heading, self.legs[leg.parent].heading, leg.stage]);
        let price = *arcs.entry(key).or_insert_with(|| {
            self.work += ARC_WORK;
            self.arc_at(index, is_last)
        });
        self.arcs = Some(arcs);
        self.legs[index].spent.cost += price.map_err(|blocker| self.note(index, leg.origin, 0.0, blocker)).ok()?;
        Some(())
    }

    /// What a path has cost once a leg has gone on to a place on its stretch.
    pub fn spent_at(&self, leg: &Leg, stretch: usize, at: f64, noise: f64) -> Spent {
        self.spent_in_size(leg, stretch, at, self.request.stages[leg.stage].size, noise)
    }

    fn spent_in_size(&self, leg: &Leg, stretch: usize, at: f64, size: &PipeSize, noise: f64) -> Spent {
        let (request, stretch, stage) = (self.request, &self.lanes.stretches[stretch], &self.request.stages[leg.stage]);
        let mut spent = request.spent_on(
            leg.spent,
            (&stretch.line, &stretch.sweep),
            (stretch.offset_of(leg.origin), at),
            size,
            noise,
        );
        if !request.attractors.is_empty() {
            let end = stretch.line.at(at);
            let passed = if self.ways[leg.heading].direction.is_some() {
                Bounds::spanning(leg.origin, end)
            } else {
                Bounds::at(end)
            };
            spent.attractors = request.passing(spent.attractors, passed, stage.run);
        }
        spent
    }

    pub fn cast(&mut self, index: usize, tracks: &Tracks) {
        let (request, leg) = (self.request, self.legs[index]);
        let (lane, stretch) = self.lane_of(&leg);
        let landing = self.lanes.stretches[stretch].landing;
        if self.pay_for_arc(index, landing.is_some()).and_then(|()| self.pay_for_skew(index)).is_none() {
            return;
        }
        let (leg, noise) = (self.legs[index], self.lanes.all[lane].noise);
        let from = self.lanes.stretches[stretch].offset_of(leg.origin);
        match leg.stage {
            0 => {
                self.offer_landing(index, stretch, noise);
                self.offer_leans(index);
            }
            _ => self.offer_component(index, stretch),
        }

        let (net, size, heading) = (request.net, request.stages[leg.stage].size, &self.ways[leg.heading]);
        let tails = heading.turns.iter().map(|&(_, turn)| net.rules.elbow_takeout(size, turn));
        let (tail, direction) = (tails.clone().fold(f64::MAX, f64::min), heading.direction);
        let mut extras: Vec<f64> = Vec::new();
        if matches!(leg.start, Start::Goal | Start::Component(_)) {
            extras.extend(tails.flat_map(|tail| net.shortest_straights(leg.taken + tail)).map(|length| from + length));
            extras.push(self.lanes.stretches[stretch].open.0 + NUDGE);
        }
        let line = self.lanes.stretches[stretch].line;
        if direction.is_none() {
            tracks.crossings(&line, (from, self.lanes.stretches[stretch].sweep.reach), &mut extras);
        }
        let askew = self.targets[..self.aimed].iter().filter(|target| target.is_askew);
        extras.extend(askew.flat_map(|target| target.stops_towards(&line)));
        extras.sort_by(f64::total_cmp);
        extras.dedup();
        for at in extras {
            self.offer_turn(index, (stretch, noise), (at, line.at(at).map(rounded)), tail, None, tracks);
        }

        if net.may_skew() && matches!(leg.start, Start::Goal | Start::Component(_)) {
            // An offset's elbow takes less than a square one.
            let tail = net.rules.elbow_takeout(size, 45.0);
            let at = from + net.shortest_straights(leg.taken + tail)[1];
            self.offer_turn(index, (stretch, noise), (at, line.at(at).map(rounded)), tail, None, tracks);
        }

        let mut farthest = f64::MAX;
        if let Some(direction) = direction {
            let (axis, count) = (direction.axis(), tracks.on[direction.axis()].len());
            let slot = *self.lanes.all[lane].slot.get_or_insert(self.reached.len());
            self.reached.resize(self.reached.len().max(slot + count), f64::INFINITY);
            let shortest =
                along(leg.origin, line.way, leg.taken + tail - SAME_POINT.max(net.rules.forgiven_overlap))[axis];
            for track in tracks_ahead(&tracks.on[axis], shortest, direction) {
                let mut corner = leg.origin;
                corner[axis] = tracks.on[axis][track];
                let at = self.lanes.stretches[stretch].offset_of(corner);
                if !self.offer_turn(index, (stretch, noise), (at, corner), tail, Some(slot + track), tracks) {
                    farthest = at;
                    break;
                }
            }
        }
        let sweep = std::mem::take(&mut self.lanes.stretches[stretch].sweep);
        for (at, obstacle) in sweep.obstructions(from).filter(|&(at, _)| at <= farthest) {
            let cost = request.spent_on(leg.spent, (&line, &sweep), (from, at), size, 0.0).cost - leg.spent.cost;
            self.note(index, line.at(at), cost, (obstacle, request.stages[leg.stage].radius));
        }
        self.lanes.stretches[stretch].sweep = sweep;
    }

    /// Returns whether the leg is worth following farther. A better path that has been here goes on along the same line.
    fn offer_turn(
        &mut self,
        index: usize,
        (stretch, noise): (usize, f64),
        (at, corner): (f64, Point),
        tail: f64,
        state: Option<usize>,
        tracks: &Tracks,
    ) -> bool {
        let (leg, swept) = (self.legs[index], &self.lanes.stretches[stretch]);
        let from = swept.offset_of(leg.origin);
        if at > swept.open.1.min(swept.sweep.reach) {
            return false;
        }
        let has_room = at >= swept.open.0 && swept.sweep.has_room((from, at), leg.port, tail);
        if !has_room
            || at - from < leg.taken + tail - NUDGE.max(self.request.net.rules.forgiven_overlap)
            || state.is_some() && !self.holds(&leg, at - from, tail)
        {
            return true;
        }
        let spent = self.spent_at(&leg, stretch, at, noise);
        let so_far = self.score_so_far(&spent, corner);
        if let Some(state) = state {
            if self.reached[state] <= so_far + tolerance(self.limits.greed) {
                return false;
            }
            self.reached[state] = so_far;
        }
        let left = self.left_at(corner, None, leg.stage);
        self.push(so_far, &spent, left, Step::Turn { leg: index, corner, spent });
        for leaning in self.leaning_corners(index, corner, tracks) {
            let (cost, bias) = self.price_of_lean(leaning, corner, leg.stage);
            let spent = Spent { cost: spent.cost + cost, bias: spent.bias + bias, ..spent };
            let step = Step::Turn { leg: index, corner: leaning, spent };
            self.push(so_far + cost + bias, &spent, self.left_at(leaning, None, leg.stage), step);
        }
        self.is_hopeful(so_far, &spent, left - 2.0 * self.request.traffic.problem.bend_cost)
    }

    pub fn turn(&mut self, index: usize, corner: Point, spent: Spent, tracks: &Tracks) {
        let (request, leg) = (self.request, self.legs[index]);
        let (net, size, length) = (request.net, request.stages[leg.stage].size, distance(leg.origin, corner));
        if net.may_skew() && !self.offer_offsets(index, corner, spent, tracks) {
            return;
        }
        // Where elbows are free, a greedy search would run on, and then add corners to hold the assemblies that it put off.
        let is_shy = net.rules.bend_cost == 0.0 && request.stages.len() > 2 && request.options.ceiling.is_infinite();
        let shyness = if is_shy { FREE_ELBOW_BIAS } else { 0.0 };
        for turn in 0..self.ways[leg.heading].turns.len() {
            let (heading, angle) = self.ways[leg.heading].turns[turn];
            let Some(direction) = self.ways[heading].direction else { continue };
            // An elbow on the source's straight has the line's size, and reducers follow it.
            let source = self.targets.first().filter(|_| leg.stage == 0 && self.hosts[0].takeoff == Takeoff::Root);
            let outlet = source.and_then(|source| source.outlets[direction as usize].as_ref());
            let is_last = outlet.is_some_and(|outlet| outlet.is_source && outlet.line.place_of(corner).1 < SAME_POINT);
            let elbow = if is_last { self.hosts[0].size } else { size };
            let port = net.rules.elbow_takeout(elbow, angle);
            let reducers = if is_last { net.branch.reducers_length(elbow, size) } else { 0.0 };
            let spent = Spent { cost: spent.cost + request.bend_cost(elbow), bias: spent.bias + shyness, ..spent };
            let next =
                Leg { origin: corner, heading, start: Start::Elbow, parent: index, port, taken: port, spent, ..leg };
            if self.holds(&leg, length, port + reducers) && !self.is_outdone(&next, direction, tracks) {
                self.offer(next);
            }
        }
    }

    /// Whether a better path has been at the leg's first stop, on a stretch that leads to no gate or target.
    fn is_outdone(&self, leg: &Leg, direction: Direction, tracks: &Tracks) -> bool {
        let (axis, way) = (direction.axis(), self.ways[leg.heading].way);
        let first_stop = || {
            let lane = self.lanes.known(leg.origin, leg.heading, axis, leg.stage)?;
            let (slot, stretch) =
                (self.lanes.all[lane].slot?, &self.lanes.stretches[self.lanes.stretch_at(lane, leg.origin)?]);
            if stretch.landing.is_some() || leg.stage > 0 && self.may_hold_gate(leg, stretch) {
                return None;
            }
            let track =
                tracks_ahead(&tracks.on[axis], along(leg.origin, way, 2.0 * leg.taken - SAME_POINT)[axis], direction)
                    .next()?;
            Some((self.reached[slot + track], (tracks.on[axis][track] - leg.origin[axis]).abs()))
        };
        first_stop().is_some_and(|(known, length)| {
            let least =
                self.score_so_far(&leg.spent, leg.origin) + length * self.request.traffic.problem.cheapest_factor;
            known <= least + tolerance(self.limits.greed)
        })
    }

    fn offer_landing(&mut self, index: usize, stretch: usize, noise: f64) {
        let (request, leg, swept) = (self.request, self.legs[index], &self.lanes.stretches[stretch]);
        let Some(landing) = swept.landing else { return };
        let Some(outlet) = self.outlet_with_room(&leg, &landing, distance(leg.origin, landing.place)) else { return };
        if swept.sweep.has_room((swept.offset_of(leg.origin), landing.at), leg.port, outlet.port) {
            let size = request.first_size(&self.hosts[self.targets[landing.target].host]);
            let mut spent = self.spent_in_size(&leg, stretch, landing.at, size, noise);
            spent.cost += outlet.cost_at(landing.place);
            spent.bias += LEAN_BIAS * swept.line.place_of(landing.place).1;
            self.push_landing(index, landing, spent);
        }
    }

    /// A landing's outlet, if a last leg of this length holds it.
    pub fn outlet_with_room(&self, leg: &Leg, landing: &Landing, length: f64) -> Option<&Outlet> {
        let (request, target) = (self.request, &self.targets[landing.target]);
        let outlet = target.outlets[self.ways[leg.heading].direction? as usize].as_ref()?;
        let size = request.first_size(&self.hosts[target.host]);
        let reducers = if leg.start == Start::Goal {
            request.net.branch.reducers_length(size, request.stages[0].size)
        } else {
            0.0
        };
        self.holds(leg, length, reducers + outlet.taken).then_some(outlet)
    }

    pub fn push_landing(&mut self, leg: usize, landing: Landing, spent: Spent) {
        let attractors = self.request.cost_of_attractors(&spent.attractors, Bounds::at(landing.place));
        self.push(spent.cost + spent.bias + attractors, &spent, 0.0, Step::Land { leg, landing });
    }
}
