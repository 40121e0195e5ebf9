//! An elbow's centreline, and whether it keeps its distance from something.

use std::f64::consts::FRAC_PI_2;

use wdp_geometry::segment_triangle;
use wdp_model::vector::along;
use wdp_model::{Bounds, Direction, Point};

/// At this depth a piece is under a degree of arc. What is still in doubt then counts as too near.
const DEPTH: u32 = 7;

/// A quarter circle, or a piece of one.
#[derive(Clone, Copy, Debug)]
pub struct Bend {
    centre: Point,
    radius: f64,
    /// From the centre to the start, and to the end, of the whole quarter.
    spokes: [Point; 2],
    angles: [f64; 2],
    ends: [Point; 2],
}

impl Bend {
    /// The elbow of a pipe that arrives at `corner` heading `inlet` and leaves heading `outlet`.
    pub fn new(corner: Point, inlet: Direction, outlet: Direction, radius: f64) -> Self {
        let ends = [along(corner, inlet.vector(), -radius), along(corner, outlet.vector(), radius)];
        let spokes = [outlet.opposite().vector(), inlet.vector()];
        Self { centre: along(ends[0], outlet.vector(), radius), radius, spokes, angles: [0.0, FRAC_PI_2], ends }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::spanning(self.ends[0], self.ends[1])
    }

    pub fn middle(&self) -> Point {
        self.halves()[0].ends[1]
    }

    fn sweep(&self) -> f64 {
        self.angles[1] - self.angles[0]
    }

    fn is_finest(&self) -> bool {
        self.sweep() < 1.5 * FRAC_PI_2 / f64::from(1 << DEPTH)
    }

    fn halves(&self) -> [Self; 2] {
        let angle = (self.angles[0] + self.angles[1]) / 2.0;
        let (sine, cosine) = angle.sin_cos();
        let middle =
            along(along(self.centre, self.spokes[0], self.radius * cosine), self.spokes[1], self.radius * sine);
        [
            Self { angles: [self.angles[0], angle], ends: [self.ends[0], middle], ..*self },
            Self { angles: [angle, self.angles[1]], ends: [middle, self.ends[1]], ..*self },
        ]
    }

    /// A `needed` of 0 or less asks only that the arc stay out of the box.
    pub fn is_too_near_box(&self, bounds: &Bounds, needed: f64) -> bool {
        let own = self.bounds();
        let near = if needed > 0.0 {
            own.gap_squared(bounds) < needed * needed
        } else {
            (0..3).all(|axis| own.min[axis] < bounds.max[axis] + needed && bounds.min[axis] < own.max[axis] + needed)
        };
        near && (self.is_finest() || self.halves().iter().any(|half| half.is_too_near_box(bounds, needed)))
    }

    pub fn is_too_near_bend(&self, other: &Self, needed: f64) -> bool {
        self.bounds().gap_squared(&other.bounds()) < needed * needed
            && ((self.is_finest() && other.is_finest())
                || self.halves().iter().any(|half| other.is_too_near_bend(half, needed)))
    }

    pub fn is_too_near_triangle(&self, triangle: &[Point; 3], needed: f64) -> bool {
        // The box settles the common case, where the elbow's straight runs along a plate at exactly the limit.
        if Bounds::around(*triangle).is_none_or(|bounds| self.bounds().gap_squared(&bounds) >= needed * needed) {
            return false;
        }
        let bulge = self.radius * self.sweep().powi(2) / 8.0;
        let to_chord = segment_triangle(self.ends, triangle);
        to_chord - bulge < needed
            && (to_chord + bulge < needed
                || self.is_finest()
                || self.halves().iter().any(|half| half.is_too_near_triangle(triangle, needed)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arc_cuts_inside_its_corner() {
        let bend = Bend::new([0.0; 3], Direction::MinusX, Direction::PlusY, 100.0);
        let rim = [75.0, 80.0, 0.0];
        let exact = 100.0 - 25.0_f64.hypot(20.0);
        assert!(bend.is_too_near_triangle(&[rim; 3], exact + 0.1));
        assert!(!bend.is_too_near_triangle(&[rim; 3], exact - 0.1));
        assert!(bend.is_too_near_box(&Bounds::spanning(rim, rim), exact + 0.1));
        assert!(!bend.is_too_near_box(&Bounds::spanning(rim, rim), exact - 1.5));
    }

    #[test]
    fn stacked_elbows_may_be_exactly_the_limit_apart() {
        let at = |height| Bend::new([0.0, 0.0, height], Direction::MinusX, Direction::PlusY, 100.0);
        assert!(!at(0.0).is_too_near_bend(&at(200.0), 200.0));
        assert!(at(0.0).is_too_near_bend(&at(199.0), 200.0));
    }
}
