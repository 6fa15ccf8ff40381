//! A cache of values that are computed once each. This module serves the workspace, and is not released.

use std::collections::HashMap;
use std::hash::Hash;

use parking_lot::Mutex;

/// A thread-safe cache that never forgets.
pub struct Memo<K, V>(Mutex<HashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    /// Returns the cached value, or computes it. The lock is not held meanwhile, so one thread's slow work never stops
    /// another's. Two threads that ask for the same new value both compute it, and both get the first result.
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let cached = self.0.lock().get(&key).cloned();
        cached.unwrap_or_else(|| {
            let value = compute();
            self.0.lock().entry(key).or_insert(value).clone()
        })
    }
}
