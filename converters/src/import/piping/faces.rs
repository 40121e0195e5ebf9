//! The round ends of a mesh, at which pipe could join it.

use std::collections::BTreeMap;

use wdp_geometry::Partition;
use wdp_model::vector::{along, centroid, cross, distance, dot, length, minus, normal, reversed, triangle_area, unit};
use wdp_model::{OrderBy, Point, Triangle};

use super::component::Mouth;
use crate::import::bodies;

/// In millimetres.
const FLAT_WITHIN: f64 = 0.05;
const LEAST_RADIUS: f64 = 1.5;
const LEAST_SIDES: usize = 6;
/// The largest faces are tried, up to this many.
const MOST_FACES: usize = 200;

/// The groups of triangles that lie side by side in one plane.
fn flat_faces(triangles: &[Triangle]) -> Vec<Vec<[Point; 3]>> {
    let mut groups = Partition::new(triangles.len());
    for [one, other] in bodies::neighbours(triangles) {
        let [large, small] = if triangle_area(triangles[one.0].corners) > triangle_area(triangles[other.0].corners) {
            [one, other]
        } else {
            [other, one]
        };
        let (plane, apex) = (triangles[large.0].corners, triangles[small.0].corners[small.1]);
        let is_level = length(cross(unit(normal(plane)), unit(normal(triangles[small.0].corners)))) < 0.1;
        if is_level && dot(minus(apex, plane[0]), unit(normal(plane))).abs() <= FLAT_WITHIN {
            groups.join(one.0, other.0);
        }
    }
    let mut faces: BTreeMap<usize, Vec<[Point; 3]>> = BTreeMap::new();
    (0..triangles.len()).for_each(|index| faces.entry(groups.find(index)).or_default().push(triangles[index].corners));
    faces.into_values().filter(|face| face.len() >= LEAST_SIDES - 2).collect()
}

/// Each opening of the mesh, as a fan of triangles.
fn openings(triangles: &[Triangle]) -> Vec<Vec<[Point; 3]>> {
    let edges = bodies::rim(triangles);
    let (mut groups, mut first_at) = (Partition::new(edges.len()), BTreeMap::new());
    for (index, end) in edges.iter().enumerate().flat_map(|(index, ends)| ends.map(|end| (index, end))) {
        groups.join(index, *first_at.entry(end.map(f64::to_bits)).or_insert(index));
    }
    let mut fans: BTreeMap<usize, Vec<[Point; 3]>> = BTreeMap::new();
    for (index, &[from, to]) in edges.iter().enumerate() {
        let root = groups.find(index);
        fans.entry(root).or_default().push([edges[root][0], from, to]);
    }
    fans.into_values().filter(|fan| fan.len() >= LEAST_SIDES).collect()
}

/// A flat face as a disc or a ring, facing either way.
fn as_disc(face: &[[Point; 3]]) -> Option<Mouth> {
    let largest = *face.iter().max_by(|a, b| triangle_area(**a).total_cmp(&triangle_area(**b)))?;
    let (origin, roughly) = (largest[0], normal(largest));
    let (mut area, mut moment, mut sum) = (0.0, [0.0; 3], [0.0; 3]);
    for &corners in face {
        area += triangle_area(corners);
        moment = along(moment, minus(centroid(corners), origin), triangle_area(corners));
        sum = along(sum, normal(corners), dot(normal(corners), roughly).signum());
    }
    let mut disc = Mouth { at: along(origin, moment, 1.0 / area), outwards: unit(sum), ..Mouth::default() };
    let corners = || face.iter().flatten().copied();
    let radius = corners().map(|corner| distance(corner, disc.at)).fold(0.0, f64::max);
    let mut outermost: Vec<_> = corners()
        .filter(|&corner| distance(corner, disc.at) > 0.95 * radius)
        .map(|corner| corner.map(f64::to_bits))
        .collect();
    outermost.sort_unstable();
    outermost.dedup();
    // A long strip with many corners at its ends has them in only two directions.
    let first = minus(outermost.first()?.map(f64::from_bits), disc.at);
    let is_wide = corners().any(|corner| length(cross(first, minus(corner, disc.at))) > 0.8 * radius * radius);
    let is_flat = corners().all(|corner| disc.sees(corner).0.abs() <= 0.02 * radius + FLAT_WITHIN);
    disc.face = Some(radius);
    (area > 0.0 && radius >= LEAST_RADIUS && outermost.len() >= LEAST_SIDES && is_wide && is_flat).then_some(disc)
}

/// The round faces and openings of an element's pieces that have nothing of it just ahead.
pub fn round_ends(pieces: &[&[Triangle]]) -> Vec<Mouth> {
    let faces = pieces.iter().flat_map(|piece| [flat_faces(piece), openings(piece)]).flatten();
    let mut discs: Vec<Mouth> = faces.filter_map(|face| as_disc(&face)).collect();
    discs.order_by(|a, b| b.size().total_cmp(&a.size()));
    discs.truncate(MOST_FACES);
    let mut ends: Vec<Mouth> = Vec::new();
    for disc in discs {
        let (mut ahead, mut behind) = (0.0_f64, 0.0_f64);
        for &corner in pieces.iter().copied().flatten().flat_map(|triangle| &triangle.corners) {
            let (height, aside) = disc.sees(corner);
            if aside <= 1.05 * disc.size() {
                (ahead, behind) = (ahead.max(height), behind.max(-height));
            }
        }
        let is_clear = ahead.min(behind) <= FLAT_WITHIN + 0.005 * disc.size();
        let outwards = if ahead > behind { reversed(disc.outwards) } else { disc.outwards };
        if is_clear && !ends.iter().any(|end| distance(end.at, disc.at) < 0.2 && dot(end.outwards, outwards) > 0.9) {
            ends.push(Mouth { outwards, ..disc });
        }
    }
    ends
}
