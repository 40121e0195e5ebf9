//! Whole-number positions, so that ties stay ties anywhere on the ship. Points with the same spot are written the same.

use wdp_model::{Direction, Point};

/// A length or coordinate in steps of 0.0001 mm.
pub type Ticks = i64;

pub type Spot = [Ticks; 3];

pub const TICKS_PER_MM: f64 = 10_000.0;

#[inline]
pub fn ticks(millimetres: f64) -> Ticks {
    (millimetres * TICKS_PER_MM).round() as Ticks
}

#[inline]
pub fn millimetres(length: Ticks) -> f64 {
    length as f64 / TICKS_PER_MM
}

#[inline]
pub fn spot(point: Point) -> Spot {
    point.map(ticks)
}

#[inline]
pub fn point(spot: Spot) -> Point {
    spot.map(millimetres)
}

#[inline]
pub fn other_axes(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}

#[inline]
pub fn moved(mut from: Spot, heading: Direction, distance: Ticks) -> Spot {
    from[heading.axis()] += if heading.is_positive() { distance } else { -distance };
    from
}

/// The direction from one end of a straight to the other; `None` when they coincide.
#[inline]
pub fn heading(from: Spot, to: Spot) -> Option<Direction> {
    (0..3).find(|&axis| from[axis] != to[axis]).map(|axis| Direction::along(axis, to[axis] > from[axis]))
}

#[inline]
pub fn manhattan(from: Spot, to: Spot) -> Ticks {
    (0..3).map(|axis| (from[axis] - to[axis]).abs()).sum()
}
