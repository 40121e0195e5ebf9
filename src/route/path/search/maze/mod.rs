//! A maze router: A* along the axes, from the loose tree back to the trunk. The loose tree is one cramped point and
//! the trunk a wide target, so few paths are tried in vain this way round.

mod cast;
mod components;
mod lanes;
mod skews;
mod sweeps;
mod targets;

use rustc_hash::FxHashMap;
use wdp_geometry::{Joint, Takeoff, clamped};
use wdp_model::vector::{Vector, along, distance, minus, reversed};
use wdp_model::{Bounds, Direction, Point};

use super::hosts::Host;
use super::join::{Exclusions, Found};
use super::options::Aim;
use super::prices::{ArcPrice, Spent};
use super::queue::{Queue, cell_of};
use super::request::{Heading, Request};
use super::rounds::{Limits, Round};
use super::stages::Gate;
use super::tracks::{Obstruction, Tracks};
use crate::steel::Obstacle;
use lanes::{Landing, Lanes};
use targets::{Target, cost_left};

/// So much of this search's work takes as long as one step of the probe.
const WORK_IN_A_STEP: usize = 8;
/// The first round aims for so many targets, and each later one for as many more.
const TARGETS_A_ROUND: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Start {
    Goal,
    Elbow,
    Component(usize),
    /// The far end of a skew that leaves the leg before at this length.
    Offset(f64),
}

/// A straight whose end nearer the goal is known.
#[derive(Clone, Copy)]
pub struct Leg {
    origin: Point,
    heading: usize,
    start: Start,
    parent: usize,
    stage: usize,
    /// What the fitting at its origin takes, alone and with its reducers.
    port: f64,
    taken: f64,
    spent: Spent,
}

#[derive(Clone, Copy)]
enum Step {
    Cast(usize),
    Turn {
        leg: usize,
        corner: Point,
        spent: Spent,
    },
    Component {
        leg: usize,
        stretch: usize,
    },
    /// A landing beside the leg's lane, whose straight is still to be swept.
    Lean {
        leg: usize,
        landing: Landing,
    },
    Land {
        leg: usize,
        landing: Landing,
    },
}

/// A corner, its two headings and its stage.
type ArcKey = ([u64; 3], [usize; 3]);

/// One of the request's headings, reversed.
struct Way {
    way: Vector,
    direction: Option<Direction>,
    /// The headings along the axes that an elbow leads to, each with its angle.
    turns: Vec<(usize, f64)>,
}

pub struct Maze<'a> {
    request: &'a Request<'a>,
    hosts: &'a [Host<'a>],
    ways: Vec<Way>,
    /// The most promising first. Only the first `aimed` have tracks, and draw the search.
    targets: Vec<Target>,
    aimed: usize,
    widest_host: f64,
    /// The box round the gates and the nearest target, which a path must reach in any case.
    hub: Bounds,
    /// The lowest and the highest place of the targets that are aimed at.
    heights: [f64; 2],
    /// How far lines are swept.
    window: Bounds,
    lanes: Lanes,
    /// By a stretch and a place on it.
    components: FxHashMap<(usize, u64), Result<f64, Option<Obstacle>>>,
    /// Arcs are tested as paths grow only once one has been in the way.
    arcs: Option<FxHashMap<ArcKey, ArcPrice>>,
    /// The rest are of one round.
    limits: Limits,
    legs: Vec<Leg>,
    queue: Queue<Step>,
    reached: Vec<f64>,
    obstructions: Vec<Obstruction>,
    work: usize,
}

