//! Exact tests of lines, cylinders and boxes against triangles, which may be degenerate.

use wdp_model::vector::{along, cross, dot, length, minus};
use wdp_model::{Bounds, Point};

use crate::distance::{edges, is_over, larger, segment_triangle, smaller, unit_normal};
use crate::ticks::other_axes;

/// The least of a convex function between 0 and 1, to about a millionth of the way.
fn least_of(convex: impl Fn(f64) -> f64) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let (mut outer, mut other, mut inner) = (0.0, 1.0, (GOLDEN, convex(GOLDEN)));
    for _ in 0..32 {
        let at = outer + GOLDEN * (inner.0 - outer);
        match convex(at) {
            value if value < inner.1 => (other, inner) = (inner.0, (at, value)),
            _ => (outer, other) = (other, at),
        }
    }
    inner.1
}

/// Whether the cylinder of this radius round a segment comes within `reach` of the triangle.
pub fn cylinder_is_near(ends: [Point; 2], radius: f64, triangle: &[Point; 3], reach: f64) -> bool {
    let (step, &[a, b, c]) = (minus(ends[1], ends[0]), triangle);
    let height = length(step);
    let to_cylinder = |point: Point| {
        let at = dot(minus(point, ends[0]), step) / height;
        let (axial, radial) =
            (larger(-at, at - height), length(minus(point, along(ends[0], step, at / height))) - radius);
        if axial > 0.0 && radial > 0.0 { (axial * axial + radial * radial).sqrt() } else { larger(axial, radial) }
    };
    let across = |share: f64| {
        let [from, to] = [b, c].map(|corner| along(a, minus(corner, a), share));
        least_of(|share| to_cylinder(along(from, minus(to, from), share)))
    };
    segment_triangle(ends, triangle) < radius + reach && least_of(across) < reach
}

/// Whether the triangle, seen along its first coordinate, is at least `reach` from the origin.
#[inline]
fn is_far_in_plan(triangle: &[Point; 3], reach: f64) -> bool {
    let [a, b, c] = triangle;
    let is_aside = |i: usize| smaller(smaller(a[i], b[i]), c[i]) >= reach || larger(larger(a[i], b[i]), c[i]) <= -reach;
    if is_aside(1) || is_aside(2) {
        return true;
    }
    let mut turns = [0.0; 3];
    for (turn, [a, b]) in turns.iter_mut().zip(edges(triangle)) {
        let step = [b[1] - a[1], b[2] - a[2]];
        let (length, toward) = (step[0] * step[0] + step[1] * step[1], -(a[1] * step[0] + a[2] * step[1]));
        *turn = a[1] * step[1] - a[2] * step[0];
        let passes_near = 0.0 < toward && toward < length && *turn * *turn < reach * reach * length;
        if passes_near || a[1] * a[1] + a[2] * a[2] < reach * reach {
            return false;
        }
    }
    !(turns.iter().all(|&turn| turn > 0.0) || turns.iter().all(|&turn| turn < 0.0))
}

/// The stretch of the line along `axis` through `through` that lies within `reach` of the triangle.
#[inline]
pub fn triangle_shadow(triangle: &[Point; 3], through: Point, axis: usize, reach: f64) -> Option<(f64, f64)> {
    let [u, v] = other_axes(axis);
    let turned = |corner: &Point| [corner[axis], corner[u] - through[u], corner[v] - through[v]];
    let triangle = [turned(&triangle[0]), turned(&triangle[1]), turned(&triangle[2])];
    if is_far_in_plan(&triangle, reach) {
        return None;
    }
    // The set within reach is convex, so its ends are the outermost hits on corners, edges and face.
    let (mut low, mut high) = (f64::MAX, f64::MIN);
    let mut hit = |at: f64| (low, high) = (smaller(low, at), larger(high, at));
    for [a, b] in edges(&triangle) {
        let left = reach * reach - a[1] * a[1] - a[2] * a[2];
        if left > 0.0 {
            hit(a[0] - left.sqrt());
            hit(a[0] + left.sqrt());
        }
        let step = minus(b, a);
        let (sideways, length) = (step[1] * step[1] + step[2] * step[2], dot(step, step));
        let left = reach * reach - (a[1] * step[2] - a[2] * step[1]).powi(2) / sideways;
        if sideways > 1e-18 * length && left > 0.0 {
            let toward = -(a[1] * step[1] + a[2] * step[2]);
            let (middle, half) = (step[0] * toward / sideways, (left * length / sideways).sqrt());
            for offset in [middle - half, middle + half] {
                if (0.0..=length).contains(&(offset * step[0] + toward)) {
                    hit(a[0] + offset);
                }
            }
        }
    }
    if let Some(normal) = unit_normal(&triangle).filter(|normal| normal[0].abs() > 1e-12) {
        for height in [-reach, reach] {
            let at = (height + dot(normal, triangle[0])) / normal[0];
            if is_over([at, 0.0, 0.0], &triangle, normal) {
                hit(at);
            }
        }
    }
    (low < high).then_some((low, high))
}

