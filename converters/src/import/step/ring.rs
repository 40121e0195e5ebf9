//! A torus, or a sphere as a torus with no hole, and the bounds of a small patch of it.

use std::f64::consts::{PI, TAU};

use wdp_model::vector::dot;
use wdp_model::{Bounds, Point};

use super::units::Units;
use crate::import::frame::Frame;
use crate::import::part21::Handle;

const SAMPLES: usize = 32;

pub struct Ring {
    frame: Frame,
    major: f64,
    minor: f64,
}

/// The angles under which a rectangle is seen from the origin; `None` if it holds the origin.
fn angles_of([x, y]: [[f64; 2]; 2]) -> Option<[f64; 2]> {
    let middle = (y[0] + y[1]).atan2(x[0] + x[1]);
    let turns = x.into_iter().flat_map(|x| y.map(|y| (y.atan2(x) - middle + PI).rem_euclid(TAU) - PI));
    let [low, high] = turns.fold([0.0_f64; 2], |[low, high], turn| [low.min(turn), high.max(turn)]);
    (x[0] * x[1] > 0.0 || y[0] * y[1] > 0.0).then_some([middle + low, middle + high])
}

impl Ring {
    pub fn read(surface: Handle, units: Units) -> Option<Self> {
        let fields = surface.fields();
        let length = |index: usize| units.length(&fields, index).ok().filter(|&length| length > 0.0);
        let (major, minor) = match surface.which(&["TOROIDAL_SURFACE", "SPHERICAL_SURFACE"])? {
            "TOROIDAL_SURFACE" => length(2).zip(length(3)).filter(|(major, minor)| major > minor)?,
            _ => (0.0, length(2)?),
        };
        Some(Self { frame: Frame::read(fields.entity(1).ok()?, units).ok()?, major, minor })
    }

    fn point(&self, round: f64, across: f64) -> Point {
        let reach = self.major + self.minor * across.cos();
        self.frame.place([reach * round.cos(), reach * round.sin(), self.minor * across.sin()])
    }

    /// The bounds of a face whose one loop lies in `rim` and runs anticlockwise round `outwards`.
    /// `None` if the loop may go round the surface, or the face is all that lies outside it.
    pub fn patch_within(&self, rim: &Bounds, outwards: Point) -> Option<Bounds> {
        let local = self.frame.inverse().place_box(rim);
        let [x, y, z] = [0, 1, 2].map(|axis| [local.min[axis], local.max[axis]]);
        let nearest = |[low, high]: [f64; 2]| low.max(-high).max(0.0);
        let farthest = |[low, high]: [f64; 2]| high.max(-low);
        let reach = [nearest(x).hypot(nearest(y)), farthest(x).hypot(farthest(y))].map(|reach| reach - self.major);
        let (round, across) = (angles_of([x, y])?, angles_of([reach, z])?);
        let at = |[low, high]: [f64; 2], step: usize| low + (high - low) * step as f64 / SAMPLES as f64;
        let [u, v] = [round, across].map(|range| at(range, SAMPLES / 2));
        let normal = self.frame.turn([v.cos() * u.cos(), v.cos() * u.sin(), v.sin()]);
        let samples = (0..=SAMPLES).flat_map(|u| (0..=SAMPLES).map(move |v| self.point(at(round, u), at(across, v))));
        let step = (round[1] - round[0] + across[1] - across[0]) / SAMPLES as f64;
        let bulge = (self.major + self.minor) * step * step / 8.0;
        Bounds::around(samples).map(|bounds| bounds.grown(bulge)).filter(|_| dot(normal, outwards) > 0.0)
    }
}
