//! Points, boxes and axis directions.

use std::fmt;

/// A position in millimetres, in the input's coordinates.
pub type Point = [f64; 3];

/// A closed axis-parallel box. It may be flat, or a single point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    #[inline]
    pub fn at(point: Point) -> Self {
        Self { min: point, max: point }
    }

    /// The box with these opposite corners, given in any order.
    #[inline]
    pub fn spanning(a: Point, b: Point) -> Self {
        Self { min: std::array::from_fn(|i| a[i].min(b[i])), max: std::array::from_fn(|i| a[i].max(b[i])) }
    }

    /// The smallest box round the points, or `None` when there are none.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        points.into_iter().map(Self::at).reduce(|all, next| all.union(&next))
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            min: std::array::from_fn(|i| self.min[i].min(other.min[i])),
            max: std::array::from_fn(|i| self.max[i].max(other.max[i])),
        }
    }

    /// Boxes that only touch overlap too.
    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..3).all(|i| self.min[i] <= other.max[i] && other.min[i] <= self.max[i])
    }

    pub fn encloses(&self, inner: &Self) -> bool {
        (0..3).all(|i| self.min[i] <= inner.min[i] && inner.max[i] <= self.max[i])
    }

    /// The square of the distance between the boxes; 0 where they overlap.
    #[inline]
    pub fn gap_squared(&self, other: &Self) -> f64 {
        (0..3).map(|i| (self.min[i] - other.max[i]).max(other.min[i] - self.max[i]).max(0.0).powi(2)).sum()
    }

    #[inline]
    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min.map(|v| v - margin), max: self.max.map(|v| v + margin) }
    }

    #[inline]
    pub fn centre(&self) -> Point {
        std::array::from_fn(|i| (self.min[i] + self.max[i]) / 2.0)
    }

    pub fn size(&self) -> [f64; 3] {
        std::array::from_fn(|i| self.max[i] - self.min[i])
    }

    pub fn diagonal(&self) -> f64 {
        self.size().iter().map(|side| side * side).sum::<f64>().sqrt()
    }
}

/// One of the six axis directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Direction {
    PlusX,
    MinusX,
    PlusY,
    MinusY,
    PlusZ,
    MinusZ,
}

impl Direction {
    pub const ALL: [Self; 6] = [Self::PlusX, Self::MinusX, Self::PlusY, Self::MinusY, Self::PlusZ, Self::MinusZ];

    pub fn along(axis: usize, positive: bool) -> Self {
        Self::ALL[2 * axis + usize::from(!positive)]
    }

    /// The direction that a unit vector is exactly along, if any.
    pub fn of_vector(vector: [f64; 3]) -> Option<Self> {
        Self::ALL.into_iter().find(|direction| direction.vector() == vector)
    }

    /// 0, 1 or 2 for x, y or z.
    pub fn axis(self) -> usize {
        self as usize / 2
    }

    pub fn is_positive(self) -> bool {
        (self as usize).is_multiple_of(2)
    }

    pub fn opposite(self) -> Self {
        Self::ALL[self as usize ^ 1]
    }

    pub fn vector(self) -> [f64; 3] {
        let mut vector = [0.0; 3];
        vector[self.axis()] = if self.is_positive() { 1.0 } else { -1.0 };
        vector
    }

    /// The spelling in files, such as `+x`.
    pub fn name(self) -> &'static str {
        ["+x", "-x", "+y", "-y", "+z", "-z"][self as usize]
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
