//! The clamps, rods and trapezes that hold the pipe.

use wdp_model::vector::{Vector, along, cross, distance, dot, heading, reversed, unit};
use wdp_model::{PipeSize, Point};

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
    /// From the pipe's outer surface to the steel.
    pub fn rod_length(&self) -> f64 {
        if self.has_rod { (distance(self.at, self.anchor) - self.size.outer_radius()).max(0.0) } else { 0.0 }
    }

    /// A band round the pipe, and the rod with its foot on the steel. It is schematic.
    pub fn form(&self) -> (Shape, Frame) {
        let (outer, way) = (self.size.outer_radius(), heading(self.at, self.anchor));
        let (rod, reach) = (rod_radius(outer), distance(self.at, self.anchor));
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

/// The two supports that are furthest apart, and the bar under them all. There is none where they are in one place.
pub fn trapeze(supports: &[&Support]) -> Option<([usize; 2], Trapeze)> {
    let furthest_from = |one: usize| {
        let reach = |other: &usize| distance(supports[one].at, supports[*other].at);
        (0..supports.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(one)
    };
    let outermost = [furthest_from(0), furthest_from(furthest_from(0))];
    let [first, last] = outermost.map(|member| supports[member]);
    let across = heading(first.at, last.at);
    let side = unit(cross(across, first.heading));
    if side == [0.0; 3] {
        return None;
    }
    // Level pipe lies on the bar. Otherwise the bar is between the pipe and the steel.
    let wanted = if side[2].abs() > 0.5 { [0.0, 0.0, -1.0] } else { heading(first.at, first.anchor) };
    let side = if dot(side, wanted) < 0.0 { reversed(side) } else { side };
    let largest = supports.iter().map(|support| support.size.outer_radius()).fold(0.0, f64::max);
    let radius = 1.6 * rod_radius(largest);
    let ends = [(first, -1.0), (last, 1.0)]
        .map(|(end, sign)| along(along(end.at, side, largest + radius), across, sign * end.size.outer_radius()));
    Some((outermost, Trapeze { ends, radius, pipes: supports.len() }))
}

pub fn rod_radius(pipe_radius: f64) -> f64 {
    (0.2 * pipe_radius).clamp(4.0, 10.0).min(0.5 * pipe_radius)
}
