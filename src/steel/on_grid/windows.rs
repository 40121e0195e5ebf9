//! Boxes round the parts of a plate's plane that a centreline might cross.

use std::collections::VecDeque;

use wdp_geometry::{Cuboid, Partition, Ticks, other_axes};

use super::Obstacles;
use super::outline::Plate;
use super::rim::Rim;
use super::voxels::{Voxel, halves};

/// The work of finding a plate's windows.
const MOST_VOXELS: usize = 12_000;
const MOST_VOXELS_IN_A_HOLE: usize = 1_000;
const MOST_TILES: usize = 200;
const GAPS_IN_A_TILE: Ticks = 12;

impl Obstacles<'_> {
    pub(super) fn windows(&self, sheet: Cuboid, plate: &Plate, gap: Ticks) -> Option<Vec<Cuboid>> {
        let across = other_axes(plate.axis)[0];
        // The sheet reaches past the plate, and so must the gaps at the plate's sides.
        let extended = |cell: &Cuboid| Cuboid {
            min: [0, 1, 2].map(|i| if cell.min[i] == plate.cuboid.min[i] { sheet.min[i] } else { cell.min[i] }),
            max: [0, 1, 2].map(|i| if cell.max[i] == plate.cuboid.max[i] { sheet.max[i] } else { cell.max[i] }),
        };
        let mut holes = VecDeque::from(clusters(plate.gaps.iter().map(extended).collect(), across));
        let (mut tiles, mut windows) = (Vec::new(), Vec::new());
        // A large gap may hold several windows, so it is first cut into tiles.
        while let Some(hole) = holes.pop_front() {
            let is_large = hole.span() > GAPS_IN_A_TILE * gap && holes.len() + tiles.len() + windows.len() < MOST_TILES;
            match is_large.then(|| self.classify(&hole, gap, false)) {
                Some(Voxel::Blocked(_)) => {}
                Some(Voxel::Free) => windows.push(hole),
                Some(Voxel::Mixed { .. }) => holes.extend(halves(&hole)),
                None => tiles.push(hole),
            }
        }
        let voxels = (MOST_VOXELS / tiles.len().max(1)).clamp(1, MOST_VOXELS_IN_A_HOLE);
        windows.extend(tiles.into_iter().filter_map(|tile| self.window_in(tile, gap, voxels)));
        let windows = clusters(windows, across);
        (!windows.contains(&sheet) && !self.control.should_stop()).then_some(windows)
    }

    /// A box round all of a hole that isn't shown to be blocked within so many steps.
    fn window_in(&self, hole: Cuboid, gap: Ticks, voxels: usize) -> Option<Cuboid> {
        let (mut window, mut queue) = (None::<Cuboid>, VecDeque::from([hole]));
        let (finest, mut left, rim) = (gap / 16, voxels, Rim::new(self, &hole, gap));
        while let Some(voxel) = queue.pop_front() {
            // A window is a box, so a round rim needs no detail except where it would widen that box.
            if window.is_some_and(|window| window.union(&voxel) == window) {
                continue;
            }
            left = if self.control.should_stop() { 0 } else { left.saturating_sub(1) };
            let guess =
                rim.classify(&voxel).filter(|guess| matches!(guess, Voxel::Blocked(_)) || voxel.span() > finest);
            let open =
                match if left > 0 { guess.unwrap_or_else(|| self.classify(&voxel, gap, false)) } else { Voxel::Free } {
                    Voxel::Blocked(_) => None,
                    Voxel::Mixed { is_centre_blocked } if voxel.span() > finest => {
                        queue.extend(halves(&voxel));
                        (!is_centre_blocked).then(|| Cuboid::at(voxel.centre()))
                    }
                    Voxel::Free | Voxel::Mixed { .. } => Some(voxel),
                };
            window = Cuboid::around(window.into_iter().chain(open));
        }
        window
    }
}

/// The box round each set of voxels that touch.
fn clusters(mut voxels: Vec<Cuboid>, axis: usize) -> Vec<Cuboid> {
    voxels.sort_by_key(|voxel| voxel.min[axis]);
    let mut partition = Partition::new(voxels.len());
    for (at, voxel) in voxels.iter().enumerate() {
        let later = voxels.iter().enumerate().skip(at + 1).take_while(|(_, other)| other.min[axis] <= voxel.max[axis]);
        later.filter(|(_, other)| other.touches(voxel)).for_each(|(other, _)| partition.join(at, other));
    }
    partition.sets().iter().filter_map(|set| Cuboid::around(set.iter().map(|&at| voxels[at]))).collect()
}
