//! Lines in any direction, and the shapes that they must keep clear of.

use wdp_converters::model::distance::{larger, smaller};
use wdp_converters::model::vector::{Vector, along, cross, distance, dot, heading, minus, reversed, unit};
use wdp_converters::model::{Bounds, Point};

use crate::obstacles::{segment_segment, segment_triangle, triangle_meets_box, triangle_shadow};

/// A clearance may be missed by this much, which is half of what the rules forgive.
pub const FORGIVEN: f64 = 5e-4;
/// Tracks keep this much more than a clearance, so that rounding a corner can't break it.
pub const SPARE: f64 = 3e-3;
pub const UP: Vector = [0.0, 0.0, 1.0];
const STEPS_PER_MM: f64 = 1e3;

/// Distances along a line, from and to.
pub type Span = (f64, f64);
/// A point as it is written.
pub type PointKey = [i64; 3];

pub fn rounded(value: f64) -> f64 {
    (value * STEPS_PER_MM).round() / STEPS_PER_MM + 0.0
}

pub fn key_of(point: Point) -> PointKey {
    point.map(|value| (value * STEPS_PER_MM).round() as i64)
}

/// How far apart two boxes are along each axis.
pub fn gaps_between(a: &Bounds, b: &Bounds) -> Vector {
    std::array::from_fn(|i| (a.min[i] - b.max[i]).max(b.min[i] - a.max[i]).max(0.0))
}

pub fn are_within(a: &Bounds, b: &Bounds, reach: f64) -> bool {
    a.gap_squared(b) <= reach * reach
}

pub fn holds(bounds: &Bounds, point: Point) -> bool {
    are_within(bounds, &Bounds::at(point), FORGIVEN)
}

pub fn clamped(point: Point, bounds: &Bounds) -> Point {
    std::array::from_fn(|i| point[i].clamp(bounds.min[i], bounds.max[i]))
}

pub fn plan_length(step: Vector) -> f64 {
    (step[0] * step[0] + step[1] * step[1]).sqrt()
}

/// The axis that a direction is most nearly along.
pub fn main_axis(way: Vector) -> usize {
    (0..3).max_by(|&a, &b| way[a].abs().total_cmp(&way[b].abs())).unwrap_or_default()
}

pub fn bounds_of([a, b, c]: &[Point; 3]) -> Bounds {
    Bounds {
        min: std::array::from_fn(|i| a[i].min(b[i]).min(c[i])),
        max: std::array::from_fn(|i| a[i].max(b[i]).max(c[i])),
    }
}

pub fn nearest_on_segment(point: Point, [a, b]: [Point; 2]) -> Point {
    let step = minus(b, a);
    let square = dot(step, step);
    along(a, step, if square > 0.0 { (dot(minus(point, a), step) / square).clamp(0.0, 1.0) } else { 0.0 })
}

pub fn nearest_on_triangle(point: Point, &[a, b, c]: &[Point; 3]) -> Point {
    let (edges, normal) = ([[a, b], [b, c], [c, a]], unit(cross(minus(b, a), minus(c, a))));
    if edges.iter().all(|&[from, to]| dot(cross(minus(to, from), minus(point, from)), normal) > 0.0) {
        return along(point, normal, -dot(minus(point, a), normal));
    }
    let away = |other: &Point| dot(minus(*other, point), minus(*other, point));
    edges
        .map(|edge| nearest_on_segment(point, edge))
        .into_iter()
        .min_by(|p, q| away(p).total_cmp(&away(q)))
        .unwrap_or(a)
}

pub fn triangles_of_box(bounds: &Bounds) -> [[Point; 3]; 12] {
    const FACES: [[usize; 4]; 6] = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
    let corner = |bits: usize| std::array::from_fn(|i| if bits >> i & 1 == 0 { bounds.min[i] } else { bounds.max[i] });
    std::array::from_fn(|at| [0, 1 + at % 2, 2 + at % 2].map(|which| corner(FACES[at / 2][which])))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Segment([Point; 2]),
    Triangle([Point; 3]),
    Box(Bounds),
}

