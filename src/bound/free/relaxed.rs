//! The exact optimum of a planned relaxation, in which pipe turns and forks freely.

use wdp_geometry::{Cuboid, Spot, Ticks, moved, other_axes};
use wdp_model::Direction;

use super::ascent::dual_ascent;
use super::plan::{NodePlan, near_and_far_stretches, tap_starts, terminal_entries};
use super::taps::TapCurve;
use super::tree::FreeTree;
use crate::Control;
use crate::grid::{BLOCKED, Cost, Field, Grid, Steps, Unit, crossings, join_freely, splits_of, spread_freely};
use crate::steel::on_grid::Barrier;

/// Vertices times subsets in one exact table, and vertices times splits in filling it.
const LARGEST_TABLE: usize = 16_000_000;
const MOST_JOINS: usize = 1_000_000_000;
const LARGEST_ASCENT: usize = 150_000;

/// The points at which free pipe can end to serve a sink, each with the least length from there on.
pub type Entries = Vec<(Spot, Ticks)>;

pub struct Relaxed {
    pub length: Ticks,
    /// The same, for each position of the tap. Empty when that is not known.
    pub tap_curves: Vec<TapCurve>,
}

fn sinks(tree: &FreeTree, run: usize) -> usize {
    tree.children(run).len() + tree.nodes[run].waypoints.len()
}

fn vertices(plan: &NodePlan) -> usize {
    plan.lines.iter().map(Vec::len).product()
}

fn is_exact(tree: &FreeTree, run: usize, plan: &NodePlan) -> bool {
    let sinks = sinks(tree, run) as u32;
    sinks <= 12 && vertices(plan) << sinks <= LARGEST_TABLE && vertices(plan) * 3_usize.pow(sinks) / 2 <= MOST_JOINS
}

/// The vertices of all tables.
pub fn table_vertices(tree: &FreeTree, plans: &[NodePlan]) -> usize {
    plans.iter().enumerate().map(|(run, plan)| vertices(plan) << sinks(tree, run).min(20)).sum()
}

/// Whether the plan is quick to solve, and exactly so for runs of up to `exact_sinks`.
pub fn is_affordable(tree: &FreeTree, plans: &[NodePlan], exact_sinks: usize) -> bool {
    let fits = |(run, plan): (usize, &NodePlan)| {
        is_exact(tree, run, plan) || (sinks(tree, run) > exact_sinks && vertices(plan) <= LARGEST_ASCENT)
    };
    plans.iter().enumerate().all(fits) && plans.iter().map(vertices).sum::<usize>() <= LARGEST_TABLE
}

fn block(grid: &Grid, weights: &mut [Field; 3], barrier: &Barrier) {
    let cuboid = &barrier.cuboid;
    let flat = (0..3).find(|&axis| cuboid.side(axis) == 0);
    for axis in (0..3).filter(|&axis| flat.is_none_or(|flat| flat == axis)) {
        let mut inside = *cuboid;
        for across in other_axes(axis) {
            inside.min[across] += 1;
            inside.max[across] -= 1;
        }
        let within = grid.lines_within(axis, cuboid.min[axis], cuboid.max[axis]);
        for (first, mut from) in grid.lines_through(axis, &inside) {
            for edge in within.start..within.end.saturating_sub(1) {
                from[axis] = grid.lines[axis][edge];
                let mut to = from;
                to[axis] = grid.lines[axis][edge + 1];
                // On a solid barrier's face, another barrier's doubled line is not inside it.
                let is_inside = flat.is_some() || (to[axis] > cuboid.min[axis] && from[axis] < cuboid.max[axis]);
                if is_inside && !barrier.windows.iter().any(|window| window.contains(from) && window.contains(to)) {
                    weights[axis][first + edge * grid.stride(axis)] = BLOCKED;
                }
            }
        }
    }
}

