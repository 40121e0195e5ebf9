//! The dynamic program of one stage: Dreyfus–Wagner over the sinks' subsets, with a heading in each state.

use std::collections::HashMap;

use rayon::prelude::*;
use wdp_converters::model::Direction;

use super::cost_grid::CostGrid;
use super::ports::{Inlet, Origin, Outlet, Port, Then};
use crate::Control;
use crate::grid::{
    BLOCKED, Cost, Field, Moves, Seeds, Spot, Stop, add, cheapest_of, join_freely, join_in_tees, manhattan,
    spread_in_straights,
};
use crate::solve::net::{End, Net};

/// With more sinks and waypoints than this, the waypoints are passed in a fixed order before the first tee.
const MOST_FREE_ELEMENTS: usize = 8;
/// Smaller jobs are done before another thread could wake.
const WORTH_A_THREAD: usize = 6_000;

/// How a pipe can end at one sink.
#[derive(Default)]
pub struct Target {
    pub inlets: Vec<Inlet>,
    /// In the `paper` profile a node needs no straight of its own: this is its cost at each vertex.
    pub resting: Option<Field>,
}

/// A set of sinks and waypoints to be served by one pipe.
#[derive(Clone, Default)]
struct Subset {
    /// Pairs of earlier states that make up this one.
    splits: Vec<[usize; 2]>,
    /// A waypoint, and the earlier state that remains after it.
    passes: Vec<(Spot, usize)>,
}

pub struct State {
    pub splits: Vec<[usize; 2]>,
    pub target: Target,
    /// The cost of leaving a fitting at each vertex, for each heading.
    pub leaving: [Field; 6],
    /// In the `paper` profile, the cost from a node or tee at each vertex, by any pipes or none.
    pub anyhow: Option<Field>,
    /// Kept for the last state only.
    seeds: Option<Seeds>,
}

/// The first states are the single sinks, in order, and the last is everything.
pub struct Table<'a> {
    pub net: &'a Net<'a>,
    pub cost_grid: CostGrid,
    pub states: Vec<State>,
    /// Vertices times sweeps.
    pub work: u64,
}

/// Where a straight ends.
#[derive(Clone, Copy, Debug)]
pub enum Landing {
    Vertex(usize),
    Inlet(Inlet),
}

/// What is at the end of a straight.
#[derive(Clone, Copy, Debug)]
pub enum Joint {
    Elbow(Direction),
    Tee([(usize, Direction); 2]),
    /// The `paper` profile's pipes and nodes, meeting in any way.
    Meeting,
}

/// The subsets, in layers that need only earlier layers. Waypoints come with the last to be passed first.
fn layers(sinks: usize, waypoints: &[Spot]) -> Vec<Vec<Subset>> {
    let free = if sinks + waypoints.len() <= MOST_FREE_ELEMENTS { waypoints.len() } else { 0 };
    let mut masks: Vec<usize> = (1..1 << (sinks + free)).filter(|mask| mask % (1 << sinks) != 0).collect();
    masks.sort_by_key(|mask| mask.count_ones());
    let index: HashMap<usize, usize> = masks.iter().copied().zip(0..).collect();
    let subset = |&mask: &usize| {
        let parts = std::iter::successors(Some(mask), |&part| (part > 0).then(|| (part - 1) & mask));
        let splits = parts
            .filter(|&part| part > mask ^ part)
            .filter_map(|part| Some([*index.get(&part)?, *index.get(&(mask ^ part))?]));
        let passed = (0..free).filter(|waypoint| mask >> (sinks + waypoint) & 1 == 1);
        let passes = passed.map(|waypoint| (waypoints[waypoint], index[&(mask ^ 1 << (sinks + waypoint))]));
        Subset { splits: splits.collect(), passes: passes.collect() }
    };
    let layers =
        masks.chunk_by(|a, b| a.count_ones() == b.count_ones()).map(|layer| layer.iter().map(subset).collect());
    let ordered = waypoints[free..].iter().zip(masks.len() - 1..);
    layers
        .chain(ordered.map(|(&waypoint, rest)| vec![Subset { splits: Vec::new(), passes: vec![(waypoint, rest)] }]))
        .collect()
}

