//! How near is near enough, for pipe in any direction.

use wdp_model::ANGLE_TOLERANCE;

/// The tolerance, in millimetres, where rounded points must lie on an oblique line.
pub(super) const ROUNDING: f64 = 0.01;
/// The tolerance of angles, in degrees, with a little for the rounding of their points.
pub(super) const ANGLE_SLACK: f64 = ANGLE_TOLERANCE + 0.01;

pub(super) fn is_about(degrees: f64, nominal: f64) -> bool {
    (degrees - nominal).abs() <= ANGLE_SLACK
}
