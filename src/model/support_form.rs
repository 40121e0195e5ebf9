//! The rods and the bar of a support, as they are placed, verified and drawn.

use crate::space::Point;
use crate::vector::{Vector, along, cross, distance, dot, heading, minus, reversed, unit};

/// A bar with no stated thickness is drawn this much thicker than a rod.
const BAR_TO_ROD: f64 = 1.6;
/// An anchor may lie a little inside its part, in a model with noise.
const LEAST_FOOT: f64 = 2.0;

/// Where a support holds a pipe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clamp {
    /// On the centreline.
    pub at: Point,
    pub anchor: Point,
    /// The pipe's unit direction, either way.
    pub heading: Vector,
    /// The pipe's outer radius.
    pub radius: f64,
}

/// The bar that pipes lying side by side share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bar {
    pub ends: [Point; 2],
    /// As it is drawn.
    pub radius: f64,
    /// The positions of the two clamps that are furthest apart. Only they have rods.
    pub outermost: [usize; 2],
}

/// As it is drawn. A rod with no `thickness` is a line to the rules, and is drawn to suit its pipe.
pub fn rod_radius(thickness: f64, pipe_radius: f64) -> f64 {
    if thickness > 0.0 { thickness / 2.0 } else { (0.2 * pipe_radius).clamp(4.0, 10.0).min(0.5 * pipe_radius) }
}

impl Clamp {
    /// The rod's axis.
    pub fn rod(&self) -> [Point; 2] {
        [self.at, self.anchor]
    }

    /// The rod without its foot, which meets the steel at whatever angle.
    pub fn shank(&self, thickness: f64) -> [Point; 2] {
        let length = distance(self.at, self.anchor) - LEAST_FOOT - 2.0 * thickness;
        [self.at, along(self.at, heading(self.at, self.anchor), length.max(0.0))]
    }
}

impl Bar {
    /// Of a rack. There is none where its clamps are in one place, or along one pipe.
    pub fn under(clamps: &[Clamp], thickness: f64) -> Option<Self> {
        let furthest_from = |one: usize| {
            let reach = |other: &usize| distance(clamps[one].at, clamps[*other].at);
            (0..clamps.len()).max_by(|a, b| reach(a).total_cmp(&reach(b)))
        };
        let one = furthest_from(0)?;
        let outermost = [one, furthest_from(one)?];
        let [first, last] = outermost.map(|member| clamps[member]);
        let across = heading(first.at, last.at);
        let side = unit(cross(across, first.heading));
        if side == [0.0; 3] {
            return None;
        }
        // Level pipe lies on the bar. Otherwise the bar is between the pipe and the steel.
        let wanted = if side[2].abs() > 0.5 { [0.0, 0.0, -1.0] } else { heading(first.at, first.anchor) };
        let side = if dot(side, wanted) < 0.0 { reversed(side) } else { side };
        let largest = clamps.iter().map(|clamp| clamp.radius).fold(0.0, f64::max);
        let radius = rod_radius(thickness, largest) * if thickness > 0.0 { 1.0 } else { BAR_TO_ROD };
        let lowest = clamps.iter().map(|clamp| dot(minus(clamp.at, first.at), side) + clamp.radius).fold(0.0, f64::max);
        let ends = [(first, -1.0), (last, 1.0)]
            .map(|(end, sign)| along(along(end.at, side, lowest + radius), across, sign * end.radius));
        Some(Self { ends, radius, outermost })
    }
}
