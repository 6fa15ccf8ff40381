//! One picture of the mesh and the ground, drawn in slices: linear, with premultiplied coverage.

mod rasterised;
mod tint;
mod traced;

use std::ops::Range;
use std::time::Duration;

use wgpu::TextureView;

use self::rasterised::Rasterised;
use self::traced::Traced;
use crate::gpu::{Failure, Timer};
use crate::pace::{MOST_SAMPLES_AT_ONCE, MOST_SHADING, MOST_TRACED_PATHS, Pace};
use crate::shot::Shot;
use crate::{Gpu, GpuScene, Lighting, Renderer, Revisions};

/// How far a film has come.
#[derive(Default)]
struct Progress {
    /// Samples and sweeps in the mean so far. A real-time picture is done after one.
    samples: u32,
    sweeps: u32,
    /// The sweep under way: its samples, the rows that it is at, and the next of the mesh's draws for those.
    batch: u32,
    rows: Range<u32>,
    next_draw: usize,
    pace: Pace,
}

impl Progress {
    fn new(gpu: &Gpu, shot: &Shot) -> Self {
        let pace =
            if shot.lighting == Lighting::Traced { Pace::for_tracing(gpu.is_software()) } else { Pace::default() };
        Self { pace, ..Self::default() }
    }
}

/// What a canvas needs to draw a slice.
struct Work<'a> {
    renderer: &'a Renderer,
    scene: &'a mut GpuScene,
    timer: &'a mut Timer,
    shot: &'a Shot,
    progress: &'a mut Progress,
}

enum Canvas {
    Rasterised(Rasterised),
    Traced(Traced),
}

pub struct Film {
    shot: Shot,
    revisions: Revisions,
    canvas: Canvas,
    tint: Option<TextureView>,
    progress: Progress,
}

impl Film {
    pub fn new(gpu: &Gpu, scene: &GpuScene, shot: Shot) -> Self {
        let canvas = match shot.lighting {
            Lighting::Traced => Canvas::Traced(Traced::new(gpu, &shot)),
            Lighting::Local | Lighting::Realtime => Canvas::Rasterised(Rasterised::new(gpu, &shot)),
        };
        Self { canvas, tint: None, revisions: scene.revisions().of(&shot), progress: Progress::new(gpu, &shot), shot }
    }

    /// Starts again if the shot or the scene has changed.
    pub fn aim(&mut self, gpu: &Gpu, scene: &GpuScene, shot: Shot) {
        let needs = |shot: &Shot| (shot.framing.size, shot.is_multisampled(), shot.is_stochastic(), shot.lighting);
        if needs(&shot) != needs(&self.shot) {
            *self = Self::new(gpu, scene, shot);
        } else if shot != self.shot || scene.revisions().of(&shot) != self.revisions {
            (self.revisions, self.shot) = (scene.revisions().of(&shot), shot);
            self.restart(gpu);
        }
    }

    pub fn restart(&mut self, gpu: &Gpu) {
        self.progress = Progress::new(gpu, &self.shot);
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

    /// Makes [`Self::picture`] the filtered one, if this is traced, or the raw one.
    pub fn develop(&mut self, renderer: &Renderer, scene: &GpuScene, timer: &mut Timer, denoise: bool) {
        if let Canvas::Traced(canvas) = &mut self.canvas {
            canvas.develop(renderer, scene, timer, &self.shot, denoise.then_some(self.progress.samples));
        }
    }

    pub fn picture(&self) -> &TextureView {
        match &self.canvas {
            Canvas::Rasterised(canvas) => canvas.picture(),
            Canvas::Traced(canvas) => canvas.picture(),
        }
    }

    /// What the mesh's glass multiplies the background by, if it is coloured.
    pub fn tint(&self) -> Option<&TextureView> {
        self.tint.as_ref()
    }

    /// The relative noise that is left in a stochastic film, from how far its last sweep is from the mean.
    pub fn noise(&self, renderer: &Renderer) -> Result<Option<f32>, Failure> {
        let Progress { samples, sweeps, batch, ref rows, .. } = self.progress;
        if rows.end > 0 || sweeps < 2 {
            return Ok(None);
        }
        let share = batch as f32 / samples as f32;
        // The second picture is that sweep itself, or the mean before it, which it has moved by its share.
        let (pictures, factor) = match &self.canvas {
            Canvas::Rasterised(canvas) => ([canvas.latest(), canvas.picture()], share.sqrt()),
            Canvas::Traced(canvas) => (canvas.last_two_means(), share.sqrt().recip()),
        };
        Ok(Some(renderer.difference.measure(&renderer.gpu, pictures)?.ratio() * factor))
    }

    /// Draws one slice on the way to `samples` a pixel, waits for it, and returns how long that took. A stochastic
    /// film's slices take about `slice_time`; a real-time one usually needs only one.
    pub fn advance(
        &mut self,
        renderer: &Renderer,
        scene: &mut GpuScene,
        timer: &mut Timer,
        samples: u32,
        slice_time: Duration,
    ) -> Result<Duration, Failure> {
        let [width, height] = self.shot.framing.size;
        if self.progress.sweeps == 0 && self.progress.rows.end == 0 {
            self.tint = tint::draw(renderer, scene, &self.shot);
        }
        if self.progress.next_draw == 0 {
            self.choose_rows(scene.most_coats(), samples);
        }
        let paths = (self.progress.rows.len() as u32 * width * self.progress.batch) as f32;
        let mut work = Work { renderer, scene, timer, shot: &self.shot, progress: &mut self.progress };
        let mut took = match &mut self.canvas {
            Canvas::Rasterised(canvas) => canvas.draw(&mut work)?,
            Canvas::Traced(canvas) => canvas.draw(&mut work)?,
        };
        work.progress.pace.learn(paths, took, slice_time);
        if work.progress.next_draw == 0 && work.progress.rows.end == height {
            let progress = &mut *work.progress;
            progress.pace.end_sweep();
            (progress.samples, progress.sweeps) = (progress.samples + progress.batch, progress.sweeps + 1);
            progress.rows = 0..0;
            match &mut self.canvas {
                Canvas::Rasterised(canvas) => took += canvas.end_sweep(&mut work, self.tint.as_ref())?,
                Canvas::Traced(canvas) => canvas.end_sweep(),
            }
        }
        Ok(took)
    }

    fn choose_rows(&mut self, coats: u32, samples: u32) {
        let (shot, progress) = (&self.shot, &mut self.progress);
        let ([width, height], start) = (shot.framing.size, progress.rows.end);
        let left = samples.saturating_sub(progress.samples);
        let (work, most) = match shot.lighting {
            // No more than it has, so that the first sweeps come soon.
            Lighting::Traced => ((progress.pace.paths() as u32).min(MOST_TRACED_PATHS), progress.samples.min(left)),
            // Enough separate sweeps remain for their jitter to smooth the edges.
            _ if shot.is_stochastic() => (progress.pace.paths() as u32, (samples / 32).min(left)),
            // The cache and the sources' shadows cost about as much as two suns.
            Lighting::Realtime => (MOST_SHADING / (coats * (3 + 2 * shot.suns.len() as u32)), 1),
            Lighting::Local => (MOST_SHADING / (coats * (1 + shot.suns.len() as u32)), 1),
        };
        if start == 0 {
            progress.batch = (work / (width * height)).clamp(1, most.clamp(1, MOST_SAMPLES_AT_ONCE));
        }
        progress.rows = start..start + (work / (width * progress.batch)).clamp(1, height - start);
    }
}
