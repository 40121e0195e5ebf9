//! Adds a charge to every edge that comes too near a box, a row of the grid at a time.

use std::ops::Range;

use wdp_geometry::{Cuboid, TICK_ROUNDING, Ticks};

use super::Grid;
use super::field::{BLOCKED, Block, Cost, Field, LANES};
use super::vector::{Kernel, Vector, dispatch};

/// Covers the rounding of squared distances, so that no edge is wrongly left free.
const ROUNDING: f32 = 1.0 + 4.0 * f32::EPSILON;

#[derive(Clone, Copy)]
pub struct Stamp {
    pub cuboid: Cuboid,
    pub distance: Ticks,
    /// By axis, the charge for each tick of an edge beside the box or within `distance` of its ends. Infinity blocks.
    pub rates: [f32; 3],
    /// No edge is charged more, unless it is blocked.
    pub most: Cost,
}

impl Stamp {
    pub fn blocking(cuboid: Cuboid, distance: Ticks) -> Self {
        Self { cuboid, distance, rates: [f32::INFINITY; 3], most: BLOCKED }
    }
}

impl Grid {
    pub fn stamp(&self, weights: &mut [Field; 3], stamps: impl Iterator<Item = Stamp>) {
        dispatch(Stamper { grid: self, weights, stamps });
    }
}

/// The lines or the edges of one axis that a stamp reaches, with their squared gaps to its box.
struct Reach {
    range: Range<usize>,
    /// The bits of floats that are not negative, which compare as the floats do.
    squares: Vec<Block>,
    charges: Vec<Block>,
}

impl Reach {
    fn new(lines: usize) -> Self {
        let blocks = vec![Block([0; LANES]); lines.div_ceil(LANES)];
        Self { range: 0..0, squares: blocks.clone(), charges: blocks }
    }

    #[inline(always)]
    fn fill(&mut self, range: Range<usize>, gap_and_charge: impl Fn(usize) -> (Ticks, Cost)) {
        if !range.is_empty() {
            for end in [range.start, range.end - 1] {
                self.squares[end / LANES] = Block([f32::INFINITY.to_bits(); LANES]);
            }
        }
        for index in range.clone() {
            let (gap, charge) = gap_and_charge(index);
            self.squares[index / LANES].0[index % LANES] = (gap.max(0) as f32).powi(2).to_bits();
            self.charges[index / LANES].0[index % LANES] = charge;
        }
        self.range = range;
    }

    #[inline(always)]
    fn at(&self, index: usize) -> (f32, Cost) {
        let (block, lane) = (index / LANES, index % LANES);
        (f32::from_bits(self.squares[block].0[lane]), self.charges[block].0[lane])
    }
}

struct Stamper<'a, I> {
    grid: &'a Grid,
    weights: &'a mut [Field; 3],
    stamps: I,
}

impl<I: Iterator<Item = Stamp>> Kernel for Stamper<'_, I> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { grid, weights, stamps } = self;
        let reaches = || grid.lines.each_ref().map(|lines| Reach::new(lines.len()));
        let (mut across, mut along) = (reaches(), reaches());
        let (row, plane) = (grid.strides[1] / LANES, grid.strides[2] / LANES);
        for stamp in stamps {
            let limit = stamp.distance - TICK_ROUNDING;
            let reach = stamp.cuboid.grown(limit);
            let within: [Range<usize>; 3] =
                std::array::from_fn(|axis| grid.lines_within(axis, reach.min[axis] + 1, reach.max[axis] - 1));
            if within.iter().filter(|lines| lines.is_empty()).count() > 1 {
                continue;
            }
            for (axis, lines) in grid.lines.iter().enumerate() {
                let gap = |from: Ticks, to: Ticks| (stamp.cuboid.min[axis] - to).max(from - stamp.cuboid.max[axis]);
                let charge = |from: Ticks, to: Ticks| match stamp.rates[axis] {
                    f32::INFINITY => BLOCKED,
                    rate => {
                        let inside = to.min(reach.max[axis]) - from.max(reach.min[axis]);
                        ((rate * inside as f32) as Cost).min(stamp.most) + 1
                    }
                };
                across[axis].fill(within[axis].clone(), |at| (gap(lines[at], lines[at]), 0));
                let edges = within[axis].start.saturating_sub(1)..within[axis].end.min(lines.len() - 1);
                along[axis].fill(edges, |at| (gap(lines[at], lines[at + 1]), charge(lines[at], lines[at + 1])));
            }
            // With no distance to keep, the ranges alone decide.
            let most = (limit.max(1) as f32).powi(2) * ROUNDING;
            for (axis, weights) in weights.iter_mut().enumerate() {
                let [xs, ys, zs] = std::array::from_fn(|at| if at == axis { &along[at] } else { &across[at] });
                if xs.range.is_empty() {
                    continue;
                }
                let blocks = xs.range.start / LANES..xs.range.end.div_ceil(LANES);
                let (squares, charges) = (&xs.squares[blocks.clone()], &xs.charges[blocks.clone()]);
                for z in zs.range.clone() {
                    let (z_square, z_charge) = zs.at(z);
                    for y in ys.range.clone() {
                        let (y_square, y_charge) = ys.at(y);
                        let left = V::splat((most - z_square - y_square).max(0.0).to_bits());
                        let charge = V::splat(y_charge + z_charge);
                        let weights = &mut weights.blocks[z * plane + y * row + blocks.start..][..squares.len()];
                        for ((weight, square), x_charge) in weights.iter_mut().zip(squares).zip(charges) {
                            let charge = V::load(square).where_below(left, charge.plus(V::load(x_charge)));
                            *weight = V::load(weight).plus(charge).min(V::splat(BLOCKED)).block();
                        }
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn a_stamp_blocks_just_the_edges_that_are_too_near() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let mut blocked = 0;
        for _ in 0..300 {
            let lines = [0; 3].map(|_| (0..20).filter(|_| random.random_bool(0.6)).map(|step| 1000 * step).collect());
            let mut corner = || [0; 3].map(|_| 1000 * random.random_range(0..20));
            let (grid, cuboid) = (Grid::new(lines), Cuboid::spanning(corner(), corner()));
            let distance = 1000 * random.random_range(1..6);
            let mut weights = [0, 1, 2].map(|axis| grid.edge_weights(axis, |_, _| 1));
            grid.stamp(&mut weights, [Stamp::blocking(cuboid, distance)].into_iter());
            for ((vertex, from), axis) in grid.vertices_in(&grid.extent()).flat_map(|at| [(at, 0), (at, 1), (at, 2)]) {
                if grid.index_along(vertex, axis) + 1 < grid.lines[axis].len() {
                    let edge = Cuboid::spanning(from, grid.spot(vertex + grid.stride(axis)));
                    assert_eq!(weights[axis][vertex] == BLOCKED, edge.is_too_near(&cuboid, distance));
                    blocked += usize::from(weights[axis][vertex] == BLOCKED);
                }
            }
        }
        assert!(blocked > 10_000);
    }
}
