//! Lengths as the small whole numbers that the grids hold.

use wdp_geometry::Ticks;

use super::field::{BLOCKED, Cost};

/// The ticks in one unit of cost.
#[derive(Clone, Copy)]
pub struct Unit(pub Ticks);

impl Unit {
    /// The finest round unit in which `length` leaves plenty of room below `BLOCKED`.
    pub fn for_length(length: f64) -> Self {
        let units = (0..17).flat_map(|power| [1, 2, 5].map(|digit| digit * Ticks::pow(10, power)));
        Self(units.into_iter().find(|&unit| length / unit as f64 <= f64::from(BLOCKED / 16)).unwrap_or(Ticks::MAX))
    }

    /// Differences of rounded coordinates add up the same along every monotone route, so ties stay ties.
    pub fn between(self, from: Ticks, to: Ticks) -> Ticks {
        to.div_euclid(self.0) - from.div_euclid(self.0)
    }

    pub fn penalty(self, charge: f64) -> Cost {
        if charge.is_finite() {
            ((charge / self.0 as f64) as Cost).min(HIGHEST_PENALTY) + Cost::from(charge > 0.0)
        } else {
            BLOCKED
        }
    }
}

/// Leaves room for dozens of such penalties before a route looks blocked.
pub const HIGHEST_PENALTY: Cost = BLOCKED / 64;
