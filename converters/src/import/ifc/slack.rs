//! How far a curved surface may bulge beyond the facets that stand for it.

use wdp_model::Triangle;
use wdp_model::vector::{degrees_between, distance, normal, triangle_area, unit};

use crate::import::bodies;

/// Facets that meet at such an angle are taken for one curved surface. The kernel gives a circle 8 sides or more.
const FACETED: std::ops::Range<f64> = 0.2..46.0;

/// Gives each facet the rise of the arc that it and its neighbour would be chords of.
pub fn add_slack(triangles: &mut [Triangle]) {
    for pair in bodies::neighbours(triangles) {
        let corners = pair.map(|(triangle, _)| triangles[triangle].corners);
        let turn = degrees_between(unit(normal(corners[0])), unit(normal(corners[1])));
        let apex = pair[0].1;
        let edge = distance(corners[0][(apex + 1) % 3], corners[0][(apex + 2) % 3]);
        if FACETED.contains(&turn) && edge > 0.0 {
            let width = 2.0 * triangle_area(corners[0]).min(triangle_area(corners[1])) / edge;
            let rise = width / 2.0 * (turn.to_radians() / 4.0).tan();
            pair.into_iter().for_each(|(triangle, _)| triangles[triangle].slack = triangles[triangle].slack.max(rise));
        }
    }
}
