//! Distance transforms: min-plus sweeps along each axis in turn, eight grid lines at a time.

use wdp_converters::model::Direction;

use super::field::{BLOCKED, Block, Field, LANES};
use super::vector::{Kernel, Vector, dispatch};
use super::{Grid, Ticks, other_axes};
use crate::Control;

/// The grid's lines along one axis, in bundles of eight. Lines along x lie in the blocks, so they are transposed.
#[derive(Clone, Copy)]
struct Bundles {
    axis: usize,
    count: usize,
    /// Vertices on each line. Along x that includes the padding.
    length: usize,
    row: usize,
    plane: usize,
}

impl Bundles {
    fn along(grid: &Grid, axis: usize) -> Self {
        let (row, plane) = (grid.strides[1] / LANES, grid.strides[2] / LANES);
        let (count, length) = match axis {
            0 => (grid.blocks / row / LANES, row * LANES),
            1 => (row * grid.lines[2].len(), grid.lines[1].len()),
            _ => (plane, grid.lines[2].len()),
        };
        Self { axis, count, length, row, plane }
    }

    /// The first block of a bundle, and the step to the next.
    #[inline(always)]
    fn place(self, bundle: usize) -> (usize, usize) {
        match self.axis {
            0 => (bundle * LANES * self.row, self.row),
            1 => (bundle / self.row * self.plane + bundle % self.row, self.row),
            _ => (bundle, self.plane),
        }
    }

    #[inline(always)]
    fn gather<V: Vector>(self, bundle: usize, source: &impl Source, line: &mut [V]) {
        let (first, step) = self.place(bundle);
        if self.axis == 0 {
            for (tile, part) in line.chunks_exact_mut(LANES).enumerate() {
                let mut rows = [V::splat(0); LANES];
                for (at, row) in rows.iter_mut().enumerate() {
                    *row = source.read(first + tile + at * step);
                }
                part.copy_from_slice(&V::transpose(rows));
            }
        } else {
            for (at, value) in line.iter_mut().enumerate() {
                *value = source.read(first + at * step);
            }
        }
    }

    /// Lowers `target` to `line`, and notes in `changes` whether that did anything.
    #[inline(always)]
    fn lower<V: Vector>(self, bundle: usize, line: &[V], target: &mut [Block], changes: &mut V) {
        let (first, step) = self.place(bundle);
        if self.axis == 0 {
            for (tile, part) in line.as_chunks::<LANES>().0.iter().enumerate() {
                for (at, &row) in V::transpose(*part).iter().enumerate() {
                    lower_block(&mut target[first + tile + at * step], row, changes);
                }
            }
        } else {
            for (at, &value) in line.iter().enumerate() {
                lower_block(&mut target[first + at * step], value, changes);
            }
        }
    }
}

#[inline(always)]
fn lower_block<V: Vector>(block: &mut Block, value: V, changes: &mut V) {
    let old = V::load(block);
    let new = old.min(value);
    *changes = changes.or_difference(old, new);
    *block = new.block();
}

trait Source {
    fn read<V: Vector>(&self, block: usize) -> V;
}

impl Source for &[Block] {
    #[inline(always)]
    fn read<V: Vector>(&self, block: usize) -> V {
        V::load(&self[block])
    }
}

/// The cost of turning off the swept axis, or else of the seed.
struct Turns<'a, const SEEDED: bool> {
    aside: [&'a [Block]; 4],
    elbows: &'a [Block],
    seed: &'a [Block],
}

impl<const SEEDED: bool> Source for Turns<'_, SEEDED> {
    #[inline(always)]
    fn read<V: Vector>(&self, block: usize) -> V {
        let [a, b, c, d] = &self.aside;
        let aside = a.read::<V>(block).min(b.read(block)).min(c.read::<V>(block).min(d.read(block)));
        aside.plus(self.elbows.read(block)).min(if SEEDED { self.seed.read(block) } else { V::splat(BLOCKED) })
    }
}

/// Edge weights in the order in which the sweeps read them.
pub struct Steps([Field; 3]);

