//! Distances from a solid cylinder to other convex shapes, by the method of Gilbert, Johnson and Keerthi.

use wdp_model::{Bounds, Point, Triangle};

use crate::geometry::{Approach, Line, Shape, TOLERANCE, cross, dot, minus, moved};

/// The search ends when its two bounds on the distance are this near.
const ACCURACY: f64 = TOLERANCE / 100.0;
const MOST_STEPS: usize = 200;

#[derive(Clone, Copy, Debug)]
pub(super) struct Cylinder {
    pub centre: Point,
    /// A unit vector.
    pub axis: Point,
    pub half_length: f64,
    pub radius: f64,
}

pub(super) trait Convex {
    /// A point of the shape that lies furthest along `way`.
    fn furthest(&self, way: Point) -> Point;
}

fn furthest_of(corners: &[Point], way: Point) -> Point {
    corners.iter().fold(corners[0], |best, &next| if dot(minus(next, best), way) > 0.0 { next } else { best })
}

impl Convex for Line {
    fn furthest(&self, way: Point) -> Point {
        furthest_of(self, way)
    }
}

impl Convex for Triangle {
    fn furthest(&self, way: Point) -> Point {
        furthest_of(&self.corners, way)
    }
}

impl Convex for Bounds {
    fn furthest(&self, way: Point) -> Point {
        std::array::from_fn(|i| if way[i] > 0.0 { self.max[i] } else { self.min[i] })
    }
}

impl Convex for Cylinder {
    fn furthest(&self, way: Point) -> Point {
        let face = moved(self.centre, self.axis, self.half_length.copysign(dot(way, self.axis)));
        let across = cross(cross(self.axis, way), self.axis);
        let size = dot(across, across).sqrt();
        if size > 1e-14 * dot(way, way).sqrt() { moved(face, across, self.radius / size) } else { face }
    }
}

impl Shape for Cylinder {
    fn bounds(&self) -> Bounds {
        let reach =
            self.axis.map(|part| self.half_length * part.abs() + self.radius * (1.0 - part * part).max(0.0).sqrt());
        Bounds { min: minus(self.centre, reach), max: moved(self.centre, reach, 1.0) }
    }

    fn approach(&self, line: Line, within: f64) -> Approach {
        self.gap_to(&line, within)
    }
}

/// A point of the other shape, and the step to it from a point of the cylinder.
#[derive(Clone, Copy)]
struct Pair {
    at: Point,
    step: Point,
}

impl Cylinder {
    pub fn shrunk(&self, by: f64) -> Self {
        Self { half_length: (self.half_length - by).max(0.0), radius: (self.radius - by).max(0.0), ..*self }
    }

    /// Never more than the true distance, which is 0 if they overlap. One of `within` or more need not be exact.
    /// The place is on the other shape.
    pub fn gap_to(&self, other: &impl Convex, within: f64) -> Approach {
        let pair = |way: Point| {
            let at = other.furthest(way.map(|part| -part));
            Pair { at, step: minus(at, self.furthest(way)) }
        };
        let mut nearest = pair(self.axis);
        let (mut simplex, mut at_least) = (vec![nearest], 0.0_f64);
        for _ in 0..MOST_STEPS {
            let at_most = dot(nearest.step, nearest.step).sqrt();
            if at_most - at_least <= ACCURACY || at_least >= within {
                break;
            }
            let next = pair(nearest.step);
            at_least = at_least.max(dot(next.step, nearest.step) / at_most);
            nearest = narrow(&mut simplex, next);
        }
        Approach { distance: at_least, at: nearest.at }
    }
}

/// Adds a corner, keeps the face with it that is nearest to no step at all, and returns that face's nearest point.
fn narrow(simplex: &mut Vec<Pair>, newest: Pair) -> Pair {
    let (mut nearest, mut kept) = (newest, vec![newest]);
    for subset in 1..1_usize << simplex.len() {
        let chosen = simplex.iter().enumerate().filter(|(corner, _)| subset >> corner & 1 == 1);
        let face: Vec<Pair> = std::iter::once(newest).chain(chosen.map(|(_, &pair)| pair)).collect();
        if let Some(foot) = foot_in(&face).filter(|foot| dot(foot.step, foot.step) < dot(nearest.step, nearest.step)) {
            (nearest, kept) = (foot, face);
        }
    }
    *simplex = kept;
    nearest
}

/// The point of a line, plane or space that is nearest to the origin, if it lies between these corners.
fn foot_in(face: &[Pair]) -> Option<Pair> {
    let first = face[0].step;
    let edge = |corner: usize| minus(face[corner].step, first);
    let (shares, step) = match face.len() {
        2 => {
            let (along, square) = (edge(1), dot(edge(1), edge(1)));
            ([-dot(first, along) / square, 0.0, 0.0], cross(cross(along, first), along).map(|part| part / square))
        }
        3 => {
            let normal = cross(edge(1), edge(2));
            let share = |a: Point, b: Point| dot(cross(a, b), normal) / dot(normal, normal);
            let height = dot(first, normal) / dot(normal, normal);
            ([share(edge(2), first), share(first, edge(1)), 0.0], normal.map(|part| part * height))
        }
        4 => {
            let volume = dot(edge(1), cross(edge(2), edge(3)));
            ([(2, 3), (3, 1), (1, 2)].map(|(a, b)| -dot(first, cross(edge(a), edge(b))) / volume), [0.0; 3])
        }
        _ => return None,
    };
    let is_inside = shares.iter().all(|&share| share >= 0.0) && shares.iter().sum::<f64>() <= 1.0;
    let towards = |at: Point, (corner, share): (&Pair, f64)| moved(at, minus(corner.at, face[0].at), share);
    is_inside.then(|| Pair { at: face[1..].iter().zip(shares).fold(face[0].at, towards), step })
}
