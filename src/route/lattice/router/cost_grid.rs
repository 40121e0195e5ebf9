//! One stage's grid, with the cost of every edge and elbow.

use wdp_geometry::{Cuboid, Spot, Ticks};
use wdp_model::Direction;

use super::congestion::{FORBIDDEN, Penalty};
use super::search_area::{OwnHazard, SearchArea};
use crate::grid::{BLOCKED, Cost, Field, Grid, HIGHEST_PENALTY, Stamp, Steps, Stop, Sweeper, Unit};
use crate::route::lattice::net::Net;
use crate::route::lattice::problem::Problem;

pub struct CostGrid {
    pub grid: Grid,
    /// Length and penalties. Only a terminal's straight uses these, as it has its own rule for steel.
    open: [Field; 3],
    /// The same, with steel blocked.
    clear: [Field; 3],
    /// The same, with the branch's own pipe and main blocked too.
    apart: [Field; 3],
    steps: Steps,
    pub elbows: Field,
    pub elbow_cost: Cost,
    own: Vec<OwnHazard>,
}

impl CostGrid {
    pub fn new(problem: &Problem, net: &Net, grid: Grid, area: &SearchArea, unit: Unit) -> Self {
        let mut open = std::array::from_fn(|axis| grid.edge_weights(axis, |from, to| unit.between(from, to) as Cost));
        area.zones.iter().for_each(|(zone, factor)| weigh_zone(&grid, &mut open, zone, *factor, unit));
        add_penalties(&grid, &mut open, area.penalties.iter().copied(), unit);
        let mut clear = open.clone();
        problem.obstacles.block_edges(&grid, net.steel_gap, &mut clear);
        let elbow_cost = 1 + unit.penalty(problem.bend_cost as f64);
        let mut elbows = grid.field(elbow_cost);
        for (vertex, _) in area.no_elbows.iter().flat_map(|banned| grid.vertices_in(banned)) {
            elbows[vertex] = BLOCKED;
        }
        let mut apart = clear.clone();
        add_penalties(
            &grid,
            &mut apart,
            area.own.iter().map(|own| Penalty { hazard: own.hazard, price: FORBIDDEN }),
            unit,
        );
        let steps = Steps::new(&grid, &apart);
        Self { grid, open, clear, apart, steps, elbows, elbow_cost, own: area.own.clone() }
    }

    pub fn sweeper(&self) -> Sweeper<'_> {
        Sweeper { grid: &self.grid, steps: &self.steps, elbows: &self.elbows }
    }

    /// The vertices ahead, as far as the way is free of all but the branch itself.
    pub fn ahead(&self, from: usize, heading: Direction) -> impl Iterator<Item = Stop> {
        self.grid.ray(&self.clear, from, heading)
    }

    /// Whether a vertex is known to be clear of steel, because an edge there is.
    pub fn is_clear(&self, vertex: usize) -> bool {
        Direction::ALL.into_iter().any(|heading| self.grid.ray(&self.clear, vertex, heading).next().is_some())
    }

    /// Where a straight from a vertex can end. It may touch the branch where it joins it, at `joints`.
    /// A terminal's straight gives the length at which steel ends it.
    pub fn straights(
        &self,
        from: usize,
        heading: Direction,
        joints: [Option<Spot>; 2],
        terminal_reach: Option<Ticks>,
    ) -> impl Iterator<Item = Stop> {
        let own_reach = || self.own_reach(self.grid.spot(from), heading, joints);
        let (weights, reach) = match (terminal_reach, joints) {
            (Some(reach), _) => (&self.open, reach.min(own_reach())),
            (None, [None, None]) => (&self.apart, Ticks::MAX),
            (None, _) => (&self.clear, own_reach()),
        };
        self.grid.ray(weights, from, heading).take_while(move |stop| stop.distance <= reach)
    }

    fn own_reach(&self, from: Spot, heading: Direction, joints: [Option<Spot>; 2]) -> Ticks {
        let is_joined = |own: &OwnHazard| {
            own.is_joinable
                && own.hazard.slope.is_none()
                && joints.iter().flatten().any(|&joint| own.hazard.cuboid.contains(joint))
        };
        let free = |own: &OwnHazard| own.hazard.free_length(from, heading).filter(|_| !is_joined(own));
        self.own.iter().filter_map(free).min().unwrap_or(Ticks::MAX)
    }
}

fn weigh_zone(grid: &Grid, weights: &mut [Field; 3], zone: &Cuboid, factor: f64, unit: Unit) {
    for (axis, weights) in weights.iter_mut().enumerate() {
        for (first, _) in grid.lines_through(axis, zone) {
            for edge in grid.edges_overlapping(axis, zone.min[axis], zone.max[axis]) {
                let (from, to) = (grid.lines[axis][edge], grid.lines[axis][edge + 1]);
                let (enters, leaves) = (from.max(zone.min[axis]), to.min(zone.max[axis]));
                let weighted = |at: Ticks| ((at - zone.min[axis]) as f64 * factor / unit.0 as f64) as Ticks;
                let weight =
                    unit.between(from, enters) + weighted(leaves) - weighted(enters) + unit.between(leaves, to);
                // Zones come cheapest first, so the dearest has the last word.
                weights[first + edge * grid.stride(axis)] = weight.min(Ticks::from(BLOCKED / 8)) as Cost;
            }
        }
    }
}

fn add_penalties(grid: &Grid, weights: &mut [Field; 3], penalties: impl Iterator<Item = Penalty> + Clone, unit: Unit) {
    let stamp = |penalty: Penalty| Stamp {
        cuboid: penalty.hazard.cuboid,
        distance: penalty.hazard.distance,
        rates: [0, 1, 2].map(|axis| (penalty.rate(axis) / unit.0 as f64) as f32),
        most: HIGHEST_PENALTY,
    };
    grid.stamp(weights, penalties.clone().filter(|penalty| penalty.hazard.slope.is_none()).map(stamp));
    // Only a main slopes, and no price gets a pipe past one.
    for hazard in penalties.map(|penalty| penalty.hazard).filter(|hazard| hazard.slope.is_some()) {
        for (axis, weights) in weights.iter_mut().enumerate() {
            for (first, through) in grid.lines_through(axis, &hazard.reach()) {
                let edges = hazard
                    .shadow(through, axis)
                    .into_iter()
                    .flat_map(|(low, high)| grid.edges_overlapping(axis, low, high));
                edges.for_each(|edge| weights[first + edge * grid.stride(axis)] = BLOCKED);
            }
        }
    }
}