/// The number of states that a stage needs.
pub fn state_count(sinks: usize, waypoints: usize) -> usize {
    if sinks + waypoints <= MOST_FREE_ELEMENTS { ((1 << sinks) - 1) << waypoints } else { (1 << sinks) - 1 + waypoints }
}

impl<'a> Table<'a> {
    /// `None` when the job is stopped.
    pub fn fill(
        net: &'a Net,
        cost_grid: CostGrid,
        mut targets: Vec<Target>,
        waypoints: &[Spot],
        sweeps: usize,
        control: &Control,
    ) -> Option<Self> {
        let moves = cost_grid.moves(net);
        let mut table = Self { net, cost_grid, states: Vec::new(), work: 0 };
        let layers = layers(targets.len(), waypoints);
        let last = layers.len() - 1;
        for (depth, layer) in layers.into_iter().enumerate() {
            targets.resize_with(layer.len(), Target::default);
            let jobs: Vec<(Subset, Target)> = layer.into_iter().zip(targets.drain(..)).collect();
            let solve = |(subset, target)| table.solve(subset, target, &moves, sweeps, depth == last, control);
            let solved: Option<Vec<(State, usize)>> = if jobs.len() > 1 && table.cost_grid.grid.size() >= WORTH_A_THREAD
            {
                jobs.into_par_iter().map(solve).collect()
            } else {
                jobs.into_iter().map(solve).collect()
            };
            for (state, sweeps) in solved? {
                table.work += (table.cost_grid.grid.size() * (sweeps + state.splits.len() / 2)) as u64;
                table.states.push(state);
            }
        }
        Some(table)
    }

    fn solve(
        &self,
        subset: Subset,
        mut target: Target,
        moves: &Moves,
        sweeps: usize,
        is_last: bool,
        control: &Control,
    ) -> Option<(State, usize)> {
        let (grid, has_fittings) = (&self.cost_grid.grid, self.net.has_fittings);
        target.inlets.extend(subset.passes.iter().flat_map(|&(waypoint, rest)| self.waypoint_inlets(waypoint, rest)));
        target.inlets.sort_by_key(|inlet| inlet.port.line());
        let halves = || subset.splits.iter().map(|split| split.map(|half| &self.states[half]));
        let seeds = match &target.resting {
            Some(resting) => Seeds::AnyHeading(resting.clone()),
            None if subset.splits.is_empty() => Seeds::None,
            None if has_fittings => Seeds::ByHeading(join_in_tees(
                grid,
                &halves().map(|pair| pair.map(|half| &half.leaving)).collect::<Vec<_>>(),
            )),
            None => {
                let pairs: Vec<_> =
                    halves().filter_map(|[one, other]| Some([one.anyhow.as_ref()?, other.anyhow.as_ref()?])).collect();
                Seeds::AnyHeading(join_freely(grid, &pairs))
            }
        };
        let mut leaving: [Field; 6] = std::array::from_fn(|_| grid.field(BLOCKED));
        for inlet in &target.inlets {
            let (port, field) = (&inlet.port, &mut leaving[inlet.port.heading as usize]);
            let shortest = self.net.turn.room_to(port.end);
            for stop in self.backwards(inlet, None).filter(|stop| stop.distance >= shortest) {
                field[stop.vertex] = field[stop.vertex].min(add(stop.cost, port.cost));
            }
        }
        let sweeps = spread_in_straights(grid, moves, &self.cost_grid.elbows, &seeds, &mut leaving, sweeps, control);
        if control.should_stop() {
            return None;
        }
        let anyhow = (!has_fittings).then(|| {
            let mut anyhow = seeds.heading(Direction::PlusX).cloned().unwrap_or_else(|| grid.field(BLOCKED));
            cheapest_of(&leaving, &mut anyhow);
            anyhow
        });
        Some((State { splits: subset.splits, target, leaving, anyhow, seeds: is_last.then_some(seeds) }, sweeps))
    }

