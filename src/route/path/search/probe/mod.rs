//! A line probe: A* over straights in any direction, from the trunk outwards. A *leg* is a straight whose start is
//! known; it is cast along its line, and may turn at each track that it crosses.

mod arrive;
mod cast;
mod components;
mod takeoffs;

use rustc_hash::FxHashMap;
use wdp_geometry::{Line, Shape, clamped};
use wdp_model::vector::{Vector, along, dot, minus};
use wdp_model::{Bounds, PipeSize, Point};

use super::hosts::Host;
use super::join::{Exclusions, Found};
use super::options::Aim;
use super::prices::Spent;
use super::queue::{Queue, cell_of};
use super::request::Request;
use super::rounds::{Limits, Round};
use super::tracks::{Obstruction, Tracks};
use crate::problem::{Item, Kind};
use crate::steel::{Obstacle, Owner, Probe, Sweep};

/// A path is tested against this many of its own earlier straights.
const OWN_LEGS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Takeoff,
    Elbow,
    Node(usize),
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
    Component { leg: usize, length: f64 },
    Arrive(usize),
}

pub struct Search<'a> {
    pub request: &'a Request<'a>,
    pub tracks: &'a Tracks,
    pub hosts: &'a [Host<'a>],
    pub exclusions: &'a mut Exclusions,
    /// Nothing that scores this much is of use.
    pub best: f64,
    /// The estimate counts for this share more than the cost, which draws the search on towards the goal.
    pub greed: f64,
    pub legs: Vec<Leg<'a>>,
    pub obstructions: Vec<Obstruction>,
    pub steps_taken: usize,
    /// The least score of any path that was tried.
    pub least_cost: f64,
    queue: Queue<Step>,
    reached: FxHashMap<u64, f64>,
    sweep: Sweep,
    stops: Vec<f64>,
}

pub fn search<'a>(
    request: &'a Request<'a>,
    hosts: &'a [Host<'a>],
    tracks: &'a Tracks,
    exclusions: &'a mut Exclusions,
    limits: Limits,
) -> Round {
    let mut search = Search {
        request,
        tracks,
        hosts,
        exclusions,
        best: limits.to_beat,
        greed: limits.greed,
        legs: Vec::new(),
        obstructions: Vec::new(),
        steps_taken: 0,
        least_cost: f64::INFINITY,
        queue: Queue::new(limits.revisit_price),
        reached: FxHashMap::default(),
        sweep: Sweep::default(),
        stops: Vec::new(),
    };
    let found = search.run(limits.steps);
    let legs = search.legs.iter().map(|leg| (leg.origin, leg.parent)).collect();
    Round {
        found,
        steps: search.steps_taken,
        least_cost: search.least_cost,
        obstructions: search.obstructions,
        legs,
        has_more: false,
    }
}

impl<'a> Search<'a> {
    fn run(&mut self, limit: usize) -> Option<Found> {
        self.offer_hosts();
        let mut has_run_out = false;
        loop {
            let (request, legs) = (self.request, &self.legs);
            let (score, step) = self.queue.pop(|step| Self::cell_of(request, legs, step))?;
            self.steps_taken += 1;
            if self.steps_taken.is_multiple_of(64) && self.request.traffic.problem.control.should_stop() {
                return None;
            }
            match step {
                Step::Host(host) => self.leave_host(host),
                Step::Cast(leg) if self.exclusions.closed_hosts.contains(&self.legs[leg].host) => {}
                Step::Cast(leg) => self.cast(leg),
                Step::Turn { leg, at, spent, room } => self.turn(leg, at, spent, room),
                Step::Component { leg, length } => self.place_component(leg, length),
                Step::Arrive(leg) => match self.arrive(leg, score) {
                    None if !self.exclusions.has_enough() => {}
                    found => return found,
                },
            }
            if self.steps_taken > limit && !std::mem::replace(&mut has_run_out, true) {
                self.queue.retain(|step| matches!(step, Step::Arrive(_)));
            }
        }
    }