/// The cost of joining all the sinks to each vertex, by Dreyfus–Wagner.
fn join_all(
    grid: &Grid,
    weights: &[Field; 3],
    sinks: &[Vec<(usize, Cost)>],
    plan: &NodePlan,
    control: &Control,
) -> Option<Field> {
    let steps = Steps::new(grid, weights);
    let mut tables: Vec<Field> = Vec::with_capacity(1 << sinks.len());
    for subset in 1..1_usize << sinks.len() {
        if control.is_overdue() {
            return None;
        }
        let halves = splits_of(subset).map(|halves| halves.map(|half| &tables[half - 1]));
        let mut table = join_freely(grid, &halves.collect::<Vec<_>>());
        if subset.is_power_of_two() {
            for &(vertex, cost) in &sinks[subset.trailing_zeros() as usize] {
                table[vertex] = table[vertex].min(cost);
            }
        }
        let spread = |costs: &mut Field| {
            spread_freely(grid, &steps, costs, plan.barriers.is_empty());
        };
        let bans: Vec<_> = plan.bans.iter().filter(|ban| ban.children == subset).collect();
        let starts = (!bans.is_empty()).then(|| table.clone());
        spread(&mut table);
        if let Some(starts) = starts {
            bans.iter().for_each(|ban| ban.apply(grid, &starts, &mut table, spread));
        }
        tables.push(table);
    }
    Some(tables.pop().unwrap_or_else(|| grid.field(0)))
}

/// One run's least length, from each point at which its free pipe could start.
struct RunTable {
    grid: Grid,
    costs: Field,
    unit: Unit,
    /// Added to every cost.
    base: Ticks,
}

impl RunTable {
    fn new(
        tree: &FreeTree,
        run: usize,
        plan: &NodePlan,
        sinks: &[Entries],
        is_weightless: bool,
        control: &Control,
    ) -> Option<Self> {
        let least_lengths: Vec<Ticks> =
            sinks.iter().map(|entries| entries.iter().map(|entry| entry.1).min()).collect::<Option<_>>()?;
        if plan.lines.iter().any(Vec::is_empty) {
            return None;
        }
        let grid = Grid::new(plan.lines.clone());
        // The unit leaves room for long detours, which open space never needs.
        let longest =
            grid.extent().span() as f64 * (sinks.len() + 1) as f64 / if plan.barriers.is_empty() { 7.0 } else { 1.0 };
        let unit = if is_weightless { Unit(Ticks::MAX) } else { Unit::for_length(longest) };
        // Rounding down keeps it a bound.
        let cost = |length: Ticks| (length / unit.0).min(Ticks::from(BLOCKED) / 2 / (sinks.len() as Ticks + 1)) as Cost;
        let mut weights = std::array::from_fn(|axis| grid.edge_weights(axis, |from, to| cost(to - from)));
        plan.barriers.iter().for_each(|barrier| block(&grid, &mut weights, barrier));
        let seeds = |(entries, &floor): (&Entries, &Ticks)| {
            let at = |&(spot, length): &(Spot, Ticks)| {
                grid.vertices_in(&Cuboid::at(spot)).map(move |(vertex, _)| (vertex, cost(length - floor)))
            };
            entries.iter().flat_map(at).collect()
        };
        let seeds: Vec<Vec<(usize, Cost)>> = sinks.iter().zip(&least_lengths).map(seeds).collect();
        let costs = if is_exact(tree, run, plan) {
            join_all(&grid, &weights, &seeds, plan, control)?
        } else {
            let places = tree.nodes[run].places.iter();
            let starts = places.flat_map(|place| Direction::ALL.map(|heading| place.moved(heading, plan.outlet_stub)));
            let roots: Vec<usize> =
                starts.flat_map(|start| grid.vertices_in(&start).map(|(vertex, _)| vertex)).collect();
            grid.field(dual_ascent(&grid, &weights, &roots, seeds, control))
        };
        Some(Self { grid, costs, unit, base: least_lengths.iter().sum() })
    }

    fn length_from(&self, start: Spot) -> Option<Ticks> {
        let cost = self.grid.vertices_in(&Cuboid::at(start)).map(|(vertex, _)| self.costs[vertex]).min()?;
        (cost < BLOCKED).then(|| self.base + Ticks::from(cost) * self.unit.0)
    }

