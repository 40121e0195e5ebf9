//! The cheapest pipe on a lattice that could be the rounding of a layout.

use wdp_geometry::{Cuboid, Ticks};
use wdp_model::Direction;

use super::lattice::{
    Lattice, RunLattice, could_be_rounded, edges_inside, edges_round, is_long_enough, room, rounded_outwards,
};
use crate::Control;
use crate::grid::{
    Arms, BLOCKED, Cost, Field, Grid, Moves, Seeds, Steps, Stop, Straights, Sweeper, cheapest_arms, join_in_tees,
    splits_of,
};
use crate::route::lattice::{End, Net};

#[derive(Clone, Copy)]
pub struct Prices<'a> {
    /// The ticks in a unit of cost.
    pub unit: Ticks,
    pub elbow: Cost,
    /// The cheapest first.
    pub zones: &'a [(Cuboid, f64)],
}

/// For one subset of a run's children. Subset `n` has the children that are the bits of `n + 1`.
pub struct State {
    pub splits: Vec<[usize; 2]>,
    /// The child, if there is only one.
    pub child: Option<usize>,
    /// For a component or junction, its cost for each heading of its inlet.
    pub seeds: Seeds,
    pub turning: [Field; 3],
    /// From a tee, or for the whole set from the run's node.
    pub leaving: [Field; 6],
}

pub struct RunTable<'a> {
    pub net: &'a Net<'a>,
    pub run: usize,
    pub grid: Grid,
    open: [Field; 3],
    /// With the barriers blocked.
    pub clear: [Field; 3],
    pub states: Vec<State>,
}

pub struct Tables<'a> {
    pub prices: Prices<'a>,
    /// By node.
    pub runs: Vec<Option<RunTable<'a>>>,
}

/// Every weight is rounded down, which keeps it a bound.
fn weights(grid: &Grid, prices: Prices) -> [Field; 3] {
    let cost = |length: Ticks, factor: f64| {
        ((length as f64 * factor) as Ticks / prices.unit).min(Ticks::from(BLOCKED)) as Cost
    };
    std::array::from_fn(|axis| {
        let mut weights = grid.edge_weights(axis, |from, to| cost(to - from, 1.0));
        let length = |edge: usize| grid.spot(edge + grid.stride(axis))[axis] - grid.spot(edge)[axis];
        for (zone, factor) in prices.zones.iter().rev().filter(|(_, factor)| *factor < 1.0) {
            edges_round(grid, zone, axis).for_each(|edge| weights[edge] = cost(length(edge), *factor));
        }
        // Where zones overlap, the dearest counts.
        for (zone, factor) in prices.zones {
            edges_inside(grid, zone, axis).for_each(|edge| weights[edge] = cost(length(edge), *factor));
        }
        weights
    })
}

impl<'a> Tables<'a> {
    /// `None` when the job is stopped.
    pub fn fill(net: &'a Net, lattice: &Lattice, prices: Prices<'a>, control: &Control) -> Option<Self> {
        let mut tables = Self { prices, runs: lattice.runs.iter().map(|_| None).collect() };
        for (run, lattice) in lattice.runs.iter().enumerate().rev().filter(|&(run, _)| !net.children(run).is_empty()) {
            tables.runs[run] = Some(tables.fill_run(net, run, lattice, control)?);
        }
        Some(tables)
    }

