//! Geometry on paper: millimetres, with y downwards.

use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Xy {
    pub x: f64,
    pub y: f64,
}

pub type Stroke = [Xy; 2];

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub min: Xy,
    pub max: Xy,
}

pub const fn xy(x: f64, y: f64) -> Xy {
    Xy { x, y }
}

impl Add for Xy {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        xy(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Xy {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Xy {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Mul<f64> for Xy {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        xy(self.x * factor, self.y * factor)
    }
}

impl Xy {
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub fn unit(self) -> Self {
        self * (1.0 / self.length().max(1e-9))
    }

    pub fn square(self) -> Self {
        xy(-self.y, self.x)
    }

    pub fn towards(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }

    pub fn gap_to(self, [from, to]: Stroke) -> f64 {
        let share = (self - from).dot(to - from) / (to - from).dot(to - from).max(1e-12);
        (from.towards(to, share.clamp(0.0, 1.0)) - self).length()
    }
}

/// How far along each of two strokes they cross, from 0 to 1.
pub fn crossing([a, b]: Stroke, [c, d]: Stroke) -> Option<[f64; 2]> {
    let area = (b - a).cross(d - c);
    let shares = [(c - a).cross(d - c) / area, (c - a).cross(b - a) / area];
    shares.iter().all(|share| (0.0..=1.0).contains(share)).then_some(shares)
}

/// The least distance from an end of one to the other.
pub fn gap_at_ends(one: Stroke, other: Stroke) -> f64 {
    one.map(|end| end.gap_to(other)).into_iter().chain(other.map(|end| end.gap_to(one))).fold(f64::MAX, f64::min)
}

impl Rect {
    pub fn round(centre: Xy, size: Xy) -> Self {
        Self { min: centre - size * 0.5, max: centre + size * 0.5 }
    }

    pub fn holding(points: impl IntoIterator<Item = Xy>) -> Self {
        let empty = Self { min: xy(f64::MAX, f64::MAX), max: xy(f64::MIN, f64::MIN) };
        points.into_iter().fold(empty, |Self { min, max }, at| Self {
            min: xy(min.x.min(at.x), min.y.min(at.y)),
            max: xy(max.x.max(at.x), max.y.max(at.y)),
        })
    }

    pub fn centre(&self) -> Xy {
        self.min.towards(self.max, 0.5)
    }

    pub fn size(&self) -> Xy {
        self.max - self.min
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min - xy(margin, margin), max: self.max + xy(margin, margin) }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.min.x < other.max.x && other.min.x < self.max.x && self.min.y < other.max.y && other.min.y < self.max.y
    }

    pub fn encloses(&self, other: &Self) -> bool {
        self.min.x <= other.min.x && other.max.x <= self.max.x && self.min.y <= other.min.y && other.max.y <= self.max.y
    }

    pub fn nearest_to(&self, at: Xy) -> Xy {
        xy(at.x.clamp(self.min.x, self.max.x), at.y.clamp(self.min.y, self.max.y))
    }

    pub fn meets(&self, stroke: Stroke) -> bool {
        let (across, half) = ((stroke[1] - stroke[0]).square(), self.size() * 0.5);
        self.overlaps(&Self::holding(stroke))
            && across.dot(self.centre() - stroke[0]).abs() <= across.x.abs() * half.x + across.y.abs() * half.y
    }
}
