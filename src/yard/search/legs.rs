//! A* over straights. A *leg* is a straight whose start is known; it is cast along its line, and may turn at each
//! track that it crosses.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use wdp_converters::model::vector::{Vector, dot, minus, reversed};
use wdp_converters::model::{Fitting, PipeSize, Point};

use super::arrive::Found;
use super::estimate::ON_LINE;
use super::request::{Gate, MOST_GUIDES, Request};
use super::tracks::{Setback, Tracks};
use super::{Host, Lessons};
use crate::yard::anchors::cost_of_straying;
use crate::yard::geometry::{FORGIVEN, Line, Shape, UP, at_point, holds, key_of, plan_length, rounded};
use crate::yard::headings::is_level;
use crate::yard::pipework::{BESIDE_DISCOUNT, are_ports, taken_by};
use crate::yard::sweep::{Obstacle, Probe, Sweep, length_before};
use crate::yard::traffic::{Item, Kind, Owner};

/// The estimate counts for a little more than the cost, so that of equal paths the one nearer its end goes on.
const GREED: f64 = 1.001;
/// A path is tested against this many of its own earlier straights.
const OWN_LEGS: usize = 8;
/// Drains turn anywhere, so paths that end this near each other count as ending in one place.
const DRAIN_CELL: Vector = [400.0, 400.0, 150.0];

#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Takeoff,
    Elbow,
    Node(usize),
}

/// What a path has cost so far.
#[derive(Clone, Copy)]
pub struct Spent {
    pub cost: f64,
    /// What orders the search but is no cost: noise, and the price of leaning.
    pub bias: f64,
    /// The pipe since it was last in reach of steel.
    pub adrift: f64,
    pub guides: [f32; MOST_GUIDES],
}

#[derive(Clone, Copy)]
pub struct Leg<'a> {
    pub origin: Point,
    pub heading: usize,
    pub start: Start,
    /// The leg before it. The first is its own.
    pub parent: usize,
    pub host: usize,
    pub stage: usize,
    pub size: &'a PipeSize,
    /// What the fitting at its start takes, alone and with its reducers.
    pub port: f64,
    pub taken: f64,
    /// It must go at least this far, to pass a waypoint.
    pub least: f64,
    pub spent: Spent,
}

#[derive(Clone, Copy)]
pub enum Step {
    Host(usize),
    Cast(usize),
    Turn { leg: usize, at: f64, spent: Spent, room: f64 },
    Valve { leg: usize, length: f64 },
    Arrive(usize),
}

struct Queued {
    score: f64,
    step: u32,
}

impl Ord for Queued {
    fn cmp(&self, other: &Self) -> Ordering {
        other.score.total_cmp(&self.score).then(self.step.cmp(&other.step))
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Self) -> bool {
        self.step == other.step
    }
}

impl Eq for Queued {}

pub struct Search<'a> {
    pub request: &'a Request<'a>,
    pub tracks: &'a Tracks,
    pub hosts: &'a [Host<'a>],
    pub lessons: &'a mut Lessons,
    /// Nothing that scores this much is of use.
    pub best: f64,
    pub legs: Vec<Leg<'a>>,
    pub setbacks: Vec<Setback>,
    pub steps_taken: usize,
    /// The least score of any path that was tried.
    pub floor: f64,
    steps: Vec<Step>,
    queue: BinaryHeap<Queued>,
    reached: FxHashMap<u64, f64>,
    sweep: Sweep,
    stops: Vec<f64>,
}