/// Where the line along x through `through` pierces the triangle.
#[inline]
pub fn piercing(triangle: &[Point; 3], through: Point) -> Option<f64> {
    let sides = edges(triangle).map(|[a, b]| cross(minus(a, through), minus(b, through))[0]);
    let inside = sides.iter().all(|&side| side > 0.0) || sides.iter().all(|&side| side < 0.0);
    inside.then(|| (0..3).map(|i| sides[i] * triangle[(i + 2) % 3][0]).sum::<f64>() / sides.iter().sum::<f64>())
}

/// Whether the triangle meets the closed box, by separating axes.
pub fn triangle_meets_box(triangle: &[Point; 3], bounds: &Bounds) -> bool {
    let corners = triangle.map(|corner| minus(corner, bounds.centre()));
    let half = bounds.size().map(|side| side / 2.0);
    let units = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let steps = edges(&corners).map(|[a, b]| minus(b, a));
    let crossed = steps.into_iter().flat_map(|step| units.map(|unit| cross(step, unit)));
    !units.into_iter().chain([cross(steps[0], steps[1])]).chain(crossed).any(|axis| {
        let reach = dot(half, axis.map(f64::abs));
        let heights = corners.map(|corner| dot(corner, axis));
        heights.iter().all(|&height| height > reach) || heights.iter().all(|&height| height < -reach)
    })
}

#[cfg(test)]
mod tests {
    use crate::distance::point_triangle;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn a_shadow_holds_just_the_points_within_reach() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut shadows = 0;
        for case in 0..3000 {
            // Small whole numbers give many flat, axis-parallel and degenerate triangles.
            let mut point = || [0; 3].map(|_| f64::from(random.random_range(-3..=3)));
            let (triangle, mut through, axis) = ([point(), point(), point()], point(), case % 3);
            let shadow = triangle_shadow(&triangle, through, axis, 1.37);
            shadows += usize::from(shadow.is_some());
            for step in -50..=50 {
                through[axis] = f64::from(step) * 0.101;
                let shaded = shadow.is_some_and(|(low, high)| low < through[axis] && through[axis] < high);
                assert_eq!(shaded, point_triangle(through, &triangle) < 1.37, "{triangle:?} {through:?} {axis}");
            }
        }
        assert!(shadows > 500);
    }

    #[test]
    fn a_cylinder_has_flat_ends_and_a_round_side() {
        let ends = [[0.0, 0.0, 0.0], [100.0, 0.0, 0.0]];
        let wall = |x: f64| [[x, -900.0, -900.0], [x, 900.0, -900.0], [x, 0.0, 900.0]];
        let spike = [[103.0, 54.0, 0.0], [900.0, 900.0, -300.0], [900.0, 900.0, 300.0]];
        for (triangle, distance) in [(wall(110.0), 10.0), (wall(-1.0), 1.0), (spike, 5.0)] {
            assert!(cylinder_is_near(ends, 50.0, &triangle, distance + 0.002));
            assert!(!cylinder_is_near(ends, 50.0, &triangle, distance - 0.002));
        }
    }

    #[test]
    fn segments_measure_to_face_edge_and_crossing() {
        let triangle = [[0.0, 0.0, 0.0], [10.0, 0.0, 0.0], [0.0, 10.0, 0.0]];
        assert_eq!(segment_triangle([[1.0, 1.0, 2.0], [2.0, 1.0, 5.0]], &triangle), 2.0);
        assert_eq!(segment_triangle([[5.0, -3.0, -9.0], [5.0, -3.0, 9.0]], &triangle), 3.0);
        assert_eq!(segment_triangle([[1.0, 1.0, -1.0], [1.0, 2.0, 1.0]], &triangle), 0.0);
    }
}
