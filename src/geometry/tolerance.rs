//! How near is near enough. Lengths are millimetres.

/// A clearance may be missed by this much, which is half of what the rules forgive.
pub const FORGIVEN: f64 = 5e-4;
/// Tracks keep this much more than a clearance, so that rounding a corner can't break it.
pub const SPARE: f64 = 3e-3;

/// The verifier forgives 0.001 mm, so a proof must have more than that in hand.
pub const PROOF_MARGIN: f64 = 0.002;
