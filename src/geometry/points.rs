//! Points as new pipe is laid, and boxes.

use wdp_model::vector::{Vector, dot};
use wdp_model::{Bounds, Point};

use crate::tolerance::{FORGIVEN, IN_LINE};

pub const UP: Vector = [0.0, 0.0, 1.0];
pub const STEPS_PER_MM: f64 = 1e3;

/// A point as it is written.
pub type PointKey = [i64; 3];

#[inline]
pub fn rounded(value: f64) -> f64 {
    (value * STEPS_PER_MM).round() / STEPS_PER_MM + 0.0
}

#[inline]
pub fn key_of(point: Point) -> PointKey {
    point.map(|value| (value * STEPS_PER_MM).round() as i64)
}

/// How far apart two boxes are along each axis.
#[inline]
pub fn gaps_between(a: &Bounds, b: &Bounds) -> Vector {
    std::array::from_fn(|i| (a.min[i] - b.max[i]).max(b.min[i] - a.max[i]).max(0.0))
}

#[inline]
pub fn are_within(a: &Bounds, b: &Bounds, reach: f64) -> bool {
    a.gap_squared(b) <= reach * reach
}

#[inline]
pub fn holds(bounds: &Bounds, point: Point) -> bool {
    are_within(bounds, &Bounds::at(point), FORGIVEN)
}

#[inline]
pub fn clamped(point: Point, bounds: &Bounds) -> Point {
    std::array::from_fn(|i| point[i].clamp(bounds.min[i], bounds.max[i]))
}

#[inline]
pub fn plan_length(step: Vector) -> f64 {
    (step[0] * step[0] + step[1] * step[1]).sqrt()
}

/// The length of a step along the axes.
#[inline]
pub fn along_axes(step: Vector) -> f64 {
    step[0].abs() + step[1].abs() + step[2].abs()
}

/// The axis that a direction is most nearly along.
#[inline]
pub fn main_axis(way: Vector) -> usize {
    (0..3).max_by(|&a, &b| way[a].abs().total_cmp(&way[b].abs())).unwrap_or_default()
}

#[inline]
pub fn bounds_of([a, b, c]: &[Point; 3]) -> Bounds {
    Bounds {
        min: std::array::from_fn(|i| a[i].min(b[i]).min(c[i])),
        max: std::array::from_fn(|i| a[i].max(b[i]).max(c[i])),
    }
}

pub fn triangles_of_box(bounds: &Bounds) -> [[Point; 3]; 12] {
    const FACES: [[usize; 4]; 6] = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
    let corner = |bits: usize| std::array::from_fn(|i| if bits >> i & 1 == 0 { bounds.min[i] } else { bounds.max[i] });
    std::array::from_fn(|at| [0, 1 + at % 2, 2 + at % 2].map(|which| corner(FACES[at / 2][which])))
}

#[inline]
pub fn is_in_line(a: Vector, b: Vector) -> bool {
    dot(a, b) >= IN_LINE
}

#[inline]
pub fn is_level(way: Vector) -> bool {
    way[2].abs() < 0.5
}
