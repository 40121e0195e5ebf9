//! Joins two subtrees at every vertex at once.

use wdp_geometry::other_axes;

use super::Grid;
use super::field::{BLOCKED, Block, Field};
use super::vector::{Kernel, Vector, dispatch};

/// The least sum of any pair, where pipes may meet in any way.
pub fn join_freely(grid: &Grid, pairs: &[[&Field; 2]]) -> Field {
    struct Join<'a>(&'a mut [Block], &'a [[&'a Field; 2]]);
    impl Kernel for Join<'_> {
        type Output = ();
        #[inline(always)]
        fn run<V: Vector>(self) {
            for [one, other] in self.1 {
                for ((least, one), other) in self.0.iter_mut().zip(&one.blocks).zip(&other.blocks) {
                    *least = V::load(least).min(V::load(one).plus(V::load(other))).block();
                }
            }
        }
    }
    let mut joined = grid.field(BLOCKED);
    dispatch(Join(&mut joined.blocks, pairs));
    joined
}

/// Lowers `least` to the cheapest of the fields.
pub fn cheapest_of(fields: &[Field], least: &mut Field) {
    struct Cheapest<'a>(&'a mut [Block], &'a [Field]);
    impl Kernel for Cheapest<'_> {
        type Output = ();
        #[inline(always)]
        fn run<V: Vector>(self) {
            for field in self.1 {
                for (least, other) in self.0.iter_mut().zip(&field.blocks) {
                    *least = V::load(least).min(V::load(other)).block();
                }
            }
        }
    }
    dispatch(Cheapest(&mut least.blocks, fields));
}

/// For each heading of arrival, the least cost of a standard tee that feeds both halves of any pair.
///
/// Each half gives its cost for each heading of departure. There must be a pair.
pub fn join_in_tees(grid: &Grid, pairs: &[[&[Field; 6]; 2]]) -> [Field; 6] {
    let mut tees = std::array::from_fn(|_| grid.unwritten_field());
    dispatch(Tees::<true> { tees: &mut tees, pair: pairs[0] });
    for &pair in &pairs[1..] {
        dispatch(Tees::<false> { tees: &mut tees, pair });
    }
    tees
}

struct Tees<'a, const IS_FIRST: bool> {
    tees: &'a mut [Field; 6],
    pair: [&'a [Field; 6]; 2],
}

impl<const IS_FIRST: bool> Kernel for Tees<'_, IS_FIRST> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let count = self.tees[0].blocks.len();
        let tees = self.tees.each_mut().map(|field| &mut field.blocks[..count]);
        let [first, second] = self.pair.map(|half| half.each_ref().map(|field| &field.blocks[..count]));
        let blocked = V::splat(BLOCKED);
        for block in 0..count {
            let (mut one, mut other) = ([blocked; 6], [blocked; 6]);
            for heading in 0..6 {
                one[heading] = V::load(&first[heading][block]);
                other[heading] = V::load(&second[heading][block]);
            }
            let (mut one_along, mut other_along, mut back_to_back) = ([blocked; 3], [blocked; 3], [blocked; 3]);
            for axis in 0..3 {
                let (up, down) = (2 * axis, 2 * axis + 1);
                one_along[axis] = one[up].min(one[down]);
                other_along[axis] = other[up].min(other[down]);
                back_to_back[axis] = one[up].plus(other[down]).min(one[down].plus(other[up]));
            }
            for axis in 0..3 {
                let [u, v] = other_axes(axis);
                let fed_from_the_side = back_to_back[u].min(back_to_back[v]);
                let (one_aside, other_aside) = (one_along[u].min(one_along[v]), other_along[u].min(other_along[v]));
                for heading in [2 * axis, 2 * axis + 1] {
                    let through = one[heading].plus(other_aside).min(other[heading].plus(one_aside));
                    let known = if IS_FIRST { blocked } else { V::load(&tees[heading][block]) };
                    tees[heading][block] = known.min(through).min(fed_from_the_side).block();
                }
            }
        }
    }
}
