//! Dense arrays of costs, one for each grid vertex.

use std::cell::RefCell;
use std::ops::{Index, IndexMut};

pub type Cost = u32;

/// No way through. Three such costs can be added without overflow.
pub const BLOCKED: Cost = 1 << 30;
pub const LANES: usize = 8;

/// Adds two costs that are at most `BLOCKED`.
pub fn add(a: Cost, b: Cost) -> Cost {
    (a + b).min(BLOCKED)
}

/// The costs of eight vertices that follow each other in x.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, align(32))]
pub struct Block(pub [Cost; LANES]);

#[derive(Debug, PartialEq, Eq)]
pub struct Field {
    pub(super) blocks: Vec<Block>,
}

/// Fresh pages cost more than the sweeps that fill them, so each thread keeps this many blocks for reuse.
const SPARE_BLOCKS: usize = 3 << 17;

/// Storage that waits for reuse, by the power of two that is its capacity.
#[derive(Default)]
struct Spares {
    by_size: [Vec<Vec<Block>>; 32],
    held: usize,
}

thread_local! {
    static SPARES: RefCell<Spares> = RefCell::default();
}

/// Room for this many blocks, which may hold old costs.
fn spare_storage(blocks: usize) -> Vec<Block> {
    let capacity = blocks.next_power_of_two();
    let spare = SPARES.with_borrow_mut(|spares| {
        let storage = spares.by_size.get_mut(capacity.ilog2() as usize)?.pop()?;
        spares.held -= storage.capacity();
        Some(storage)
    });
    spare.unwrap_or_else(|| Vec::with_capacity(capacity))
}

impl Field {
    pub(super) fn filled(blocks: usize, cost: Cost) -> Self {
        let mut storage = spare_storage(blocks);
        storage.clear();
        storage.resize(blocks, Block([cost; LANES]));
        Self { blocks: storage }
    }

    /// For a caller that writes every cost before it reads it.
    pub(super) fn unwritten(blocks: usize) -> Self {
        let mut storage = spare_storage(blocks);
        storage.resize(blocks, Block([BLOCKED; LANES]));
        Self { blocks: storage }
    }
}

impl Clone for Field {
    fn clone(&self) -> Self {
        let mut storage = spare_storage(self.blocks.len());
        storage.clone_from(&self.blocks);
        Self { blocks: storage }
    }
}

impl Drop for Field {
    fn drop(&mut self) {
        let storage = std::mem::take(&mut self.blocks);
        // While a thread ends its spares may be gone already; the storage is then simply freed.
        let _ = SPARES.try_with(|spares| {
            let spares = &mut *spares.borrow_mut();
            if storage.capacity() <= SPARE_BLOCKS / 32 {
                // Sizes that are no longer asked for must not keep out those that are.
                if spares.held + storage.capacity() > SPARE_BLOCKS {
                    *spares = Spares::default();
                }
                spares.held += storage.capacity();
                spares.by_size[storage.capacity().ilog2() as usize].push(storage);
            }
        });
    }
}

impl Index<usize> for Field {
    type Output = Cost;

    fn index(&self, vertex: usize) -> &Cost {
        &self.blocks[vertex / LANES].0[vertex % LANES]
    }
}

impl IndexMut<usize> for Field {
    fn index_mut(&mut self, vertex: usize) -> &mut Cost {
        &mut self.blocks[vertex / LANES].0[vertex % LANES]
    }
}
