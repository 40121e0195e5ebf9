//! Exact distances to segments and triangles, which may be degenerate. The verifier keeps its own.

use wdp_model::Point;
use wdp_model::vector::{along, cross, dot, length, minus, unit};

/// Quicker than `f64::max`, which has to mind NaN.
#[inline]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
pub fn edges(&[a, b, c]: &[Point; 3]) -> [[Point; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// `None` for a triangle with no area.
#[inline]
pub fn unit_normal(&[a, b, c]: &[Point; 3]) -> Option<Point> {
    let normal = cross(minus(b, a), minus(c, a));
    let size = length(normal);
    (size > 1e-12).then(|| normal.map(|part| part / size))
}

/// Whether the point lies straight above or below the triangle, edges included.
#[inline]
pub fn is_over(point: Point, triangle: &[Point; 3], normal: Point) -> bool {
    let is_inside = |a: Point, b: Point| dot(cross(minus(b, a), minus(point, a)), normal) >= 0.0;
    is_inside(triangle[0], triangle[1]) && is_inside(triangle[1], triangle[2]) && is_inside(triangle[2], triangle[0])
}

#[inline]
pub fn point_segment_squared(point: Point, [a, b]: [Point; 2]) -> f64 {
    let (step, offset) = (minus(b, a), minus(point, a));
    let size = dot(step, step);
    let rest = along(offset, step, if size > 0.0 { -smaller(larger(dot(offset, step) / size, 0.0), 1.0) } else { 0.0 });
    dot(rest, rest)
}

#[inline]
pub fn point_segment(point: Point, segment: [Point; 2]) -> f64 {
    point_segment_squared(point, segment).sqrt()
}

#[inline]
pub fn point_triangle(point: Point, triangle: &[Point; 3]) -> f64 {
    let &[a, b, c] = triangle;
    let normal = cross(minus(b, a), minus(c, a));
    let size = dot(normal, normal);
    if size > 1e-24 && is_over(point, triangle, normal) {
        return dot(minus(point, a), normal).abs() / size.sqrt();
    }
    let to = |edge: [Point; 2]| point_segment_squared(point, edge);
    smaller(smaller(to([a, b]), to([b, c])), to([c, a])).sqrt()
}

#[inline]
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

#[inline]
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

#[inline]
pub fn nearest_on_segment(point: Point, [a, b]: [Point; 2]) -> Point {
    let step = minus(b, a);
    let square = dot(step, step);
    along(a, step, if square > 0.0 { (dot(minus(point, a), step) / square).clamp(0.0, 1.0) } else { 0.0 })
}

#[inline]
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
