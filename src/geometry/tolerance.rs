//! How near is near enough. Lengths are millimetres.

use wdp_model::ANGLE_TOLERANCE;

use crate::ticks::Ticks;

/// A clearance may be missed by this much, which is half of what the rules forgive.
pub const FORGIVEN: f64 = 5e-4;
/// Tracks keep this much more than a clearance, so that rounding a corner can't break it.
pub const SPARE: f64 = 3e-3;

/// The verifier forgives 0.001 mm, so a proof must have more than that in hand.
pub const PROOF_MARGIN: f64 = 0.002;

/// A length this near its bound is optimal. It is what the rules forgive.
pub const OPTIMAL_WITHIN: f64 = 0.001;
/// What a sum of floating-point lengths may be off by.
pub const NOISE: f64 = 1e-6;
/// Tracks this near are one.
pub const SAME_TRACK: f64 = 1e-4;
/// A cut may fall this far short of its least length, as its ends are rounded.
pub const CUT_ROUNDING: f64 = 2e-4;
/// New pipe's coordinates are multiples of this.
pub const WRITTEN_STEP: f64 = 1e-3;
/// Rounded points this near are one, and a rounded point this near a straight lies on it.
pub const SAME_POINT: f64 = 2e-3;
/// The same, for a point that was worked out along a rounded heading.
pub const ON_LINE: f64 = 0.01;
/// How far inside a limit a place is tried, so that rounding leaves it inside.
pub const NUDGE: f64 = 0.01;
/// Rule 10: how far the straight at an end may lean, in all and for each millimetre of its length.
pub const LEAN: f64 = 5.0;
pub const LEAN_SLOPE: f64 = 0.05;
/// A nozzle may lie this far behind the face that it sits on.
pub const SEAT_DEPTH: f64 = 5.0;

/// Forgives the rounding of input to ticks. It is well inside the verifier's 0.001 mm.
pub const TICK_ROUNDING: Ticks = 3;
/// The least distance that counts as apart where the rules ask for none.
pub const HAIR: Ticks = 100;

/// What the rules demand of a distance that may have been raised to a hair. Bounds and proofs rely on no more.
pub fn demanded(distance: Ticks) -> Ticks {
    if distance > HAIR { distance } else { 0 }
}

/// A little less than the rules allow, so that no rounding tips an angle over.
pub const ANGLE_SLACK: f64 = ANGLE_TOLERANCE - 0.05;
/// A little more, for a turn that must count as an elbow.
pub const LEAST_ELBOW: f64 = ANGLE_TOLERANCE + 0.05;
/// The cosine between unit vectors that differ by rounding alone, and the most between two that are square.
pub const PARALLEL: f64 = 1.0 - 1e-12;
pub const SQUARE: f64 = 0.05;
/// The cosine of [`ANGLE_SLACK`].
pub const IN_LINE: f64 = 0.998_675;

/// Two radii this near are the same once written.
pub const SAME_RADIUS: f64 = 1e-4;
