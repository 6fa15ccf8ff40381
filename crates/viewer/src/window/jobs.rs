//! Work that runs off the window's thread. Of several jobs of one kind, only the newest is heard.

use std::collections::HashMap;
use std::hash::Hash;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use anyhow::{Result, anyhow};

/// Lets any thread ask for a frame.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

/// Jobs of kinds `K`, each of which ends in a `T`.
pub struct Jobs<K, T> {
    /// The newest job of each kind that is still running: its number, and what it is doing.
    running: HashMap<K, (u64, String)>,
    started: u64,
    sender: Sender<(K, u64, Result<T>)>,
    receiver: Receiver<(K, u64, Result<T>)>,
    wake: Wake,
}

impl<K: Clone + Eq + Hash + Send + 'static, T: Send + 'static> Jobs<K, T> {
    pub fn new(wake: &Wake) -> Self {
        let (sender, receiver) = channel();
        Self { running: HashMap::new(), started: 0, sender, receiver, wake: wake.clone() }
    }

    /// `doing` is shown while it runs. If that is empty, the job runs unseen.
    pub fn start(&mut self, kind: K, doing: impl Into<String>, work: impl FnOnce() -> Result<T> + Send + 'static) {
        self.started += 1;
        let doing = doing.into();
        self.running.insert(kind.clone(), (self.started, doing.clone()));
        let (number, sender, wake) = (self.started, self.sender.clone(), self.wake.clone());
        std::thread::spawn(move || {
            // A fault in a decoder must not leave the window waiting for ever.
            let outcome = catch_unwind(AssertUnwindSafe(work));
            let outcome = outcome.unwrap_or_else(|_| Err(anyhow!("{doing} failed; export the file again")));
            sender.send((kind, number, outcome)).ok();
            wake();
        });
    }

    pub fn is_running(&self, kind: &K) -> bool {
        self.running.contains_key(kind)
    }

    pub fn progress(&self) -> impl Iterator<Item = &str> {
        self.running.values().map(|(_, doing)| doing.as_str()).filter(|doing| !doing.is_empty())
    }

    pub fn finished(&mut self) -> Option<(K, Result<T>)> {
        let is_newest = |(kind, number, _): &(K, u64, _)| self.running.get(kind).is_some_and(|job| job.0 == *number);
        let (kind, _, outcome) = self.receiver.try_iter().find(is_newest)?;
        self.running.remove(&kind);
        Some((kind, outcome))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_newer_job_wins_even_if_an_older_one_ends_last() {
        let ((woken, wakes), (release, gate)) = (channel(), channel::<()>());
        let mut jobs = Jobs::new(&(Arc::new(move || woken.send(()).unwrap()) as Wake));
        jobs.start("mesh", "", move || Ok(gate.recv().map(|()| "older")?));
        jobs.start("mesh", "", || Ok("newer"));
        wakes.recv().unwrap();
        release.send(()).unwrap();
        wakes.recv().unwrap();
        let heard: Vec<_> = std::iter::from_fn(|| jobs.finished()).map(|(_, outcome)| outcome.unwrap()).collect();
        assert_eq!(heard, ["newer"]);
    }
}
