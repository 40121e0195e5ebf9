//! Distances between centrelines and the things that they must avoid.

use wdp_model::{Bounds, Point, Triangle};

/// Lengths that differ by no more than this many millimetres are equal.
pub(super) const TOLERANCE: f64 = 1e-3;

pub(super) type Line = [Point; 2];

pub(super) fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

pub(super) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(super) fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(super) fn moved(from: Point, step: Point, times: f64) -> Point {
    [from[0] + step[0] * times, from[1] + step[1] * times, from[2] + step[2] * times]
}

pub(super) fn distance(a: Point, b: Point) -> f64 {
    let step = minus(a, b);
    dot(step, step).sqrt()
}

/// The unit step along a line, or zero if it has no length.
pub(super) fn heading([from, to]: Line) -> Point {
    let length = distance(from, to);
    minus(to, from).map(|step| if length > 0.0 { step / length } else { 0.0 })
}

/// The angle between two unit vectors, from 0 to 180.
pub(super) fn degrees_between(a: Point, b: Point) -> f64 {
    distance(cross(a, b), [0.0; 3]).atan2(dot(a, b)).to_degrees()
}

/// A unit vector. A needle has none.
pub(super) fn normal_of(triangle: &Triangle) -> Option<Point> {
    let [a, b, c] = triangle.corners;
    let normal = cross(minus(b, a), minus(c, a));
    let doubled_area = dot(normal, normal).sqrt();
    (doubled_area > 1e-12 * distance(a, b) * distance(a, c)).then(|| normal.map(|part| part / doubled_area))
}

/// Where a line passes from one side of a triangle to the other. On an edge, it pierces both neighbours.
pub(super) fn piercing(triangle: &Triangle, line: Line) -> Option<Point> {
    let ([a, b, c], normal) = (triangle.corners, normal_of(triangle)?);
    let heights = line.map(|end| dot(minus(end, a), normal));
    let at = (heights[0] * heights[1] < 0.0).then(|| point_on(line, heights[0] / (heights[0] - heights[1])))?;
    let is_inside = |&edge: &Line| dot(cross(heading(edge), minus(at, edge[0])), normal) >= -1e-7;
    [[a, b], [b, c], [c, a]].iter().all(is_inside).then_some(at)
}

pub(super) fn point_on([from, to]: Line, fraction: f64) -> Point {
    moved(from, minus(to, from), fraction)
}

/// 0 when the boxes touch or overlap.
pub(super) fn box_gap(a: &Bounds, b: &Bounds) -> f64 {
    let apart = |i: usize| (a.min[i] - b.max[i]).max(b.min[i] - a.max[i]).max(0.0);
    let gap = [apart(0), apart(1), apart(2)];
    dot(gap, gap).sqrt()
}

pub(super) fn is_in(point: Point, bounds: &Bounds) -> bool {
    box_gap(&Bounds { min: point, max: point }, bounds) <= TOLERANCE
}

pub(super) fn is_on(point: Point, line: Line) -> bool {
    gap_to(point, line) <= TOLERANCE
}

pub(super) fn gap_to(point: Point, line: Line) -> f64 {
    line.approach([point, point], f64::INFINITY).distance
}

/// Where a centreline comes nearest to something.
#[derive(Clone, Copy, Debug)]
pub(super) struct Approach {
    pub distance: f64,
    /// On the centreline.
    pub at: Point,
}

impl Approach {
    pub fn nearer(self, other: Self) -> Self {
        if other.distance < self.distance { other } else { self }
    }
}

pub(super) trait Shape {
    fn bounds(&self) -> Bounds;

    /// The nearest approach of `line`. A distance of `within` or more need not be exact.
    fn approach(&self, line: Line, within: f64) -> Approach;
}

impl Shape for Line {
    fn bounds(&self) -> Bounds {
        Bounds::spanning(self[0], self[1])
    }

    fn approach(&self, line: Line, _within: f64) -> Approach {
        let (theirs, ours, offset) = (minus(line[1], line[0]), minus(self[1], self[0]), minus(line[0], self[0]));
        let (their_square, our_square, product) = (dot(theirs, theirs), dot(ours, ours), dot(theirs, ours));
        let (their_offset, our_offset) = (dot(theirs, offset), dot(ours, offset));
        let fraction = |above: f64, below: f64| if below > 0.0 { (above / below).clamp(0.0, 1.0) } else { 0.0 };
        let skew = cross(theirs, ours);
        let first_guess = fraction(product * our_offset - our_square * their_offset, dot(skew, skew));
        let on_ours = fraction(product * first_guess + our_offset, our_square);
        let at = point_on(line, fraction(product * on_ours - their_offset, their_square));
        Approach { distance: distance(at, point_on(*self, on_ours)), at }
    }
}

impl Shape for Triangle {
    fn bounds(&self) -> Bounds {
        let [a, b, c] = self.corners;
        let least = |i: usize| a[i].min(b[i]).min(c[i]);
        let most = |i: usize| a[i].max(b[i]).max(c[i]);
        Bounds { min: [least(0), least(1), least(2)], max: [most(0), most(1), most(2)] }
    }

