//! Placements.

use wdp_model::vector::{along, cross, dot, length, minus, times};
use wdp_model::{Bounds, Point};

/// Maps local coordinates to outer ones. Only [`Frame::local`] and its like need axes that are square.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub origin: Point,
    pub axes: [Point; 3],
}

impl Frame {
    pub const IDENTITY: Self = Self { origin: [0.0; 3], axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] };

    /// The directions are of unit length, and default as in the standard.
    pub fn facing(origin: Point, z: Option<Point>, x: Option<Point>) -> Self {
        let [default_x, default_y, default_z] = Self::IDENTITY.axes;
        let z = z.unwrap_or(default_z);
        let squared = x.into_iter().chain([default_x, default_y]).map(|x| along(x, z, -dot(x, z)));
        let x = squared.into_iter().find(|&x| length(x) > 1e-9).map_or(default_x, |x| x.map(|part| part / length(x)));
        Self { origin, axes: [x, cross(z, x), z] }
    }

    pub fn scale(&self) -> f64 {
        length(self.axes[0])
    }

    pub fn turn(&self, [x, y, z]: Point) -> Point {
        along(along(times(self.axes[0], x), self.axes[1], y), self.axes[2], z)
    }

    pub fn place(&self, local: Point) -> Point {
        along(self.origin, self.turn(local), 1.0)
    }

    /// The box that holds a local box.
    pub fn place_box(&self, local: &Bounds) -> Bounds {
        let corner =
            |bits: usize| [0, 1, 2].map(|axis| if bits >> axis & 1 == 0 { local.min } else { local.max }[axis]);
        (0..8)
            .map(|bits| Bounds::at(self.place(corner(bits))))
            .fold(Bounds::at(self.place(local.min)), |a, b| a.union(&b))
    }

    pub fn local(&self, outer: Point) -> Point {
        self.axes.map(|axis| dot(minus(outer, self.origin), axis) / dot(axis, axis))
    }

    /// The frame that applies `inner` and then this one.
    pub fn after(&self, inner: &Self) -> Self {
        Self { origin: self.place(inner.origin), axes: inner.axes.map(|axis| self.turn(axis)) }
    }

    pub fn inverse(&self) -> Self {
        let turned_back = Self { origin: [0.0; 3], ..*self };
        Self { origin: self.local([0.0; 3]), axes: Self::IDENTITY.axes.map(|axis| turned_back.local(axis)) }
    }
}