    /// The vertices from which one straight reaches the inlet.
    fn backwards(&self, inlet: &Inlet, other_joint: Option<Spot>) -> impl Iterator<Item = Stop> {
        let port = &inlet.port;
        let terminal_reach = if let Then::Terminal(reach) = inlet.then { Some(reach) } else { None };
        self.cost_grid.straights(port.vertex, port.heading.opposite(), [port.joint(), other_joint], terminal_reach)
    }

    /// A waypoint is no fitting, so the straight through it needs its full length on one side only.
    fn waypoint_inlets(&self, at: Spot, state: usize) -> Vec<Inlet> {
        let Some(vertex) = self.cost_grid.grid.find(at) else { return Vec::new() };
        let turn = self.net.turn;
        let passing = End { least: 0, takeout: -turn.takeout };
        let mut inlets = Vec::new();
        for heading in Direction::ALL.into_iter().filter(|&heading| self.net.may_head(heading)) {
            let aside =
                Direction::ALL.into_iter().filter(|side| side.axis() != heading.axis() && self.net.may_head(*side));
            let ways = [(passing, heading, turn), (turn, heading, passing)]
                .into_iter()
                .chain(aside.map(|side| (turn, side, turn)));
            for (before, onward, after) in ways {
                let port = Port { vertex, at, heading: onward, end: after, cost: 0, is_joint: false };
                let elbow = if onward == heading { 0 } else { self.cost_grid.elbows[vertex] };
                let port = Port { heading, end: before, cost: add(elbow, self.leave(state, &port).0), ..port };
                inlets.push(Inlet { port, then: Then::Onward { state, heading: onward, end: after } });
            }
        }
        inlets.retain(|inlet| inlet.port.cost < BLOCKED);
        inlets
    }

    pub fn last(&self) -> usize {
        self.states.len() - 1
    }

    /// The cheapest way to serve everything from an outlet: its cost, the state that the one pipe serves,
    /// and the sink that the `paper` profile lets sit on a tap beside that pipe.
    pub fn start(&self, outlet: &Outlet) -> (Cost, usize, Option<usize>) {
        let halves = self.states[self.last()].splits.iter().flat_map(|&[one, other]| [(one, other), (other, one)]);
        let on_tap = halves.filter(|_| matches!(outlet.from, Origin::Tap)).filter_map(|(sink, rest)| {
            let resting =
                Some(self.states[sink].target.resting.as_ref()?[outlet.port.vertex]).filter(|&cost| cost < BLOCKED)?;
            Some((add(resting, self.leave(rest, &outlet.port).0), rest, Some(sink)))
        });
        let whole = (add(outlet.port.cost, self.leave(self.last(), &outlet.port).0), self.last(), None);
        on_tap.fold(whole, |best, way| if way.0 < best.0 { way } else { best })
    }

    /// The cheapest way to serve a state by a straight from this port.
    pub fn leave(&self, state: usize, port: &Port) -> (Cost, Option<Landing>) {
        let mut best = (BLOCKED, None);
        let inlets = &self.states[state].target.inlets;
        let in_line = inlets[inlets.partition_point(|inlet| inlet.port.line() < port.line())..].iter();
        for inlet in in_line.take_while(|inlet| inlet.port.line() == port.line()) {
            let distance = manhattan(port.at, inlet.port.at);
            if crate::grid::heading(port.at, inlet.port.at) == Some(port.heading)
                && distance >= port.end.room_to(inlet.port.end)
 // A terminal's exemption never covers the fitting before it.
 && (distance >= self.net.steel_gap || self.cost_grid.is_clear(port.vertex))
                && let Some(stop) = self.backwards(inlet, port.joint()).find(|stop| stop.distance == distance)
                && add(stop.cost, inlet.port.cost) < best.0
            {
                best = (stop.cost + inlet.port.cost, Some(Landing::Inlet(*inlet)));
            }
        }
        let shortest = port.end.room_to(self.net.turn);
        let stops = self.cost_grid.straights(port.vertex, port.heading, [port.joint(), None], None);
        for stop in stops.filter(|stop| stop.distance >= shortest) {
            let state = &self.states[state];
            let joined = match &state.seeds {
                Some(seeds) => seeds.heading(port.heading).map_or(BLOCKED, |seeds| seeds[stop.vertex]),
                None => self.join(state, stop.vertex, port.heading).0,
            };
            let cost = add(stop.cost, joined.min(self.turn(state, stop.vertex, port.heading).0));
            if cost < best.0 {
                best = (cost, Some(Landing::Vertex(stop.vertex)));
            }
        }
        best
    }

