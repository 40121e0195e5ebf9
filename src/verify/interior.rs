//! Which points lie inside solids, or outside the air.

use std::fmt;

use rayon::prelude::*;
use wdp_model::{Body, Bounds, Part, Point, Structure, Triangle};

use crate::geometry::{Shape, moved};
use crate::index::Index;

/// Moves rays off the round coordinates at which edges and corners lie.
const NUDGE: Point = [1.37e-5, 2.11e-5, 0.83e-5];

#[derive(Clone, Copy)]
pub(super) enum Blocker<'a> {
    Inside(&'a str),
    OutsideAir,
}

impl fmt::Display for Blocker<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Inside(part) => write!(formatter, "is inside part {part}"),
            Self::OutsideAir => formatter.write_str("is outside the solid of air"),
        }
    }
}

/// For each point, why a pipe may not be there.
pub(super) fn blockers<'a>(structure: &'a Structure, points: &[Point]) -> Vec<Option<Blocker<'a>>> {
    let closed: Vec<&Part> =
        structure.parts.iter().filter(|part| part.body != Body::Sheet && !points.is_empty()).collect();
    let holders: Vec<(&Part, Vec<usize>)> = closed.iter().copied().zip(holders(&closed, points)).collect();

    let has_air = holders.iter().any(|(part, _)| part.body == Body::Air);
    let mut blockers = vec![has_air.then_some(Blocker::OutsideAir); points.len()];
    for body in [Body::Air, Body::Solid] {
        for (part, inside) in holders.iter().filter(|(part, _)| part.body == body) {
            let blocker = (body == Body::Solid).then_some(Blocker::Inside(&part.name));
            inside.iter().for_each(|&point| blockers[point] = blocker);
        }
    }
    blockers
}

/// For each closed part, the positions of the points inside it.
pub(super) fn holders(parts: &[&Part], points: &[Point]) -> Vec<Vec<usize>> {
    let points: Vec<Point> = points.iter().map(|&point| moved(point, NUDGE, 1.0)).collect();
    let index = Index::new(points.iter().map(|&point| Bounds { min: point, max: point }));
    parts.par_iter().map(|part| points_inside(part, &points, &index)).collect()
}

/// Three rays vote, since one may slip through a crack between faces that were meshed apart.
fn points_inside(part: &Part, points: &[Point], index: &Index) -> Vec<usize> {
    let Some(bounds) = part.bounds() else { return Vec::new() };
    let mut candidates = Vec::new();
    index.touching(&bounds, |point| candidates.push(point));
    let mut votes = vec![0; candidates.len()];
    for axis in 0..3 {
        let undecided: Vec<usize> = (0..votes.len()).filter(|&candidate| axis < 2 || votes[candidate] == 1).collect();
        if undecided.is_empty() {
            break;
        }
        let origins: Vec<Point> = undecided.iter().map(|&candidate| points[candidates[candidate]]).collect();
        let rays = Index::new(origins.iter().map(|&origin| {
            let mut ray = Bounds { min: origin, max: origin };
            ray.max[axis] = bounds.max[axis];
            ray
        }));
        let mut is_odd = vec![false; origins.len()];
        for triangle in &part.triangles {
            rays.touching(&triangle.bounds(), |ray| is_odd[ray] ^= ray_hits(origins[ray], axis, triangle));
        }
        undecided.iter().zip(is_odd).for_each(|(&candidate, is_odd)| votes[candidate] += u8::from(is_odd));
    }
    candidates.into_iter().zip(votes).filter(|&(_, votes)| votes >= 2).map(|(point, _)| point).collect()
}

/// Whether the ray from `origin` in the positive direction of `axis` passes through the triangle.
fn ray_hits(origin: Point, axis: usize, triangle: &Triangle) -> bool {
    let [a, b, c] = triangle.corners.map(|corner| [0, 1, 2].map(|i| corner[(axis + i) % 3] - origin[(axis + i) % 3]));
    let area = |p: Point, q: Point| p[1] * q[2] - p[2] * q[1];
    let weights = [area(b, c), area(c, a), area(a, b)];
    let is_through = weights.iter().all(|&weight| weight > 0.0) || weights.iter().all(|&weight| weight < 0.0);
    is_through && (weights[0] * a[0] + weights[1] * b[0] + weights[2] * c[0]) * weights[0] > 0.0
}