impl Steps {
    pub fn new(grid: &Grid, weights: &[Field; 3]) -> Self {
        struct Arrange<'a>(Bundles, &'a [Block], &'a mut [Block]);
        impl Kernel for Arrange<'_> {
            type Output = ();
            #[inline(always)]
            fn run<V: Vector>(self) {
                let mut line = vec![V::splat(0); self.0.length];
                for (bundle, arranged) in self.2.chunks_exact_mut(self.0.length).take(self.0.count).enumerate() {
                    self.0.gather(bundle, &self.1, &mut line);
                    for (block, value) in arranged.iter_mut().zip(&line) {
                        *block = value.block();
                    }
                }
            }
        }
        Self(std::array::from_fn(|axis| {
            let mut arranged = grid.field(BLOCKED);
            dispatch(Arrange(Bundles::along(grid, axis), &weights[axis].blocks, &mut arranged.blocks));
            arranged
        }))
    }
}

/// What the shortest allowed straight costs, from each vertex in each heading.
pub struct Moves {
    steps: Steps,
    leaps: [Field; 6],
    /// The line on which that straight ends, or one past the last when there is none.
    landings: [Vec<usize>; 6],
}

impl Moves {
    pub fn new(grid: &Grid, weights: &[Field; 3], shortest: Ticks, banned: Option<Direction>) -> Self {
        let steps = Steps::new(grid, weights);
        let landings = Direction::ALL.map(|heading| {
            let lines = &grid.lines[heading.axis()];
            let none = Bundles::along(grid, heading.axis()).length;
            let landing = |index: usize| {
                let from = *lines.get(index).filter(|_| Some(heading) != banned)?;
                if heading.is_positive() {
                    (index + 1..lines.len()).find(|&to| lines[to] - from >= shortest)
                } else {
                    (0..index).rfind(|&to| from - lines[to] >= shortest)
                }
            };
            (0..none).map(|index| landing(index).unwrap_or(none)).collect::<Vec<_>>()
        });
        let leaps = std::array::from_fn(|heading| {
            let mut leaps = grid.field(BLOCKED);
            dispatch(Leaps {
                steps: &steps.0[heading / 2].blocks,
                landings: &landings[heading],
                leaps: &mut leaps.blocks,
            });
            leaps
        });
        Self { steps, leaps, landings }
    }
}

struct Leaps<'a> {
    steps: &'a [Block],
    landings: &'a [usize],
    leaps: &'a mut [Block],
}

impl Kernel for Leaps<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let length = self.landings.len();
        for (steps, leaps) in self.steps.chunks_exact(length).zip(self.leaps.chunks_exact_mut(length)) {
            for (from, &to) in self.landings.iter().enumerate().filter(|&(_, &to)| to < length) {
                let mut sum = V::splat(0);
                for step in &steps[from.min(to)..from.max(to)] {
                    sum = sum.plus(V::load(step)).min(V::splat(BLOCKED));
                }
                leaps[from] = sum.block();
            }
        }
    }
}

/// What a pipe that arrives at a vertex costs from there on, if a tee or a node is there.
pub enum Seeds {
    None,
    AnyHeading(Field),
    ByHeading([Field; 6]),
}

impl Seeds {
    pub fn heading(&self, heading: Direction) -> Option<&Field> {
        match self {
            Self::None => None,
            Self::AnyHeading(field) => Some(field),
            Self::ByHeading(fields) => Some(&fields[heading as usize]),
        }
    }
}

/// Sweeps until two axes in a row change nothing, or `limit` sweeps are done. Returns their number.
fn until_settled(limit: usize, mut sweep: impl FnMut(usize, bool) -> bool) -> usize {
    let (mut done, mut quiet) = (0, 0);
    while done < 3 || (quiet < 2 && done < limit) {
        quiet = if sweep(done % 3, done < 3) { 0 } else { quiet + 1 };
        done += 1;
    }
    done
}

/// Lowers `leaving`, the cost of leaving each vertex in each heading, by way of straights and elbows.
///
/// The costs are those of real routes even when `limit` cuts the sweeps short. Returns the sweeps done.
pub fn spread_in_straights(
    grid: &Grid,
    moves: &Moves,
    elbows: &Field,
    seeds: &Seeds,
    leaving: &mut [Field; 6],
    limit: usize,
    control: &Control,
) -> usize {
    until_settled(limit, |axis, first| {
        let seeds = if first { seeds } else { &Seeds::None };
        !control.should_stop()
            && dispatch(StraightSweep { bundles: Bundles::along(grid, axis), moves, elbows, seeds, leaving })
    })
}

