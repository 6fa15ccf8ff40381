//! Caches that forget. `precompute`'s `Memo` is the one that does not. None holds its lock while a value is computed.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

/// Keeps each value for as long as anyone else holds it.
pub struct Pool<T>(Mutex<HashMap<Vec<u32>, Weak<T>>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Pool<T> {
    pub fn get(&self, key: Vec<u32>, make: impl FnOnce() -> T) -> Arc<T> {
        if let Some(value) = self.0.lock().get(&key).and_then(Weak::upgrade) {
            return value;
        }
        let (made, mut known) = (Arc::new(make()), self.0.lock());
        // Dead entries are swept only when the map would grow, so that an insertion takes constant time on average.
        if known.len() == known.capacity() {
            known.retain(|_, own| own.strong_count() > 0);
        }
        // Another thread may have made it meanwhile.
        let entry = known.entry(key).or_default();
        let value = entry.upgrade().unwrap_or(made);
        *entry = Arc::downgrade(&value);
        value
    }
}

/// Keeps the latest `N` values. Its keys need only be comparable, so they may hold floats or GPU handles.
pub struct Recent<K, V, const N: usize>(Mutex<VecDeque<(K, V)>>);

impl<K, V, const N: usize> Default for Recent<K, V, N> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Clone + PartialEq, V: Clone, const N: usize> Recent<K, V, N> {
    pub fn get(&self, key: &K, make: impl FnOnce() -> V) -> V {
        let cached = self.0.lock().iter().find(|(known, _)| known == key).map(|(_, value)| value.clone());
        cached.unwrap_or_else(|| {
            let (value, mut recent) = (make(), self.0.lock());
            recent.truncate(N - 1);
            recent.push_front((key.clone(), value.clone()));
            value
        })
    }
}
