//! The clamps, rods and trapezes that hold the pipe.

use wdp_model::vector::{Vector, distance, dot, heading};
use wdp_model::{Clamp, PipeSize, Point};

use super::frame::Frame;
use super::shape::{Limb, Shape};

#[derive(Clone, Debug, PartialEq)]
pub struct Support<'a> {
    pub id: String,
    /// On the centreline.
    pub at: Point,
    pub anchor: Point,
    /// The name of the part that the anchor is on; empty if there is none.
    pub steel: String,
    pub rack: Option<&'a str>,
    /// Of the pipe.
    pub heading: Vector,
    pub size: PipeSize,
    /// The index of the part that it holds.
    pub part: usize,
    pub rod_radius: f64,
    /// Only the two outermost supports of a trapeze have one.
    pub has_rod: bool,
    /// On the first support of a rack that has several.
    pub trapeze: Option<Trapeze>,
}

/// The bar that pipes lying side by side share.
#[derive(Clone, Debug, PartialEq)]
pub struct Trapeze {
    pub ends: [Point; 2],
    pub radius: f64,
    pub pipes: usize,
}

impl Support<'_> {
    pub fn clamp(&self) -> Clamp {
        Clamp { at: self.at, anchor: self.anchor, heading: self.heading, radius: self.size.outer_radius() }
    }

    /// From the pipe's outer surface to the steel.
    pub fn rod_length(&self) -> f64 {
        if self.has_rod { (distance(self.at, self.anchor) - self.size.outer_radius()).max(0.0) } else { 0.0 }
    }

    /// A band round the pipe, and the rod with its foot on the steel. The band and the foot are schematic.
    pub fn form(&self) -> (Shape, Frame) {
        let (outer, way) = (self.size.outer_radius(), heading(self.at, self.anchor));
        let (rod, reach) = (self.rod_radius, distance(self.at, self.anchor));
        let is_across = reach > 0.0 && dot(way, self.heading).abs() < 0.999;
        let frame =
            if is_across { Frame::towards(self.at, self.heading, way) } else { Frame::along(self.at, self.heading) };
        let band = [-2.0 * rod, 2.0 * rod].map(|x| [x, outer + 0.5 * rod]).to_vec();
        let mut limbs = vec![Limb { way: [1.0, 0.0, 0.0], outline: band }];
        if self.rod_length() > rod {
            let outline = vec![[0.0, rod], [reach - rod, rod], [reach - rod, 4.0 * rod], [reach, 4.0 * rod]];
            limbs.push(Limb { way: frame.turn_back(way), outline });
        }
        (Shape::Joined { ball: None, limbs }, frame)
    }
}

impl Trapeze {
    pub fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    pub fn form(&self) -> (Shape, Frame) {
        Shape::rod(self.ends, self.radius)
    }
}
