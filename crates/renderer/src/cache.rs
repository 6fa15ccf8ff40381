//! The light cache: the sky's occlusion, the shadows of wide lamps, and all bounces, for real-time lighting.
//!
//! It is radiosity, solved on the CPU. Surfels cover the mesh, one for each way that its surface faces in each cell of
//! a grid. Rays from each are traced once, and link it to other surfels or to the sky. Light then bounces along those
//! links, so a change of material costs no rays and has no noise. The result is spread into a volume that any model
//! reads, whatever the camera does.

pub mod grid;
mod links;
mod radiosity;
mod rays;
mod solution;
mod spread;
mod surfels;
mod visibility;
pub mod volume;

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

pub use self::solution::Request;
use self::solution::Solution;
use self::volume::Volume;
use crate::{Gpu, GpuMesh};

/// What the worker has made of the request of this number.
struct Answer {
    number: u64,
    mesh: Arc<GpuMesh>,
    volume: Volume,
    settled: bool,
    took: Duration,
}

/// The way to the worker's thread.
struct Worker {
    requests: Sender<(u64, Request)>,
    answers: Receiver<Answer>,
}

#[derive(Default)]
pub struct LightCache {
    /// The last request, and its number.
    request: Option<Request>,
    asked: u64,
    latest: Option<Answer>,
    /// For [`Self::settle`], and for [`Self::follow`].
    solution: Option<Solution>,
    worker: Option<Worker>,
}

/// Answers the newest request, roughly at first, until there is another or it has settled.
fn work(gpu: &Gpu, requests: &Receiver<(u64, Request)>, answers: &Sender<Answer>) {
    let (mut solution, mut unsettled) = (None, None);
    while let Some((number, request)) = requests.try_iter().last().or(unsettled.take()).or_else(|| requests.recv().ok())
    {
        let (start, mesh) = (Instant::now(), request.mesh.clone());
        let next = Solution::step(solution.take(), gpu, &request, true);
        let (volume, settled) = (next.volume.clone(), next.is_settled());
        if answers.send(Answer { number, mesh, volume, settled, took: start.elapsed() }).is_err() {
            return;
        }
        (solution, unsettled) = (Some(next), (!settled).then_some((number, request)));
    }
}

impl LightCache {
    /// Solves to the end. Returns how long that took, if there was anything to do.
    pub fn settle(&mut self, gpu: &Gpu, request: Request) -> Option<Duration> {
        if self.request.as_ref() == Some(&request) {
            return None;
        }
        let start = Instant::now();
        let solution = Solution::step(self.solution.take(), gpu, &request, false);
        let (mesh, volume, took) = (request.mesh.clone(), solution.volume.clone(), start.elapsed());
        self.latest = Some(Answer { number: self.asked, mesh, volume, settled: true, took });
        (self.request, self.solution) = (Some(request), Some(solution));
        Some(took)
    }

    /// Has another thread solve, and never waits. If that has a newer volume, returns how long it took.
    pub fn follow(&mut self, gpu: &Gpu, request: Request) -> Option<Duration> {
        let worker = self.worker.get_or_insert_with(|| {
            let ((requests, inbox), (outbox, answers), gpu) = (channel(), channel(), gpu.clone());
            std::thread::spawn(move || work(&gpu, &inbox, &outbox));
            Worker { requests, answers }
        });
        if self.request.as_ref() != Some(&request) {
            self.asked += 1;
            worker.requests.send((self.asked, request.clone())).ok();
            self.request = Some(request);
        }
        let answer = worker.answers.try_iter().last()?;
        Some(self.latest.insert(answer).took)
    }

    pub fn is_settled(&self) -> bool {
        self.latest.as_ref().is_some_and(|answer| answer.settled && answer.number == self.asked)
    }

    /// The newest volume, if it is of this mesh.
    pub fn volume(&self, mesh: &Arc<GpuMesh>) -> Option<&Volume> {
        self.latest.as_ref().filter(|answer| Arc::ptr_eq(&answer.mesh, mesh)).map(|answer| &answer.volume)
    }
}
