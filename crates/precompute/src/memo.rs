//! Results that are kept by the numbers that they were worked out from.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Any thread may use it. Two that ask for the same new result both work it out, so that neither waits on the other.
pub struct Memo<T>(Mutex<HashMap<Vec<u32>, Arc<T>>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Memo<T> {
    pub fn get<'a>(&self, numbers: impl IntoIterator<Item = &'a f32>, work_out: impl FnOnce() -> T) -> Arc<T> {
        let key: Vec<u32> = numbers.into_iter().map(|number| number.to_bits()).collect();
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = known().get(&key) {
            return found.clone();
        }
        let result = Arc::new(work_out());
        known().entry(key).or_insert(result).clone()
    }
}
