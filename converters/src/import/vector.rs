//! Arithmetic on points, triangles and boxes.

pub use crate::model::vector::{along, area_vector, centroid, cross, dot, length, minus, normal, times, triangle_area};
use crate::model::{Bounds, Point};

pub fn encloses(outer: &Bounds, inner: &Bounds) -> bool {
    (0..3).all(|i| outer.min[i] <= inner.min[i] && inner.max[i] <= outer.max[i])
}

pub fn overlap(a: &Bounds, b: &Bounds) -> bool {
    (0..3).all(|i| a.min[i] <= b.max[i] && b.min[i] <= a.max[i])
}

pub fn at_point(point: Point) -> Bounds {
    Bounds { min: point, max: point }
}
