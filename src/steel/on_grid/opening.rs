//! Tries a pipe through each rim, to find the lines on which it fits.

use std::sync::Arc;

use wdp_geometry::{Cuboid, HAIR, Spot, Ticks, other_axes, ticks};

use super::Obstacles;
use super::outline::{Opening, Outline};

impl Obstacles<'_> {
    pub fn opening(&self, outline: &Outline, gap: Ticks) -> Option<Arc<Opening>> {
        let rim = &outline.cuboid;
        let axis = (0..3).min_by_key(|&axis| rim.side(axis))?;
        let [u, v] = other_axes(axis);
        if rim.side(u).min(rim.side(v)) < (2 * gap).max(HAIR) || self.control.should_stop() {
            return None;
        }
        outline.opening.get(gap, || {
            let fits = |through: Spot| {
                let mut passage = Cuboid::at(through);
                (passage.min[axis], passage.max[axis]) = (rim.min[axis] - HAIR, rim.max[axis] + HAIR);
                self.blocker(&passage, axis, gap).is_none()
            };
            // A meshed circle's box is a little off centre, and fitters like whole millimetres.
            let step = if gap >= ticks(4.0) { ticks(1.0) } else { HAIR };
            let rounded = rim.centre().map(|coordinate| (coordinate + step / 2).div_euclid(step) * step);
            let centre = [rounded, rim.centre()].into_iter().find(|&centre| fits(centre))?;
            let extreme = |(across, up): (Ticks, Ticks)| {
                let offset = |steps: Ticks| {
                    let mut spot = centre;
                    spot[u] += across * (steps * step).min(rim.side(u) / 2 - gap);
                    spot[v] += up * (steps * step).min(rim.side(v) / 2 - gap);
                    spot
                };
                let (mut fitting, mut failing) = (0, (rim.side(u).max(rim.side(v)) / 2 - gap) / step + 2);
                while failing - fitting > 1 {
                    let middle = (fitting + failing) / 2;
                    *(if fits(offset(middle)) { &mut fitting } else { &mut failing }) = middle;
                }
                offset(fitting)
            };
            let ways = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];
            Some(Opening {
                axis,
                centre,
                extremes: ways.into_iter().map(extreme).filter(|&spot| spot != centre).collect(),
            })
        })
    }
}