impl<'a> Search<'a> {
    pub fn new(
        request: &'a Request<'a>,
        tracks: &'a Tracks,
        hosts: &'a [Host<'a>],
        lessons: &'a mut Lessons,
        best: f64,
    ) -> Self {
        Self {
            request,
            tracks,
            hosts,
            lessons,
            best,
            legs: Vec::new(),
            setbacks: Vec::new(),
            steps_taken: 0,
            floor: f64::INFINITY,
            steps: Vec::new(),
            queue: BinaryHeap::new(),
            reached: FxHashMap::default(),
            sweep: Sweep { may_breach: request.options.may_breach, ..Sweep::default() },
            stops: Vec::new(),
        }
    }

    pub fn run(&mut self) -> Option<Found> {
        self.offer_hosts();
        let limit = self.request.options.steps;
        while let Some(Queued { score, step }) = self.queue.pop() {
            self.steps_taken += 1;
            if self.steps_taken > limit
                || self.steps_taken.is_multiple_of(64) && self.request.traffic.problem.control.should_stop()
            {
                break;
            }
            match self.steps[step as usize] {
                Step::Host(host) => self.leave_host(host),
                Step::Cast(leg) if self.lessons.closed_hosts.contains(&self.legs[leg].host) => {}
                Step::Cast(leg) => {
                    self.floor = self.floor.min(score);
                    self.cast(leg);
                }
                Step::Turn { leg, at, spent, room } => self.turn(leg, at, spent, room),
                Step::Valve { leg, length } => self.place_valve(leg, length),
                Step::Arrive(leg) => match self.arrive(leg, score) {
                    None if !self.lessons.has_enough() => {}
                    found => return found,
                },
            }
        }
        None
    }

    /// The score of a path that has `left` to pay at the least; `None` if that is too much.
    pub fn score(&self, spent: &Spent, left: f64, from: Point, stage: usize) -> Option<f64> {
        let score =
            spent.cost + spent.bias + GREED * left + self.request.cost_of_guides(&spent.guides, at_point(from), stage);
        (score < self.best && spent.cost + left < self.request.options.ceiling).then_some(score)
    }

    pub fn push(&mut self, score: f64, step: Step) {
        self.queue.push(Queued { score, step: self.steps.len() as u32 });
        self.steps.push(step);
    }

    pub fn way(&self, leg: &Leg) -> Vector {
        self.request.headings[leg.heading].way
    }

    pub fn offer(&mut self, leg: Leg<'a>) {
        let left = self.request.cost_left(leg.origin, self.way(&leg), leg.taken.max(leg.least), leg.stage);
        if let Some(score) = self.score(&leg.spent, left, leg.origin, leg.stage) {
            self.push(score, Step::Cast(self.legs.len()));
            self.legs.push(if leg.start == Start::Takeoff { Leg { parent: self.legs.len(), ..leg } } else { leg });
        }
    }

    /// The leg, and each before it in turn.
    pub fn path(&self, leg: usize) -> impl Iterator<Item = &Leg<'a>> {
        std::iter::successors(Some(&self.legs[leg]), |leg| {
            (leg.start != Start::Takeoff).then(|| &self.legs[leg.parent])
        })
    }

    pub fn radius(&self, leg: &Leg) -> f64 {
        self.request.stages[leg.stage].radius.max(leg.size.outer_radius())
    }

    pub fn probe(&self, leg: &Leg, line: Line, length: f64) -> Probe<'a> {
        let source = self.request.net.ends[0]
            .as_ref()
            .filter(|_| leg.start == Start::Takeoff && self.request.trunk.tree.is_empty());
        Probe { net: self.request.net, line, length, radius: self.radius(leg), ends: [source, None] }
    }

    pub fn note(&mut self, leg: usize, at: Point, spent: f64, obstacle: Obstacle, radius: f64) {
        let (start, leg) = (self.path(leg).last().map_or(at, |first| first.origin), &self.legs[leg]);
        let (way, request) = (self.way(leg), self.request);
        let left = request.length_left(at_point(at), leg.stage)
            + request.traffic.problem.bend_cost * request.elbows_left(at, way, leg.stage);
        if let Some(score) = self.score(&Spent { cost: leg.spent.cost + spent, ..leg.spent }, left, at, leg.stage) {
            self.setbacks.push(Setback { score, obstacle, at, way, radius, stage: leg.stage, start });
        }
    }

    /// Sweeps a leg through everything, and notes its setbacks. Also returns where it has left the pipe at its start.
    pub fn sweep_leg(&mut self, index: usize, probe: &Probe, is_last: bool) -> (Sweep, f64) {
        let (request, leg, line) = (self.request, self.legs[index], &probe.line);
        let (problem, mut sweep) = (request.traffic.problem, std::mem::take(&mut self.sweep));
        sweep.may_breach = request.options.may_breach;
        sweep.reset(probe.length);
        let mut clear_from = 0.0_f64;
        let mut mind = |item: &Item, is_exempt: bool| {
            let (reach, owner) = (probe.radius + item.radius, Owner::Net(request.net.index));
            let Some((first, last)) = line.shadow(&item.shape, reach - FORGIVEN).filter(|span| span.1 > 0.0) else {
                return;
            };
            if first <= 0.0 && is_exempt {
                clear_from = clear_from.max(last);
            } else if !(is_last && last >= probe.length && item.kind != Kind::Room) {
                sweep.block(first, Obstacle::Traffic { owner, shape: item.shape, reach });
            }
        };
        let enters = |_: &(), bounds: &_| line.span_in(bounds, probe.radius, (0.0, probe.length)).is_some();
        request.own.walk(&mut (), &enters, &mut |_, item| {
            if enters(&(), &item.bounds()) {
                mind(item, item.kind != Kind::Room && (leg.start != Start::Elbow || is_last));
            }
        });
        for (end, earlier) in self.path(index).skip(1).zip(self.path(index).skip(2)).take(OWN_LEGS) {
            let item = Item {
                shape: Shape::Segment([earlier.origin, end.origin]),
                radius: probe.radius,
                kind: Kind::Pipe,
                joint: 0,
            };
            if enters(&(), &item.bounds()) {
                mind(&item, dot(self.way(earlier), line.way) > -0.5);
            }
        }
        request.traffic.sweep(probe, request.options.others, &mut sweep);
        problem.steel.sweep(probe, &mut sweep);
        if let Some(anchors) = &problem.anchors {
            anchors.sweep(&problem.steel, probe, &mut sweep);
        }
        let charges = sweep.charges.iter().map(|charge| (charge.at, charge.obstacle));
        let adrift = sweep
            .unheld
            .iter()
            .filter(|span| span.1 - span.0 > 500.0)
            .map(|span| ((span.0 + span.1) / 2.0, Obstacle::OpenAir));
        for (at, obstacle) in charges.chain(adrift).chain(sweep.blocker.map(|blocker| (sweep.reach, blocker))) {
            if at <= sweep.reach {
                self.note(index, line.at(at.max(0.0)), sweep.cost_to(at), obstacle, probe.radius);
            }
        }
        (sweep, clear_from)
    }

    pub fn recycle(&mut self, sweep: Sweep) {
        self.sweep = sweep;
    }

    /// What a path has cost once its last leg has gone as far as `at`.
    pub fn spent_at(&self, leg: &Leg, sweep: &Sweep, at: f64) -> Spent {
        let (net, mut spent) = (self.request.net, leg.spent);
        spent.cost += sweep.cost_to(at) - BESIDE_DISCOUNT * length_before(&sweep.beside, at);
        if let Some(span) = net.branch.span(net.rules, leg.size) {
            let (cost, adrift) = cost_of_straying(&sweep.unheld, spent.adrift, at, span);
            (spent.cost, spent.adrift) = (spent.cost + cost, adrift);
        }
        let options = &self.request.options;
        if options.noise > 0.0 {
            let (way, origin) = (self.way(leg), key_of(leg.origin));
            let line: [i64; 3] = std::array::from_fn(|i| if way[i].abs() > 0.5 { 0 } else { origin[i] });
            spent.bias +=
                options.noise * at * (FxBuildHasher.hash_one((options.seed, line)) >> 20 & 1023) as f64 / 1024.0;
        }
        spent
    }

    /// The price of the elbow at a leg's start; `None` if its arc is not clear.
    fn price_of_arc(&mut self, index: usize, is_aimed: bool) -> Option<f64> {
        let (request, leg) = (self.request, self.legs[index]);
        let (before, net) = (self.legs[leg.parent], request.net);
        let (ways, radius) = ([self.way(&before), self.way(&leg)], before.size.outer_radius());
        let nozzles = [
            self.probe(&before, Line::new(before.origin, ways[0]), 0.0).ends[0],
            request.terminal.filter(|_| is_aimed),
        ];
        let counts = |part: usize| net.minds(part) && !nozzles.iter().flatten().any(|end| end.is_equipment(part));
        let mut price = 0.0_f64;
        for shape in Shape::round_arc(leg.origin, ways, leg.port) {
            let item = Item { shape, radius, kind: Kind::Fitting, joint: 0 };
            let steel = || request.traffic.problem.steel.too_near(&shape, radius, counts).map(Obstacle::Part);
            match request
                .traffic
                .price_of(net, &item, request.options.others)
                .and_then(|price| steel().map_or(Ok(price), Err))
            {
                Ok(crossing) => price = price.max(crossing),
                Err(obstacle) => {
                    // A fatter pipe's way past the same obstacle leaves room for the arc.
                    let (at, fatter) = (Line::new(leg.origin, ways[1]).at(0.0), radius + 0.3 * leg.port);
                    let obstacle = match obstacle {
                        Obstacle::Traffic { owner, shape, reach } => {
                            Obstacle::Traffic { owner, shape, reach: reach + fatter - radius }
                        }
                        other => other,
                    };
                    self.note(index, at, 0.0, obstacle, fatter);
                    return None;
                }
            }
        }
        Some(price)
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
            stops.extend([ahead - 0.71 * leg, ahead - 1.5 * leg]);
        }
        if request.net.headings.is_drain() && line.way == UP {
            // The highest levels from which the rest can still fall.
            let stub = request.net.shortest_straights(request.net.stub(request.stages[0].size) * 1.6)[1];
            for aim in request.guides.iter().map(|guide| guide.aim.max).chain([request.goal]) {
                let (drop, step) = (aim[2] - stub - line.origin[2], minus(aim, line.origin));
                stops.extend(
                    [1.09, 1.5]
                        .map(|winding| (drop - request.net.headings.slope() * winding * plan_length(step)).floor()),
                );
            }
        }
        stops.retain(|&at| span.0 - 2e-3 <= at && at <= span.1 + 2e-3);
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

    fn cast(&mut self, index: usize) {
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
        stops.dedup_by(|next, kept| *next - *kept < 1e-3);
        // A stop that a better path has reached ends the leg, since that path goes on along the same line.
        let (full_room, mut live) = (net.shortest_straights(leg.taken + most_tail)[1] - 1e-3, 0);
        for (count, &at) in (1..).zip(&stops) {
            let (point, spent) =
                (line.at(at), Spent { cost: leg.spent.cost + at * problem.cheapest_factor, ..leg.spent });
            let guides = request.passing(spent.guides, point, stage.run);
            let left = request.length_left(at_point(point), leg.stage);
            let Some(score) = self.score(&Spent { guides, ..spent }, left, point, leg.stage) else {
                if request.headings[leg.heading].is_lattice && request.guides.is_empty() { break } else { continue }
            };
            match self.reached.get(&self.state_key(&leg, point, at >= full_room)) {
                Some(&known) if known <= score + 1e-6 && at >= full_room && net.headings.slope() == 0.0 => break,
                Some(&known) if known <= score + 1e-6 => {}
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
            Gate::Valve(_) => match stage.aim {
                Some(aim) => line.span_in(&aim, FORGIVEN, (0.0, in_space)).map(|(_, last)| last),
                None => Some(arrival.map_or(last_stop, |arrival| arrival.ahead.max(last_stop)))
                    .filter(|&length| length > 0.0),
            },
            Gate::Junction(_) => None,
        };
        let is_worth_it = !stops.is_empty() || gate.is_some();
        let arc = if leg.start == Start::Elbow && is_worth_it && !request.options.may_breach {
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
                (Gate::Valve(_), Some(length)) => self.offer_valve(index, length),
                _ => {}
            }
            if !stops.is_empty() {
                let (sweep, clear_from) = self.sweep_leg(index, &self.probe(&leg, line, last_stop), false);
                if clear_from > stops[0] && clear_from + 0.01 < last_stop {
                    stops.insert(stops.partition_point(|&at| at < clear_from + 0.01), clear_from + 0.01);
                }
                let mut guides = leg.spent.guides;
                for &at in stops.iter().take_while(|&&at| at <= sweep.reach) {
                    guides = request.passing(guides, line.at(at), stage.run);
                    if at >= clear_from && sweep.has_room(at, leg.port, least_tail) {
                        let spent = Spent { guides, ..self.spent_at(&leg, &sweep, at) };
                        let room = if sweep.has_room(at, leg.port, most_tail) { f64::MAX } else { least_tail };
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
        let point = wdp_converters::model::vector::along(leg.origin, way, at);
        if !is_junction && !has_full_room && !tails.iter().any(|tail| request.net.can_cut(at, leg.taken + tail)) {
            return;
        }
        let left = request.length_left(at_point(point), leg.stage);
        let Some(so_far) = self.score(&spent, left, point, leg.stage) else { return };
        match self.reached.entry(self.state_key(&leg, point, has_full_room)) {
            Entry::Occupied(known) if *known.get() <= so_far + 1e-6 => return,
            entry => *entry.or_default() = so_far,
        }
        let elbows = request.elbows_left(point, way, leg.stage).max(if is_junction { 0.0 } else { 1.0 });
        if let Some(score) = self.score(&spent, left + elbows * request.traffic.problem.bend_cost, point, leg.stage) {
            self.push(score, Step::Turn { leg: index, at, spent, room });
        }
    }

    /// `room` is the most that a fitting here may take, for the walls that the leg has passed.
    fn turn(&mut self, index: usize, at: f64, spent: Spent, room: f64) {
        let (request, leg) = (self.request, self.legs[index]);
        let (net, stage, way) = (request.net, &request.stages[leg.stage], self.way(&leg));
        let origin = wdp_converters::model::vector::along(leg.origin, way, at).map(rounded);
        if self.lessons.bad_corners.contains(&key_of(origin)) {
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
                let spent = Spent { cost: spent.cost + request.traffic.problem.bend_cost, ..spent };
                self.offer(Leg { heading, start: Start::Elbow, port, taken: port + reducers, spent, ..next });
            }
        }
        let Gate::Junction(node) = stage.gate else { return };
        let (regions, size) = (net.branch.nodes[node].regions(), request.stages[leg.stage + 1].size);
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
