//! How much of a straight each fitting takes up, where a branch has one size and follows the axes.

use crate::rules::Rules;
use crate::size::PipeSize;

/// The distance from each fitting's centre to where the cut pipe starts. A terminal's is 0.
/// A straight must hold the takeouts of both its ends, as well as meet `min-straight`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Takeouts {
    /// Also the radius of the elbow's arc.
    pub elbow: f64,
    pub tee: f64,
    pub component: f64,
    pub junction: f64,
    pub tap: f64,
}

impl Rules {
    /// The takeouts on a branch of size `branch` off a main of size `main`.
    ///
    /// Generic fittings take 2 × radius, or half of `min-straight` where that is less, so that they always fit.
    /// The `paper` profile has no fittings.
    pub fn takeouts(&self, branch: &PipeSize, main: &PipeSize) -> Takeouts {
        if !self.profile.values().has_fittings {
            return Takeouts::default();
        }
        if let Some(size) = &branch.catalogue {
            return Takeouts {
                elbow: size.elbow,
                tee: size.tee,
                component: size.valve / 2.0,
                junction: size.tee,
                tap: main.radius,
            };
        }
        let room = self.min_straight_for(branch) / 2.0;
        let generic = room.min(2.0 * branch.radius);
        Takeouts {
            elbow: self.elbow_radius.unwrap_or(generic),
            tee: generic,
            component: generic,
            junction: generic,
            tap: room.min(main.radius),
        }
    }
}
