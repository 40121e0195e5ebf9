//! A face of any shape, as triangles.

use earcut::Earcut;
use wdp_model::vector::{area_vector, dot, minus, normal, unit};
use wdp_model::{Point, Triangle};

/// In millimetres. A face whose corners are this near its plane is flat.
const FLAT: f64 = 0.01;

pub fn triangulate(ring: &[Point], triangles: &mut Vec<Triangle>) {
    if let &[a, b, c] = ring {
        return triangles.push(Triangle { corners: [a, b, c], slack: 0.0 });
    }
    let facing = unit(area_vector(ring));
    let heights = ring.iter().map(|&corner| dot(minus(corner, ring[0]), facing));
    let warp = heights.clone().fold(0.0, f64::max) - heights.fold(0.0, f64::min);
    // The file doesn't say which way a warped face folds.
    let slack = if warp > FLAT { warp } else { 0.0 };
    let fan = || ring[1..].windows(2).map(|pair| [ring[0], pair[0], pair[1]]);
    let is_fan_exact = fan().all(|corners| dot(normal(corners), facing) >= 0.0);
    // Where a face crosses itself, the fan covers all of it and some more.
    let pieces = (!is_fan_exact).then(|| ears(ring, facing)).flatten().unwrap_or_else(|| fan().collect());
    triangles.extend(pieces.into_iter().map(|corners| Triangle { corners, slack }));
}

/// `None` unless the triangles cover exactly the face's area.
fn ears(ring: &[Point], facing: Point) -> Option<Vec<[Point; 3]>> {
    let axis = (0..3).max_by(|&a, &b| facing[a].abs().total_cmp(&facing[b].abs()))?;
    let shadow = ring.iter().map(|&corner| [1, 2].map(|turn| minus(corner, ring[0])[(axis + turn) % 3]));
    let mut indices: Vec<usize> = Vec::new();
    Earcut::new().earcut(shadow, &[], &mut indices);
    let pieces: Vec<[Point; 3]> = indices.as_chunks().0.iter().map(|ear| ear.map(|index| ring[index])).collect();
    let covered: f64 = pieces.iter().map(|&corners| normal(corners)[axis].abs() / 2.0).sum();
    let expected = area_vector(ring)[axis].abs();
    ((covered - expected).abs() <= 1e-7 * expected).then_some(pieces)
}
