//! Vector sums, and the frame that places a part.

use crate::model::Point;
pub use crate::model::vector::{along as moved, cross, dot};
use crate::model::vector::{length, minus};

pub type Vector = [f64; 3];

/// Coordinates are written to this many steps a millimetre.
pub const STEPS_PER_MM: f64 = 1e4;

pub fn between(from: Point, to: Point) -> Vector {
    minus(to, from)
}

pub fn distance(from: Point, to: Point) -> f64 {
    length(between(from, to))
}

/// The vector at length 1, or zero if it is zero.
pub fn unit(vector: Vector) -> Vector {
    let length = dot(vector, vector).sqrt();
    if length > 0.0 { vector.map(|v| v / length) } else { vector }
}

pub fn heading(from: Point, to: Point) -> Vector {
    unit(between(from, to))
}

pub fn reversed(vector: Vector) -> Vector {
    vector.map(|v| 0.0 - v)
}

/// Whether two unit vectors point opposite ways.
pub fn are_opposed(a: Vector, b: Vector) -> bool {
    dot(a, b) < -1.0 + 1e-12
}

/// A point in whole steps. Points with the same key are written the same.
pub fn key(point: Point) -> [i64; 3] {
    point.map(|v| (v * STEPS_PER_MM).round() as i64)
}

/// A right-handed placement: an origin and two unit axes square to each other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub origin: Point,
    pub x: Vector,
    pub y: Vector,
}

impl Frame {
    pub fn at(origin: Point) -> Self {
        Self { origin, x: [1.0, 0.0, 0.0], y: [0.0, 1.0, 0.0] }
    }

    /// The frame with this x axis whose y axis is as near to up as it can be.
    pub fn along(origin: Point, x: Vector) -> Self {
        let up = if x[2].abs() > 0.99 { [1.0, 0.0, 0.0] } else { [0.0, 0.0, 1.0] };
        Self { origin, x, y: unit(moved(up, x, -dot(up, x))) }
    }

    pub fn z(&self) -> Vector {
        cross(self.x, self.y)
    }

    /// A vector of the frame, in the coordinates that the frame stands in.
    pub fn turn(&self, local: Vector) -> Vector {
        moved(moved(self.x.map(|v| v * local[0]), self.y, local[1]), self.z(), local[2])
    }

    pub fn place(&self, local: Point) -> Point {
        moved(self.origin, self.turn(local), 1.0)
    }
}
