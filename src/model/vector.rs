//! Vector sums for the importers, the parts and the solver. The verifier keeps its own.

use crate::space::Point;

pub type Vector = [f64; 3];

#[inline]
pub fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline]
pub fn along(from: Point, step: Point, times: f64) -> Point {
    [from[0] + step[0] * times, from[1] + step[1] * times, from[2] + step[2] * times]
}

#[inline]
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline]
pub fn length(a: Point) -> f64 {
    dot(a, a).sqrt()
}

#[inline]
pub fn distance(a: Point, b: Point) -> f64 {
    length(minus(a, b))
}

#[inline]
pub fn times(vector: Vector, factor: f64) -> Vector {
    [vector[0] * factor, vector[1] * factor, vector[2] * factor]
}

/// The vector at length 1, or zero if it is zero.
#[inline]
pub fn unit(vector: Vector) -> Vector {
    let length = length(vector);
    if length > 0.0 { vector.map(|v| v / length) } else { vector }
}

/// The unit vector from one point towards another.
#[inline]
pub fn heading(from: Point, to: Point) -> Vector {
    unit(minus(to, from))
}

/// It never gives a negative zero.
#[inline]
pub fn reversed(vector: Vector) -> Vector {
    vector.map(|v| 0.0 - v)
}

/// The angle between two unit vectors, from 0 to 180.
pub fn degrees_between(a: Vector, b: Vector) -> f64 {
    length(cross(a, b)).atan2(dot(a, b)).to_degrees()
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

/// Square to the polygon, and its area long.
pub fn area_vector(ring: &[Point]) -> Point {
    ring.windows(2).fold([0.0; 3], |sum, pair| along(sum, normal([ring[0], pair[0], pair[1]]), 0.5))
}
