//! The distance functions and the index, against brute force on seeded random cases.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdp_model::{Bounds, Direction};

use super::super::geometry::{Line, Shape, box_gap, distance, moved, point_on};
use super::super::index::Index;
use super::super::path::{Arc, Path};
use super::*;

/// Coarse coordinates, so that parallel, touching and degenerate cases are common.
fn any_point(random: &mut ChaCha8Rng) -> Point {
    [(); 3].map(|()| f64::from(random.random_range(-3..=3)) * 10.0)
}

fn samples(line: Line, count: u32) -> impl Iterator<Item = Point> + Clone {
    (0..=count).map(move |step| point_on(line, f64::from(step) / f64::from(count)))
}

fn least(distances: impl Iterator<Item = f64>) -> f64 {
    distances.fold(f64::INFINITY, f64::min)
}

#[track_caller]
fn assert_matches(measured: f64, sampled: f64, spacing: f64) {
    assert!(measured <= sampled + 3e-4 && measured >= sampled - spacing, "measured {measured}, sampled {sampled}");
}

#[test]
fn distances_to_lines_boxes_and_triangles_match_sampling() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..100 {
        let [p, q, a, b, c] = [(); 5].map(|()| any_point(&mut random));
        let from_line = |point: Point| [point; 2].approach([p, q], f64::INFINITY).distance;
        assert_matches(from_line(a), least(samples([p, q], 200).map(|point| distance(point, a))), 0.3);
        assert_matches(
            [a, b].approach([p, q], f64::INFINITY).distance,
            least(samples([a, b], 200).map(from_line)),
            0.3,
        );
        let bounds = Bounds::spanning(a, b);
        let sampled = least(samples([p, q], 200).map(|point| box_gap(&[point; 2].bounds(), &bounds)));
        assert_matches(bounds.approach([p, q], f64::INFINITY).distance, sampled, 0.3);
        let fan = samples([b, c], 200).map(|point| [a, point].approach([p, q], f64::INFINITY).distance);
        assert_matches(Triangle { corners: [a, b, c], slack: 0.0 }.approach([p, q], 1e9).distance, least(fan), 0.3);
    }
}

#[test]
fn distances_to_arcs_match_sampling() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let any_arc = |random: &mut ChaCha8Rng| {
        let (corner, axis) = (any_point(random), random.random_range(0..3));
        let legs = [axis, (axis + 1) % 3].map(|axis| Direction::along(axis, random.random()).vector());
        let centre = moved(moved(corner, legs[0], 20.0), legs[1], 20.0);
        let angles = (0..=90).map(|degrees| f64::from(degrees).to_radians());
        let points =
            angles.map(|angle| moved(moved(centre, legs[0], -20.0 * angle.cos()), legs[1], -20.0 * angle.sin()));
        (Path::Arc(Arc::rounding(corner, legs, 20.0)), points.collect::<Vec<Point>>())
    };
    for _ in 0..40 {
        let ((arc, points), (other, other_points)) = (any_arc(&mut random), any_arc(&mut random));
        let sampled = least(points.iter().flat_map(|&a| other_points.iter().map(move |&b| distance(a, b))));
        assert_matches(arc.nearest(&other, 1e3).unwrap().distance, sampled, 0.35);
        let triangle = Triangle { corners: [(); 3].map(|()| any_point(&mut random)), slack: 0.0 };
        let sampled = least(points.iter().map(|&point| triangle.approach([point; 2], 1e3).distance));
        assert_matches(arc.nearest(&triangle, 1e3).unwrap().distance, sampled, 0.2);
    }
}

#[test]
fn the_index_finds_exactly_the_boxes_that_touch() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for count in [0, 1, 5, 200] {
        let boxes: Vec<Bounds> =
            (0..count).map(|_| [any_point(&mut random), any_point(&mut random)].bounds()).collect();
        let index = Index::new(boxes.iter().copied());
        for _ in 0..50 {
            let query = [any_point(&mut random); 2].bounds().grown(5.0);
            let mut found = Vec::new();
            index.touching(&query, |position| found.push(position));
            found.sort_unstable();
            assert_eq!(found, (0..count).filter(|&i| box_gap(&boxes[i], &query) == 0.0).collect::<Vec<_>>());
        }
    }
}
