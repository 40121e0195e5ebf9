//! Parts in their places, and the boxes that stand in for what can't be meshed.

use wdp_model::{Body, Bounds, Part, Triangle};

use super::error::quoted;
use super::frame::Frame;
use super::limits;
use crate::parts::triangles_of_box;

/// In millimetres. It gives the box round a flat face an inside.
const BOX_MARGIN: f64 = 0.01;

pub fn placed_part(name: &str, body: Body, triangles: &[Triangle], frame: &Frame) -> Result<Part, String> {
    let moved = |triangle: &Triangle| Triangle {
        corners: triangle.corners.map(|corner| frame.place(corner)),
        slack: triangle.slack * frame.scale(),
    };
    let triangles: Vec<Triangle> = triangles.iter().map(moved).collect();
    check_range(name, &triangles)?;
    Ok(Part { name: name.to_owned(), body, triangles })
}

pub fn check_range(name: &str, triangles: &[Triangle]) -> Result<(), String> {
    let in_range = |triangle: &Triangle| {
        triangle.slack <= limits::LENGTH
            && triangle.corners.as_flattened().iter().all(|value| value.abs() <= limits::COORDINATE)
    };
    match triangles.iter().all(in_range) {
        true => Ok(()),
        false => Err(format!("puts part {} beyond the limit of {} mm", quoted(name), limits::COORDINATE)),
    }
}

pub fn box_triangles(bounds: &Bounds) -> Vec<Triangle> {
    triangles_of_box(&bounds.grown(BOX_MARGIN)).into_iter().map(|corners| Triangle { corners, slack: 0.0 }).collect()
}

/// The end of a warning.
pub fn boxed(bounds: &Bounds) -> String {
    let [x, y, z] = bounds.size().map(f64::ceil);
    format!("; a box round it is avoided instead, of {x} x {y} x {z} mm")
}