    /// The cheapest fitting for a pipe that arrives at a vertex.
    pub fn joint(&self, state: usize, vertex: usize, heading: Direction) -> Joint {
        let state = &self.states[state];
        let (joined, turned) = (self.join(state, vertex, heading), self.turn(state, vertex, heading));
        if joined.0 <= turned.0 { joined.1 } else { turned.1 }
    }

    fn turn(&self, state: &State, vertex: usize, heading: Direction) -> (Cost, Joint) {
        let mut best = (BLOCKED, heading);
        for side in Direction::ALL.into_iter().filter(|side| side.axis() != heading.axis()) {
            best = best.min((state.leaving[side as usize][vertex], side));
        }
        (add(best.0, self.cost_grid.elbows[vertex]), Joint::Elbow(best.1))
    }

    fn join(&self, state: &State, vertex: usize, heading: Direction) -> (Cost, Joint) {
        if !self.net.has_fittings {
            return (self.meeting(state, vertex).0, Joint::Meeting);
        }
        let mut best = (BLOCKED, Joint::Meeting);
        for &[one, other] in &state.splits {
            for side in Direction::ALL.into_iter().filter(|side| side.axis() != heading.axis()) {
                for arms in [
                    [(one, heading), (other, side)],
                    [(one, side), (other, heading)],
                    [(one, side), (other, side.opposite())],
                ] {
                    let cost = arms.iter().map(|&(half, way)| self.states[half].leaving[way as usize][vertex]).sum();
                    if cost < best.0 {
                        best = (cost, Joint::Tee(arms));
                    }
                }
            }
        }
        best
    }

    /// In the `paper` profile, the cost of a node at the vertex or else of the best split there.
    pub fn meeting(&self, state: &State, vertex: usize) -> (Cost, Option<[usize; 2]>) {
        let anyhow = |half: usize| self.states[half].anyhow.as_ref().map_or(BLOCKED, |field| field[vertex]);
        let splits = state.splits.iter().map(|&split| (add(anyhow(split[0]), anyhow(split[1])), Some(split)));
        splits.min().unwrap_or((state.target.resting.as_ref().map_or(BLOCKED, |resting| resting[vertex]), None))
    }

    /// For each heading of the inlet, the cheapest way to serve everything from a junction's other ports.
    pub fn junction(&self, vertex: usize, inlet: Direction) -> (Cost, Vec<(usize, Direction)>) {
        // For each state: the cost by the ports so far, and the arms that give it.
        let mut best: Vec<(Cost, Vec<(usize, Direction)>)> = vec![(BLOCKED, Vec::new()); self.states.len()];
        for side in Direction::ALL.into_iter().filter(|&side| side != inlet.opposite()) {
            let arm = |state: usize| self.states[state].leaving[side as usize][vertex];
            for state in (0..self.states.len()).rev() {
                let splits = self.states[state].splits.iter().flat_map(|&[one, other]| [(one, other), (other, one)]);
                let shared = splits.map(|(here, rest)| (add(arm(here), best[rest].0), here, Some(rest)));
                if let Some((cost, here, rest)) =
                    shared.chain([(arm(state), state, None)]).min().filter(|way| way.0 < best[state].0)
                {
                    let mut arms = rest.map_or_else(Vec::new, |rest| best[rest].1.clone());
                    arms.push((here, side));
                    best[state] = (cost, arms);
                }
            }
        }
        best.swap_remove(self.last())
    }
}
