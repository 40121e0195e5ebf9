//! Reduced grids, the dense cost arrays on them, and the vectorised sweeps that fill those arrays.

mod bundles;
mod field;
mod merge;
mod moves;
mod picker;
mod stamp;
mod subsets;
mod sweep;
mod unit;
mod vector;

use std::ops::Range;

use wdp_geometry::{Cuboid, Spot, Ticks};
use wdp_model::Direction;

pub use bundles::Steps;
pub use field::{BLOCKED, Cost, Field, add};
use field::{Block, LANES};
pub use merge::{cheapest_of, join_freely, join_in_tees};
pub use moves::{Moves, Room};
pub use picker::LinePicker;
pub use stamp::Stamp;
pub use subsets::{Arms, cheapest_arms, cheapest_tee, each_arm, splits_of};
pub use sweep::{Seeds, Straights, Sweeper, spread_freely};
pub use unit::{HIGHEST_PENALTY, Unit};

/// The sorted coordinates of a grid's planes, on each axis.
pub type Lines = [Vec<Ticks>; 3];

pub fn crossings([xs, ys, zs]: &Lines) -> impl Iterator<Item = Spot> + use<'_> {
    zs.iter().flat_map(move |&z| ys.iter().flat_map(move |&y| xs.iter().map(move |&x| [x, y, z])))
}

/// The crossings of its lines, numbered with x running fastest. Rows are padded to whole vectors.
///
/// An edge's weight is stored at its lower vertex, in one field for each axis.
#[derive(Clone, Debug)]
pub struct Grid {
    pub lines: Lines,
    strides: [usize; 3],
    blocks: usize,
}

impl Grid {
    pub fn new(lines: Lines) -> Self {
        let row = lines[0].len().next_multiple_of(LANES);
        let rows = (lines[1].len() * lines[2].len()).next_multiple_of(LANES);
        Self { strides: [1, row, row * lines[1].len()], blocks: row / LANES * rows, lines }
    }

    /// The number of vertices, padding included.
    pub fn size(&self) -> usize {
        self.blocks * LANES
    }

    pub fn field(&self, cost: Cost) -> Field {
        Field::filled(self.blocks, cost)
    }

    /// Only the rows that pad it are written.
    fn unwritten_field(&self) -> Field {
        let mut field = Field::unwritten(self.blocks);
        let rows = self.lines[1].len() * self.lines[2].len();
        field.blocks[rows * self.strides[1] / LANES..].fill(Block([BLOCKED; LANES]));
        field
    }

    pub fn stride(&self, axis: usize) -> usize {
        self.strides[axis]
    }

    pub fn vertex(&self, indices: [usize; 3]) -> usize {
        indices[0] + indices[1] * self.strides[1] + indices[2] * self.strides[2]
    }

    pub fn index_along(&self, vertex: usize, axis: usize) -> usize {
        match axis {
            0 => vertex % self.strides[1],
            1 => vertex % self.strides[2] / self.strides[1],
            _ => vertex / self.strides[2],
        }
    }

    pub fn spot(&self, vertex: usize) -> Spot {
        std::array::from_fn(|axis| self.lines[axis][self.index_along(vertex, axis)])
    }

    pub fn find(&self, spot: Spot) -> Option<usize> {
        let index = |axis: usize| self.lines[axis].binary_search(&spot[axis]).ok();
        Some(self.vertex([index(0)?, index(1)?, index(2)?]))
    }

    /// The indices of the lines from `low` to `high`, both included.
    pub fn lines_within(&self, axis: usize, low: Ticks, high: Ticks) -> Range<usize> {
        let lines = &self.lines[axis];
        lines.partition_point(|&line| line < low)..lines.partition_point(|&line| line <= high)
    }

    /// The indices of the edges that overlap the open stretch from `low` to `high`.
    pub fn edges_overlapping(&self, axis: usize, low: Ticks, high: Ticks) -> Range<usize> {
        let lines = &self.lines[axis];
        lines.partition_point(|&line| line <= low).saturating_sub(1)
            ..lines.partition_point(|&line| line < high).min(lines.len() - 1)
    }

