//! The structure and the diagram's obstacles, as parts. A part's triangles are indexed when a pipe first comes near.

mod anchors;
mod edges;
mod escape;
mod hole_edge;
mod memo;
pub mod on_grid;
mod rule_15;
mod sweep;

use std::borrow::Cow;
use std::sync::OnceLock;

use rayon::prelude::*;
use wdp_geometry::{
    BoxTree, FORGIVEN, Line, SEAT_DEPTH, Shape, Span, are_within, bounds_of, cylinder_is_near, nearest_on_triangle,
    segment_triangle, triangle_meets_box, triangles_of_box,
};
use wdp_model::vector::{Vector, along, distance, unit};
use wdp_model::{Body, Bounds, Diagram, PartGlobs, Point, Rules, Structure, Through, Triangle};

pub use anchors::{Anchors, cost_of_straying};
use edges::Edges;
pub use memo::SteelTests;
pub use rule_15::{NOZZLE_ROUNDING, SQUARE_COSINE};
pub use sweep::{BREACH_COST, Charge, End, Obstacle, Owner, Passage, Probe, Sweep, length_within, merge};

/// Hits this near along a line are one.
const SAME_HIT: f64 = 0.01;

pub struct Steel<'a> {
    pub parts: Vec<Part<'a>>,
    index: BoxTree<u32>,
    has_air: bool,
    clearance: f64,
}

pub struct Part<'a> {
    pub name: &'a str,
    pub body: Body,
    /// With the triangles' slack.
    pub bounds: Bounds,
    triangles: Cow<'a, [Triangle]>,
    index: OnceLock<BoxTree<u32>>,
    edges: OnceLock<Edges>,
}

