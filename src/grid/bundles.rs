//! A grid's lines along one axis, eight at a time, as the sweeps read and write them.

use super::Grid;
use super::field::{BLOCKED, Block, Field, LANES};
use super::vector::{Kernel, Vector, dispatch};

/// Lines along x lie within the blocks, so they are transposed on the way in and out.
#[derive(Clone, Copy)]
pub struct Bundles {
    axis: usize,
    pub count: usize,
    /// Vertices on each line. Along x that includes the padding.
    pub length: usize,
    row: usize,
    plane: usize,
    blocks: usize,
}

/// Costs to be read a block at a time.
pub trait Source {
    /// How many blocks it has.
    fn blocks(&self) -> usize;

    /// # Safety
    /// `block` must be less than [`Source::blocks`].
    unsafe fn read<V: Vector>(&self, block: usize) -> V;
}

impl Source for Field {
    fn blocks(&self) -> usize {
        self.blocks.len()
    }

    #[inline(always)]
    unsafe fn read<V: Vector>(&self, block: usize) -> V {
        // SAFETY: the caller's promise.
        V::load(unsafe { self.blocks.get_unchecked(block) })
    }
}

impl Bundles {
    pub fn along(grid: &Grid, axis: usize) -> Self {
        let (row, plane) = (grid.strides[1] / LANES, grid.strides[2] / LANES);
        let (count, length) = match axis {
            0 => (grid.blocks / row / LANES, row * LANES),
            1 => (row * grid.lines[2].len(), grid.lines[1].len()),
            _ => (plane, grid.lines[2].len()),
        };
        Self { axis, count, length, row, plane, blocks: grid.blocks }
    }

    /// The first block of a bundle, and the step to the next. All its blocks are among the grid's.
    #[inline(always)]
    fn place(self, bundle: usize, line: usize, blocks: usize) -> (usize, usize) {
        assert!(bundle < self.count && line == self.length && blocks >= self.blocks);
        match self.axis {
            0 => (bundle * LANES * self.row, self.row),
            1 => ((bundle as u32 / self.row as u32) as usize * (self.plane - self.row) + bundle, self.row),
            _ => (bundle, self.plane),
        }
    }

    #[inline(always)]
    pub fn gather<V: Vector>(self, bundle: usize, source: &impl Source, line: &mut [V]) {
        let (first, step) = self.place(bundle, line.len(), source.blocks());
        if self.axis == 0 {
            for (tile, part) in line.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let mut rows = [V::splat(0); LANES];
                for (at, row) in rows.iter_mut().enumerate() {
                    // SAFETY: `place` has checked the sizes.
                    *row = unsafe { source.read(first + tile + at * step) };
                }
                *part = V::transpose(rows);
            }
        } else {
            for (at, value) in line.iter_mut().enumerate() {
                // SAFETY: `place` has checked the sizes.
                *value = unsafe { source.read(first + at * step) };
            }
        }
    }

    /// Calls `write` with each of a bundle's blocks in `target`, and the part of `line` that belongs there.
    #[inline(always)]
    fn scatter<V: Vector>(self, bundle: usize, line: &[V], target: &mut Field, mut write: impl FnMut(&mut Block, V)) {
        let target = &mut target.blocks[..];
        let (first, step) = self.place(bundle, line.len(), target.len());
        if self.axis == 0 {
            for (tile, part) in line.as_chunks::<LANES>().0.iter().enumerate() {
                for (at, &row) in V::transpose(*part).iter().enumerate() {
                    // SAFETY: `place` has checked the sizes.
                    write(unsafe { target.get_unchecked_mut(first + tile + at * step) }, row);
                }
            }
        } else {
            for (at, &value) in line.iter().enumerate() {
                // SAFETY: `place` has checked the sizes.
                write(unsafe { target.get_unchecked_mut(first + at * step) }, value);
            }
        }
    }

    /// Lowers `target` to `line`, and notes in `changes` whether that did anything.
    #[inline(always)]
    pub fn lower<V: Vector>(self, bundle: usize, line: &[V], target: &mut Field, changes: &mut V) {
        self.scatter(
            bundle,
            line,
            target,
            #[inline(always)]
            |block, value: V| {
                let old = V::load(block);
                *changes = changes.or_difference(old, old.min(value));
                *block = old.min(value).block();
            },
        );
    }

    #[inline(always)]
    pub fn write<V: Vector>(self, bundle: usize, line: &[V], target: &mut Field) {
        self.scatter(
            bundle,
            line,
            target,
            #[inline(always)]
            |block, value: V| *block = value.min(V::splat(BLOCKED)).block(),
        );
    }

    /// One bundle's part of a field that is in the sweeps' order.
    #[inline(always)]
    pub fn part(self, bundle: usize, arranged: &Field) -> &[Block] {
        &arranged.blocks[bundle * self.length..][..self.length]
    }
}

/// Edge weights in the order in which the sweeps read them.
pub struct Steps(pub(super) [Field; 3]);

impl Steps {
    pub fn new(grid: &Grid, weights: &[Field; 3]) -> Self {
        struct Arrange<'a>(Bundles, &'a Field, &'a mut [Block]);
        impl Kernel for Arrange<'_> {
            type Output = ();
            #[inline(always)]
            fn run<V: Vector>(self) {
                let mut line = vec![V::splat(BLOCKED); self.0.length];
                for (bundle, arranged) in self.2.chunks_exact_mut(self.0.length).take(self.0.count).enumerate() {
                    self.0.gather(bundle, self.1, &mut line);
                    for (block, value) in arranged.iter_mut().zip(&line) {
                        *block = value.block();
                    }
                }
            }
        }
        Self(std::array::from_fn(|axis| {
            let mut arranged = grid.unwritten_field();
            dispatch(Arrange(Bundles::along(grid, axis), &weights[axis], &mut arranged.blocks));
            arranged
        }))
    }
}