    fn entries(&self, tree: &FreeTree, plan: &NodePlan) -> Entries {
        let headings = if plan.inlet_stub + plan.outlet_stub > 0 { &Direction::ALL[..] } else { &[Direction::PlusX] };
        let mut entries = Vec::new();
        for at in plan.positions.iter().flat_map(crossings) {
            for &heading in headings.iter().filter(|&&heading| tree.may_head(heading)) {
                let below = self.length_from(moved(at, heading, plan.outlet_stub));
                let entry = moved(at, heading, -plan.inlet_stub);
                entries.extend(below.map(|below| (entry, below + plan.inlet_stub + plan.outlet_stub)));
            }
        }
        entries
    }

    fn tap_curves(&self, tree: &FreeTree, stub: Ticks) -> Vec<TapCurve> {
        let curve = |(stretch, heading): (Cuboid, Direction)| {
            let mut starts: Vec<Spot> =
                self.grid.vertices_in(&stretch.moved(heading, stub)).map(|(_, start)| start).collect();
            starts.sort_unstable();
            starts.dedup();
            let point = |start: Spot| Some((moved(start, heading, -stub), self.length_from(start)? + stub));
            TapCurve { stretch, points: starts.into_iter().filter_map(point).collect() }
        };
        tap_starts(tree).map(curve).collect()
    }
}

/// `None` when the relaxation has no solution, or the job is overdue.
/// `is_weightless` asks only whether there is one, and rules out an overflow as the cause.
pub fn solve_relaxation(
    tree: &FreeTree,
    plans: &[NodePlan],
    is_weightless: bool,
    control: &Control,
) -> Option<Relaxed> {
    let mut entries: Vec<Entries> = vec![Vec::new(); plans.len()];
    for (node, plan) in plans.iter().enumerate().rev() {
        if tree.children(node).is_empty() {
            entries[node] =
                terminal_entries(tree, node, plan.inlet_stub).into_iter().map(|spot| (spot, plan.inlet_stub)).collect();
            continue;
        }
        let mut sinks: Vec<Entries> =
            tree.children(node).iter().map(|&child| std::mem::take(&mut entries[child])).collect();
        sinks.extend(tree.nodes[node].waypoints.iter().map(|&waypoint| vec![(waypoint, 0)]));
        let table = RunTable::new(tree, node, plan, &sinks, is_weightless, control)?;
        if node == 0 {
            let mut tap_curves = table.tap_curves(tree, plan.outlet_stub);
            tap_curves.extend(near_and_far_stretches(tree).1.into_iter().map(|stretch| {
                // The least lengths hold the children's inlet stubs, which the span holds too.
                let stubs: Ticks = tree.children(0).iter().map(|&child| plans[child].inlet_stub).sum();
                let length = table.base - stubs + run_span(tree, 0, &[stretch]);
                TapCurve { stretch, points: vec![(stretch.min, length), (stretch.max, length)] }
            }));
            let length = tap_curves.iter().flat_map(|curve| &curve.points).map(|point| point.1).min()?;
            return Some(Relaxed { length, tap_curves });
        }
        entries[node] = table.entries(tree, plan);
    }
    None
}

/// What a run must span at the least, with its head in one of `heads`.
fn run_span(tree: &FreeTree, run: usize, heads: &[Cuboid]) -> Ticks {
    let places = tree.children(run).iter().map(|&child| &tree.nodes[child].places[..]).chain([heads]);
    let nodes = places.filter_map(|places| Cuboid::around(places.iter().copied()));
    let boxes: Vec<Cuboid> = nodes.chain(tree.nodes[run].waypoints.iter().copied().map(Cuboid::at)).collect();
    let gap = |axis: usize| Some(boxes.iter().map(|b| b.min[axis]).max()? - boxes.iter().map(|b| b.max[axis]).min()?);
    (0..3).map(|axis| gap(axis).unwrap_or(0).max(0)).sum()
}

/// The bound for trees too large for anything better.
pub fn span_bound(tree: &FreeTree) -> Ticks {
    (0..tree.nodes.len()).map(|run| run_span(tree, run, &tree.nodes[run].places)).sum()
}
