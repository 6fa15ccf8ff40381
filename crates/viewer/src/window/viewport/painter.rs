//! The thread that draws the scene: coarsely while things move on a slow GPU, and in full at rest.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use renderer::gpu::{Failure, Timer};
use renderer::{Background, Camera, Framing, GpuEnvironment, GpuMesh, GpuScene, Picture, Renderer, View};
use scene::Material;

use super::refinement::{Quality, Refinement, Step};
use super::tracing::Tracing;
use super::uploads::Shared;
use crate::window::jobs::Wake;
use crate::window::timing::Work;

/// How often to look for what other threads are working on.
const POLL: Duration = Duration::from_millis(15);
/// A sampled picture has converged when its mean noise is below this.
const CONVERGED: f32 = 0.005;
const LEAST_SAMPLES: u32 = 64;

#[derive(Clone, PartialEq)]
pub struct Request {
    pub mesh: Shared<GpuMesh>,
    pub environment: Shared<GpuEnvironment>,
    pub materials: Vec<Material>,
    pub selected: usize,
    pub view: View,
    pub camera: Camera,
    pub size: [u32; 2],
    pub dragging: bool,
    pub continuous: bool,
    /// Whether a real-time picture is refined until it has converged, however long that takes.
    pub thorough: bool,
}

impl Request {
    fn framing(&self) -> Framing {
        Framing::whole(self.camera, self.size)
    }
}

/// The picture, and what is known about it.
#[derive(Clone, Default)]
pub struct Status {
    pub picture: Option<wgpu::TextureView>,
    /// Whether it is at full size, and whether nothing more will be drawn.
    pub refined: bool,
    pub settled: bool,
    /// How many samples the reference or the tracer has, if one is shown, and the noise left.
    pub samples: Option<u32>,
    pub noise: Option<f32>,
    /// Of the first side against the second.
    pub error: Option<f32>,
}

impl Status {
    pub fn is_converged(&self) -> bool {
        self.noise.is_some_and(|noise| noise < CONVERGED)
    }
}

pub struct Painted {
    /// The number of the request that this answers.
    pub request: u64,
    pub status: Status,
    pub work: Option<Work>,
}

pub struct Painter {
    renderer: Arc<Renderer>,
    picture: Picture,
    refinement: Refinement,
    tracing: Tracing,
    /// What the light cache took for the states that no picture has been timed with yet.
    cache_time: Option<Duration>,
    /// What fits the budget, for real-time pictures and for sampled ones.
    quality: [Quality; 2],
    status: Status,
    /// The job that builds the pipelines which sliders can lead to, and what it was started for.
    anticipated: Option<(JoinHandle<()>, Material, View)>,
}

impl Painter {
    pub fn new(renderer: Arc<Renderer>) -> Self {
        let mut picture = Picture::default();
        picture.timer = Timer::new(&renderer.gpu);
        Self {
            picture,
            refinement: Refinement::Stale,
            tracing: Tracing::Resting(Instant::now()),
            cache_time: None,
            quality: if renderer.gpu.is_software() {
                [Quality(0.4), Quality(0.15)]
            } else {
                [Quality::FULL, Quality(0.5)]
            },
            status: Status::default(),
            anticipated: None,
            renderer,
        }
    }

    /// How long a preview may take. A software rasteriser needs as much again for the panels.
    pub fn budget(&self) -> Duration {
        Duration::from_millis(if self.renderer.gpu.is_software() { 32 } else { 25 })
    }

    /// Ends when the window does, or the GPU fails.
    pub fn run(mut self, requests: &Receiver<(u64, Request)>, paintings: &SyncSender<Painted>, wake: &Wake) {
        let Ok((mut number, mut request)) = requests.recv() else { return };
        let mut scene = GpuScene::new(request.mesh.0.clone(), request.environment.0.clone(), request.materials.clone())
            .interactive();
        let (mut unanswered, mut recompose) = (true, false);
        loop {
            let step = self.refinement.step(Instant::now(), request.dragging);
            let Ok(composed) = self.paint(step, &mut scene, &request, std::mem::take(&mut recompose)) else {
                return wake();
            };
            let is_waiting = self.follow_background(&mut scene, &request);
            let settled = self.refinement == Refinement::Settled && !is_waiting;
            let has_news = composed || self.status.settled != settled;
            self.status.settled = settled;
            if std::mem::take(&mut unanswered) || has_news {
                let work = composed.then(|| Work {
                    size: self.picture.size(),
                    passes: self.picture.timer.finish(&self.renderer.gpu),
                    cache: self.cache_time.take(),
                });
                if paintings.send(Painted { request: number, status: self.status.clone(), work }).is_err() {
                    return;
                }
                wake();
            }
            if settled && request.continuous && self.picture.redraw(&self.renderer) {
                self.refinement = Refinement::Refining;
            } else if settled && !request.dragging {
                self.anticipate(&scene, &request);
            }

            let patience = match self.refinement.step(Instant::now(), request.dragging) {
                Step::Wait(patience) => patience.unwrap_or(Duration::MAX),
                Step::Preview | Step::Refine => Duration::ZERO,
            };
            let (next_number, next) =
                match requests.recv_timeout(if is_waiting { patience.min(POLL) } else { patience }) {
                    Ok(next) => requests.try_iter().last().unwrap_or(next),
                    Err(RecvTimeoutError::Timeout) => continue,
                    Err(RecvTimeoutError::Disconnected) => return,
                };
            let revisions = scene.revisions();
            scene.set(&next.mesh.0, &next.environment.0, &next.materials);
            let serves = scene.revisions() == revisions
                && next.framing() == request.framing()
                && Picture::serves_both([&next.view, &request.view], next.framing());
            self.refinement = if serves { self.refinement.reopened() } else { Refinement::Stale };
            if !serves {
                self.tracing = Tracing::Resting(Instant::now());
            }
            (unanswered, recompose) = (true, next.view != request.view);
            (number, request) = (next_number, next);
        }
    }

