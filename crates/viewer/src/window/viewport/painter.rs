//! The thread that draws the scene: coarsely while things move on a slow GPU, and in full at rest.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use scene::Material;

use super::refinement::{Quality, Refinement, Step};
use super::uploads::Shared;
use crate::camera::Camera;
use crate::gpu::Failure;
use crate::render::{GpuMesh, Layer, Lighting, Renderer, Shot, Stage, Timer, compose};
use crate::view::View;
use crate::window::jobs::Wake;
use crate::window::timing::Work;

/// The reference has converged when its mean noise is below this.
const CONVERGED: f32 = 0.005;
const LEAST_SAMPLES: u32 = 64;
/// Fewer samples than this say little about their own noise.
const LEAST_SAMPLES_FOR_NOISE: u32 = 8;

#[derive(Clone, PartialEq)]
pub struct Request {
    pub mesh: Shared<GpuMesh>,
    pub lighting: Shared<Lighting>,
    pub materials: Vec<Material>,
    pub selected: usize,
    pub view: View,
    pub camera: Camera,
    pub size: [u32; 2],
    pub dragging: bool,
    pub continuous: bool,
}

impl Request {
    fn shots(&self) -> Vec<Shot> {
        self.view.models().into_iter().map(|model| Shot::new(&self.view, model, self.camera, self.size)).collect()
    }
}

/// The picture, and what is known about it.
#[derive(Clone, Default)]
pub struct Status {
    pub picture: Option<wgpu::TextureView>,
    /// Whether it is at full size, and whether nothing more will be drawn.
    pub refined: bool,
    pub settled: bool,
    /// How many samples the reference has, if it is shown, and the noise left in it.
    pub samples: Option<u32>,
    pub noise: Option<f32>,
    /// Of the first model against the second.
    pub error: Option<f32>,
}

pub struct Painted {
    /// The number of the request that this answers.
    pub request: u64,
    pub status: Status,
    pub work: Option<Work>,
}

pub struct Painter {
    renderer: Arc<Renderer>,
    timer: Timer,
    layers: Vec<Layer>,
    refinement: Refinement,
    /// What fits the budget, for real-time models and for the reference.
    quality: [Quality; 2],
    status: Status,
    /// The job that builds the pipelines which sliders can lead to, and what it was started for.
    anticipated: Option<(JoinHandle<()>, Material, View)>,
}

fn is_software(renderer: &Renderer) -> bool {
    renderer.gpu.adapter.get_info().device_type == wgpu::DeviceType::Cpu
}

impl Painter {
    pub fn new(renderer: Arc<Renderer>) -> Self {
        Self {
            timer: Timer::new(&renderer.gpu),
            layers: Vec::new(),
            refinement: Refinement::Stale,
            quality: if is_software(&renderer) { [Quality(0.4), Quality(0.15)] } else { [Quality::FULL, Quality(0.5)] },
            status: Status::default(),
            anticipated: None,
            renderer,
        }
    }

    /// How long a preview may take. A software rasteriser needs as much again for the panels.
    pub fn budget(&self) -> Duration {
        Duration::from_millis(if is_software(&self.renderer) { 36 } else { 25 })
    }

    /// Ends when the window does, or the GPU fails.
    pub fn run(mut self, requests: &Receiver<(u64, Request)>, paintings: &SyncSender<Painted>, wake: &Wake) {
        let Ok((mut number, mut request)) = requests.recv() else { return };
        let mut stage = Stage::new(request.mesh.0.clone(), request.lighting.0.clone(), request.materials.clone(), true);
        let (mut unanswered, mut recompose) = (true, false);
        loop {
            let step = self.refinement.step(Instant::now(), request.dragging);
            let Ok(composed) = self.paint(step, &mut stage, &request, std::mem::take(&mut recompose)) else {
                return wake();
            };
            let settled = self.refinement == Refinement::Settled;
            if std::mem::take(&mut unanswered)
                | composed
                | (std::mem::replace(&mut self.status.settled, settled) != settled)
            {
                let work = composed
                    .then(|| Work { size: self.layers[0].shot().size, passes: self.timer.finish(&self.renderer.gpu) });
                if paintings.send(Painted { request: number, status: self.status.clone(), work }).is_err() {
                    return;
                }
                wake();
            }
            if settled && request.continuous {
                self.layers.iter_mut().filter(|layer| !layer.shot().stochastic()).for_each(Layer::restart);
                self.refinement = if self.layers.iter().any(|layer| layer.samples() == 0) {
                    Refinement::Refining
                } else {
                    Refinement::Settled
                };
            } else if settled && !request.dragging {
                self.anticipate(&stage, &request);
            }

            let patience = match self.refinement.step(Instant::now(), request.dragging) {
                Step::Wait(patience) => patience.unwrap_or(Duration::MAX),
                Step::Preview | Step::Refine => Duration::ZERO,
            };
            let next = match requests.recv_timeout(patience) {
                Ok(next) => requests.try_iter().last().unwrap_or(next),
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return,
            };
            let revision = stage.revision();
            stage.set(&next.1.mesh.0, &next.1.lighting.0, &next.1.materials);
            let is_stale = stage.revision() != revision || next.1.shots() != request.shots();
            self.refinement = if is_stale { Refinement::Stale } else { self.refinement.reopened() };
            (unanswered, recompose) = (true, next.1.view != request.view);
            (number, request) = next;
        }
    }

