//! When a real-time picture at rest goes on into a traced one, and for how long.

use std::time::Duration;

use platform::Instant;
use renderer::stepping::{Steps, Worker};

/// How long nothing must change first, so that a pause in turning the wheel starts nothing.
const REST: Duration = Duration::from_millis(250);

pub enum Tracing {
    /// The picture last changed at this moment.
    Resting(Instant),
    /// Its pipelines and tables are being built.
    Preparing(Worker<Steps<()>>),
    /// Since this moment.
    Running(Instant),
}

impl Tracing {
    /// Moves on if it can. `prepare` starts the job. Returns whether tracing has just begun.
    pub fn advance(&mut self, now: Instant, prepare: impl FnOnce() -> Worker<Steps<()>>) -> bool {
        match self {
            Self::Resting(since) if now >= *since + REST => *self = Self::Preparing(prepare()),
            Self::Preparing(job) => return job.answer().map(|()| *self = Self::Running(now)).is_some(),
            _ => {}
        }
        false
    }

    pub fn is_running(&self) -> bool {
        matches!(self, Self::Running(_))
    }

    /// Whether it has run for as long as it may unasked. A software driver takes every core, so it gets less.
    pub fn is_out_of_time(&self, now: Instant, is_software: bool) -> bool {
        let allowed = Duration::from_millis(if is_software { 3000 } else { 20_000 });
        matches!(self, Self::Running(since) if now >= *since + allowed)
    }
}

#[cfg(test)]
mod tests {
    use renderer::stepping::{Driver, pause};

    use super::*;

    #[test]
    fn tracing_waits_for_a_rest_and_its_job_and_then_has_a_limit() {
        let now = Instant::now();
        let mut tracing = Tracing::Resting(now);
        assert!(!tracing.advance(now + REST / 2, || unreachable!("it has not rested")));
        assert!(!tracing.advance(now + REST, || Worker::start_quietly(Driver::Owner, Steps::new(pause()))));
        assert!(!tracing.advance(now + 9 * REST, || unreachable!("it is preparing")) && !tracing.is_running());
        assert!(tracing.advance(now, || unreachable!("it is preparing")));
        let later = now + Duration::from_secs(5);
        assert!(tracing.is_running() && tracing.is_out_of_time(later, true) && !tracing.is_out_of_time(later, false));
    }
}