    pub fn vertices_in(&self, cuboid: &Cuboid) -> impl Iterator<Item = (usize, Spot)> + use<'_> {
        self.vertices(std::array::from_fn(|axis| self.lines_within(axis, cuboid.min[axis], cuboid.max[axis])))
    }

    pub fn vertices(&self, [xs, ys, zs]: [Range<usize>; 3]) -> impl Iterator<Item = (usize, Spot)> + use<'_> {
        zs.flat_map(move |z| ys.clone().map(move |y| (y, z))).flat_map(move |(y, z)| {
            xs.clone().map(move |x| (self.vertex([x, y, z]), [self.lines[0][x], self.lines[1][y], self.lines[2][z]]))
        })
    }

    /// The vertices with these indices on the three axes.
    pub fn numbers(&self, [xs, ys, zs]: [Range<usize>; 3]) -> impl Iterator<Item = usize> + use<'_> {
        let rows = zs.flat_map(move |z| ys.clone().map(move |y| self.vertex([0, y, z])));
        rows.flat_map(move |row| row + xs.start..row + xs.end)
    }

    /// The first vertex of each line along `axis` that, if prolonged, meets `cuboid`.
    pub fn lines_through(&self, axis: usize, cuboid: &Cuboid) -> impl Iterator<Item = (usize, Spot)> + use<'_> {
        self.vertices(std::array::from_fn(|across| {
            if across == axis { 0..1 } else { self.lines_within(across, cuboid.min[across], cuboid.max[across]) }
        }))
    }

    pub fn extent(&self) -> Cuboid {
        Cuboid {
            min: std::array::from_fn(|axis| self.lines[axis][0]),
            max: std::array::from_fn(|axis| self.lines[axis][self.lines[axis].len() - 1]),
        }
    }

    /// Weights for the edges along `axis`, from the coordinates of their ends.
    pub fn edge_weights(&self, axis: usize, weight: impl Fn(Ticks, Ticks) -> Cost) -> Field {
        let mut by_index: Vec<Cost> = self.lines[axis].windows(2).map(|ends| weight(ends[0], ends[1])).collect();
        by_index.resize(self.lines[axis].len().next_multiple_of(LANES), BLOCKED);
        let (mut field, row) = (self.unwritten_field(), self.strides[1] / LANES);
        for (z, plane) in field.blocks.chunks_exact_mut(row * self.lines[1].len()).take(self.lines[2].len()).enumerate()
        {
            for (y, blocks) in plane.chunks_exact_mut(row).enumerate() {
                match axis {
                    0 => blocks.iter_mut().zip(by_index.as_chunks().0).for_each(|(block, costs)| block.0 = *costs),
                    _ => blocks.fill(Block([by_index[if axis == 1 { y } else { z }]; LANES])),
                }
            }
        }
        field
    }

    /// Walks from a vertex until the way is blocked or the grid ends.
    pub fn ray<'a>(&'a self, weights: &'a [Field; 3], from: usize, heading: Direction) -> Ray<'a> {
        let axis = heading.axis();
        let index = self.index_along(from, axis);
        Ray {
            lines: &self.lines[axis],
            weights: &weights[axis],
            stride: self.strides[axis],
            ascending: heading.is_positive(),
            origin: self.lines[axis][index],
            index,
            vertex: from,
            cost: 0,
        }
    }
}

pub struct Ray<'a> {
    lines: &'a [Ticks],
    weights: &'a Field,
    stride: usize,
    ascending: bool,
    origin: Ticks,
    index: usize,
    vertex: usize,
    cost: Cost,
}

/// A vertex on a ray, with the distance and the cost from the ray's start.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub vertex: usize,
    pub distance: Ticks,
    pub cost: Cost,
}

impl Iterator for Ray<'_> {
    type Item = Stop;

    fn next(&mut self) -> Option<Stop> {
        let (index, vertex) = if self.ascending {
            (self.index + 1, self.vertex + self.stride)
        } else {
            (self.index.checked_sub(1)?, self.vertex - self.stride)
        };
        let line = self.lines.get(index)?;
        self.cost = add(self.cost, self.weights[vertex.min(self.vertex)]);
        (self.index, self.vertex) = (index, vertex);
        (self.cost < BLOCKED).then(|| Stop { vertex, distance: (line - self.origin).abs(), cost: self.cost })
    }
}
