//! Rule 24: whether a hole leaves enough steel to its part's edges and openings.

use wdp_geometry::{FORGIVEN, point_segment, point_triangle, unit_normal};
use wdp_model::vector::{Vector, along, cross, distance, dot, heading, minus};
use wdp_model::{Bounds, Point, Triangle};

use super::Part;

/// A facet's side is the rim of an open mesh if, this far beyond it, no facet is within half as much.
const BEYOND_A_SIDE: f64 = 2.0;
/// Faces at nearly 45° to the pipe count as edges, however they are rounded.
const SURELY_SQUARE: f64 = std::f64::consts::FRAC_1_SQRT_2 + 1e-3;

impl Part<'_> {
    /// Whether a face that lies along the pipe, or a rim, is within `reach` of a hole's centre.
    pub(super) fn has_edge_near(&self, centre: Point, way: Vector, reach: f64) -> bool {
        let reach = reach - FORGIVEN;
        let is_off_part = |point: Point| {
            let is_under = |face: &Triangle| point_triangle(point, &face.corners) <= BEYOND_A_SIDE / 2.0 - FORGIVEN;
            self.find(&Bounds::at(point), BEYOND_A_SIDE, is_under).is_none()
        };
        let is_rim = |[from, to]: [Point; 2], normal: Vector| {
            let (side, length) = (heading(from, to), distance(from, to));
            let inset = BEYOND_A_SIDE.min(length / 2.0);
            let foot = along(from, side, dot(minus(centre, from), side).clamp(inset, length - inset));
            is_off_part(along(foot, cross(side, normal), BEYOND_A_SIDE))
        };
        let has_edge = |face: &Triangle| {
            // A facet with no area may be the collapsed side of a slit, so new holes keep off it too.
            let ([a, b, c], normal) = (face.corners, unit_normal(&face.corners).unwrap_or_default());
            if dot(normal, way).abs() < SURELY_SQUARE {
                return point_triangle(centre, &face.corners) < reach;
            }
            [[a, b], [b, c], [c, a]].into_iter().any(|side| point_segment(centre, side) < reach && is_rim(side, normal))
        };
        self.find(&Bounds::at(centre), reach, has_edge).is_some()
    }
}
