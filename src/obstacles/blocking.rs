//! Blocks a grid's edges: by panels first, then by triangles on the lines that are still in doubt.
//!
//! Grids share many of those lines, so each thread remembers what it found on them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::panels::Coarse;
use super::{Obstacles, Stretch, block_gap};
use crate::grid::{BLOCKED, Cuboid, Field, Grid, HAIR, Spot, Ticks, other_axes};

const MOST_LINES: usize = 200_000;

#[derive(Default)]
struct Cache {
    serial: u64,
    /// By axis, the two other coordinates and the gap: the stretch that was searched, and its shadows.
    lines: HashMap<[Ticks; 4], (Stretch, Range<usize>), BuildHasherDefault<Mixer>>,
    shadows: Vec<Stretch>,
}

thread_local! {
    static CACHE: RefCell<Cache> = RefCell::default();
}

pub fn next_serial() -> u64 {
    static SERIAL: AtomicU64 = AtomicU64::new(1);
    SERIAL.fetch_add(1, Ordering::Relaxed)
}

/// The standard hasher would cost as much as the rest of a look-up several times over.
#[derive(Default)]
struct Mixer(u64);

impl Hasher for Mixer {
    fn write(&mut self, bytes: &[u8]) {
        for &word in bytes.as_chunks::<8>().0 {
            self.0 = (self.0 ^ u64::from_ne_bytes(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

impl Obstacles<'_> {
    /// Blocks every edge on which a centreline would come nearer than `gap`.
    pub fn block_edges(&self, grid: &Grid, gap: Ticks, weights: &mut [Field; 3]) {
        self.block_until_stopped(grid, gap, weights);
        if self.control.should_stop() {
            *weights = [0; 3].map(|_| grid.field(BLOCKED));
        }
    }

    fn block_until_stopped(&self, grid: &Grid, gap: Ticks, weights: &mut [Field; 3]) {
        let near = self.coarse.near(&grid.extent().grown(gap + HAIR).bounds());
        let near = || near.iter().take_while(|_| !self.control.should_stop());
        for (axis, weights) in weights.iter_mut().enumerate() {
            let stride = grid.stride(axis);
            for (cuboid, kind) in near().filter(|(_, kind)| *kind != Coarse::Voxel) {
                let gap = if *kind == Coarse::Panel { gap.max(HAIR) } else { block_gap(gap, cuboid) };
                grid.for_each_shadow(axis, cuboid, gap, |first, _, edges| {
                    edges.for_each(|edge| weights[first + edge * stride] = BLOCKED)
                });
            }
            let mut doubtful = Vec::new();
            for (cuboid, _) in near().filter(|(_, kind)| *kind == Coarse::Voxel) {
                grid.for_each_shadow(axis, cuboid, gap.max(HAIR), |first, _, mut edges| {
                    doubtful.extend(edges.any(|edge| weights[first + edge * stride] < BLOCKED).then_some(first));
                });
            }
            doubtful.sort_unstable();
            doubtful.dedup();
            let extent = grid.extent();
            for first in doubtful.into_iter().take_while(|_| !self.control.should_stop()) {
                self.with_shadows(grid.spot(first), axis, (extent.min[axis], extent.max[axis]), gap, |(from, to)| {
                    grid.edges_overlapping(axis, from, to).for_each(|edge| weights[first + edge * stride] = BLOCKED);
                });
            }
        }
    }

    fn with_shadows(&self, through: Spot, axis: usize, (low, high): Stretch, gap: Ticks, visit: impl FnMut(Stretch)) {
        CACHE.with_borrow_mut(|cache| {
            if cache.serial != self.serial || cache.lines.len() > MOST_LINES {
                cache.serial = self.serial;
                cache.lines.clear();
                cache.shadows.clear();
            }
            let [u, v] = other_axes(axis);
            let unsearched = ((Ticks::MAX, Ticks::MIN), 0..0);
            let (searched, found) =
                cache.lines.entry([axis as Ticks, through[u], through[v], gap]).or_insert(unsearched);
            if low < searched.0 || searched.1 < high {
                // The next grid on this line is likely to reach a little farther.
                *searched = (low - (high - low) / 4, high + (high - low) / 4);
                let mut line = Cuboid::at(through);
                (line.min[axis], line.max[axis]) = *searched;
                let start = cache.shadows.len();
                cache.shadows.extend(self.find_shadows(&line, axis, gap));
                *found = start..cache.shadows.len();
            }
            cache.shadows[found.clone()].iter().copied().for_each(visit);
        });
    }
}
