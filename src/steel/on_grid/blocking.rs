//! Blocks a grid's edges: by panels first, then by triangles on the lines that are still in doubt.

use std::ops::Range;

use wdp_geometry::{Cuboid, HAIR, Spot, TICK_ROUNDING, Ticks, larger, other_axes, point};
use wdp_model::Bounds;

use super::Obstacles;
use super::item::{Item, Stretch, block_gap, limit, stretch_in_ticks};
use super::line_memory::{LineMemory, with_line_memory};
use super::panels::Coarse;
use crate::grid::{BLOCKED, Field, Grid, Stamp};

/// How many panels or voxels are dealt with between two looks at the clock.
const BETWEEN_LOOKS: usize = 256;

/// The box in which a voxel may block a centreline, and the grid's lines in that box.
type Reach = (Cuboid, [Range<usize>; 3]);

/// The edges of one grid line that a voxel puts in doubt.
struct Doubt<'a> {
    axis: usize,
    through: Spot,
    /// The coordinates of the edges' ends.
    ends: &'a [Ticks],
    /// What lies outside this stretch is clear of every voxel.
    within: Stretch,
    /// The edges, by their places in `ends`, that are neither known to be blocked nor to be free.
    open: &'a mut Vec<usize>,
}

impl Doubt<'_> {
    fn stretch(&self, edge: usize) -> Stretch {
        (self.ends[edge].max(self.within.0), self.ends[edge + 1].min(self.within.1))
    }

    fn overlaps(&self, (low, high): Stretch) -> bool {
        let (low, high) = (low.max(self.within.0), high.min(self.within.1));
        low < high && self.open.iter().any(|&edge| low < self.ends[edge + 1] && self.ends[edge] < high)
    }

    fn clear(&mut self, (low, high): Stretch) {
        let (ends, within) = (self.ends, self.within);
        self.open.retain(|&edge| ends[edge].max(within.0) < low || high < ends[edge + 1].min(within.1));
    }

    fn close(&mut self, (low, high): Stretch, block: &mut impl FnMut(usize)) {
        let (low, high) = (low.max(self.within.0), high.min(self.within.1));
        self.open
            .extract_if(.., |&mut edge| low < high && low < self.ends[edge + 1] && self.ends[edge] < high)
            .for_each(block);
    }
}

