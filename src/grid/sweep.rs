//! Distance transforms: min-plus sweeps along each axis in turn, eight grid lines at a time.

use wdp_geometry::other_axes;
use wdp_model::Direction;

use super::Grid;
use super::bundles::{Bundles, Source, Steps};
use super::field::{BLOCKED, Block, Field, LANES};
use super::moves::Moves;
use super::vector::{Kernel, Vector, dispatch};
use crate::Control;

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

/// The straights from one kind of fitting.
#[derive(Clone, Copy)]
pub struct Straights<'a> {
    pub to_elbow: &'a Moves,
    pub to_seed: &'a Moves,
}

/// A grid with its costs, for pipe that runs in straights and elbows.
#[derive(Clone, Copy)]
pub struct Sweeper<'a> {
    pub grid: &'a Grid,
    pub steps: &'a Steps,
    pub elbows: &'a Field,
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

impl Sweeper<'_> {
    /// Lowers `turning`, the cost of leaving an elbow at each vertex along each axis.
    ///
    /// The costs are those of real routes even when `limit` cuts the sweeps short. Returns the sweeps done.
    pub fn spread(
        &self,
        from_elbow: Straights,
        seeds: &Seeds,
        turning: &mut [Field; 3],
        limit: usize,
        control: &Control,
    ) -> usize {
        until_settled(limit, |axis, is_first| {
            let [u, v] = other_axes(axis);
            let [along, one, other] = turning.get_disjoint_mut([axis, u, v]).expect("three different axes");
            let seeds = if is_first { seeds } else { &Seeds::None };
            !control.should_stop() && self.sweep(axis, from_elbow, [one, other], seeds, Outcome::Either(along))
        })
    }

    /// The cost of leaving some other fitting at each vertex in each heading.
    pub fn leave(&self, straights: Straights, seeds: &Seeds, turning: &[Field; 3]) -> [Field; 6] {
        let mut leaving = std::array::from_fn(|_| self.grid.unwritten_field());
        for (axis, both) in leaving.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            self.sweep(axis, straights, other_axes(axis).map(|across| &turning[across]), seeds, Outcome::Each(both));
        }
        leaving
    }

    fn sweep(&self, axis: usize, straights: Straights, aside: [&Field; 2], seeds: &Seeds, outcome: Outcome) -> bool {
        let turns = Turns { aside: aside.map(|field| &field.blocks[..]), elbows: &self.elbows.blocks };
        let seeds = seeds.heading(Direction::along(axis, true)).zip(seeds.heading(Direction::along(axis, false)));
        let (bundles, steps) = (Bundles::along(self.grid, axis), &self.steps.0[axis]);
        dispatch(StraightSweep { axis, bundles, steps, straights, turns, seeds, outcome })
    }
}

/// The cost of turning off the swept axis.
struct Turns<'a> {
    aside: [&'a [Block]; 2],
    elbows: &'a [Block],
}

impl Source for Turns<'_> {
    #[inline(always)]
    fn blocks(&self) -> usize {
        self.aside[0].len().min(self.aside[1].len()).min(self.elbows.len())
    }

    #[inline(always)]
    unsafe fn read<V: Vector>(&self, block: usize) -> V {
        // SAFETY: the caller's promise.
        let (one, other, elbow) = unsafe {
            (self.aside[0].get_unchecked(block), self.aside[1].get_unchecked(block), self.elbows.get_unchecked(block))
        };
        V::load(one).min(V::load(other)).plus(V::load(elbow))
    }
}

enum Outcome<'a> {
    /// One field for both headings, to be lowered.
    Either(&'a mut Field),
    /// The rising heading's, and the falling one's, to be written.
    Each(&'a mut [Field; 2]),
}

struct StraightSweep<'a> {
    axis: usize,
    bundles: Bundles,
    steps: &'a Field,
    straights: Straights<'a>,
    turns: Turns<'a>,
    seeds: Option<(&'a Field, &'a Field)>,
    outcome: Outcome<'a>,
}

