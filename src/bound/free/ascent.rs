//! A bound for runs with too many sinks to join exactly: dual ascent on the directed cuts, after Wong.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use wdp_model::Direction;

use crate::Control;
use crate::grid::{BLOCKED, Cost, Field, Grid, add};

/// The step doubles each time this many vertices have been visited, so that a large ascent still ends.
const VISITS_AT_ONE_STEP: usize = 1_500_000;
/// Every step leaves a valid bound, so the ascent may stop here.
const MOST_VISITS: usize = 8 * VISITS_AT_ONE_STEP;

struct Ascent<'a> {
    grid: &'a Grid,
    /// For each vertex, what is left of the cost of the arc that enters it from each side.
    slack: Vec<[Cost; 6]>,
    is_root: Vec<bool>,
    distances: Vec<Cost>,
}

/// No tree that joins one root to one entry of each sink costs less. `BLOCKED` when there is none.
pub fn dual_ascent(
    grid: &Grid,
    weights: &[Field; 3],
    roots: &[usize],
    mut sinks: Vec<Vec<(usize, Cost)>>,
    control: &Control,
) -> Cost {
    let mut slack = vec![[BLOCKED; 6]; grid.size()];
    let mut span = 0;
    for (axis, weights) in weights.iter().enumerate() {
        let edges = (0..grid.size()).filter(|&vertex| weights[vertex] < BLOCKED);
        for vertex in edges.clone() {
            slack[vertex][Direction::along(axis, true) as usize] = weights[vertex];
            slack[vertex + grid.stride(axis)][Direction::along(axis, false) as usize] = weights[vertex];
        }
        let lines = grid.size() / grid.lines[axis].len();
        span += edges.map(|vertex| u64::from(weights[vertex])).sum::<u64>() / lines as u64;
    }
    let mut ascent = Ascent { grid, slack, is_root: vec![false; grid.size()], distances: vec![BLOCKED; grid.size()] };
    roots.iter().for_each(|&root| ascent.is_root[root] = true);
    // Small steps, taken where the cut is smallest, leave the most slack for the other sinks.
    let first_step = (span / (4 * sinks.len() as u64)).max(1);
    let mut queue: BinaryHeap<_> = (0..sinks.len()).map(|sink| Reverse((0, sink))).collect();
    let (mut bound, mut visits) = (0, 0);
    while let Some(Reverse((_, sink))) =
        queue.pop().filter(|_| visits < MOST_VISITS && bound < BLOCKED && !control.should_stop())
    {
        let step = (first_step << (visits / VISITS_AT_ONE_STEP)).min(u64::from(BLOCKED / 2)) as Cost;
        let (raised, size) = ascent.raise(&mut sinks[sink], step);
        bound = add(bound, raised);
        visits += size + 1;
        if raised == step {
            queue.push(Reverse((size, sink)));
        }
    }
    bound
}

impl Ascent<'_> {
    fn neighbour(&self, vertex: usize, side: Direction) -> usize {
        let stride = self.grid.stride(side.axis());
        if side.is_positive() { vertex + stride } else { vertex - stride }
    }

    /// Grows the cuts round a sink by `step`, or until they reach a root. Returns the gain and the vertices inside.
    fn raise(&mut self, entries: &mut [(usize, Cost)], step: Cost) -> (Cost, usize) {
        let mut frontier: BinaryHeap<_> = entries.iter().map(|&(vertex, cost)| Reverse((cost, vertex))).collect();
        let (mut inside, mut gain) = (Vec::new(), BLOCKED);
        while let Some(Reverse((distance, vertex))) = frontier.pop() {
            if self.distances[vertex] < BLOCKED {
                continue;
            }
            if distance >= step || self.is_root[vertex] {
                gain = distance.min(step);
                break;
            }
            self.distances[vertex] = distance;
            inside.push(vertex);
            for (side, &slack) in
                Direction::ALL.into_iter().zip(&self.slack[vertex]).filter(|&(_, &slack)| slack < BLOCKED)
            {
                let next = self.neighbour(vertex, side);
                if self.distances[next] == BLOCKED {
                    frontier.push(Reverse((distance + slack, next)));
                }
            }
        }
        if gain < BLOCKED {
            entries.iter_mut().for_each(|(vertex, slack)| *slack -= self.distances[*vertex].min(gain));
            for (&vertex, side) in inside.iter().flat_map(|vertex| Direction::ALL.map(|side| (vertex, side))) {
                if self.slack[vertex][side as usize] < BLOCKED {
                    let outer = self.distances[self.neighbour(vertex, side)].min(gain);
                    self.slack[vertex][side as usize] -= outer.saturating_sub(self.distances[vertex]);
                }
            }
        }
        inside.iter().for_each(|&vertex| self.distances[vertex] = BLOCKED);
        (gain, inside.len())
    }
}
