//! Work that runs off the window's thread. Of several jobs of one kind, only the newest is heard.

use std::collections::HashMap;
use std::hash::Hash;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::Poll;

use anyhow::{Result, anyhow};
pub use renderer::stepping::Wake;
use renderer::stepping::{Driver, Steps, Worker};

type Job<T> = Worker<Steps<Result<T>>>;

/// Jobs of kinds `K`, each of which ends in a `T`.
pub struct Jobs<K, T: Send + 'static> {
    /// The newest job of each kind that has not been heard, and what it is doing.
    running: HashMap<K, (Job<T>, String)>,
    wake: Wake,
}

impl<K: Clone + Eq + Hash, T: Send + 'static> Jobs<K, T> {
    pub fn new(wake: &Wake) -> Self {
        Self { running: HashMap::new(), wake: wake.clone() }
    }

    /// `doing` is shown while it runs. If that is empty, the job runs unseen. An older job of its kind ends at its next
    /// [`pause`](renderer::stepping::pause).
    pub fn start(&mut self, kind: K, doing: impl Into<String>, work: impl Future<Output = Result<T>> + Send + 'static) {
        let (doing, mut work) = (doing.into(), Box::pin(work));
        let failure = format!("{doing} failed; export the file again");
        // A fault in a decoder must not leave the window waiting for ever.
        let guarded = std::future::poll_fn(move |context| {
            let step = catch_unwind(AssertUnwindSafe(|| work.as_mut().poll(context)));
            step.unwrap_or_else(|_| Poll::Ready(Err(anyhow!(failure.clone()))))
        });
        self.running.insert(kind, (Worker::start(Driver::default(), Steps::new(guarded), &self.wake), doing));
    }

    pub fn is_running(&self, kind: &K) -> bool {
        self.running.contains_key(kind)
    }

    pub fn progress(&self) -> impl Iterator<Item = &str> {
        self.running.values().map(|(_, doing)| doing.as_str()).filter(|doing| !doing.is_empty())
    }

    pub fn finished(&mut self) -> Option<(K, Result<T>)> {
        let finished = self.running.iter_mut().find_map(|(kind, (job, _))| Some((kind.clone(), job.answer()?)))?;
        self.running.remove(&finished.0);
        Some(finished)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::mpsc::channel;

    use super::*;

    #[test]
    fn a_newer_job_wins_even_if_an_older_one_ends_last() {
        let ((woken, wakes), (release, gate), (ending, ended)) = (channel(), channel::<()>(), channel());
        let mut jobs = Jobs::new(&(Arc::new(move || woken.send(()).unwrap()) as Wake));
        jobs.start("mesh", "", async move { Ok(ending.send(gate.recv()?).map(|()| "older")?) });
        jobs.start("mesh", "", async { Ok("newer") });
        wakes.recv().unwrap();
        release.send(()).unwrap();
        while ended.recv().is_ok() {}
        let heard: Vec<_> = std::iter::from_fn(|| jobs.finished()).map(|(_, outcome)| outcome.unwrap()).collect();
        assert_eq!(heard, ["newer"]);
    }
}
