//! Exact distances to segments and triangles, which may be degenerate.

pub use wdp_converters::model::vector::{along, cross, dot, length as norm, minus};
use wdp_converters::model::{Bounds, Point};

use crate::grid::other_axes;

fn edges(&[a, b, c]: &[Point; 3]) -> [[Point; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// `None` for a triangle with no area.
pub fn unit_normal(&[a, b, c]: &[Point; 3]) -> Option<Point> {
    let normal = cross(minus(b, a), minus(c, a));
    let size = norm(normal);
    (size > 1e-12).then(|| normal.map(|part| part / size))
}

/// Whether the point lies straight above or below the triangle, edges included.
fn is_over(point: Point, triangle: &[Point; 3], normal: Point) -> bool {
    edges(triangle).iter().all(|&[a, b]| dot(cross(minus(b, a), minus(point, a)), normal) >= 0.0)
}

fn point_segment_squared(point: Point, [a, b]: [Point; 2]) -> f64 {
    let (step, offset) = (minus(b, a), minus(point, a));
    let length = dot(step, step);
    let rest = along(offset, step, if length > 0.0 { -(dot(offset, step) / length).clamp(0.0, 1.0) } else { 0.0 });
    dot(rest, rest)
}

pub fn point_triangle(point: Point, triangle: &[Point; 3]) -> f64 {
    match unit_normal(triangle) {
        Some(normal) if is_over(point, triangle, normal) => dot(minus(point, triangle[0]), normal).abs(),
        _ => edges(triangle).iter().map(|&edge| point_segment_squared(point, edge)).fold(f64::MAX, f64::min).sqrt(),
    }
}

pub fn segment_segment(one: [Point; 2], other: [Point; 2]) -> f64 {
    let (u, v, offset) = (minus(one[1], one[0]), minus(other[1], other[0]), minus(other[0], one[0]));
    let normal = cross(u, v);
    let size = dot(normal, normal);
    if size > 1e-18 * dot(u, u) * dot(v, v) {
        let shares = [dot(cross(offset, v), normal) / size, dot(cross(offset, u), normal) / size];
        if shares.iter().all(|share| (0.0..=1.0).contains(share)) {
            return dot(offset, normal).abs() / size.sqrt();
        }
    }
    let ends = [(one[0], other), (one[1], other), (other[0], one), (other[1], one)];
    ends.iter().map(|&(end, segment)| point_segment_squared(end, segment)).fold(f64::MAX, f64::min).sqrt()
}

pub fn segment_triangle(segment: [Point; 2], triangle: &[Point; 3]) -> f64 {
    let mut least = edges(triangle).iter().map(|&edge| segment_segment(segment, edge)).fold(f64::MAX, f64::min);
    if let Some(normal) = unit_normal(triangle) {
        let [from, to] = segment.map(|end| dot(minus(end, triangle[0]), normal));
        if from * to < 0.0
            && is_over(along(segment[0], minus(segment[1], segment[0]), from / (from - to)), triangle, normal)
        {
            return 0.0;
        }
        for (end, height) in segment.into_iter().zip([from, to]) {
            if is_over(end, triangle, normal) {
                least = least.min(height.abs());
            }
        }
    }
    least
}

/// The stretch of the line along `axis` through `through` that lies within `reach` of the triangle.
pub fn triangle_shadow(triangle: &[Point; 3], through: Point, axis: usize, reach: f64) -> Option<(f64, f64)> {
    let [u, v] = other_axes(axis);
    let triangle = triangle.map(|corner| [corner[axis], corner[u] - through[u], corner[v] - through[v]]);
    // The set within reach is convex, so its ends are the outermost hits on corners, edges and face.
    let (mut low, mut high) = (f64::MAX, f64::MIN);
    let mut hit = |at: f64| (low, high) = (low.min(at), high.max(at));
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
    fn segments_measure_to_face_edge_and_crossing() {
        let triangle = [[0.0, 0.0, 0.0], [10.0, 0.0, 0.0], [0.0, 10.0, 0.0]];
        assert_eq!(segment_triangle([[1.0, 1.0, 2.0], [2.0, 1.0, 5.0]], &triangle), 2.0);
        assert_eq!(segment_triangle([[5.0, -3.0, -9.0], [5.0, -3.0, 9.0]], &triangle), 3.0);
        assert_eq!(segment_triangle([[1.0, 1.0, -1.0], [1.0, 2.0, 1.0]], &triangle), 0.0);
    }
}
