//! Lines in any direction, and where they come near a shape.

use wdp_model::vector::{Vector, along, cross, dot, heading, minus, unit};
use wdp_model::{Bounds, Point};

use crate::distance::{larger, smaller};
use crate::points::{UP, gaps_between, triangles_of_box};
use crate::shape::Shape;
use crate::triangle::triangle_shadow;

/// Distances along a line, from and to.
pub type Span = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub origin: Point,
    pub way: Vector,
    across: [Vector; 2],
    inverse: Vector,
    axis: Option<usize>,
}

impl Line {
    /// `way` is a unit vector.
    #[inline]
    pub fn new(origin: Point, way: Vector) -> Self {
        let side = unit(cross(way, if way[2].abs() < 0.9 { UP } else { [1.0, 0.0, 0.0] }));
        let axis = (0..3).find(|&i| way[(i + 1) % 3] == 0.0 && way[(i + 2) % 3] == 0.0);
        Self { origin, way, across: [side, cross(way, side)], inverse: way.map(f64::recip), axis }
    }

    #[inline]
    pub fn between(from: Point, to: Point) -> Self {
        Self::new(from, heading(from, to))
    }

    /// Two unit vectors square to the line and to each other. The first is level.
    #[inline]
    pub fn across(&self) -> [Vector; 2] {
        self.across
    }

    #[inline]
    pub fn at(&self, distance: f64) -> Point {
        along(self.origin, self.way, distance)
    }

    /// How far along the line a point is, and how far beside it.
    #[inline]
    pub fn place_of(&self, point: Point) -> (f64, f64) {
        let [ahead, side, above] = self.local(point);
        (ahead, (side * side + above * above).sqrt())
    }

    #[inline]
    fn local(&self, point: Point) -> Point {
        let offset = minus(point, self.origin);
        [dot(offset, self.way), dot(offset, self.across[0]), dot(offset, self.across[1])]
    }

    /// The part of `within` that lies in the box, grown by `margin`.
    #[inline(always)]
    pub fn span_in(&self, bounds: &Bounds, margin: f64, (first, last): Span) -> Option<Span> {
        let Some(axis) = self.axis else { return self.slanting_span_in(bounds, margin, (first, last)) };
        let is_beside = |i: usize| {
            (i == axis) | (bounds.min[i] - margin <= self.origin[i]) & (self.origin[i] <= bounds.max[i] + margin)
        };
        let [a, b] = [bounds.min[axis] - margin, bounds.max[axis] + margin]
            .map(|side| (side - self.origin[axis]) * self.inverse[axis]);
        let (first, last) = (larger(smaller(a, b), first), smaller(larger(a, b), last));
        (is_beside(0) & is_beside(1) & is_beside(2) & (first <= last)).then_some((first, last))
    }

    #[inline]
    fn slanting_span_in(&self, bounds: &Bounds, margin: f64, (mut first, mut last): Span) -> Option<Span> {
        for i in 0..3 {
            let (low, high) = (bounds.min[i] - margin - self.origin[i], bounds.max[i] + margin - self.origin[i]);
            if self.way[i] != 0.0 {
                let (a, b) = (low * self.inverse[i], high * self.inverse[i]);
                (first, last) = (larger(smaller(a, b), first), smaller(larger(a, b), last));
            } else if low > 0.0 || high < 0.0 {
                return None;
            }
        }
        (first <= last).then_some((first, last))
    }

    /// Where the line is nearer than `reach` to a triangle.
    #[inline]
    pub fn shadow_of_triangle(&self, corners: &[Point; 3], reach: f64) -> Option<Span> {
        let local = corners.map(|corner| self.local(corner));
        let aside = |i: usize| {
            let (least, most) =
                (local[0][i].min(local[1][i]).min(local[2][i]), local[0][i].max(local[1][i]).max(local[2][i]));
            least.max(-most).max(0.0)
        };
        if aside(1).powi(2) + aside(2).powi(2) >= reach * reach {
            return None;
        }
        triangle_shadow(&local, [0.0; 3], 0, reach)
    }

