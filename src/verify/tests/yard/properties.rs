//! Seeded checks of the oblique geometry against slower sums.

use super::*;
use crate::cylinder::Cylinder;
use crate::geometry::{Shape, cross, distance, dot, gap_to, heading, minus, moved, point_on};
use crate::path::{Arc, Path};

struct Random(u64);

impl Random {
    /// From -1 to 1.
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
    }

    fn point(&mut self, reach: f64) -> Point {
        std::array::from_fn(|_| reach * self.next())
    }

    fn way(&mut self) -> Point {
        heading([[0.0; 3], self.point(1.0)])
    }
}

/// The least value of a convex function from 0 to 1.
fn least(function: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..60 {
        let (left, right) = ((2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0);
        (low, high) = if function(left) <= function(right) { (low, right) } else { (left, high) };
    }
    function(low)
}

#[test]
fn a_cylinder_is_as_far_from_a_triangle_as_from_its_nearest_point() {
    let mut random = Random(1);
    for round in 0..300 {
        let axis = if round % 2 == 0 { random.way() } else { [1.0, 0.0, 0.0] };
        let body = Cylinder { centre: random.point(50.0), axis, half_length: 90.0, radius: 60.0 };
        let mut corners = [(); 3].map(|()| random.point(if round % 3 == 0 { 20_000.0 } else { 300.0 }));
        if round % 4 == 1 {
            corners.iter_mut().for_each(|corner| corner[round % 3] = 100.0);
        }
        let gap = |at: Point| {
            let (offset, along) = (minus(at, body.centre), dot(minus(at, body.centre), axis));
            let across = distance(cross(offset, axis), [0.0; 3]);
            (along.abs() - body.half_length).max(0.0).hypot((across - body.radius).max(0.0))
        };
        let towards = |share: f64| [point_on([corners[0], corners[1]], share), corners[2]];
        let expected = least(|share| least(|part| gap(point_on(towards(share), part))));
        let found = body.gap_to(&Triangle { corners, slack: 0.0 }, f64::INFINITY).distance;
        assert!((found - expected).abs() < 1e-4, "round {round}: {found} is not {expected}");
    }
}

#[test]
fn an_arc_of_any_turn_is_as_far_from_a_line_as_its_nearest_point() {
    let mut random = Random(2);
    for round in 0..100 {
        let (first, turn) = (random.way(), (48.0 + 44.0 * random.next()).to_radians());
        let across = heading([[0.0; 3], cross(first, random.way())]);
        let second = moved(first.map(|part| -part * turn.cos()), across, turn.sin());
        let (radius, line) = (80.0 / (turn / 2.0).tan(), [random.point(150.0), random.point(150.0)]);
        let centre = moved(first.map(|part| 80.0 * part), across, radius);
        let on_arc = |angle: f64| moved(moved(centre, first, -radius * angle.sin()), across, -radius * angle.cos());
        let expected = (0..=4000).map(|step| gap_to(on_arc(turn * f64::from(step) / 4000.0), line)).fold(1e9, f64::min);
        let arc = Path::Arc(Arc::turning([0.0; 3], [first, second], 80.0));
        assert!(distance(arc.ends()[1], second.map(|part| 80.0 * part)) < 1e-6);
        assert!(crate::geometry::is_in(on_arc(turn / 2.0), &arc.bounds()));
        let found = arc.nearest(&line, 1e9).unwrap().distance;
        assert!((found - expected).abs() < 0.02, "round {round}: {found} is not {expected}");
    }
}

/// The pipe is a zigzag of three straights whose bare pipe is too thin to matter.
#[test]
fn rule_9_agrees_with_sampling_the_centreline() {
    let (mut random, mut outcomes) = (Random(3), [0; 2]);
    for round in 0..150 {
        let mut corners = vec![[2000.0; 3]];
        for _ in 0..3 {
            let next = moved(corners[corners.len() - 1], random.way(), 200.0 + 150.0 * random.next());
            corners.push(next.map(f64::round));
        }
        let (mut samples, mut depth) = (Vec::new(), 0.0);
        for ends in corners.windows(2) {
            let length = distance(ends[0], ends[1]);
            let shares = (0..=120).map(|step| f64::from(step) / 120.0);
            samples.extend(shares.map(|share| (depth + share * length, point_on([ends[0], ends[1]], share))));
            depth += length;
        }
        let pairs = samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b)));
        let nearest = pairs.filter(|(a, b)| b.0 - a.0 > 300.0).map(|(a, b)| distance(a.1, b.1)).fold(1e9, f64::min);
        if (100.0..106.0).contains(&nearest) {
            continue;
        }
        let texts: Vec<String> = corners.iter().map(|[x, y, z]| format!("{x} {y} {z}")).collect();
        let case = line().ending_at(&texts[3]).edit("500 500 1000", &texts[0]);
        let case = case.edit(r#"radius="25""#, r#"radius="0.01" insulation="49.99""#);
        let verdict = case.verify(&case.layout(&[&format!("L: {}", texts.join(" > "))]));
        let touches = verdict.violations.iter().any(|violation| violation.rule == Rule::SelfContact);
        assert_eq!(touches, nearest < 100.0, "round {round}: {nearest}");
        outcomes[usize::from(touches)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
}

#[test]
fn the_way_that_segments_are_written_changes_nothing() {
    let case = held_line().edit("</line>", r#"<terminal id="U" at="1500 1500 1000"/></line>"#);
    let case = case.obstacle("wall", "990 0 0", "1010 900 1200").rule(r#"<through parts="wall" cost="700"/>"#);
    let plain = Layout { unsupported: 9000.0, ..case.layout(&[AROUND, "L: 700 500 1000 > 1500 1500 1000"]) };
    let figures = |layout: &Layout| {
        let verdict = case.verify(layout);
        let lengths = [verdict.cost, verdict.unsupported_length()].map(|length| length.round());
        (lengths, verdict.elbows, verdict.tees, verdict.holes.len())
    };
    let mut random = Random(4);
    for _ in 0..50 {
        let mut layout = plain.clone();
        let segments = &mut layout.routes[0].runs[0].segments;
        for _ in 0..6 {
            let Segment { from, to, .. } =
                segments.remove(((random.next() + 1.0) / 2.0 * segments.len() as f64) as usize);
            let split = point_on([from, to], 0.5 + 0.4 * random.next()).map(|value| (value * 1e3).round() / 1e3);
            segments.extend([Segment::new(split, from), Segment::new(split, to)]);
        }
        assert_eq!(figures(&layout), figures(&plain));
    }
    assert_eq!((figures(&plain).1, figures(&plain).2), (1, 1));
}