impl Obstacles<'_> {
    /// Blocks every edge on which a centreline would come nearer than `gap`.
    pub fn block_edges(&self, grid: &Grid, gap: Ticks, weights: &mut [Field; 3]) {
        let near = self.coarse.near(&grid.extent().grown(gap + HAIR).bounds());
        let near = || near.chunks(BETWEEN_LOOKS).take_while(|_| !self.control.should_stop()).flatten();
        let stamp = |(cuboid, kind): &&(Cuboid, Coarse)| match kind {
            Coarse::Panel => Some(Stamp::blocking(*cuboid, gap.max(HAIR))),
            Coarse::Block => Some(Stamp::blocking(*cuboid, block_gap(gap, cuboid))),
            Coarse::Voxel => None,
        };
        grid.stamp(weights, near().filter_map(stamp));
        let voxels = near().filter(|(_, kind)| *kind == Coarse::Voxel).map(|(cuboid, _)| {
            let reach = cuboid.grown(gap.max(HAIR) - TICK_ROUNDING);
            (reach, [0, 1, 2].map(|axis| grid.lines_within(axis, reach.min[axis] + 1, reach.max[axis] - 1)))
        });
        let voxels: Vec<Reach> = voxels.collect();
        for (axis, weights) in weights.iter_mut().enumerate().filter(|_| !voxels.is_empty()) {
            with_line_memory(self.serial, |memory| self.settle_doubts(grid, axis, &voxels, gap, weights, memory));
        }
        if self.control.should_stop() {
            *weights = [0; 3].map(|_| grid.field(BLOCKED));
        }
    }

    /// Decides the free edges along one axis that are near a voxel.
    fn settle_doubts(
        &self,
        grid: &Grid,
        axis: usize,
        voxels: &[Reach],
        gap: Ticks,
        weights: &mut Field,
        memory: &mut LineMemory,
    ) {
        let ([u, v], lines) = (other_axes(axis), &grid.lines);
        let mut hulls = vec![((usize::MAX, 0), (Ticks::MAX, Ticks::MIN)); lines[u].len() * lines[v].len()];
        for (reach, within) in voxels {
            let edges = (within[axis].start.saturating_sub(1), within[axis].end.min(lines[axis].len() - 1));
            for row in within[v].clone().filter(|_| edges.0 < edges.1 && !within[u].is_empty()) {
                for (hull, stretch) in &mut hulls[row * lines[u].len()..][within[u].clone()] {
                    *hull = (hull.0.min(edges.0), hull.1.max(edges.1));
                    *stretch = (stretch.0.min(reach.min[axis]), stretch.1.max(reach.max[axis]));
                }
            }
        }
        let (mut open, mut suspect, stride) = (Vec::new(), None, grid.stride(axis));
        for (row, hulls) in hulls.chunks(lines[u].len()).enumerate().take_while(|_| !self.control.should_stop()) {
            for (column, &((low, high), within)) in hulls.iter().enumerate() {
                let (first, mut through) = (row * grid.stride(v) + column * grid.stride(u), [0; 3]);
                open.clear();
                open.extend((low..high).filter(|edge| weights[first + edge * stride] < BLOCKED));
                if !open.is_empty() {
                    (through[u], through[v]) = (lines[u][column], lines[v][row]);
                    let doubt = Doubt { axis, through, ends: &lines[axis], within, open: &mut open };
                    self.settle(doubt, gap, memory, &mut suspect, |edge| weights[first + edge * stride] = BLOCKED);
                }
            }
        }
    }

    /// `suspect` is what blocked the line before, and is likely to block this one too.
    fn settle<'a>(
        &'a self,
        mut doubt: Doubt,
        gap: Ticks,
        memory: &mut LineMemory,
        suspect: &mut Option<&'a Item<'a>>,
        mut block: impl FnMut(usize),
    ) {
        let (axis, through, [u, v]) = (doubt.axis, doubt.through, other_axes(doubt.axis));
        let mut line = memory.line([axis as Ticks, through[u], through[v], gap]);
        for ((low, high), is_free) in line.known() {
            match is_free {
                true => doubt.clear((low, high)),
                false => doubt.close((low, high), &mut block),
            }
        }
        if doubt.open.is_empty() {
            return;
        }
        // The walk looks a little farther than any item's shadow, so that what it skips never depends on rounding.
        let (at, reach) = (point(through), limit(gap.max(HAIR) + 2));
        let could_block = |doubt: &Doubt, other: &Bounds| {
            let aside =
                |across: usize| larger(larger(other.min[across] - at[across], at[across] - other.max[across]), 0.0);
            let left = reach * reach - aside(u).powi(2) - aside(v).powi(2);
            left > 0.0
                && doubt.overlaps(stretch_in_ticks((other.min[axis] - left.sqrt(), other.max[axis] + left.sqrt())))
        };
        let first = *suspect;
        let mut try_item = |doubt: &mut Doubt, item: &'a Item| {
            if !doubt.open.is_empty()
                && let Some(shadow) = item.shadow(through, axis, gap).filter(|&shadow| doubt.overlaps(shadow))
            {
                doubt.close(shadow, &mut block);
                line.learn(shadow, false);
                *suspect = Some(item);
            }
        };
        first.into_iter().for_each(|item| try_item(&mut doubt, item));
        self.items.walk(&mut doubt, &could_block, &mut try_item);
        for run in doubt.open.chunk_by(|edge, next| edge + 1 == *next) {
            line.learn((doubt.stretch(run[0]).0, doubt.stretch(run[run.len() - 1]).1), true);
        }
    }
}
