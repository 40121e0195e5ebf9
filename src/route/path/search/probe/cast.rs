//! Casts a leg along its line, and turns it wherever there is room.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use wdp_geometry::{
    FORGIVEN, Line, NUDGE, ON_LINE, SAME_POINT, UP, WRITTEN_STEP, holds, is_level, key_of, plan_length, rounded,
};
use wdp_model::vector::{Vector, along, dot, minus, reversed};
use wdp_model::{Bounds, Fitting, Point};

use super::{Leg, Search, Start, Step};
use crate::pipework::{are_ports, taken_by};
use crate::route::path::search::options::Aim;
use crate::route::path::search::prices::Spent;
use crate::route::path::search::queue::tolerance;
use crate::route::path::search::stages::Gate;

/// Drains turn anywhere, so paths that end this near each other count as ending in one place.
const DRAIN_CELL: Vector = [400.0, 400.0, 150.0];

/// How far a straight at 45° gets along an axis, for each millimetre of its length.
const DIAGONAL_ADVANCE: f64 = 0.71;

impl Search<'_> {
    /// The price of the elbow at a leg's start; `None` if its arc is not clear.
    fn price_of_arc(&mut self, index: usize, is_aimed: bool) -> Option<f64> {
        let (request, leg) = (self.request, self.legs[index]);
        let before = self.legs[leg.parent];
        let ways = [self.way(&before), self.way(&leg)];
        let source = self.probe(&before, Line::new(before.origin, ways[0]), 0.0).ends[0];
        let nozzles = [source, request.terminal.filter(|_| is_aimed)];
        let price = request.price_of_arc(leg.origin, ways, (before.size.outer_radius(), leg.port), nozzles);
        price.map_err(|(obstacle, radius)| self.note(index, leg.origin, 0.0, obstacle, radius)).ok()
    }

    /// Where a line could turn: at tracks, and at the planes from which the goal is near.
    pub fn list_stops(&self, line: &Line, span: (f64, f64), stops: &mut Vec<f64>) {
        let request = self.request;
        self.tracks.crossings(line, span, stops);
        let has_fall = request.net.headings.slope() > 0.0;
        for &normal in request.planes.iter().filter(|&&normal| dot(normal, line.way).abs() > 0.1) {
            let at = dot(minus(request.goal, line.origin), normal) / dot(line.way, normal);
            stops.push(at);
        }
        if has_fall && is_level(line.way) {
            // Room for a wye or an elbow, and a short leg, before a plane through the goal.
            let size = request.stages[0].size;
            let leg = request.net.shortest_straights(2.5 * size.tee_takeout() + request.net.stub(size))[1];
            let ahead = dot(minus(request.goal, line.origin), line.way);
            stops.extend([ahead - DIAGONAL_ADVANCE * leg, ahead - 1.5 * leg]);
        }
        if request.net.headings.is_drain() && line.way == UP {
            // The highest levels from which the rest can still fall.
            let stub = request.net.shortest_straights(request.net.stub(request.stages[0].size) * 1.6)[1];
            for aim in request.attractors.iter().map(|attractor| attractor.aim.max).chain([request.goal]) {
                let (drop, step) = (aim[2] - stub - line.origin[2], minus(aim, line.origin));
                stops.extend(
                    [1.09, 1.5]
                        .map(|winding| (drop - request.net.headings.slope() * winding * plan_length(step)).floor()),
                );
            }
        }
        stops.retain(|&at| span.0 - SAME_POINT <= at && at <= span.1 + SAME_POINT);
    }

    fn state_key(&self, leg: &Leg, at: Point, has_full_room: bool) -> u64 {
        let request = self.request;
        if request.net.headings.slope() == 0.0 {
            return FxBuildHasher.hash_one((key_of(at), leg.heading, leg.stage, has_full_room));
        }
        let cell: [_; 3] =
            std::array::from_fn(|i| (self.tracks.cell(i, at[i]), (at[i] / DRAIN_CELL[i]).floor() as i64));
        let on_planes = request
            .planes
            .iter()
            .fold(0_u64, |bits, &normal| bits << 1 | u64::from(dot(minus(request.goal, at), normal).abs() < ON_LINE));
        FxBuildHasher.hash_one((cell, on_planes, leg.heading, leg.stage, has_full_room))
    }

    pub fn cast(&mut self, index: usize) {
        let (request, mut leg) = (self.request, self.legs[index]);
        let (net, problem, line) = (request.net, request.traffic.problem, Line::new(leg.origin, self.way(&leg)));
        let (stage, arrival) = (&request.stages[leg.stage], request.arrival(leg.origin, line.way));
        let Some((_, in_space)) = line.span_in(&problem.space, FORGIVEN, (0.0, f64::MAX)) else { return };

        let turns = &request.headings[leg.heading].turns;
        let tails = turns.iter().map(|&(_, turn)| net.rules.elbow_takeout(leg.size, turn));
        let (mut least_tail, most_tail) =
            tails.fold((f64::MAX, 0.0_f64), |(least, most), tail| (least.min(tail), most.max(tail)));
        let mut stops = std::mem::take(&mut self.stops);
        stops.clear();
        if matches!(stage.gate, Gate::Junction(_)) {
            least_tail = least_tail.min(leg.size.tee_takeout());
            stops.extend(net.shortest_straights(leg.taken + leg.size.tee_takeout()));
        }
        if leg.start != Start::Elbow || net.headings.slope() > 0.0 {
            stops.extend([least_tail, most_tail].into_iter().flat_map(|tail| net.shortest_straights(leg.taken + tail)));
        }
        self.list_stops(&line, (leg.least.max(leg.taken + least_tail), in_space), &mut stops);
        stops.sort_by(f64::total_cmp);
        stops.dedup_by(|next, kept| *next - *kept < WRITTEN_STEP);
        // A stop that a better path has reached ends the leg, since that path goes on along the same line.
        let (full_room, mut live) = (net.shortest_straights(leg.taken + most_tail)[1] - WRITTEN_STEP, 0);
        for (count, &at) in (1..).zip(&stops) {
            let (point, spent) =
                (line.at(at), Spent { cost: leg.spent.cost + at * problem.cheapest_factor, ..leg.spent });
            let attractors = request.passing(spent.attractors, Bounds::at(point), stage.run);
            let left = request.length_left(Bounds::at(point), leg.stage);
            let Some(score) = self.score(&Spent { attractors, ..spent }, left, point, leg.stage) else {
                if request.headings[leg.heading].is_lattice && request.attractors.is_empty() { break } else { continue }
            };
            match self.reached.get(&self.state_key(&leg, point, at >= full_room)) {
                Some(&known)
                    if known <= score + tolerance(self.greed) && at >= full_room && net.headings.slope() == 0.0 =>
                {
                    break;
                }
                Some(&known) if known <= score + tolerance(self.greed) => {}
                _ => live = count,
            }
        }
        stops.truncate(live);

        let last_stop = stops.last().copied().unwrap_or(0.0);
        let gate = match stage.gate {
            Gate::Goal => arrival.map(|arrival| arrival.ahead),
            Gate::Waypoint(at) => {
                Some(line.place_of(at)).filter(|&(at, aside)| at >= leg.least && aside <= FORGIVEN).map(|(at, _)| at)
            }
            Gate::Assembly(_) => match stage.aim {
                Some(aim) => line.span_in(&aim, FORGIVEN, (0.0, in_space)).map(|(_, last)| last),
                None => {
                    // Its own length may take the leg past every track.
                    let own = (leg.least.max(leg.taken) + request.room_for_gate(leg.stage)).min(in_space);
                    Some(arrival.map_or(last_stop, |arrival| arrival.ahead.max(last_stop)).max(own))
                }
            },
            Gate::Junction(_) => None,
        };
        let is_worth_it = !stops.is_empty() || gate.is_some();
        let arc = if leg.start == Start::Elbow && is_worth_it && request.options.aim != Aim::Breach {
            self.price_of_arc(index, arrival.is_some())
        } else {
            Some(0.0)
        };
        if let Some(price) = arc.filter(|_| is_worth_it) {
            leg.spent.cost += price;
            self.legs[index] = leg;
            match (stage.gate, gate) {
                (Gate::Goal, Some(_)) => self.offer_arrival(index),
                (Gate::Waypoint(_), Some(least)) => self.offer(Leg { stage: leg.stage + 1, least, ..leg }),
                (Gate::Assembly(_), Some(length)) => self.offer_component(index, length),
                _ => {}
            }
            if !stops.is_empty() {
                let (sweep, clear_from) = self.sweep_leg(index, &self.probe(&leg, line, last_stop), false);
                if clear_from > stops[0] && clear_from + NUDGE < last_stop {
                    stops.insert(stops.partition_point(|&at| at < clear_from + NUDGE), clear_from + NUDGE);
                }
                let mut attractors = leg.spent.attractors;
                for &at in stops.iter().take_while(|&&at| at <= sweep.reach) {
                    attractors = request.passing(attractors, Bounds::at(line.at(at)), stage.run);
                    if at >= clear_from && sweep.has_room((0.0, at), leg.port, least_tail) {
                        let spent = Spent { attractors, ..self.spent_at(&leg, (&line, &sweep), at) };
                        let room = if sweep.has_room((0.0, at), leg.port, most_tail) { f64::MAX } else { least_tail };
                        self.offer_turn(index, at, spent, room, [least_tail, most_tail], at >= full_room);
                    }
                }
                self.recycle(sweep);
            }
        }
        self.stops = stops;
    }

    fn offer_turn(&mut self, index: usize, at: f64, spent: Spent, room: f64, tails: [f64; 2], has_full_room: bool) {
        let (request, leg) = (self.request, self.legs[index]);
        let (way, is_junction) = (self.way(&leg), matches!(request.stages[leg.stage].gate, Gate::Junction(_)));
        let point = along(leg.origin, way, at);
        if !is_junction && !has_full_room && !tails.iter().any(|tail| request.net.can_cut(at, leg.taken + tail)) {
            return;
        }
        let left = request.length_left(Bounds::at(point), leg.stage);
        let Some(so_far) = self.score(&spent, left, point, leg.stage) else { return };
        let tolerance = tolerance(self.greed);
        match self.reached.entry(self.state_key(&leg, point, has_full_room)) {
            Entry::Occupied(known) if *known.get() <= so_far + tolerance => return,
            entry => *entry.or_default() = so_far,
        }
        let elbows = request.elbows_left(point, way, leg.stage).max(if is_junction { 0.0 } else { 1.0 });
        let left = left + elbows * request.traffic.problem.bend_cost;
        if let Some(score) = self.score(&spent, left, point, leg.stage) {
            self.push(score, left, Step::Turn { leg: index, at, spent, room });
        }
    }

    /// `room` is the most that a fitting here may take, for the walls that the leg has passed.
    pub fn turn(&mut self, index: usize, at: f64, spent: Spent, room: f64) {
        let (request, leg) = (self.request, self.legs[index]);
        let (net, stage, way) = (request.net, &request.stages[leg.stage], self.way(&leg));
        let origin = along(leg.origin, way, at).map(rounded);
        if self.exclusions.rules_out(origin) {
            return;
        }
        let next = Leg { origin, parent: index, size: stage.size, least: 0.0, spent, ..leg };
        let reducers = net.branch.reducers_length(leg.size, stage.size);
        let may_take = |heading: usize| {
            request.headings[heading].is_lattice || request.arrival(origin, request.headings[heading].way).is_some()
        };
        for &(heading, turn) in request.headings[leg.heading].turns.iter().filter(|(heading, _)| may_take(*heading)) {
            let port = net.rules.elbow_takeout(leg.size, turn);
            if port <= room && net.can_cut(at, leg.taken + port) {
                let spent = Spent { cost: spent.cost + request.bend_cost(leg.size), ..spent };
                self.offer(Leg { heading, start: Start::Elbow, port, taken: port + reducers, spent, ..next });
            }
        }
        let Gate::Junction(node) = stage.gate else { return };
        let (regions, size) = (net.regions(node), request.stages[leg.stage + 1].size);
        let [tail, taken] = taken_by(net, Fitting::Junction, [(reversed(way), leg.size), (way, size)]);
        if net.can_cut(at, leg.taken + tail)
            && (regions.is_empty() || regions.iter().any(|region| holds(region, origin)))
        {
            for heading in (0..request.headings.len())
                .filter(|&next| may_take(next) && are_ports(way, &[request.headings[next].way]))
            {
                self.offer(Leg {
                    heading,
                    start: Start::Node(node),
                    stage: leg.stage + 1,
                    size,
                    port: tail,
                    taken,
                    ..next
                });
            }
        }
    }
}