    /// Where the line is nearer than `reach` to a shape.
    pub fn shadow(&self, shape: &Shape, reach: f64) -> Option<Span> {
        match (*shape, self.axis) {
            (Shape::Segment([a, b]), _) => self.shadow_of_triangle(&[a, b, b], reach),
            (Shape::Triangle(corners), _) => self.shadow_of_triangle(&corners, reach),
            (Shape::Box(bounds), Some(axis)) => {
                let gaps = gaps_between(&bounds, &Bounds::at(self.origin));
                let left = reach * reach - gaps[(axis + 1) % 3].powi(2) - gaps[(axis + 2) % 3].powi(2);
                let [a, b] = [bounds.min, bounds.max].map(|corner| (corner[axis] - self.origin[axis]) * self.way[axis]);
                (left > 0.0).then(|| (a.min(b) - left.sqrt(), a.max(b) + left.sqrt()))
            }
            (Shape::Box(bounds), None) => triangles_of_box(&bounds)
                .iter()
                .filter_map(|face| self.shadow_of_triangle(face, reach))
                .reduce(|all, next| (all.0.min(next.0), all.1.max(next.1))),
        }
    }

    /// Where the line passes through a triangle, edges included.
    #[inline]
    pub fn piercing(&self, corners: &[Point; 3]) -> Option<f64> {
        const ON_EDGE: f64 = 1e-7;
        let [a, b, c] = corners.map(|corner| self.local(corner));
        let weights = [(b, c), (c, a), (a, b)].map(|(p, q)| p[1] * q[2] - p[2] * q[1]);
        let area: f64 = weights.iter().sum();
        let is_through = area.abs() > ON_EDGE && weights.iter().all(|weight| weight * area.signum() >= -ON_EDGE);
        is_through.then(|| (weights[0] * a[0] + weights[1] * b[0] + weights[2] * c[0]) / area)
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn a_shadow_holds_just_the_points_within_reach_of_any_shape() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        let mut shadows = 0;
        for case in 0..900 {
            let mut point = || [0; 3].map(|_| f64::from(random.random_range(-3..=3)));
            let (a, b, c) = (point(), point(), point());
            let shape =
                [Shape::Segment([a, b]), Shape::Triangle([a, b, c]), Shape::Box(Bounds::spanning(a, b))][case % 3];
            let way = if case % 2 == 0 { [0.0, -1.0, 0.0] } else { unit(along(point(), UP, 0.5)) };
            let line = Line::new(point(), way);
            let shadow = line.shadow(&shape, 1.37);
            shadows += usize::from(shadow.is_some());
            for at in (-40..=40).map(|step| f64::from(step) * 0.201) {
                let is_shaded = shadow.is_some_and(|(first, last)| first < at && at < last);
                assert_eq!(
                    is_shaded,
                    Shape::Segment([line.at(at); 2]).is_near(&shape, 1.37),
                    "{shape:?} {line:?} {at}"
                );
            }
        }
        assert!(shadows > 200);
    }

    #[test]
    fn two_triangles_hold_an_arc() {
        for turn in [20.0_f64, 45.0, 90.0].map(f64::to_radians) {
            let hulls = Shape::round_arc([0.0; 3], [[1.0, 0.0, 0.0], [turn.cos(), turn.sin(), 0.0]], 50.0);
            let radius = 50.0 / (turn / 2.0).tan();
            for angle in (0..=20).map(|step| turn * f64::from(step) / 20.0) {
                let point = Shape::Segment([[radius * angle.sin() - 50.0, radius * (1.0 - angle.cos()), 0.0]; 2]);
                assert!(hulls.iter().any(|hull| hull.distance(&point) < 1e-9));
            }
        }
    }
}
