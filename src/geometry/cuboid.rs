//! Boxes in whole ticks.

use wdp_model::{Bounds, Direction};

use crate::ticks::{Spot, Ticks, manhattan, moved, other_axes, point, spot};
use crate::tolerance::TICK_ROUNDING;

/// A closed box. A straight's centreline and a point are boxes too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cuboid {
    pub min: Spot,
    pub max: Spot,
}

impl Cuboid {
    #[inline]
    pub fn at(spot: Spot) -> Self {
        Self { min: spot, max: spot }
    }

    #[inline]
    pub fn spanning(a: Spot, b: Spot) -> Self {
        Self::at(a).union(&Self::at(b))
    }

    pub fn around(boxes: impl IntoIterator<Item = Self>) -> Option<Self> {
        boxes.into_iter().reduce(|all, next| all.union(&next))
    }

    #[inline]
    pub fn from_bounds(bounds: &Bounds) -> Self {
        Self { min: spot(bounds.min), max: spot(bounds.max) }
    }

    #[inline]
    pub fn bounds(&self) -> Bounds {
        Bounds { min: point(self.min), max: point(self.max) }
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            min: std::array::from_fn(|i| self.min[i].min(other.min[i])),
            max: std::array::from_fn(|i| self.max[i].max(other.max[i])),
        }
    }

    #[inline]
    pub fn intersection(&self, other: &Self) -> Option<Self> {
        self.touches(other).then(|| self.between(other))
    }

    /// On each axis, the overlap of the two boxes or else the gap between them.
    #[inline]
    pub fn between(&self, other: &Self) -> Self {
        Self::spanning(
            std::array::from_fn(|i| self.min[i].max(other.min[i])),
            std::array::from_fn(|i| self.max[i].min(other.max[i])),
        )
    }

    #[inline]
    pub fn grown(&self, margin: Ticks) -> Self {
        Self { min: self.min.map(|v| v - margin), max: self.max.map(|v| v + margin) }
    }

    #[inline]
    pub fn stretched(mut self, axis: usize, margin: Ticks) -> Self {
        self.min[axis] -= margin;
        self.max[axis] += margin;
        self
    }

    /// From the cylinder of this radius round a straight, to a box. Negative where the box enters it.
    pub fn cylinder_gap(&self, radius: Ticks, other: &Self) -> Ticks {
        let axis = (0..3).max_by_key(|&axis| self.side(axis)).unwrap_or(0);
        let [u, v] = other_axes(axis).map(|across| self.gap_along(other, across).max(0) as f64);
        let (axial, radial) = (self.gap_along(other, axis) as f64, u.hypot(v) - radius as f64);
        (if axial > 0.0 && radial > 0.0 { axial.hypot(radial) } else { axial.max(radial) }) as Ticks
    }

    #[inline]
    pub fn moved(&self, heading: Direction, distance: Ticks) -> Self {
        Self { min: moved(self.min, heading, distance), max: moved(self.max, heading, distance) }
    }

    #[inline]
    pub fn centre(&self) -> Spot {
        std::array::from_fn(|i| (self.min[i] + self.max[i]).div_euclid(2))
    }

    #[inline]
    pub fn side(&self, axis: usize) -> Ticks {
        self.max[axis] - self.min[axis]
    }

    /// The sum of the three sides, which for a straight is its length.
    #[inline]
    pub fn span(&self) -> Ticks {
        manhattan(self.min, self.max)
    }

    #[inline]
    pub fn spans(&self, axis: usize, coordinate: Ticks) -> bool {
        self.min[axis] <= coordinate && coordinate <= self.max[axis]
    }

    #[inline]
    pub fn contains(&self, spot: Spot) -> bool {
        (0..3).all(|axis| self.spans(axis, spot[axis]))
    }

    #[inline]
    pub fn touches(&self, other: &Self) -> bool {
        (0..3).all(|axis| self.gap_along(other, axis) <= 0)
    }

    /// Negative where the boxes overlap on this axis, or one lies strictly within the other.
    #[inline]
    pub fn gap_along(&self, other: &Self, axis: usize) -> Ticks {
        (self.min[axis] - other.max[axis]).max(other.min[axis] - self.max[axis])
    }

    #[inline]
    pub fn manhattan_gap(&self, other: &Self) -> Ticks {
        (0..3).map(|axis| self.gap_along(other, axis).max(0)).sum()
    }

    #[inline]
    pub fn distance(&self, other: &Self) -> f64 {
        (0..3).map(|axis| (self.gap_along(other, axis).max(0) as f64).powi(2)).sum::<f64>().sqrt()
    }

    /// Exactly `needed` apart is not too near. When `needed` is 0 the boxes may touch, but not enter each other.
    #[inline]
    pub fn is_too_near(&self, other: &Self, needed: Ticks) -> bool {
        let limit = needed - TICK_ROUNDING;
        (0..3).all(|axis| self.gap_along(other, axis) < limit) && (limit <= 0 || self.distance(other) < limit as f64)
    }

    /// The open stretch of the line along `axis` through `through` that is too near this box.
    #[inline]
    pub fn shadow(&self, through: Spot, axis: usize, needed: Ticks) -> Option<(Ticks, Ticks)> {
        let limit = needed - TICK_ROUNDING;
        let gaps = other_axes(axis).map(|across| self.gap_along(&Self::at(through), across));
        if gaps.iter().any(|&gap| gap >= limit) {
            return None;
        }
        let overhang = if gaps.iter().all(|&gap| gap <= 0) {
            limit
        } else {
            let left = (limit as f64).powi(2) - gaps.iter().map(|&gap| (gap.max(0) as f64).powi(2)).sum::<f64>();
            if left <= 0.0 {
                return None;
            }
            left.sqrt() as Ticks + 1
        };
        Some((self.min[axis] - overhang, self.max[axis] + overhang))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exactly_the_limit_is_allowed() {
        let pipe = Cuboid::spanning([0, 0, 0], [9000, 0, 0]);
        assert!(!pipe.is_too_near(&Cuboid::at([100, 3000, 4000]), 5000));
        assert!(pipe.is_too_near(&Cuboid::at([100, 3000, 3990]), 5000));
        assert_eq!(pipe.shadow([0, 3000, 4000], 0, 5000), None);
        assert_eq!(pipe.shadow([50, 0, 3000], 1, 5003), Some((-4001, 4001)));
    }

    #[test]
    fn with_no_distance_asked_a_face_is_free_and_the_inside_is_not() {
        let block = Cuboid::spanning([0; 3], [1000; 3]);
        assert!(!block.is_too_near(&Cuboid::spanning([-50, 0, 500], [2000, 0, 500]), 0));
        assert!(block.is_too_near(&Cuboid::spanning([-50, 10, 500], [2000, 10, 500]), 0));
        assert_eq!(block.shadow([0, 0, 500], 0, 0), None);
        assert!(block.shadow([0, 10, 500], 0, 0).is_some());
    }
}