impl Shape {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Segment([a, b]) => Bounds::spanning(*a, *b),
            Self::Triangle(corners) => bounds_of(corners),
            Self::Box(bounds) => *bounds,
        }
    }

    /// Two flat triangles that hold an elbow's arc. Unlike a tube round its chords, they add nothing beside it.
    pub fn round_arc(corner: Point, [inwards, outwards]: [Vector; 2], takeout: f64) -> [Self; 2] {
        let half_cosine = ((1.0 + dot(inwards, outwards)) / 2.0).sqrt();
        let tangent = takeout * half_cosine / (1.0 + half_cosine);
        let legs = [reversed(inwards), outwards];
        let [first, second] = legs.map(|leg| along(corner, leg, takeout - tangent));
        let middle = along(first, minus(second, first), 0.5);
        [(legs[0], first), (legs[1], second)]
            .map(|(leg, apex)| Self::Triangle([along(corner, leg, takeout), apex, middle]))
    }

    /// For a triangle of [`Self::round_arc`]: whether a hull of its arc still `is_met` after some halvings.
    pub fn is_arc_met(&self, halvings: usize, is_met: &impl Fn(&Self) -> bool) -> bool {
        let &Self::Triangle([start, apex, end]) = self else { return is_met(self) };
        let halves = || Self::round_arc(apex, [heading(start, apex), heading(apex, end)], distance(start, apex));
        is_met(self) && (halvings == 0 || halves().iter().any(|half| half.is_arc_met(halvings - 1, is_met)))
    }

    /// Whether the shapes come nearer than `reach`.
    pub fn is_near(&self, other: &Self, reach: f64) -> bool {
        are_within(&self.bounds(), &other.bounds(), reach) && self.distance(other) < reach
    }

    pub fn distance(&self, other: &Self) -> f64 {
        let least = |distances: &mut dyn Iterator<Item = f64>| distances.fold(f64::MAX, f64::min);
        match (*self, *other) {
            (Self::Segment(one), Self::Segment(other)) => segment_segment(one, other),
            (Self::Segment(segment), Self::Triangle(triangle)) => segment_triangle(segment, &triangle),
            (Self::Triangle(one), Self::Triangle(other)) => {
                least(&mut (0..3).flat_map(|i| {
                    [(one, other), (other, one)].map(|(a, b)| segment_triangle([a[i], a[(i + 1) % 3]], &b))
                }))
            }
            (Self::Box(one), Self::Box(other)) => wdp_converters::model::vector::length(gaps_between(&one, &other)),
            (Self::Segment([a, b]), Self::Box(_)) if (0..3).filter(|&i| a[i] != b[i]).count() <= 1 => {
                Self::Box(self.bounds()).distance(other)
            }
            (Self::Segment([a, b]), Self::Box(bounds)) if triangle_meets_box(&[a, b, b], &bounds) => 0.0,
            (Self::Triangle(corners), Self::Box(bounds)) if triangle_meets_box(&corners, &bounds) => 0.0,
            (_, Self::Box(bounds)) => {
                least(&mut triangles_of_box(&bounds).into_iter().map(|face| self.distance(&Self::Triangle(face))))
            }
            _ => other.distance(self),
        }
    }
}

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
    pub fn new(origin: Point, way: Vector) -> Self {
        let side = unit(cross(way, if way[2].abs() < 0.9 { UP } else { [1.0, 0.0, 0.0] }));
        let axis = (0..3).find(|&i| way[(i + 1) % 3] == 0.0 && way[(i + 2) % 3] == 0.0);
        Self { origin, way, across: [side, cross(way, side)], inverse: way.map(f64::recip), axis }
    }

    pub fn between(from: Point, to: Point) -> Self {
        Self::new(from, heading(from, to))
    }

    /// Two unit vectors square to the line and to each other. The first is level.
    pub fn across(&self) -> [Vector; 2] {
        self.across
    }

    pub fn at(&self, distance: f64) -> Point {
        along(self.origin, self.way, distance)
    }

    /// How far along the line a point is, and how far beside it.
    pub fn place_of(&self, point: Point) -> (f64, f64) {
        let [ahead, side, above] = self.local(point);
        (ahead, (side * side + above * above).sqrt())
    }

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
