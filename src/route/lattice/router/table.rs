//! The dynamic program of one stage: Dreyfus–Wagner over the sinks' subsets, with a heading in each state.

use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;
use wdp_geometry::Spot;
use wdp_model::Direction;

use super::cost_grid::CostGrid;
use super::ports::Inlet;
use crate::Control;
use crate::grid::{
    BLOCKED, Field, Moves, Room, Seeds, Straights, add, cheapest_of, join_freely, join_in_tees, splits_of,
};
use crate::route::lattice::net::{End, Net};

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
    /// The cost of leaving an elbow at each vertex, along each axis.
    pub turning: [Field; 3],
    /// The cost of leaving a tee at each vertex in each heading, or for the last state the run's own node.
    pub leaving: Option<[Field; 6]>,
    /// In the `paper` profile, the cost from a node or tee at each vertex, by any pipes or none.
    pub anyhow: Option<Field>,
    /// Kept for the last state only.
    pub seeds: Option<Seeds>,
}

/// The first states are the single sinks, in order, and the last is everything.
pub struct Table<'a> {
    pub net: &'a Net<'a>,
    pub cost_grid: CostGrid,
    pub states: Vec<State>,
    /// Vertices times sweeps.
    pub work: u64,
}

/// The moves for each length that a straight between two of the branch's fittings may need.
struct Rooms<'a> {
    net: &'a Net<'a>,
    moves: Vec<(Room, Moves)>,
}

impl<'a> Rooms<'a> {
    fn new(net: &'a Net, cost_grid: &CostGrid, starts: &[End], has_tees: bool) -> Self {
        let ends = [net.elbow, if has_tees { net.tee } else { net.elbow }];
        let rooms: BTreeSet<Room> = starts.iter().flat_map(|start| ends.map(|end| start.room_to(end))).collect();
        let moves = |room| (room, Moves::new(&cost_grid.grid, cost_grid.sweeper().steps, room, net.banned_heading()));
        Self { net, moves: rooms.into_iter().map(moves).collect() }
    }

    fn from(&self, start: End) -> Straights<'_> {
        let to = |end: End| self.moves.iter().find(|(room, _)| *room == start.room_to(end)).map(|(_, moves)| moves);
        let to_elbow = to(self.net.elbow).expect("the moves of every start were made");
        Straights { to_elbow, to_seed: to(self.net.tee).unwrap_or(to_elbow) }
    }
}

/// The subsets, in layers that need only earlier layers. Waypoints come with the last to be passed first.
fn layers(sinks: usize, waypoints: &[Spot]) -> Vec<Vec<Subset>> {
    let free = if sinks + waypoints.len() <= MOST_FREE_ELEMENTS { waypoints.len() } else { 0 };
    let mut masks: Vec<usize> = (1..1 << (sinks + free)).filter(|mask| mask % (1 << sinks) != 0).collect();
    masks.sort_by_key(|mask| mask.count_ones());
    let index: HashMap<usize, usize> = masks.iter().copied().zip(0..).collect();
    let subset = |&mask: &usize| {
        let splits = splits_of(mask).filter_map(|[one, other]| Some([*index.get(&one)?, *index.get(&other)?]));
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
    /// `head` is the end of the run's node, where that is placed with the pipe. `None` when the job is stopped.
    pub fn fill(
        net: &'a Net,
        cost_grid: CostGrid,
        mut targets: Vec<Target>,
        (head, waypoints): (Option<End>, &[Spot]),
        sweeps: usize,
        control: &Control,
    ) -> Option<Self> {
        let has_tees = targets.len() > 1;
        let (arm, head) = (Some(net.tee).filter(|_| has_tees && net.has_fittings), head.filter(|_| net.has_fittings));
        let starts: Vec<End> = [Some(net.elbow), arm, head].into_iter().flatten().collect();
        let rooms = Rooms::new(net, &cost_grid, &starts, has_tees);
        let mut table = Self { net, cost_grid, states: Vec::new(), work: 0 };
        let layers = layers(targets.len(), waypoints);
        let last = layers.len() - 1;
        for (depth, layer) in layers.into_iter().enumerate() {
            targets.resize_with(layer.len(), Target::default);
            let jobs: Vec<(Subset, Target)> = layer.into_iter().zip(targets.drain(..)).collect();
            let solve = |(subset, target)| {
                let (mut state, sweeps) = table.solve(subset, target, &rooms, sweeps, control)?;
                state.leaving =
                    (if depth == last { head } else { arm }).map(|start| table.leaving(&state, start, &rooms));
                state.seeds.take_if(|_| depth < last);
                Some((state, sweeps))
            };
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
        rooms: &Rooms,
        sweeps: usize,
        control: &Control,
    ) -> Option<(State, usize)> {
        let (grid, net) = (&self.cost_grid.grid, self.net);
        target.inlets.extend(subset.passes.iter().flat_map(|&(waypoint, rest)| self.inlets_past(waypoint, rest)));
        target.inlets.sort_by_key(|inlet| inlet.port.line());
        let halves = || subset.splits.iter().map(|split| split.map(|half| &self.states[half]));
        let seeds = match &target.resting {
            Some(resting) => Seeds::AnyHeading(resting.clone()),
            None if subset.splits.is_empty() => Seeds::None,
            None if net.has_fittings => {
                let pairs: Vec<_> = halves()
                    .filter_map(|[one, other]| Some([one.leaving.as_ref()?, other.leaving.as_ref()?]))
                    .collect();
                Seeds::ByHeading(join_in_tees(grid, &pairs))
            }
            None => {
                let pairs: Vec<_> =
                    halves().filter_map(|[one, other]| Some([one.anyhow.as_ref()?, other.anyhow.as_ref()?])).collect();
                Seeds::AnyHeading(join_freely(grid, &pairs))
            }
        };
        let mut turning: [Field; 3] = std::array::from_fn(|_| grid.field(BLOCKED));
        target
            .inlets
            .iter()
            .for_each(|inlet| self.lower_behind(inlet, net.elbow, &mut turning[inlet.port.heading.axis()]));
        let sweeps = self.cost_grid.sweeper().spread(rooms.from(net.elbow), &seeds, &mut turning, sweeps, control);
        if control.should_stop() {
            return None;
        }
        let anyhow = (!net.has_fittings).then(|| {
            let mut anyhow = seeds.heading(Direction::PlusX).cloned().unwrap_or_else(|| grid.field(BLOCKED));
            cheapest_of(&turning, &mut anyhow);
            anyhow
        });
        Some((State { splits: subset.splits, target, turning, leaving: None, anyhow, seeds: Some(seeds) }, sweeps))
    }

    fn leaving(&self, state: &State, start: End, rooms: &Rooms) -> [Field; 6] {
        let seeds = state.seeds.as_ref().unwrap_or(&Seeds::None);
        let mut leaving = self.cost_grid.sweeper().leave(rooms.from(start), seeds, &state.turning);
        state
            .target
            .inlets
            .iter()
            .for_each(|inlet| self.lower_behind(inlet, start, &mut leaving[inlet.port.heading as usize]));
        leaving
    }

    /// Lowers the costs of the vertices from which one straight, with this start, reaches the inlet.
    fn lower_behind(&self, inlet: &Inlet, start: End, costs: &mut Field) {
        for stop in self.backwards(inlet, None).filter(|stop| inlet.is_in_reach(start, stop.distance)) {
            costs[stop.vertex] = costs[stop.vertex].min(add(stop.cost, inlet.port.cost));
        }
    }

    pub fn last(&self) -> usize {
        self.states.len() - 1
    }
}