impl<'a> Maze<'a> {
    /// `None` if the path needs more than straights along the axes, elbows and components.
    pub fn new(request: &'a Request<'a>, hosts: &'a [Host<'a>]) -> Option<Self> {
        let is_plain = request.stages.iter().all(|stage| matches!(stage.gate, Gate::Assembly(_) | Gate::Goal));
        let headings = &request.net.headings;
        if !is_plain || headings.slope() != 0.0 || headings.is_gentle() || request.options.aim == Aim::Breach {
            return None;
        }
        let way = |(number, heading): (usize, &Heading)| {
            let before = request.headings.iter().enumerate().filter(|(_, before)| before.is_lattice);
            let turns =
                before.filter_map(|(from, before)| Some((from, before.turns.iter().find(|turn| turn.0 == number)?.1)));
            let way = reversed(heading.way).map(|part| part + 0.0);
            Way { way, direction: Direction::of_vector(way), turns: turns.collect() }
        };
        let mut maze = Self {
            request,
            hosts,
            ways: request.headings.iter().enumerate().map(way).collect(),
            targets: Vec::new(),
            aimed: 0,
            widest_host: request.own.items().iter().map(|item| item.radius).fold(0.0, f64::max),
            hub: Bounds::at(request.goal),
            heights: [f64::MIN, f64::MAX],
            window: Bounds::at(request.goal),
            lanes: Lanes::default(),
            components: FxHashMap::default(),
            arcs: None,
            limits: Limits::default(),
            legs: Vec::new(),
            queue: Queue::new(0.0),
            reached: Vec::new(),
            obstructions: Vec::new(),
            work: 0,
        };
        let may_serve = |host: &Host| {
            request.length_left(host.bounds, 0) - 2.0 * request.traffic.problem.bend_cost < request.options.ceiling
        };
        let hopeful = hosts.iter().enumerate().filter(|(_, host)| host.takeoff == Takeoff::Root || may_serve(host));
        maze.targets = hopeful.filter_map(|(number, host)| Target::new(request, number, host)).collect();
        let firsts = maze.first_legs();
        for target in &mut maze.targets {
            let costs = firsts.iter().map(|leg| Self::left_for(request, &maze.ways, std::slice::from_ref(target), leg));
            target.least_cost = costs.fold(f64::INFINITY, f64::min);
        }
        maze.targets.sort_by(|a, b| a.least_cost.total_cmp(&b.least_cost));
        let aims = request.stages.iter().filter_map(|stage| stage.aim);
        maze.hub = aims.fold(
            Bounds::at(maze.targets.first().map_or(request.goal, |target| target.nearest_to(maze.last_aim()))),
            |all, aim| all.union(&aim),
        );
        Some(maze)
    }

    /// Whether a path could start with a straight that follows no axis.
    pub fn misses_some_takeoffs(&self) -> bool {
        let is_oblique = |host: &Host<'a>| {
            let mut others = self.request.headings.iter().filter(|heading| !heading.is_lattice);
            others.any(|heading| self.request.outlet(host, heading.way).is_some())
        };
        self.hosts.iter().any(is_oblique)
    }

    /// The last place that a path must pass before it makes for a target.
    fn last_aim(&self) -> Point {
        let aims = self.request.stages.iter().rev().filter_map(|stage| stage.aim);
        aims.fold(self.request.goal, |from, aim| clamped(from, &aim))
    }

    fn first_legs(&self) -> Vec<Leg> {
        let (request, stage) = (self.request, self.request.stages.len() - 1);
        let size = request.stages[stage].size;
        let reducers = request.terminal.map_or(0.0, |end| request.net.branch.reducers_length(size, &end.nozzle.size));
        let legs = request.inlets.iter().filter_map(|inlet| {
            let (origin, heading, spent) = (request.goal, request.heading_of(inlet.way)?, request.nothing_spent());
            Some(Leg {
                origin,
                heading,
                start: Start::Goal,
                parent: 0,
                stage,
                port: inlet.port,
                taken: inlet.taken.max(reducers),
                spent,
            })
        });
        legs.collect()
    }

    fn left_for(request: &Request, ways: &[Way], targets: &[Target], leg: &Leg) -> f64 {
        let Way { way, direction, .. } = ways[leg.heading];
        if let Some(direct) = direction
            .filter(|_| leg.start != Start::Elbow)
            .and_then(|arrival| targets.first()?.ahead_of(request, leg.origin, arrival))
            && request.stages[..leg.stage].iter().all(|stage| stage.aim.is_none())
        {
            return direct;
        }
        let onward = cost_left(request, targets, along(leg.origin, way, leg.taken), direction, leg.stage);
        leg.taken * request.traffic.problem.cheapest_factor + onward
    }

    fn left_at(&self, at: Point, heading: Option<Direction>, stage: usize) -> f64 {
        cost_left(self.request, &self.targets[..self.aimed], at, heading, stage)
    }

    /// What a path has cost by now, with its bias and what the attractors must cost.
    fn score_so_far(&self, spent: &Spent, at: Point) -> f64 {
        let attractors = match self.request.attractors.is_empty() {
            true => 0.0,
            false => self.request.cost_of_attractors(&spent.attractors, self.hub.union(&Bounds::at(at))),
        };
        spent.cost + spent.bias + attractors + self.request.pocket_ahead(spent.climb, self.heights)
    }

    fn is_hopeful(&self, so_far: f64, spent: &Spent, left: f64) -> bool {
        so_far + left < self.limits.to_beat && spent.cost + left < self.request.options.ceiling
    }

    fn push(&mut self, so_far: f64, spent: &Spent, left: f64, step: Step) -> bool {
        let is_hopeful = self.is_hopeful(so_far, spent, left);
        if is_hopeful {
            self.queue.push(so_far + left * (1.0 + self.limits.greed), step);
        }
        is_hopeful
    }

    fn offer(&mut self, leg: Leg) -> f64 {
        let (so_far, left) = (
            self.score_so_far(&leg.spent, leg.origin),
            Self::left_for(self.request, &self.ways, &self.targets[..self.aimed], &leg),
        );
        if !self.push(so_far, &leg.spent, left, Step::Cast(self.legs.len())) {
            return f64::INFINITY;
        }
        self.legs.push(if leg.start == Start::Goal { Leg { parent: self.legs.len(), ..leg } } else { leg });
        so_far + left
    }

    fn note(&mut self, index: usize, at: Point, cost: f64, (obstacle, radius): (Obstacle, f64)) {
        let Leg { heading, stage, spent, .. } = self.legs[index];
        let (spent, left) =
            (Spent { cost: spent.cost + cost, ..spent }, self.left_at(at, self.ways[heading].direction, stage));
        let so_far = self.score_so_far(&spent, at);
        if self.is_hopeful(so_far, &spent, left) {
            let gate = self.request.stages[..stage].iter().rev().find_map(|stage| stage.aim);
            let ends =
                [self.request.goal, gate.map_or_else(|| self.targets[0].nearest_to(at), |aim| clamped(at, &aim))];
            let (score, bias, way) = (so_far + left, so_far - spent.cost, self.ways[heading].way);
            self.obstructions.push(Obstruction {
                score,
                left,
                bias,
                obstacle,
                at,
                way,
                radius,
                stage,
                leg: index,
                ends,
            });
        }
    }

    /// Takes more targets in, with their tracks, and starts the round's tables.
    fn prepare(&mut self, tracks: &mut Tracks, exclusions: &Exclusions, limits: Limits) -> bool {
        let (request, near) = (self.request, self.last_aim());
        if self.targets.iter().any(|target| exclusions.closed_hosts.contains(&target.host)) {
            self.targets.retain(|target| !exclusions.closed_hosts.contains(&target.host));
            self.forget_lanes();
        }
        let most = limits.to_beat.min(request.options.ceiling);
        let hopeful = self.targets.partition_point(|target| target.least_cost < most);
        self.aimed = hopeful.min(TARGETS_A_ROUND * (limits.detail + 1));
        for (rank, target) in self.targets[..self.aimed].iter().enumerate() {
            target.add_tracks(request, &self.hosts[target.host], near, rank < limits.detail, tracks);
        }
        let places = self.targets[..self.aimed].iter().map(|target| target.places).reduce(|all, next| all.union(&next));
        self.heights = places.map_or(self.heights, |places| [places.min[2], places.max[2]]);
        if limits.detail > 0 {
            self.add_component_tracks(tracks);
        }
        let aimed = self.targets[..self.aimed].iter().map(|target| Bounds::at(target.nearest_to(near)));
        let needed = aimed.fold(tracks.bounds(self.hub), |all, next| all.union(&next));
        if !self.window.encloses(&needed) {
            let (grown, space) =
                (needed.union(&self.window).grown(300.0 + 0.1 * needed.diagonal()), &request.traffic.problem.space);
            self.window = Bounds { min: clamped(grown.min, space), max: clamped(grown.max, space) }.union(&needed);
            self.forget_lanes();
        }
        self.lanes.all.iter_mut().for_each(|lane| lane.slot = None);
        (self.limits, self.work, self.queue) = (limits, 0, Queue::new(limits.revisit_price));
        self.reached.clear();
        self.legs.clear();
        self.aimed < hopeful
    }

    fn forget_lanes(&mut self) {
        self.lanes = Lanes::default();
        self.components.clear();
    }

    pub fn search(&mut self, tracks: &mut Tracks, exclusions: &mut Exclusions, limits: Limits) -> Round {
        let has_more = self.prepare(tracks, exclusions, limits);
        let least_cost = self.first_legs().into_iter().map(|leg| self.offer(leg)).fold(f64::INFINITY, f64::min);
        let (mut found, mut tests, mut has_run_out, mut next_look) = (None, 0, false, 0);
        while found.is_none() && !exclusions.has_enough() {
            if self.work > WORK_IN_A_STEP * (limits.steps + 1) && !std::mem::replace(&mut has_run_out, true) {
                self.queue.retain(|step| matches!(step, Step::Land { .. } | Step::Lean { .. }));
            }
            let (request, legs, hub) = (self.request, &self.legs, self.hub);
            let Some((score, step)) = self.queue.pop(|step| Self::cell_of(request, legs, &hub, step)) else { break };
            self.work += 1;
            if self.work > next_look {
                if request.traffic.problem.control.should_stop() {
                    break;
                }
                next_look += 500;
            }
            match step {
                Step::Cast(leg) => self.cast(leg, tracks),
                Step::Turn { corner, .. } if exclusions.rules_out(corner) => {}
                Step::Turn { leg, corner, spent } => self.turn(leg, corner, spent, tracks),
                Step::Component { leg, stretch } => self.place_component(leg, stretch, exclusions),
                Step::Lean { leg, landing } => self.lean(leg, landing),
                Step::Land { leg, landing } => found = self.land(leg, landing, score, exclusions, &mut tests),
            }
        }
        let legs = self.legs.iter().map(|leg| (leg.origin, leg.parent)).collect();
        let (steps, obstructions) =
            (self.work / WORK_IN_A_STEP + tests.min(limits.steps / 2), std::mem::take(&mut self.obstructions));
        Round { found, steps, least_cost, obstructions, legs, has_more }
    }

    /// Cells are the larger, the farther they are from the goal and from where the path is bound.
    fn cell_of(request: &Request, legs: &[Leg], hub: &Bounds, step: &Step) -> Option<u64> {
        let &Step::Turn { leg, corner, .. } = step else { return None };
        let (leg, offset) = (&legs[leg], minus(corner, request.goal));
        let away = distance(corner, request.goal).min(distance(corner, clamped(corner, hub)));
        let size = (away / 3.0).max(8.0 * request.stages[leg.stage].radius);
        Some(cell_of(offset, size, (leg.heading, leg.stage)))
    }

    /// The leg, and each before it in turn.
    fn path(&self, leg: usize) -> impl Iterator<Item = usize> + use<'_, 'a> {
        std::iter::successors(Some(leg), |&leg| (self.legs[leg].start != Start::Goal).then(|| self.legs[leg].parent))
    }

    fn land(
        &mut self,
        last: usize,
        landing: Landing,
        score: f64,
        exclusions: &mut Exclusions,
        tests: &mut usize,
    ) -> Option<Found> {
        let request = self.request;
        let (host, path) = (self.targets[landing.target].host, self.path(last).collect::<Vec<_>>());
        if self.arcs.is_none() && path.iter().any(|&leg| self.arc_at(leg, leg == last).is_err()) {
            self.arcs = Some(FxHashMap::default());
            self.restart();
            return None;
        }
        let takeoff = Joint::new(landing.place, request.trunk.tree.is_empty().then_some(0), request.stages[0].run);
        let mut joints = vec![takeoff];
        if let Some(source) = request.net.ends[0].as_ref().filter(|_| request.trunk.tree.is_empty())
            && !self.targets[landing.target].is_source()
        {
            joints = vec![Joint::new(source.at, Some(0), 0), Joint { node: None, ..takeoff }];
        }
        for leg in path.iter().map(|&leg| &self.legs[leg]) {
            let (run, before) = (request.stages[leg.stage].run, &self.legs[leg.parent]);
            match leg.start {
                Start::Goal => {}
                Start::Elbow => joints.push(Joint::new(leg.origin, None, run)),
                Start::Component(node) => joints.push(Joint::new(leg.origin, Some(node), run)),
                Start::Offset(length) => {
                    let corner = along(before.origin, self.ways[before.heading].way, length);
                    joints.extend([leg.origin, corner].map(|at| Joint::new(at, None, run)));
                }
            }
        }
        let outcome = request.join((host, &self.hosts[host]), &joints, exclusions, tests)?;
        Some(Found { score, corners: joints.iter().map(|joint| joint.at).collect(), outcome })
    }

    fn restart(&mut self) {
        self.reached.fill(f64::INFINITY);
        self.queue = Queue::new(self.limits.revisit_price);
        self.first_legs().into_iter().for_each(|leg| _ = self.offer(leg));
    }
}
