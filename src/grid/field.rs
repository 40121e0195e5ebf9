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
const SPARE_BLOCKS: usize = 1 << 20;

thread_local! {
    static SPARE: RefCell<(Vec<Vec<Block>>, usize)> = const { RefCell::new((Vec::new(), 0)) };
}

fn spare_storage() -> Vec<Block> {
    SPARE.with_borrow_mut(|(spare, held)| {
        let storage = spare.pop().unwrap_or_default();
        *held -= storage.capacity();
        storage
    })
}

impl Field {
    pub(super) fn filled(blocks: usize, cost: Cost) -> Self {
        let mut storage = spare_storage();
        storage.reserve_exact(blocks);
        storage.resize(blocks, Block([cost; LANES]));
        Self { blocks: storage }
    }
}

impl Clone for Field {
    fn clone(&self) -> Self {
        let mut storage = spare_storage();
        storage.reserve_exact(self.blocks.len());
        storage.extend_from_slice(&self.blocks);
        Self { blocks: storage }
    }
}

impl Drop for Field {
    fn drop(&mut self) {
        let mut storage = std::mem::take(&mut self.blocks);
        storage.clear();
        // While a thread ends its spares may be gone already; the storage is then simply freed.
        let _ = SPARE.try_with(|cell| {
            let (spare, held) = &mut *cell.borrow_mut();
            if *held + storage.capacity() <= SPARE_BLOCKS {
                *held += storage.capacity();
                spare.push(storage);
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