    /// Takes on the light cache's newest state, and starts to trace once that has settled. Returns whether either is
    /// still being waited for.
    fn follow_background(&mut self, scene: &mut GpuScene, request: &Request) -> bool {
        let (view, framing) = (scene.possible(&request.view), request.framing());
        if let Some(took) = scene.follow_cache(&self.renderer, &view, framing) {
            self.cache_time = Some(self.cache_time.unwrap_or_default() + took);
            self.refinement = self.refinement.relit(request.dragging);
        }
        if !scene.is_cache_settled(&view) {
            return true;
        }
        let wants_tracing = view.is_refined() && !request.continuous && !request.dragging && !self.tracing.is_running();
        let prepare = || {
            let (build, renderer) = (scene.prepare_tracing(&self.renderer, &view, framing), self.renderer.clone());
            std::thread::spawn(move || build(&renderer))
        };
        if wants_tracing && self.tracing.advance(Instant::now(), prepare) {
            self.refinement = self.refinement.reopened();
        }
        wants_tracing
    }

    /// Returns whether the picture changed.
    fn paint(&mut self, step: Step, scene: &mut GpuScene, request: &Request, recompose: bool) -> Result<bool, Failure> {
        let fresh = match step {
            Step::Preview => return self.preview(scene, request).map(|()| true),
            Step::Refine => self.refine(scene, request)?,
            Step::Wait(_) => false,
        };
        // The earlier picture stays until there is a whole new one.
        let changes = (fresh || recompose) && self.picture.is_showable();
        if changes {
            self.compose(scene, &request.view)?;
        }
        if changes && fresh {
            self.status.refined = true;
            self.measure()?;
        }
        Ok(changes)
    }

    fn aim(&mut self, scene: &GpuScene, request: &Request, quality: Quality) {
        let limit = self.renderer.gpu.device.limits().max_texture_dimension_2d;
        let size = quality.size(request.size).map(|side| side.min(limit));
        let refines = request.view.refines && !request.continuous && self.tracing.is_running();
        let view = View { msaa: request.view.msaa && quality == Quality::FULL, refines, ..request.view.clone() };
        self.picture.aim(&self.renderer, scene, &view, Framing { size, ..request.framing() });
    }

    fn preview(&mut self, scene: &mut GpuScene, request: &Request) -> Result<(), Failure> {
        let kind = usize::from(request.view.is_stochastic());
        let (quality, budget, mut took) = (self.quality[kind], self.budget(), Duration::ZERO);
        self.aim(scene, request, quality);
        while let Some(slice) = self.picture.advance(&self.renderer, scene, 1, 2 * budget)? {
            took += slice.took;
        }
        took += self.compose(scene, &request.view)?;
        self.quality[kind] = quality.learnt(took, budget);
        self.refinement = Refinement::previewed(quality, Instant::now());
        (self.status.refined, self.status.error, self.status.noise) = (quality == Quality::FULL, None, None);
        if self.status.refined { self.measure() } else { Ok(()) }
    }

    /// Draws one slice at full size. Returns whether the picture gained samples.
    fn refine(&mut self, scene: &mut GpuScene, request: &Request) -> Result<bool, Failure> {
        self.aim(scene, request, Quality::FULL);
        let is_hurried = !request.thorough && !request.view.is_stochastic();
        let enough = match self.tracing.is_out_of_time(Instant::now(), self.renderer.gpu.is_software()) {
            true if is_hurried => 0,
            _ if self.status.is_converged() => LEAST_SAMPLES,
            _ => u32::MAX,
        };
        let slice = self.picture.advance(&self.renderer, scene, enough.min(request.view.samples), 3 * self.budget())?;
        self.refinement = if slice.is_some() { Refinement::Refining } else { Refinement::Settled };
        Ok(slice.is_some_and(|slice| slice.gained))
    }

    /// Returns how long the GPU took.
    fn compose(&mut self, scene: &GpuScene, view: &View) -> Result<Duration, Failure> {
        let (gpu, size) = (&self.renderer.gpu, self.picture.size());
        self.status.picture.take_if(|target| [target.texture().width(), target.texture().height()] != size);
        let target = self.status.picture.get_or_insert_with(|| gpu.target("viewport", size, renderer::DISPLAY));
        self.status.samples = self.picture.samples();
        let background =
            if view.background == Background::Transparent { Background::Chequerboard } else { view.background };
        self.picture.compose(&self.renderer, scene, &View { background, ..view.clone() }, target)
    }

    fn measure(&mut self) -> Result<(), Failure> {
        (self.status.error, self.status.noise) =
            (self.picture.error(&self.renderer)?, self.picture.noise(&self.renderer)?);
        Ok(())
    }

    fn anticipate(&mut self, scene: &GpuScene, request: &Request) {
        let material = &request.materials[request.selected];
        let covers = |(job, known, view): &(JoinHandle<()>, Material, View)| {
            !job.is_finished() || (known == material && *view == request.view)
        };
        if !self.anticipated.as_ref().is_some_and(covers) {
            let (build, renderer) =
                (scene.anticipate(request.selected, &request.view, request.framing()), self.renderer.clone());
            self.anticipated =
                Some((std::thread::spawn(move || build(&renderer)), material.clone(), request.view.clone()));
        }
    }
}
