//! One facet or box of steel.

use wdp_geometry::{
    Cuboid, HAIR, Spot, TICK_ROUNDING, TICKS_PER_MM, Ticks, larger, millimetres, point, point_triangle, smaller,
    triangle_shadow,
};
use wdp_model::{Bounds, Point, Triangle};

#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub shape: Shape<'a>,
    pub source: Source,
}

#[derive(Clone, Copy)]
pub enum Shape<'a> {
    Facet(&'a Triangle),
    Block(&'a Bounds),
}

/// A part, or after the parts an obstacle of the diagram, by number.
pub type Source = u32;

/// A stretch of a line, without its ends.
pub type Stretch = (Ticks, Ticks);

pub fn limit(gap: Ticks) -> f64 {
    millimetres(gap - TICK_ROUNDING)
}

/// Even a pipe with no thickness may not cross a sheet.
pub fn facet_limit(gap: Ticks, facet: &Triangle) -> f64 {
    limit(gap.max(HAIR)) + facet.slack
}

/// The same goes for a box with no thickness, which has no inside to keep out of.
pub fn block_gap(gap: Ticks, block: &Cuboid) -> Ticks {
    if (0..3).any(|axis| block.side(axis) < HAIR) { gap.max(HAIR) } else { gap }
}

/// Rounded outwards, by a tick at most.
pub fn stretch_in_ticks((low, high): (f64, f64)) -> Stretch {
    let (low, high) = (low * TICKS_PER_MM, high * TICKS_PER_MM);
    (low as Ticks - Ticks::from(low < 0.0), high as Ticks + Ticks::from(high > 0.0))
}

impl Item<'_> {
    /// Grown by the slack, so that walks need not know of it.
    #[inline]
    pub fn bounds(&self) -> Bounds {
        match self.shape {
            Shape::Facet(&Triangle { corners: [a, b, c], slack }) => {
                let (mut min, mut max) = (a, a);
                for axis in 0..3 {
                    min[axis] = smaller(smaller(a[axis], b[axis]), c[axis]) - slack;
                    max[axis] = larger(larger(a[axis], b[axis]), c[axis]) + slack;
                }
                Bounds { min, max }
            }
            Shape::Block(bounds) => *bounds,
        }
    }

    /// The true surface is no farther than this.
    pub fn farthest_from(&self, from: Point) -> f64 {
        match self.shape {
            Shape::Facet(facet) => point_triangle(from, &facet.corners) + facet.slack,
            Shape::Block(bounds) => bounds.gap_squared(&Bounds { min: from, max: from }).sqrt(),
        }
    }

    pub fn shadow(&self, through: Spot, axis: usize, gap: Ticks) -> Option<Stretch> {
        match self.shape {
            Shape::Facet(facet) => {
                triangle_shadow(&facet.corners, point(through), axis, facet_limit(gap, facet)).map(stretch_in_ticks)
            }
            Shape::Block(bounds) => {
                let block = Cuboid::from_bounds(bounds);
                block.shadow(through, axis, block_gap(gap, &block))
            }
        }
    }
}