/// What a part is to the pipes of one service.
#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Solid,
    Through(Vec<HoleRule>),
    /// The factor on the pipe inside it.
    Within(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HoleRule {
    thickness: f64,
    cost: f64,
    edge: f64,
}

impl<'a> Part<'a> {
    fn new(name: &'a str, body: Body, triangles: Cow<'a, [Triangle]>) -> Option<Self> {
        let bounds = triangles.iter().map(padded_bounds).reduce(|all, next| all.union(&next))?;
        Some(Self { name, body, bounds, triangles, index: OnceLock::new(), edges: OnceLock::new() })
    }

    fn index(&self) -> &BoxTree<u32> {
        let bounds = |&number: &u32| padded_bounds(&self.triangles[number as usize]);
        self.index.get_or_init(|| BoxTree::new((0..self.triangles.len() as u32).collect(), bounds))
    }

    /// A triangle within `reach` of the box that passes the test.
    pub fn find(&self, near: &Bounds, reach: f64, passes: impl Fn(&Triangle) -> bool) -> Option<&Triangle> {
        let mut found = None;
        let enter = |found: &Option<&Triangle>, bounds: &Bounds| found.is_none() && are_within(bounds, near, reach);
        self.index().walk(&mut found, &enter, &mut |found, &number| {
            let triangle = &self.triangles[number as usize];
            if enter(found, &padded_bounds(triangle)) && passes(triangle) {
                *found = Some(triangle);
            }
        });
        found
    }

    /// Where a line passes through the part's faces, in order. The span's own ends don't count.
    fn hits(&self, line: &Line, span: Span) -> Vec<f64> {
        const AT_END: f64 = 1e-7;
        let mut hits = Vec::new();
        self.index().walk(
            &mut hits,
            &|_, bounds| line.span_in(bounds, SAME_HIT, span).is_some(),
            &mut |hits, &number| {
                let hit = line.piercing(&self.triangles[number as usize].corners);
                hits.extend(hit.filter(|&at| span.0 + AT_END < at && at < span.1 - AT_END));
            },
        );
        hits.sort_by(f64::total_cmp);
        hits.dedup_by(|next, kept| *next - *kept <= SAME_HIT);
        hits
    }

    /// Three rays vote, in directions that no model's edges follow.
    pub fn encloses(&self, point: Point) -> bool {
        const RAYS: [Vector; 3] = [[0.93, 0.31, 0.17], [-0.23, 0.89, -0.37], [0.19, -0.29, 0.91]];
        let is_odd = |way: &&Vector| self.hits(&Line::new(point, unit(**way)), (0.0, f64::MAX)).len() % 2 == 1;
        self.body != Body::Sheet
            && are_within(&self.bounds, &Bounds::at(point), 0.0)
            && RAYS.iter().filter(is_odd).count() >= 2
    }

    /// The nearest point within `reach` that `accepts` takes.
    fn nearest(&self, from: Point, reach: f64, accepts: &impl Fn(Point) -> bool) -> Option<(f64, Point)> {
        let foot = |number: u32| nearest_on_triangle(from, &self.triangles[number as usize].corners);
        let away = |&number: &u32| {
            let foot = foot(number);
            Some(distance(foot, from)).filter(|&away| away < reach && accepts(foot)).unwrap_or(f64::MAX)
        };
        self.index().nearest(from, reach, &away).map(|(away, &number)| (away, foot(number)))
    }

    pub fn distance_from(&self, point: Point, within: f64) -> Option<f64> {
        self.nearest(point, within, &|_| true).map(|(away, _)| away)
    }
}

fn padded_bounds(triangle: &Triangle) -> Bounds {
    bounds_of(&triangle.corners).grown(triangle.slack)
}

impl<'a> Steel<'a> {
    pub fn new(structure: &'a Structure, diagram: &'a Diagram) -> Self {
        let read =
            structure.parts.par_iter().filter_map(|part| Part::new(&part.name, part.body, Cow::from(&part.triangles)));
        let mut parts: Vec<Part> = read.collect();
        parts.extend(diagram.obstacles.iter().filter_map(|obstacle| {
            let triangles = triangles_of_box(&obstacle.bounds).map(|corners| Triangle { corners, slack: 0.0 });
            Part::new(&obstacle.id, Body::Solid, Cow::from(triangles.to_vec()))
        }));
        let index = BoxTree::new((0..parts.len() as u32).collect(), |&number| parts[number as usize].bounds);
        let clearance = diagram.rules.obstacle_clearance;
        Self { has_air: parts.iter().any(|part| part.body == Body::Air), parts, index, clearance }
    }

    /// The distance that a centreline keeps from steel.
    pub fn gap_for(&self, radius: f64) -> f64 {
        radius + self.clearance
    }

    /// The parts that the globs name, in order.
    pub fn matching(&self, globs: &PartGlobs) -> Vec<usize> {
        let count = if globs.is_empty() { 0 } else { self.parts.len() };
        (0..count).filter(|&part| globs.matches(self.parts[part].name)).collect()
    }

    pub fn roles(&self, rules: &Rules, service: Option<&str>) -> Vec<Role> {
        let role = |part: &Part| {
            let within =
                rules.within.iter().filter(|rule| rule.services.include(service) && rule.parts.matches(part.name));
            let through =
                rules.through.iter().filter(|rule| rule.services.include(service) && rule.parts.matches(part.name));
            let holes: Vec<HoleRule> =
                through.map(|&Through { thickness, cost, edge, .. }| HoleRule { thickness, cost, edge }).collect();
            match within.map(|rule| rule.cost).reduce(f64::max) {
                Some(factor) => Role::Within(factor),
                None if holes.is_empty() => Role::Solid,
                None => Role::Through(holes),
            }
        };
        self.parts.par_iter().map(role).collect()
    }

    /// The parts whose bounds are within `reach` of the box, in order.
    pub fn parts_near(&self, near: &Bounds, reach: f64) -> Vec<usize> {
        let mut found = Vec::new();
        self.index.walk(&mut found, &|_, bounds| are_within(bounds, near, reach), &mut |found, &part| {
            if are_within(&self.parts[part as usize].bounds, near, reach) {
                found.push(part as usize);
            }
        });
        found.sort_unstable();
        found
    }

    /// The parts whose bounds are within `reach` of the line's first `length`, nearest first.
    fn parts_along(&self, line: &Line, length: f64, reach: f64) -> Vec<(f64, usize)> {
        let mut found = Vec::new();
        let entry = |bounds: &Bounds| line.span_in(bounds, reach, (0.0, length)).map(|(first, _)| first);
        self.index.walk(&mut found, &|_, bounds| entry(bounds).is_some(), &mut |found, &part| {
            found.extend(entry(&self.parts[part as usize].bounds).map(|at| (at, part as usize)));
        });
        found.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        found
    }

    /// A part that a shape of this radius is too near, of those that count.
    pub fn too_near(&self, shape: &Shape, radius: f64, counts: impl Fn(usize) -> bool) -> Option<usize> {
        self.too_near_but_for(shape, radius, counts, |_| false)
    }

    /// The same, leaving out the faces that are excused.
    pub fn too_near_but_for(
        &self,
        shape: &Shape,
        radius: f64,
        counts: impl Fn(usize) -> bool,
        is_excused: impl Fn(&Triangle) -> bool,
    ) -> Option<usize> {
        let (bounds, gap) = (shape.bounds(), self.gap_for(radius) - FORGIVEN);
        let is_near = |triangle: &Triangle| {
            shape.distance(&Shape::Triangle(triangle.corners)) < gap + triangle.slack && !is_excused(triangle)
        };
        let mut parts = self.parts_near(&bounds, gap).into_iter();
        parts.find(|&part| counts(part) && self.parts[part].find(&bounds, gap, is_near).is_some())
    }

    /// A part that the cylinder of this radius round a segment is too near, leaving out the faces that are excused.
    pub fn near_cylinder(
        &self,
        ends: [Point; 2],
        radius: f64,
        counts: impl Fn(usize) -> bool,
        is_excused: impl Fn(&Triangle) -> bool,
    ) -> Option<usize> {
        let (bounds, gap) = (Bounds::spanning(ends[0], ends[1]), self.gap_for(radius) - FORGIVEN);
        let is_near = |triangle: &Triangle| {
            // The capsule is quicker to test.
            segment_triangle(ends, &triangle.corners) < gap.max(radius + FORGIVEN) + triangle.slack
                && cylinder_is_near(ends, radius, &triangle.corners, (gap - radius).max(FORGIVEN) + triangle.slack)
                && !is_excused(triangle)
        };
        let mut parts = self.parts_near(&bounds, gap).into_iter();
        parts.find(|&part| counts(part) && self.parts[part].find(&bounds, gap, is_near).is_some())
    }

    /// A part that does more than touch the box.
    pub fn entering(&self, bounds: &Bounds) -> Option<usize> {
        let inner = bounds.grown(-FORGIVEN);
        let enters = |triangle: &Triangle| triangle_meets_box(&triangle.corners, &inner.grown(triangle.slack));
        let mut parts = self.parts_near(&inner, 0.0).into_iter();
        let entered = parts.find(|&part| self.parts[part].find(&inner, 0.0, enters).is_some());
        entered.or_else(|| self.solid_at(bounds.centre(), |_| true))
    }

    /// The solid that holds a point, of those that count, or else the solid of air that fails to.
    pub fn solid_at(&self, point: Point, counts: impl Fn(usize) -> bool) -> Option<usize> {
        let near = self.parts_near(&Bounds::at(point), 0.0);
        let holder = |body: Body| {
            near.iter()
                .copied()
                .find(|&part| self.parts[part].body == body && counts(part) && self.parts[part].encloses(point))
        };
        let air = || self.parts.iter().position(|part| part.body == Body::Air);
        holder(Body::Solid).or_else(|| (self.has_air && holder(Body::Air).is_none()).then(air)?)
    }

    /// The first face that a line passes through in its first `length`, and its part.
    pub fn first_hit(&self, line: &Line, length: f64) -> Option<(f64, usize)> {
        let mut first: Option<(f64, usize)> = None;
        for (entry, part) in self.parts_along(line, length, SAME_HIT) {
            let limit = first.map_or(length, |(at, _)| at);
            if entry > limit {
                break;
            }
            first = self.parts[part].hits(line, (0.0, limit)).first().map(|&at| (at, part)).or(first);
        }
        first
    }

    /// The nearest point within `reach` that `accepts` takes, on the parts that count.
    pub fn nearest(
        &self,
        from: Point,
        reach: f64,
        counts: impl Fn(usize) -> bool,
        accepts: impl Fn(Point) -> bool,
    ) -> Option<Point> {
        let mut best: Option<(f64, Point)> = None;
        for part in self.parts_near(&Bounds::at(from), reach).into_iter().filter(|&part| counts(part)) {
            let limit = best.map_or(reach, |(away, _)| away);
            if are_within(&self.parts[part].bounds, &Bounds::at(from), limit) {
                best = self.parts[part].nearest(from, limit, &accepts).or(best);
            }
        }
        best.map(|(_, foot)| foot)
    }

    /// A point just off a nozzle, along its pipe. The nozzle itself may sit on a surface.
    pub fn off_seat(at: Point, way: Vector) -> Point {
        along(at, way, SEAT_DEPTH + SAME_HIT)
    }
}
