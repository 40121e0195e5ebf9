//! Points as the outputs write them.

use crate::model::Point;

/// Coordinates are written to this many steps a millimetre.
pub const STEPS_PER_MM: f64 = 1e4;

/// A point in whole steps. Points with the same key are written the same.
pub type Key = [i64; 3];

pub fn key(point: Point) -> Key {
    point.map(|v| (v * STEPS_PER_MM).round() as i64)
}

pub fn point_of(key: Key) -> Point {
    key.map(|v| v as f64 / STEPS_PER_MM)
}
