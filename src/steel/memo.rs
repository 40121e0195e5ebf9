//! Remembers a pure function's results for all threads. What it forgets is worked out again, to the same result.

use std::hash::{BuildHasher, Hash};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};
use wdp_geometry::PointKey;

use super::sweep::Sweep;

const SHARDS: usize = 64;
const TESTS_REMEMBERED: usize = 1 << 16;

/// The net, the points and the radius of a test, and which of its ends are nozzles or may touch equipment.
type TestKey = (usize, [PointKey; 3], u64, [bool; 4]);

/// A change leaves most of a tree as it was, and steel never moves.
pub struct SteelTests {
    pub straights: Memo<TestKey, Arc<Sweep>>,
    pub fittings: Memo<TestKey, bool>,
}

impl Default for SteelTests {
    fn default() -> Self {
        Self { straights: Memo::holding(TESTS_REMEMBERED), fittings: Memo::holding(TESTS_REMEMBERED) }
    }
}

pub struct Memo<K, V> {
    shards: Vec<Mutex<FxHashMap<K, V>>>,
    most_in_a_shard: usize,
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    pub fn holding(most: usize) -> Self {
        Self { shards: (0..SHARDS).map(|_| Mutex::default()).collect(), most_in_a_shard: most / SHARDS }
    }

    pub fn get(&self, key: K, work_out: impl FnOnce() -> V) -> V {
        let shard = &self.shards[(FxBuildHasher.hash_one(&key) >> 32) as usize % SHARDS];
        if let Some(known) = shard.lock().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return known.clone();
        }
        let value = work_out();
        let mut shard = shard.lock().unwrap_or_else(PoisonError::into_inner);
        if shard.len() >= self.most_in_a_shard {
            shard.clear();
        }
        shard.insert(key, value.clone());
        value
    }
}
