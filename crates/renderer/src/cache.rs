//! The light cache: the sky's occlusion, the shadows of wide lamps, and all bounces, for real-time lighting.
//!
//! It is radiosity, solved on the CPU. Surfels cover the mesh, one for each way that its surface faces in each cell of
//! a grid. Rays from each are traced once, and link it to other surfels or to the sky. Light then bounces along those
//! links, so a change of material costs no rays and has no noise. The result is spread into a volume that any model
//! reads, whatever the camera does.

pub mod grid;
mod links;
mod radiosity;
pub mod rays;
mod solution;
mod spread;
mod surfels;
mod visibility;
pub mod volume;

use std::sync::Arc;
use std::time::Duration;

use platform::Instant;

use self::solution::CachedLight;
pub use self::solution::Request;
use self::volume::Volume;
use crate::stepping::{Driver, Due, Stepped, Steps, Worker};
use crate::{Gpu, GpuMesh};

/// The solver's result for the request that has this number.
struct Answer {
    number: u64,
    mesh: Arc<GpuMesh>,
    volume: Volume,
    settled: bool,
    took: Duration,
}

/// Solves the newest request, roughly at first, and refines the result until it converges or another request arrives.
struct Solver {
    gpu: Gpu,
    /// The latest result, and the request that it is to be updated for.
    solution: Option<CachedLight>,
    wanted: Option<(u64, Request)>,
    /// The result that is being computed, the number of its request, and the time that its steps have taken so far.
    solving: Option<(Steps<CachedLight>, u64, Duration)>,
}

impl Stepped for Solver {
    type Request = (u64, Request);
    type Answer = Answer;

    fn ask(&mut self, request: (u64, Request)) {
        self.wanted = Some(request);
    }

    fn step(&mut self) -> (Option<Answer>, Due) {
        if self.solving.is_none()
            && let Some((number, request)) = self.wanted.take()
        {
            let steps = Steps::new(CachedLight::next(self.solution.take(), self.gpu.clone(), request, true));
            self.solving = Some((steps, number, Duration::ZERO));
        }
        let Some((mut steps, number, took)) = self.solving.take() else { return (None, Due::WhenAsked) };
        let start = Instant::now();
        let (solution, took) = (steps.step().0, took + start.elapsed());
        let Some(solution) = solution else {
            self.solving = Some((steps, number, took));
            return (None, Due::NOW);
        };
        let answer = Answer::new(number, &solution, took);
        if !answer.settled {
            self.wanted.get_or_insert_with(|| (number, solution.request.clone()));
        }
        self.solution = Some(solution);
        (Some(answer), Due::NOW)
    }
}

impl Answer {
    fn new(number: u64, solution: &CachedLight, took: Duration) -> Self {
        let (mesh, volume) = (solution.request.mesh.clone(), solution.volume.clone());
        Self { number, mesh, volume, settled: solution.is_settled(), took }
    }
}

#[derive(Default)]
pub struct LightCache {
    /// The last request, and its number.
    request: Option<Request>,
    asked: u64,
    latest: Option<Answer>,
    /// The state of [`Self::settle`] and of [`Self::follow`].
    solution: Option<CachedLight>,
    worker: Option<Worker<Solver>>,
}

impl LightCache {
    /// Solves until the light has converged. Returns how long that took, or `None` if it was already up to date.
    pub fn settle(&mut self, gpu: &Gpu, request: Request) -> Option<Duration> {
        if self.request.as_ref() == Some(&request) {
            return None;
        }
        let start = Instant::now();
        // It only ever pauses, so this does not block in a browser either.
        let solution = pollster::block_on(CachedLight::next(self.solution.take(), gpu.clone(), request.clone(), false));
        let took = start.elapsed();
        self.latest = Some(Answer { settled: true, ..Answer::new(self.asked, &solution, took) });
        (self.request, self.solution) = (Some(request), Some(solution));
        Some(took)
    }

    /// Solves in the background, and never waits. If a newer volume has arrived, returns how long it took to compute.
    pub fn follow(&mut self, gpu: &Gpu, driver: Driver, request: Request) -> Option<Duration> {
        let solver = || Solver { gpu: gpu.clone(), solution: None, wanted: None, solving: None };
        let worker = self.worker.get_or_insert_with(|| Worker::start_quietly(driver, solver()));
        if self.request.as_ref() != Some(&request) {
            self.asked += 1;
            worker.ask((self.asked, request.clone()));
            self.request = Some(request);
        }
        let answer = std::iter::from_fn(|| worker.answer()).last()?;
        Some(self.latest.insert(answer).took)
    }

    pub fn is_settled(&self) -> bool {
        self.latest.as_ref().is_some_and(|answer| answer.settled && answer.number == self.asked)
    }

    /// The newest volume, unless it was computed for another mesh.
    pub fn volume(&self, mesh: &Arc<GpuMesh>) -> Option<&Volume> {
        self.latest.as_ref().filter(|answer| Arc::ptr_eq(&answer.mesh, mesh)).map(|answer| &answer.volume)
    }
}
