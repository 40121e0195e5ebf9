//! The shortest straight that is allowed from each vertex, and what it costs.

use wdp_geometry::{TICK_ROUNDING, Ticks};
use wdp_model::Direction;

use super::Grid;
use super::bundles::{Bundles, Steps};
use super::field::{BLOCKED, Field};
use super::vector::{Kernel, Vector, dispatch};

/// The lengths that a straight may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Room {
    /// This, and any more.
    pub least: Ticks,
    /// And this shorter one, at which its fittings meet with no pipe between them.
    pub tight: Option<Ticks>,
}

impl Room {
    pub fn allows(self, length: Ticks) -> bool {
        length >= self.least || self.tight.is_some_and(|tight| (length - tight).abs() <= TICK_ROUNDING)
    }

    pub fn lengths(self) -> impl Iterator<Item = Ticks> + Clone {
        self.tight.into_iter().chain([self.least])
    }
}

pub struct Moves {
    /// By heading, in the sweeps' order.
    pub(super) leaps: [Field; 6],
    /// The line on which that straight ends, or one past the last when there is none.
    pub(super) landings: [Vec<usize>; 6],
    /// Shorter straights, which may not go on past their landings.
    pub(super) tight: Option<Box<Self>>,
}

impl Moves {
    pub fn new(grid: &Grid, steps: &Steps, room: Room, banned: Option<Direction>) -> Self {
        let between = |is_allowed: &dyn Fn(Ticks) -> bool| {
            Self::such_that(grid, steps, banned, |lines, low, high| low < high && is_allowed(lines[high] - lines[low]))
        };
        let tight = room.tight.map(|_| Box::new(between(&|length| length < room.least && room.allows(length))));
        Self { tight, ..between(&|length| length >= room.least) }
    }

    /// The shortest straights from line `low` to line `high`, or back, that `is_allowed`, and all longer ones.
    pub fn such_that(
        grid: &Grid,
        steps: &Steps,
        banned: Option<Direction>,
        is_allowed: impl Fn(&[Ticks], usize, usize) -> bool,
    ) -> Self {
        let landings = Direction::ALL.map(|heading| {
            let lines = &grid.lines[heading.axis()];
            let none = Bundles::along(grid, heading.axis()).length;
            let landing = |from: usize| match heading.is_positive() {
                _ if from >= lines.len() || Some(heading) == banned => None,
                true => (from..lines.len()).find(|&to| is_allowed(lines, from, to)),
                false => (0..=from).rfind(|&to| is_allowed(lines, to, from)),
            };
            (0..none).map(|from| landing(from).unwrap_or(none)).collect::<Vec<_>>()
        });
        let mut leaps: [Field; 6] = std::array::from_fn(|_| grid.unwritten_field());
        for (axis, (leaps, landings)) in leaps.as_chunks_mut().0.iter_mut().zip(landings.as_chunks().0).enumerate() {
            dispatch(Leaps { bundles: Bundles::along(grid, axis), steps: &steps.0[axis], landings, leaps });
        }
        Self { leaps, landings, tight: None }
    }
}

/// Both headings of one axis.
struct Leaps<'a> {
    bundles: Bundles,
    steps: &'a Field,
    landings: &'a [Vec<usize>; 2],
    leaps: &'a mut [Field; 2],
}

impl Kernel for Leaps<'_> {
    type Output = ();

    /// A leap is the difference of two running sums. Those may wrap, so a sum of high halves tells when it is too dear.
    #[inline(always)]
    fn run<V: Vector>(self) {
        let length = self.bundles.length;
        let (zero, blocked, dearest) = (V::splat(0), V::splat(BLOCKED), V::splat((BLOCKED >> 16) - 1));
        let spans = self.landings.each_ref().map(|landings| {
            landings.iter().enumerate().map(|(from, &to)| (from.min(to), from.max(to))).collect::<Vec<_>>()
        });
        let mut sums = vec![[zero; 2]; length + 1];
        for bundle in 0..self.bundles.count {
            let (mut whole, mut high) = (zero, zero);
            for (sum, step) in sums[1..].iter_mut().zip(self.bundles.part(bundle, self.steps)) {
                let step = V::load(step);
                (whole, high) = (whole.plus(step), high.plus(step.high_half()));
                *sum = [whole, high];
            }
            for (leaps, spans) in self.leaps.iter_mut().zip(&spans) {
                for (leap, &(near, far)) in leaps.blocks[bundle * length..][..length].iter_mut().zip(spans) {
                    let (near, far) = (sums[near], sums[far]);
                    let is_too_dear = dearest.where_below(far[1].minus(near[1]), blocked);
                    *leap = far[0].minus(near[0]).min(blocked).plus(is_too_dear).min(blocked).block();
                }
            }
        }
    }
}
