//! The frame that places a part.

use wdp_model::Point;
use wdp_model::vector::{Vector, along, cross, dot, unit};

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
        Self::towards(origin, x, up)
    }

    /// The frame with this x axis whose y axis is as near to `side` as it can be. They must not be in line.
    pub fn towards(origin: Point, x: Vector, side: Vector) -> Self {
        Self { origin, x, y: unit(along(side, x, -dot(side, x))) }
    }

    pub fn z(&self) -> Vector {
        cross(self.x, self.y)
    }

    /// A vector of the frame, in the coordinates that the frame stands in.
    pub fn turn(&self, local: Vector) -> Vector {
        along(along(self.x.map(|v| v * local[0]), self.y, local[1]), self.z(), local[2])
    }

    /// The opposite of [`Frame::turn`].
    pub fn turn_back(&self, vector: Vector) -> Vector {
        [self.x, self.y, self.z()].map(|axis| dot(axis, vector))
    }

    pub fn place(&self, local: Point) -> Point {
        along(self.origin, self.turn(local), 1.0)
    }
}
