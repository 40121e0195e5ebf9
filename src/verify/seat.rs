//! The steel that a terminal or source sits on, which may slope.

use wdp_model::{Bounds, Point, Triangle};

use crate::geometry::{Line, Shape, TOLERANCE, distance, dot, heading, normal_of, piercing};

/// How far a nozzle may lie behind the face that it sits on.
pub(super) const SEAT_DEPTH: f64 = 5.0;

/// The most, in degrees, that a square face's normal leans from the pipe.
const MOST_LEAN: f64 = 45.01;

pub(super) fn is_square(triangle: &Triangle, heading: Point) -> bool {
    normal_of(triangle).is_some_and(|normal| dot(normal, heading).abs() >= MOST_LEAN.to_radians().cos())
}

/// Whether rule 5 is waived between a face and the straight that starts at a nozzle. `limit` is what it asks for.
pub(super) fn is_seat(triangle: &Triangle, straight: Line, limit: f64) -> bool {
    let [nozzle, _] = straight;
    is_square(triangle, heading(straight))
        && triangle.approach([nozzle; 2], f64::INFINITY).distance <= 2.0 * limit + TOLERANCE
        && piercing(triangle, straight).is_none_or(|at| distance(nozzle, at) <= SEAT_DEPTH + triangle.slack + TOLERANCE)
}

/// A box's surface. A flat box has its one face twice, and edges for the others.
pub(super) fn triangles_of(bounds: &Bounds) -> Vec<Triangle> {
    let mut triangles = Vec::with_capacity(12);
    for (axis, level) in (0..3).flat_map(|axis| [(axis, bounds.min[axis]), (axis, bounds.max[axis])]) {
        let (mut from, mut to) = (bounds.min, bounds.max);
        (from[axis], to[axis]) = (level, level);
        for side in [(axis + 1) % 3, (axis + 2) % 3] {
            let mut corner = from;
            corner[side] = to[side];
            triangles.push(Triangle { corners: [from, corner, to], slack: 0.0 });
        }
    }
    triangles
}