impl Kernel for StraightSweep<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        let Self { axis, bundles, straights: Straights { to_elbow, to_seed }, mut outcome, .. } = self;
        let length = bundles.length;
        let mut buffer = vec![V::splat(BLOCKED); 7 * (length + 1)];
        let mut parts = buffer.chunks_exact_mut(length + 1);
        let [turns, seed_up, seed_down, onward_up, onward_down, up, down] =
            std::array::from_fn(|_| parts.next().unwrap_or_default());
        let (up, down) = (&mut up[..length], &mut down[..length]);
        let (is_either, is_alike) = (matches!(outcome, Outcome::Either(_)), std::ptr::eq(to_elbow, to_seed));
        let mut changes = V::splat(0);
        for bundle in 0..bundles.count {
            let steps = bundles.part(bundle, self.steps);
            bundles.gather(bundle, &self.turns, &mut turns[..length]);
            let mut stops = [&*turns; 2];
            if let Some((rising, falling)) = self.seeds {
                bundles.gather(bundle, rising, &mut seed_up[..length]);
                bundles.gather(bundle, falling, &mut seed_down[..length]);
                if is_alike {
                    lower_line(seed_up, turns);
                    lower_line(seed_down, turns);
                    stops = [seed_up, seed_down];
                }
            }
            let place = (axis, bundle, is_either);
            carry(stops, steps, onward_up, onward_down);
            leap_both_ways::<V, false>(to_elbow, place, [onward_up, onward_down], up, down);
            if let Some(tight) = &to_elbow.tight {
                leap_both_ways::<V, true>(tight, place, stops, up, down);
            }
            if self.seeds.is_some() && !is_alike {
                carry([seed_up, seed_down], steps, onward_up, onward_down);
                leap_both_ways::<V, true>(to_seed, place, [onward_up, onward_down], up, down);
                if let Some(tight) = &to_seed.tight {
                    leap_both_ways::<V, true>(tight, place, [seed_up, seed_down], up, down);
                }
            }
            match &mut outcome {
                Outcome::Either(field) => bundles.lower(bundle, up, field, &mut changes),
                Outcome::Each([rising, falling]) => {
                    bundles.write(bundle, up, rising);
                    bundles.write(bundle, down, falling);
                }
            }
        }
        changes.block() != Block([0; LANES])
    }
}

#[inline(always)]
fn lower_line<V: Vector>(line: &mut [V], other: &[V]) {
    for (value, &other) in line.iter_mut().zip(other) {
        *value = value.min(other);
    }
}

/// With `is_either`, both headings go into `up`.
#[inline(always)]
fn leap_both_ways<V: Vector, const LOWERS: bool>(
    moves: &Moves,
    (axis, bundle, is_either): (usize, usize, bool),
    [onward_up, onward_down]: [&[V]; 2],
    up: &mut [V],
    down: &mut [V],
) {
    leap::<V, LOWERS>(moves, 2 * axis, bundle, onward_up, up);
    match is_either {
        true => leap::<V, true>(moves, 2 * axis + 1, bundle, onward_down, up),
        false => leap::<V, LOWERS>(moves, 2 * axis + 1, bundle, onward_down, down),
    }
}

/// Sets `line`, or `LOWERS` it, to the cost of the shortest straight and of going on from its end.
#[inline(always)]
fn leap<V: Vector, const LOWERS: bool>(moves: &Moves, heading: usize, bundle: usize, onward: &[V], line: &mut [V]) {
    let (landings, length) = (&moves.landings[heading], line.len());
    assert!(landings.len() == length && onward.len() > length);
    let leaps = &moves.leaps[heading].blocks[bundle * length..][..length];
    for ((value, leap), &landing) in line.iter_mut().zip(leaps).zip(landings) {
        // SAFETY: no landing is greater than their number.
        let cost = V::load(leap).plus(unsafe { *onward.get_unchecked(landing) });
        *value = if LOWERS { value.min(cost) } else { cost };
    }
}

/// The cost of going on from each vertex and stopping at the best one, up the line and down it.
///
/// Each is a chain of dependent steps, so one loop does both.
#[inline(always)]
fn carry<V: Vector>([stop_up, stop_down]: [&[V]; 2], steps: &[Block], up: &mut [V], down: &mut [V]) {
    let blocked = V::splat(BLOCKED);
    let (mut rising, mut falling, length) = (blocked, blocked, steps.len());
    let ups = up[..length].iter_mut().zip(&stop_up[..length]).zip(steps).rev();
    let downs = down[..length].iter_mut().zip(&stop_down[..length]).zip(steps);
    for (((up, &stop_up), step_up), ((down, &stop_down), step_down)) in ups.zip(downs) {
        rising = stop_up.min(rising.plus(V::load(step_up)));
        *up = rising;
        *down = stop_down.min(falling);
        falling = down.plus(V::load(step_down));
    }
}

/// The exact distance transform, for pipe that may turn anywhere at no cost. Returns the sweeps done.
pub fn spread_freely(grid: &Grid, steps: &Steps, costs: &mut Field, is_open_space: bool) -> usize {
    struct FreeSweep<'a>(Bundles, &'a Field, &'a mut Field);
    impl Kernel for FreeSweep<'_> {
        type Output = bool;
        #[inline(always)]
        fn run<V: Vector>(self) -> bool {
            let Self(bundles, steps, costs) = self;
            let mut buffer = vec![V::splat(0); 3 * bundles.length];
            let (line, rest) = buffer.split_at_mut(bundles.length);
            let (up, down) = rest.split_at_mut(bundles.length);
            let mut changes = V::splat(0);
            for bundle in 0..bundles.count {
                bundles.gather(bundle, costs, line);
                carry([line, line], bundles.part(bundle, steps), up, down);
                lower_line(up, down);
                bundles.lower(bundle, up, costs, &mut changes);
            }
            changes.block() != Block([0; LANES])
        }
    }
    until_settled(if is_open_space { 3 } else { usize::MAX }, |axis, _| {
        dispatch(FreeSweep(Bundles::along(grid, axis), &steps.0[axis], costs))
    })
}