    /// Returns whether the picture changed.
    fn paint(&mut self, step: Step, stage: &mut Stage, request: &Request, recompose: bool) -> Result<bool, Failure> {
        let fresh = match step {
            Step::Preview => return self.preview(stage, request).map(|()| true),
            Step::Refine => self.refine(stage, request)?,
            Step::Wait(_) => false,
        };
        // The earlier picture stays until every layer has something to show.
        let changes = (fresh || recompose) && self.layers.iter().all(|layer| layer.samples() > 0);
        if changes {
            self.compose(stage, &request.view)?;
        }
        if changes && fresh {
            self.status.refined = true;
            self.measure(stage)?;
        }
        Ok(changes)
    }

    fn aim(&mut self, stage: &Stage, request: &Request, quality: Quality) {
        let (gpu, shots) = (&self.renderer.gpu, request.shots());
        let size = quality.size(request.size).map(|side| side.min(gpu.device.limits().max_texture_dimension_2d));
        self.layers.truncate(shots.len());
        for (index, shot) in shots.into_iter().enumerate() {
            let shot = Shot { size, msaa: shot.msaa && quality == Quality::FULL, ..shot };
            match self.layers.get_mut(index) {
                Some(layer) => _ = layer.aim(gpu, stage, shot),
                None => self.layers.push(Layer::new(gpu, stage, shot)),
            }
        }
    }

    fn preview(&mut self, stage: &mut Stage, request: &Request) -> Result<(), Failure> {
        let kind = usize::from(request.shots().iter().any(Shot::stochastic));
        let (quality, budget, mut took) = (self.quality[kind], self.budget(), Duration::ZERO);
        self.aim(stage, request, quality);
        for layer in &mut self.layers {
            while !layer.is_done(1) {
                took += layer.advance(&self.renderer, stage, &mut self.timer, 1, 2 * budget)?;
            }
        }
        took += self.compose(stage, &request.view)?;
        self.quality[kind] = quality.learnt(took, budget);
        self.refinement = Refinement::previewed(quality, Instant::now());
        (self.status.refined, self.status.error, self.status.noise) = (quality == Quality::FULL, None, None);
        if self.status.refined { self.measure(stage) } else { Ok(()) }
    }

    /// Draws one slice at full size. Returns whether a layer gained samples.
    fn refine(&mut self, stage: &mut Stage, request: &Request) -> Result<bool, Failure> {
        self.aim(stage, request, Quality::FULL);
        let converged = self.status.noise.is_some_and(|noise| noise < CONVERGED);
        let (wanted, slice) =
            (if converged { LEAST_SAMPLES } else { u32::MAX }.min(request.view.samples), 3 * self.budget());
        let behind = self.layers.iter_mut().filter(|layer| !layer.is_done(wanted)).min_by_key(|layer| layer.samples());
        let Some(layer) = behind else {
            self.refinement = Refinement::Settled;
            return Ok(false);
        };
        self.refinement = Refinement::Refining;
        let before = layer.samples();
        layer.advance(&self.renderer, stage, &mut self.timer, wanted, slice)?;
        Ok(layer.samples() > before)
    }

    /// Returns how long the GPU took.
    fn compose(&mut self, stage: &Stage, view: &View) -> Result<Duration, Failure> {
        let (gpu, size) = (&self.renderer.gpu, self.layers[0].shot().size);
        self.status.picture.take_if(|picture| [picture.texture().width(), picture.texture().height()] != size);
        let picture = self.status.picture.get_or_insert_with(|| gpu.target(size, compose::DISPLAY, 1));
        let mut encoder = gpu.encoder();
        self.renderer.compose(&mut encoder, &mut self.timer, stage, view, &self.layers, picture);
        self.status.samples = self.layers.iter().find(|layer| layer.shot().stochastic()).map(Layer::samples);
        let start = Instant::now();
        gpu.submit(encoder);
        gpu.finish().map(|()| start.elapsed())
    }

    fn measure(&mut self, stage: &Stage) -> Result<(), Failure> {
        let renderer = &self.renderer;
        let noisy = self.layers.iter().filter(|layer| layer.samples() >= LEAST_SAMPLES_FOR_NOISE);
        let noise = noisy.into_iter().find_map(|layer| renderer.noise(stage, layer));
        for (value, sums) in
            [(&mut self.status.error, renderer.error(stage, &self.layers)), (&mut self.status.noise, noise)]
        {
            *value = sums.map(|sums| sums.wait(&renderer.gpu)).transpose()?.map(compose::ratio);
        }
        Ok(())
    }

    fn anticipate(&mut self, stage: &Stage, request: &Request) {
        let material = &request.materials[request.selected];
        let covers = |(job, known, view): &(JoinHandle<()>, Material, View)| {
            !job.is_finished() || (known == material && *view == request.view)
        };
        if !self.anticipated.as_ref().is_some_and(covers) {
            let (build, renderer) =
                (stage.anticipate(&self.renderer, request.selected, &request.shots()[0]), self.renderer.clone());
            self.anticipated =
                Some((std::thread::spawn(move || build(&renderer)), material.clone(), request.view.clone()));
        }
    }
}
