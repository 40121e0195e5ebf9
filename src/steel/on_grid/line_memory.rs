//! What each thread has found on the grid lines near steel, since grids share many of them.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use wdp_geometry::Ticks;

use super::item::Stretch;

/// With more stretches than this it starts afresh, which keeps it to a few megabytes.
const MOST_STRETCHES: usize = 100_000;
const END_OF_LIST: u32 = u32::MAX;

struct Known {
    stretch: Stretch,
    is_free: bool,
    next: u32,
}

#[derive(Default)]
pub struct LineMemory {
    /// Whose lines these are.
    serial: u64,
    /// By axis, the two other coordinates and the gap: the first of a list in `known`.
    lines: FxHashMap<[Ticks; 4], u32>,
    known: Vec<Known>,
}

pub struct Line<'a> {
    first: &'a mut u32,
    known: &'a mut Vec<Known>,
}

pub fn next_serial() -> u64 {
    static SERIAL: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(1);
    SERIAL.fetch_add(1, std::sync::atomic::Ordering::Relaxed)
}

pub fn with_line_memory(serial: u64, work: impl FnOnce(&mut LineMemory)) {
    thread_local! {
        static MEMORY: RefCell<LineMemory> = RefCell::default();
    }
    MEMORY.with_borrow_mut(|memory| {
        if memory.serial != serial || memory.known.len() > MOST_STRETCHES {
            memory.serial = serial;
            memory.lines.clear();
            memory.known.clear();
        }
        work(memory);
    });
}

impl LineMemory {
    pub fn line(&mut self, key: [Ticks; 4]) -> Line<'_> {
        Line { first: self.lines.entry(key).or_insert(END_OF_LIST), known: &mut self.known }
    }
}

impl Line<'_> {
    /// Stretches that are free all along, and stretches that are blocked all along.
    pub fn known(&self) -> impl Iterator<Item = (Stretch, bool)> {
        let at = |index: u32| self.known.get(index as usize);
        std::iter::successors(at(*self.first), move |known| at(known.next)).map(|known| (known.stretch, known.is_free))
    }

    pub fn learn(&mut self, (low, high): Stretch, is_free: bool) {
        let mut index = *self.first;
        while let Some(known) = self.known.get_mut(index as usize) {
            if known.is_free == is_free && known.stretch.0 <= high && low <= known.stretch.1 {
                known.stretch = (known.stretch.0.min(low), known.stretch.1.max(high));
                return;
            }
            index = known.next;
        }
        self.known.push(Known { stretch: (low, high), is_free, next: *self.first });
        *self.first = self.known.len() as u32 - 1;
    }
}
