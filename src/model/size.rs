//! A pipe's size.

use crate::pipe_class::CatalogueSize;

/// Two radii this near are of one size.
const SAME_RADIUS: f64 = 1e-3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PipeSize {
    /// Half the outside diameter of the bare pipe.
    pub radius: f64,
    /// Thickness. It counts towards rules 4 and 5, zones and access boxes, and in `yard` rule 9.
    pub insulation: f64,
    /// Present when the size was given as `dn`.
    pub catalogue: Option<CatalogueSize>,
}

impl PipeSize {
    pub fn of_catalogue(size: CatalogueSize, insulation: f64) -> Self {
        Self { radius: size.outside_diameter / 2.0, insulation, catalogue: Some(size) }
    }

    pub fn is_same_size(&self, other: &Self) -> bool {
        (self.radius - other.radius).abs() <= SAME_RADIUS
    }

    pub fn has_flanges(&self) -> bool {
        self.catalogue.is_some_and(|size| size.flange_length > 0.0)
    }

    /// The radius over the insulation.
    pub fn outer_radius(&self) -> f64 {
        self.radius + self.insulation
    }
}