    fn fill_run(&self, net: &'a Net, run: usize, lattice: &RunLattice, control: &Control) -> Option<RunTable<'a>> {
        let (grid, children) = (Grid::new(lattice.lines.clone()), net.children(run));
        let open = weights(&grid, self.prices);
        let mut clear = open.clone();
        lattice.block(&grid, &mut clear);
        let (steps, elbows) = (Steps::new(&grid, &clear), grid.field(self.prices.elbow));
        let mut table = RunTable { net, run, grid, open, clear, states: Vec::new() };
        let mut moves: Vec<(Ticks, Moves)> = Vec::new();
        for subset in 1..1_usize << children.len() {
            let grid = &table.grid;
            let child = subset.is_power_of_two().then(|| children[subset.trailing_zeros() as usize]);
            let splits: Vec<[usize; 2]> = splits_of(subset).map(|halves| halves.map(|half| half - 1)).collect();
            let seeds = match child.map(|child| &self.runs[child]) {
                Some(None) => Seeds::None,
                Some(Some(below)) => below.seeds_on(grid),
                None => {
                    let pairs = splits.iter().map(|split| split.map(|half| &table.states[half].leaving));
                    Seeds::ByHeading(join_in_tees(grid, &pairs.collect::<Vec<_>>()))
                }
            };
            let start = if subset + 1 == 1 << children.len() { net.sites[run].end } else { net.tee };
            let seed = child
                .map_or(net.tee, |child| if matches!(seeds, Seeds::None) { net.elbow } else { net.sites[child].end });
            let rooms = [net.elbow, start].map(|start| [net.elbow, seed].map(|end| room(net, start, end)));
            for &room in rooms.as_flattened() {
                if moves.iter().all(|known| known.0 != room) {
                    let is_allowed = |lines: &[Ticks], low, high| could_be_rounded(lines, low, high, room);
                    moves.push((room, Moves::such_that(grid, &steps, net.banned_heading(), is_allowed)));
                }
            }
            let [Some(from_elbow), Some(from_start)] = rooms.map(|rooms| {
                let [to_elbow, to_seed] = rooms.map(|room| moves.iter().find(|known| known.0 == room));
                Some(Straights { to_elbow: &to_elbow?.1, to_seed: &to_seed?.1 })
            }) else {
                return None;
            };
            let mut turning: [Field; 3] = std::array::from_fn(|_| grid.field(BLOCKED));
            for (heading, stop) in table.last_straights(child, net.elbow) {
                turning[heading.axis()][stop.vertex] = stop.cost.min(turning[heading.axis()][stop.vertex]);
            }
            let sweeper = Sweeper { grid, steps: &steps, elbows: &elbows };
            sweeper.spread(from_elbow, &seeds, &mut turning, usize::MAX, control);
            let mut leaving = sweeper.leave(from_start, &seeds, &turning);
            for (heading, stop) in table.last_straights(child, start) {
                leaving[heading as usize][stop.vertex] = stop.cost.min(leaving[heading as usize][stop.vertex]);
            }
            if control.should_stop() {
                return None;
            }
            let seeds = if child.is_some() { seeds } else { Seeds::None };
            table.states.push(State { splits, child, seeds, turning, leaving });
        }
        Some(table)
    }

    /// The cheapest tap, with its heading and the stretch of the main that it stands for.
    pub fn best_tap(&self) -> Option<(Cost, usize, Direction, Cuboid)> {
        let table = self.runs[0].as_ref()?;
        let ways =
            table.net.sites[0].places.iter().flat_map(|stretch| Direction::ALL.map(|heading| (*stretch, heading)));
        let taps =
            ways.filter(|(stretch, heading)| stretch.side(heading.axis()) == 0).flat_map(|(stretch, heading)| {
                let vertices = table.grid.vertices_in(&rounded_outwards(&table.grid.lines, &stretch));
                vertices.map(move |(vertex, at)| {
                    let cost = table.states[table.states.len() - 1].leaving[heading as usize][vertex];
                    (cost, !stretch.contains(at), vertex, heading, stretch)
                })
            });
        taps.min().map(|(cost, _, vertex, heading, stretch)| (cost, vertex, heading, stretch))
    }

    /// No layout costs less. Sums stop at `BLOCKED`, which only makes them too small.
    pub fn least(&self) -> Ticks {
        self.best_tap().map_or(0, |(cost, ..)| Ticks::from(cost) * self.prices.unit)
    }
}

impl RunTable<'_> {
    /// If the child is a terminal, each vertex at which its straight could start, with the heading of the flow.
    pub fn last_straights(&self, child: Option<usize>, start: End) -> impl Iterator<Item = (Direction, Stop)> {
        let (net, grid) = (self.net, &self.grid);
        let terminal = child.and_then(|child| Some((&net.sites[child], grid.find(net.terminal(child)?)?)));
        let exits =
            terminal.into_iter().flat_map(|(site, from)| site.exits.iter().map(move |exit| (site, from, exit.0)));
        exits.flat_map(move |(site, from, exit)| {
            let (axis, room) = (exit.axis(), room(net, start, site.end));
            let mut stops = vec![Stop { vertex: from, distance: 0, cost: 0 }];
            for stop in grid.ray(&self.open, from, exit) {
                let last = stops[stops.len() - 1];
                if last.distance >= site.exempt && self.clear[axis][last.vertex.min(stop.vertex)] == BLOCKED {
                    break;
                }
                stops.push(stop);
            }
            // The terminal is on a line, so only the straight's other end is rounded.
            let next_line = move |stop: &Stop| {
                let index = grid.index_along(stop.vertex, axis);
                let next = if exit.is_positive() { Some(index + 1) } else { index.checked_sub(1) };
                let line = next.and_then(|next| grid.lines[axis].get(next));
                line.map_or(0, |line| (line - grid.lines[axis][index]).abs())
            };
            stops.retain(|stop| is_long_enough(stop.distance, room) || stop.distance + next_line(stop) > room);
            stops.into_iter().map(move |stop| (exit.opposite(), stop))
        })
    }

    /// The cost from the run's node at a vertex, and the pipes that leave it.
    pub fn node(&self, vertex: usize, inlet: Direction) -> (Cost, Arms) {
        let leaving = |state: usize, heading: Direction| self.states[state].leaving[heading as usize][vertex];
        let last = self.states.len() - 1;
        match self.net.is_inline(self.run) {
            true => {
                (leaving(last, inlet), [0, 1, 2, 3, 4, 5].map(|way| (way == inlet as usize).then_some(last as u32)))
            }
            false => cheapest_arms(self.states.len(), |state| &self.states[state].splits, leaving, inlet),
        }
    }

    /// The cost of arriving at the run's node, on its parent's grid.
    fn seeds_on(&self, grid: &Grid) -> Seeds {
        let mut seeds: [Field; 6] = std::array::from_fn(|_| grid.field(BLOCKED));
        for region in &self.net.sites[self.run].places {
            for ((vertex, _), (own, _)) in grid.vertices_in(region).zip(self.grid.vertices_in(region)) {
                Direction::ALL.into_iter().for_each(|inlet| seeds[inlet as usize][vertex] = self.node(own, inlet).0);
            }
        }
        Seeds::ByHeading(seeds)
    }
}
