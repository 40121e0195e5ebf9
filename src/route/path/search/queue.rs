//! A search's steps, cheapest first.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};
use wdp_geometry::NOISE;
use wdp_model::vector::Vector;

const STEPS_PER_MM: f64 = 1e6;

/// How much better a path must be to take a state from another. A greedy search would otherwise reopen many.
pub fn tolerance(greed: f64) -> f64 {
    if greed > 0.05 { 50.0 } else { NOISE }
}

/// The number of a cell round an offset from some origin. Cells are about `size` wide.
pub fn cell_of(offset: Vector, size: f64, kind: impl Hash) -> u64 {
    let level = (size as u64).max(1).ilog2();
    FxBuildHasher.hash_one((offset.map(|part| part as i64 >> level), level, kind))
}

/// Each step that is taken makes the others in its cell dearer, so that a search can't spend all its
/// steps in one dead end.
pub struct Queue<T> {
    /// Each score as an integer, the step's number, and how many visits to its cell the score allows for. Of equal scores, the
    /// latest comes first.
    heap: BinaryHeap<Reverse<u128>>,
    steps: Vec<T>,
    revisit_price: f64,
    taken: FxHashMap<u64, u32>,
}

impl<T: Copy> Queue<T> {
    pub fn new(revisit_price: f64) -> Self {
        Self { heap: BinaryHeap::new(), steps: Vec::new(), revisit_price, taken: FxHashMap::default() }
    }

    fn pack(score: f64, step: u32, visits: u32) -> Reverse<u128> {
        let score = ((score * STEPS_PER_MM) as i64).abs_diff(i64::MIN);
        Reverse(u128::from(score) << 64 | u128::from(!step) << 32 | u128::from(visits))
    }

    fn unpack(Reverse(entry): Reverse<u128>) -> (f64, u32, u32) {
        (
            i64::MIN.wrapping_add_unsigned((entry >> 64) as u64) as f64 / STEPS_PER_MM,
            !((entry >> 32) as u32),
            entry as u32,
        )
    }

    pub fn push(&mut self, score: f64, step: T) {
        self.heap.push(Self::pack(score, self.steps.len() as u32, 0));
        self.steps.push(step);
    }

    pub fn pop(&mut self, cell_of: impl Fn(&T) -> Option<u64>) -> Option<(f64, T)> {
        loop {
            let mut first = self.heap.peek_mut()?;
            let (score, number, visits) = Self::unpack(*first);
            let step = &self.steps[number as usize];
            if let Some(cell) = (self.revisit_price > 0.0).then(|| cell_of(step)).flatten() {
                let taken = self.taken.entry(cell).or_default();
                if *taken > visits + visits / 2 {
                    *first = Self::pack(score + self.revisit_price * f64::from(*taken - visits), number, *taken);
                    continue;
                }
                *taken += 1;
            }
            PeekMut::pop(first);
            return Some((score, *step));
        }
    }

    /// Drops all steps but some, for a search that has run out and takes what it can.
    pub fn retain(&mut self, keeps: impl Fn(&T) -> bool) {
        self.heap.retain(|&entry| keeps(&self.steps[Self::unpack(entry).1 as usize]));
    }
}