struct StraightSweep<'a> {
    bundles: Bundles,
    moves: &'a Moves,
    elbows: &'a Field,
    seeds: &'a Seeds,
    leaving: &'a mut [Field; 6],
}

impl Kernel for StraightSweep<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        let Self { bundles, moves, seeds, .. } = self;
        let (axis, length, blocks) = (bundles.axis, bundles.length, self.elbows.blocks.len());
        let [u, v] = other_axes(axis);
        let [up, down, a, b, c, d] = self
            .leaving
            .get_disjoint_mut([2 * axis, 2 * axis + 1, 2 * u, 2 * u + 1, 2 * v, 2 * v + 1])
            .expect("six different headings")
            .map(|field| &mut field.blocks[..blocks]);
        let (aside, elbows) = ([&*a, &*b, &*c, &*d], &self.elbows.blocks[..]);
        let blocked = V::splat(BLOCKED);
        let mut buffer = vec![blocked; 3 * length + 1];
        let (arriving, rest) = buffer.split_at_mut(length);
        let (leaving, onward) = rest.split_at_mut(length);
        let mut changes = V::splat(0);
        for bundle in 0..bundles.count {
            let steps = &moves.steps.0[axis].blocks[bundle * length..][..length];
            for ascending in [true, false] {
                let heading = Direction::along(axis, ascending);
                if ascending || matches!(seeds, Seeds::ByHeading(_)) {
                    match seeds.heading(heading) {
                        Some(seed) => bundles.gather(
                            bundle,
                            &Turns::<true> { aside, elbows, seed: &seed.blocks[..blocks] },
                            arriving,
                        ),
                        None => bundles.gather(bundle, &Turns::<false> { aside, elbows, seed: elbows }, arriving),
                    }
                }
                carry(arriving, steps, ascending, &mut onward[..length]);
                let leaps = &moves.leaps[heading as usize].blocks[bundle * length..][..length];
                for ((value, leap), &landing) in leaving.iter_mut().zip(leaps).zip(&moves.landings[heading as usize]) {
                    *value = V::load(leap).plus(onward[landing]);
                }
                bundles.lower(bundle, leaving, if ascending { up } else { down }, &mut changes);
            }
        }
        changes.block() != Block([0; LANES])
    }
}

/// The cost of going on along a line from each vertex, and stopping at the best one.
#[inline(always)]
fn carry<V: Vector>(stopping: &[V], steps: &[Block], ascending: bool, onward: &mut [V]) {
    let mut best = V::splat(BLOCKED);
    let line = onward.iter_mut().zip(stopping).zip(steps);
    if ascending {
        for ((onward, &stop), step) in line.rev() {
            best = stop.min(best.plus(V::load(step)));
            *onward = best;
        }
    } else {
        for ((onward, &stop), step) in line {
            *onward = stop.min(best);
            best = onward.plus(V::load(step));
        }
    }
}

/// The exact distance transform, for pipe that may turn anywhere at no cost. Returns the sweeps done.
pub fn spread_freely(grid: &Grid, steps: &Steps, costs: &mut Field, is_open_space: bool) -> usize {
    struct FreeSweep<'a>(Bundles, &'a [Block], &'a mut [Block]);
    impl Kernel for FreeSweep<'_> {
        type Output = bool;
        #[inline(always)]
        fn run<V: Vector>(self) -> bool {
            let Self(bundles, steps, costs) = self;
            let mut buffer = vec![V::splat(0); 2 * bundles.length];
            let (line, half_done) = buffer.split_at_mut(bundles.length);
            let mut changes = V::splat(0);
            for (bundle, steps) in steps.chunks_exact(bundles.length).take(bundles.count).enumerate() {
                bundles.gather(bundle, &&*costs, line);
                carry(line, steps, true, half_done);
                carry(half_done, steps, false, line);
                bundles.lower(bundle, line, costs, &mut changes);
            }
            changes.block() != Block([0; LANES])
        }
    }
    until_settled(if is_open_space { 3 } else { usize::MAX }, |axis, _| {
        dispatch(FreeSweep(Bundles::along(grid, axis), &steps.0[axis].blocks, &mut costs.blocks))
    })
}