    /// Cells are the larger, the farther they are from the next gate.
    fn cell_of(request: &Request, legs: &[Leg], step: &Step) -> Option<u64> {
        let (leg, at) = match *step {
            Step::Turn { leg, at, .. } => (&legs[leg], at),
            Step::Cast(leg) if legs[leg].start == Start::Takeoff => (&legs[leg], 0.0),
            _ => return None,
        };
        let stage = &request.stages[leg.stage];
        let offset = minus(
            along(leg.origin, request.headings[leg.heading].way, at),
            stage.aim.map_or(request.goal, |aim| aim.centre()),
        );
        let size = (offset.iter().map(|part| part.abs()).sum::<f64>() / 4.0).max(4.0 * stage.radius);
        Some(cell_of(offset, size, (leg.heading, leg.stage, at == 0.0)))
    }

    /// The score of a path that has `left` to pay at the least; `None` if that is too much.
    pub fn score(&self, spent: &Spent, left: f64, from: Point, stage: usize) -> Option<f64> {
        let score = spent.cost
            + spent.bias
            + left
            + self.request.pocket_ahead(spent.climb, [self.request.goal[2]; 2])
            + self.request.cost_of_attractors(&spent.attractors, self.request.ahead_of(Bounds::at(from), stage));
        (score < self.best && spent.cost + left < self.request.options.ceiling).then_some(score)
    }

    pub fn push(&mut self, score: f64, left: f64, step: Step) {
        self.queue.push(score + self.greed * left, step);
    }

    pub fn way(&self, leg: &Leg) -> Vector {
        self.request.headings[leg.heading].way
    }

    pub fn offer(&mut self, leg: Leg<'a>) {
        let left = self.request.cost_left(leg.origin, self.way(&leg), leg.taken.max(leg.least), leg.stage);
        if let Some(score) = self.score(&leg.spent, left, leg.origin, leg.stage) {
            self.least_cost = self.least_cost.min(score);
            self.push(score, left, Step::Cast(self.legs.len()));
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
        self.request.net.probe(line, length, self.radius(leg), [source, None])
    }

    pub fn note(&mut self, index: usize, at: Point, spent: f64, obstacle: Obstacle, radius: f64) {
        let (start, leg) = (self.path(index).last().map_or(at, |first| first.origin), &self.legs[index]);
        let (way, request) = (self.way(leg), self.request);
        let left = request.length_left(Bounds::at(at), leg.stage)
            + request.traffic.problem.bend_cost * request.elbows_left(at, way, leg.stage);
        if let Some(score) = self.score(&Spent { cost: leg.spent.cost + spent, ..leg.spent }, left, at, leg.stage) {
            let aim = request.stages[leg.stage..].iter().find_map(|stage| stage.aim);
            let (ends, bias) = (
                [start, aim.map_or(request.goal, |aim| clamped(request.goal, &aim))],
                score - leg.spent.cost - spent - left,
            );
            self.obstructions.push(Obstruction {
                score,
                left,
                bias,
                obstacle,
                at,
                way,
                radius,
                stage: leg.stage,
                leg: index,
                ends,
            });
        }
    }

    /// Sweeps a leg through everything, and notes its obstructions. Also returns where it has left the pipe at its start.
    pub fn sweep_leg(&mut self, index: usize, probe: &Probe, is_last: bool) -> (Sweep, f64) {
        let (request, leg, line) = (self.request, self.legs[index], &probe.line);
        let mut sweep = std::mem::take(&mut self.sweep);
        sweep.may_breach = request.options.aim == Aim::Breach;
        sweep.reset(probe.length);
        let mut clear_from = 0.0_f64;
        let mut mind = |item: &Item, is_exempt: bool| {
            let (reach, owner) = (probe.radius + item.radius, Owner::Net(request.net.index));
            let Some((first, last)) = item.shadow(line, probe.radius).filter(|span| span.1 > 0.0) else {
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
        request.sweep(probe, &mut sweep);
        for (at, obstacle) in sweep.obstructions(0.0) {
            self.note(
                index,
                line.at(at),
                self.spent_at(&leg, (line, &sweep), at).cost - leg.spent.cost,
                obstacle,
                probe.radius,
            );
        }
        (sweep, clear_from)
    }

    pub fn recycle(&mut self, sweep: Sweep) {
        self.sweep = sweep;
    }

    /// What a path has cost once its last leg has gone as far as `at`.
    pub fn spent_at(&self, leg: &Leg, sweep: (&Line, &Sweep), at: f64) -> Spent {
        self.request.spent_on(leg.spent, sweep, (0.0, at), leg.size, self.request.noise_on(leg.origin, self.way(leg)))
    }
}
