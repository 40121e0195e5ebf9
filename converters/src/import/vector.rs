//! Arithmetic on points, triangles and boxes.

pub use crate::model::vector::{along, cross, dot, length, minus};
use crate::model::{Bounds, Point};

pub fn times(a: Point, factor: f64) -> Point {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

/// Square to the triangle, and twice its area long.
pub fn normal([a, b, c]: [Point; 3]) -> Point {
    cross(minus(b, a), minus(c, a))
}

pub fn triangle_area(corners: [Point; 3]) -> f64 {
    length(normal(corners)) / 2.0
}

pub fn centroid([a, b, c]: [Point; 3]) -> Point {
    std::array::from_fn(|i| (a[i] + b[i] + c[i]) / 3.0)
}

pub fn encloses(outer: &Bounds, inner: &Bounds) -> bool {
    (0..3).all(|i| outer.min[i] <= inner.min[i] && inner.max[i] <= outer.max[i])
}

pub fn overlap(a: &Bounds, b: &Bounds) -> bool {
    (0..3).all(|i| a.min[i] <= b.max[i] && b.min[i] <= a.max[i])
}

pub fn at_point(point: Point) -> Bounds {
    Bounds { min: point, max: point }
}
