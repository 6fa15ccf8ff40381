//! One model's picture of the mesh alone, drawn in slices: linear, with premultiplied coverage.

use std::time::{Duration, Instant};

use wgpu::TextureView;

use crate::gpu::{Failure, Timer};
use crate::pace::{MOST_SAMPLES_AT_ONCE, MOST_SHADING, Pace};
use crate::passes::accumulate::Mean;
use crate::passes::mesh::{Strip, Targets};
use crate::shot::Shot;
use crate::{Gpu, GpuScene, Renderer, Revisions};

/// How far a film has come.
#[derive(Default)]
struct Progress {
    /// Samples and sweeps in the mean so far. A real-time model is done after one.
    samples: u32,
    sweeps: u32,
    /// The sweep under way: its samples, the rows that it is at, and the next of the mesh's draws for those.
    batch: u32,
    rows: std::ops::Range<u32>,
    next_draw: usize,
    pace: Pace,
}

pub struct Film {
    shot: Shot,
    revisions: Revisions,
    targets: Targets,
    /// For a stochastic model.
    mean: Option<Mean>,
    progress: Progress,
}

impl Film {
    pub fn new(gpu: &Gpu, scene: &GpuScene, shot: Shot) -> Self {
        Self {
            targets: Targets::new(gpu, &shot),
            mean: shot.is_stochastic().then(|| Mean::new(gpu, shot.framing.size)),
            revisions: scene.revisions(),
            progress: Progress::default(),
            shot,
        }
    }

    /// Starts again if the shot or the scene has changed.
    pub fn aim(&mut self, gpu: &Gpu, scene: &GpuScene, shot: Shot) {
        let needs = |shot: &Shot| (shot.framing.size, shot.is_multisampled(), shot.is_stochastic());
        if needs(&shot) != needs(&self.shot) {
            *self = Self::new(gpu, scene, shot);
        } else if shot != self.shot || scene.revisions() != self.revisions {
            (self.shot, self.revisions) = (shot, scene.revisions());
            self.restart();
        }
    }

    pub fn restart(&mut self) {
        self.progress = Progress::default();
    }

    pub fn shot(&self) -> &Shot {
        &self.shot
    }

    pub fn samples(&self) -> u32 {
        self.progress.samples
    }

    pub fn is_done(&self, samples: u32) -> bool {
        self.samples() >= if self.shot.is_stochastic() { samples } else { 1 }
    }

    pub fn picture(&self) -> &TextureView {
        self.mean.as_ref().map_or(&self.targets.color, Mean::view)
    }

    /// The relative noise that is left in a stochastic film, from how far its last sweep is from the mean.
    pub fn noise(&self, renderer: &Renderer) -> Result<Option<f32>, Failure> {
        let Progress { samples, batch, ref rows, .. } = self.progress;
        let Some(mean) = self.mean.as_ref().filter(|_| rows.end == 0) else { return Ok(None) };
        let difference = renderer.difference.measure(&renderer.gpu, [&self.targets.color, mean.view()])?;
        Ok(Some(difference.ratio() * (batch as f32 / samples as f32).sqrt()))
    }

    /// Draws one slice on the way to `samples` a pixel, waits for it, and returns how long that took. A stochastic
    /// model's slices take about `slice_time`; a real-time model usually needs only one.
    pub fn advance(
        &mut self,
        renderer: &Renderer,
        scene: &mut GpuScene,
        timer: &mut Timer,
        samples: u32,
        slice_time: Duration,
    ) -> Result<Duration, Failure> {
        let (gpu, [width, height]) = (&renderer.gpu, self.shot.framing.size);
        let materials = scene.bind_materials(renderer, self.shot.shading);
        if self.progress.next_draw == 0 {
            let coats = materials.iter().map(|material| material.traits.coats).fold(1, u32::max);
            self.choose_rows(coats, samples);
        }
        let (shot, progress) = (&self.shot, &mut self.progress);
        let paths = (progress.rows.len() as u32 * width * progress.batch) as f32;
        let frame = renderer.tables.clone().uniform(gpu, "frame", shot.frame(scene, progress.sweeps, progress.batch));
        let frame = &scene.environment().bind(gpu, frame, shot.is_stochastic());
        let (rows, first_draw) = (progress.rows.clone(), progress.next_draw);
        let strip = Strip { scene, materials: &materials, shot, frame, rows, first_draw };
        let commands;
        (commands, progress.next_draw) = renderer.mesh.record(gpu, timer, &self.targets, strip);

        let start = Instant::now();
        gpu.submit(commands);
        gpu.finish()?;
        let took = start.elapsed();
        progress.pace.learn(paths, took, slice_time);
        if progress.next_draw == 0 && progress.rows.end == height {
            progress.pace.end_sweep();
            (progress.samples, progress.sweeps) = (progress.samples + progress.batch, progress.sweeps + 1);
            progress.rows = 0..0;
            if let Some(mean) = &mut self.mean {
                let share = progress.batch as f32 / progress.samples as f32;
                renderer.accumulate.add(gpu, timer, mean, &self.targets.color, share);
            }
        }
        Ok(took)
    }

    fn choose_rows(&mut self, coats: u32, samples: u32) {
        let (shot, progress) = (&self.shot, &mut self.progress);
        let ([width, height], start) = (shot.framing.size, progress.rows.end);
        let work = match shot.is_stochastic() {
            true => progress.pace.paths() as u32,
            false => MOST_SHADING / (coats * (1 + shot.suns.len() as u32)),
        };
        if start == 0 {
            // Enough separate sweeps remain for their jitter to smooth the edges.
            let most = (samples / 32).min(samples.saturating_sub(progress.samples)).clamp(1, MOST_SAMPLES_AT_ONCE);
            progress.batch = if shot.is_stochastic() { (work / (width * height)).clamp(1, most) } else { 1 };
        }
        progress.rows = start..start + (work / (width * progress.batch)).clamp(1, height - start);
    }
}
