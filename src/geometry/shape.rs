//! The shapes that pipe must keep clear of.

use wdp_model::vector::{Vector, along, distance, dot, heading, length, minus, reversed};
use wdp_model::{Bounds, Point};

use crate::distance::{segment_segment, segment_triangle};
use crate::points::{are_within, bounds_of, gaps_between, triangles_of_box};
use crate::triangle::{cylinder_is_near, triangle_meets_box};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Segment([Point; 2]),
    Triangle([Point; 3]),
    Box(Bounds),
}

impl Shape {
    #[inline]
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Segment([a, b]) => Bounds::spanning(*a, *b),
            Self::Triangle(corners) => bounds_of(corners),
            Self::Box(bounds) => *bounds,
        }
    }

    /// Two flat triangles that hold an elbow's arc. Unlike a tube round its chords, they add nothing beside it.
    pub fn round_arc(corner: Point, [inwards, outwards]: [Vector; 2], takeout: f64) -> [Self; 2] {
        let half_cosine = ((1.0 + dot(inwards, outwards)) / 2.0).sqrt();
        let tangent = takeout * half_cosine / (1.0 + half_cosine);
        let legs = [reversed(inwards), outwards];
        let [first, second] = legs.map(|leg| along(corner, leg, takeout - tangent));
        let middle = along(first, minus(second, first), 0.5);
        [(legs[0], first), (legs[1], second)]
            .map(|(leg, apex)| Self::Triangle([along(corner, leg, takeout), apex, middle]))
    }

    /// For a triangle of [`Self::round_arc`]: whether a hull of its arc still `is_met` after some halvings.
    pub fn is_arc_met(&self, halvings: usize, is_met: &impl Fn(&Self) -> bool) -> bool {
        let &Self::Triangle([start, apex, end]) = self else { return is_met(self) };
        let halves = || Self::round_arc(apex, [heading(start, apex), heading(apex, end)], distance(start, apex));
        is_met(self) && (halvings == 0 || halves().iter().any(|half| half.is_arc_met(halvings - 1, is_met)))
    }

    /// Whether the shapes come nearer than `reach`.
    #[inline]
    pub fn is_near(&self, other: &Self, reach: f64) -> bool {
        are_within(&self.bounds(), &other.bounds(), reach) && self.distance(other) < reach
    }

    /// Whether the cylinder of this radius round a segment comes nearer than `reach`.
    pub fn is_near_cylinder(&self, ends: [Point; 2], radius: f64, reach: f64) -> bool {
        let is_near = |corners: &[Point; 3]| cylinder_is_near(ends, radius, corners, reach);
        match *self {
            Self::Segment([from, to]) => is_near(&[from, to, to]),
            Self::Triangle(corners) => is_near(&corners),
            Self::Box(bounds) => bounds.overlaps(&Bounds::at(ends[0])) || triangles_of_box(&bounds).iter().any(is_near),
        }
    }

    pub fn distance(&self, other: &Self) -> f64 {
        let least = |distances: &mut dyn Iterator<Item = f64>| distances.fold(f64::MAX, f64::min);
        match (*self, *other) {
            (Self::Segment(one), Self::Segment(other)) => segment_segment(one, other),
            (Self::Segment(segment), Self::Triangle(triangle)) => segment_triangle(segment, &triangle),
            (Self::Triangle(one), Self::Triangle(other)) => {
                least(&mut (0..3).flat_map(|i| {
                    [(one, other), (other, one)].map(|(a, b)| segment_triangle([a[i], a[(i + 1) % 3]], &b))
                }))
            }
            (Self::Box(one), Self::Box(other)) => length(gaps_between(&one, &other)),
            (Self::Segment([a, b]), Self::Box(_)) if (0..3).filter(|&i| a[i] != b[i]).count() <= 1 => {
                Self::Box(self.bounds()).distance(other)
            }
            (Self::Segment([a, b]), Self::Box(bounds)) if triangle_meets_box(&[a, b, b], &bounds) => 0.0,
            (Self::Triangle(corners), Self::Box(bounds)) if triangle_meets_box(&corners, &bounds) => 0.0,
            (_, Self::Box(bounds)) => {
                least(&mut triangles_of_box(&bounds).into_iter().map(|face| self.distance(&Self::Triangle(face))))
            }
            _ => other.distance(self),
        }
    }
}