    fn approach(&self, line: Line, within: f64) -> Approach {
        let [a, b, c] = self.corners;
        let edges = [[a, b], [b, c], [c, a]];
        let mut nearest = Approach { distance: f64::INFINITY, at: line[0] };
        let normal = cross(minus(b, a), minus(c, a));
        let doubled_area = dot(normal, normal).sqrt();
        // A needle's normal is only rounding error, and its edges say all that there is to say.
        if doubled_area > 1e-12 * distance(a, b) * distance(a, c) {
            let heights = line.map(|end| dot(minus(end, a), normal) / doubled_area);
            let is_over = |point: Point| {
                edges.iter().all(|&[from, to]| dot(cross(minus(to, from), minus(point, from)), normal) >= 0.0)
            };
            if heights[0] * heights[1] < 0.0 {
                let at = point_on(line, heights[0] / (heights[0] - heights[1]));
                if is_over(at) {
                    return Approach { distance: 0.0, at };
                }
            } else if heights[0].abs().min(heights[1].abs()) >= within {
                return Approach { distance: within, at: line[0] };
            }
            for (at, height) in line.into_iter().zip(heights).filter(|&(end, _)| is_over(end)) {
                nearest = nearest.nearer(Approach { distance: height.abs(), at });
            }
        }
        edges.iter().map(|edge| edge.approach(line, within)).fold(nearest, Approach::nearer)
    }
}

impl Shape for Bounds {
    fn bounds(&self) -> Bounds {
        *self
    }

    /// The squared distance is a parabola between the places where the line crosses the planes of the faces.
    fn approach(&self, line: Line, _within: f64) -> Approach {
        let step = minus(line[1], line[0]);
        let mut cuts = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0];
        for axis in (0..3).filter(|&axis| step[axis] != 0.0) {
            for (side, plane) in [self.min[axis], self.max[axis]].into_iter().enumerate() {
                cuts[1 + 2 * axis + side] = ((plane - line[0][axis]) / step[axis]).clamp(0.0, 1.0);
            }
        }
        cuts.sort_unstable_by(f64::total_cmp);
        let mut nearest = Approach { distance: f64::INFINITY, at: line[0] };
        for span in cuts.windows(2).filter(|span| span[0] < span[1]) {
            let middle = point_on(line, (span[0] + span[1]) / 2.0);
            let (mut slope, mut curvature) = (0.0, 0.0);
            for axis in 0..3 {
                let plane = middle[axis].max(self.min[axis]).min(self.max[axis]);
                if plane != middle[axis] {
                    slope += (plane - line[0][axis]) * step[axis];
                    curvature += step[axis] * step[axis];
                }
            }
            let at = if curvature > 0.0 { point_on(line, (slope / curvature).clamp(span[0], span[1])) } else { middle };
            nearest = nearest.nearer(Approach { distance: box_gap(&Bounds { min: at, max: at }, self), at });
        }
        nearest
    }
}

/// The fractions of a line between which it is in a closed box.
pub(super) fn span_in(line: Line, bounds: &Bounds) -> Option<[f64; 2]> {
    let (mut first, mut last) = (0.0_f64, 1.0_f64);
    for (axis, step) in minus(line[1], line[0]).into_iter().enumerate() {
        let (low, high) = (bounds.min[axis] - line[0][axis], bounds.max[axis] - line[0][axis]);
        if step != 0.0 {
            first = first.max((low / step).min(high / step));
            last = last.min((low / step).max(high / step));
        } else if low > 0.0 || high < 0.0 {
            return None;
        }
    }
    (first <= last).then_some([first, last])
}

/// What is left of a box without the skin that may be touched. A thin box keeps its middle plane.
pub(super) fn core_of(bounds: &Bounds) -> Bounds {
    let centre = bounds.centre();
    Bounds {
        min: std::array::from_fn(|i| (bounds.min[i] + TOLERANCE).min(centre[i])),
        max: std::array::from_fn(|i| (bounds.max[i] - TOLERANCE).max(centre[i])),
    }
}

/// Whether two boxes do more than touch. Passing right through a flat box counts.
pub(super) fn boxes_overlap(a: &Bounds, b: &Bounds) -> bool {
    (0..3).all(|i| a.min[i] < b.max[i] - TOLERANCE && a.max[i] > b.min[i] + TOLERANCE)
}

/// Whether a triangle does more than touch a box.
pub(super) fn triangle_enters(triangle: &Triangle, bounds: &Bounds) -> bool {
    if !boxes_overlap(&triangle.bounds(), bounds) {
        return false;
    }
    let core = core_of(bounds);
    let mut polygon = triangle.corners.to_vec();
    for axis in 0..3 {
        for (plane, inwards) in [(core.min[axis], 1.0), (core.max[axis], -1.0)] {
            let depth = |corner: Point| (corner[axis] - plane) * inwards;
            let mut clipped = Vec::new();
            for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                if depth(from) >= 0.0 {
                    clipped.push(from);
                }
                if depth(from) * depth(to) < 0.0 {
                    clipped.push(point_on([from, to], depth(from) / (depth(from) - depth(to))));
                }
            }
            polygon = clipped;
        }
    }
    !polygon.is_empty()
}
