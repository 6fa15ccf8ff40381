//! Knowing when the GPU has finished a submission, and how long it took, without blocking.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use platform::Instant;

use super::{Failure, Gpu};

/// How long to sleep between two polls of a device that must not be blocked on.
pub const POLL_INTERVAL: Duration = Duration::from_micros(if platform::IS_BROWSER { 2000 } else { 500 });

/// The end of a submission, as wgpu's callback reports it.
pub struct Completion {
    index: wgpu::SubmissionIndex,
    /// When the callback ran, which is at the first poll after the GPU finished.
    noticed: Arc<OnceLock<Instant>>,
}

impl Completion {
    /// Whether the GPU has finished. It never blocks.
    pub fn is_done(&self, gpu: &Gpu) -> Result<bool, Failure> {
        gpu.poll().map(|()| self.noticed.get().is_some())
    }

    /// Ends when the GPU has finished. On the desktop it blocks its thread until then, as does all that awaits it.
    pub async fn wait(&self, gpu: &Gpu) -> Result<(), Failure> {
        while !self.is_done(gpu)? {
            // wgpu holds a lock while it waits, and presenting needs that lock. So a window's device is only polled.
            match gpu.presents {
                true => platform::tasks::sleep(POLL_INTERVAL).await,
                false => {
                    gpu.maintain(wgpu::PollType::Wait { submission_index: Some(self.index.clone()), timeout: None })?
                }
            }
        }
        Ok(())
    }
}

impl Gpu {
    /// Runs the callbacks of the work that has finished. It never blocks.
    pub fn poll(&self) -> Result<(), Failure> {
        self.maintain(wgpu::PollType::Poll)
    }

    fn maintain(&self, how: wgpu::PollType) -> Result<(), Failure> {
        if let Err(error) = self.guard(|| self.device.poll(how))? {
            self.health.record(Failure::Lost(error.to_string()));
        }
        self.check()
    }

    /// Follows a submission that has just been made.
    pub fn completion(&self, index: wgpu::SubmissionIndex) -> Completion {
        let noticed = Arc::<OnceLock<Instant>>::default();
        let shared = noticed.clone();
        self.queue.on_submitted_work_done(move || _ = shared.set(Instant::now()));
        Completion { index, noticed }
    }
}

/// How long the GPU spent on a submission. Its end is only seen at the next poll, so the time has bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Elapsed {
    /// The GPU certainly took this long.
    pub least: Duration,
    /// The best guess. These add up to the true total over consecutive submissions.
    pub likely: Duration,
    /// The GPU certainly took no longer.
    pub most: Duration,
}

impl Elapsed {
    /// Each submission ended between the two moments that are given for it. The GPU starts one when it has both been
    /// `submitted` and finished the one before.
    pub(crate) fn between(submitted: Instant, earlier_end: [Instant; 2], end: [Instant; 2]) -> Self {
        let [earliest_start, latest_start] = earlier_end.map(|moment| moment.max(submitted));
        Self { least: end[0] - latest_start, likely: end[1] - latest_start, most: end[1] - earliest_start }
    }
}

struct InFlight<T> {
    note: T,
    completion: Completion,
    submitted: Instant,
    last_seen_running: Instant,
}

/// The submissions that the GPU has not been seen to finish, oldest first, each with a note of what it was for.
pub struct Flight<T> {
    running: VecDeque<InFlight<T>>,
    /// The moments between which the last finished one ended.
    last_end: [Instant; 2],
}

impl<T> Default for Flight<T> {
    fn default() -> Self {
        Self { running: VecDeque::new(), last_end: [Instant::now(); 2] }
    }
}

impl<T> Flight<T> {
    pub fn len(&self) -> usize {
        self.running.len()
    }

    pub fn submit(&mut self, gpu: &Gpu, encoder: wgpu::CommandEncoder, note: T) {
        let commands = encoder.finish();
        let submitted = Instant::now();
        let completion = gpu.completion(gpu.submit_all([commands]));
        self.running.push_back(InFlight { note, completion, submitted, last_seen_running: submitted });
    }

    /// Takes out those that have finished. It never blocks.
    pub fn retire(&mut self, gpu: &Gpu) -> Result<Vec<(T, Elapsed)>, Failure> {
        let (polled, mut finished) = (Instant::now(), Vec::new());
        gpu.poll()?;
        while let Some(noticed) = self.running.front().and_then(|oldest| oldest.completion.noticed.get().copied())
            && let Some(InFlight { note, submitted, last_seen_running, .. }) = self.running.pop_front()
        {
            let end = [last_seen_running.min(noticed), noticed];
            finished.push((note, Elapsed::between(submitted, self.last_end, end)));
            self.last_end = end;
        }
        self.running.iter_mut().for_each(|submission| submission.last_seen_running = polled);
        Ok(finished)
    }

    /// Ends when the oldest has finished, if there is one.
    pub async fn wait(&mut self, gpu: &Gpu) -> Result<(), Failure> {
        let Some(oldest) = self.running.front_mut() else { return Ok(()) };
        if !oldest.completion.is_done(gpu)? {
            oldest.completion.wait(gpu).await?;
            oldest.last_seen_running = Instant::now();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_true_time_lies_within_the_bounds_however_late_an_end_is_noticed() {
        let (origin, mut rng) = (Instant::now(), fastrand::Rng::with_seed(3));
        let at = |milliseconds: u64| origin + Duration::from_millis(1000 + milliseconds);
        for _ in 0..1000 {
            let (earlier_end, submitted, took) = (rng.u64(100..200), rng.u64(100..200), rng.u64(..50));
            let end = earlier_end.max(submitted) + took;
            let mut around = |moment: u64| [at(moment - rng.u64(..100)), at(moment + rng.u64(..100))];
            let Elapsed { least, most, .. } = Elapsed::between(at(submitted), around(earlier_end), around(end));
            assert!((least..=most).contains(&Duration::from_millis(took)));
        }
        let exact = Elapsed::between(at(0), [at(5); 2], [at(12); 2]);
        assert_eq!([exact.least, exact.likely, exact.most], [Duration::from_millis(7); 3]);
    }
}
