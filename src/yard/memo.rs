//! Remembers a pure function's results for all threads. What it forgets is worked out again, to the same result.

use std::hash::{BuildHasher, Hash};
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

const SHARDS: usize = 64;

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
