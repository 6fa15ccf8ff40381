//! One model's picture of the mesh alone: linear, with premultiplied coverage.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use glam::{Vec3, Vec4};
use wgpu::{BindingResource, LoadOp, Operations, StoreOp, TextureFormat, TextureView};

use super::pace::{MOST_SHADING, MOST_TRIANGLES, Pace};
use super::pipelines::{DEPTH_FORMAT, MSAA_SAMPLES, Raster};
use super::program::Kind;
use super::{Renderer, Shot, Stage, Timer};
use crate::gpu::{Failure, Gpu, draw_screen, screen_pass};
use crate::view;

pub const FORMAT: TextureFormat = TextureFormat::Rgba16Float;
/// lavapipe ends a shader's loops after 65,535 turns in all, and one long walk takes thousands.
pub const MOST_SAMPLES_AT_ONCE: u32 = 16;

/// Matching colours is work that an artist would do beforehand, so a time that includes it says so.
fn pass_name(shot: &Shot) -> String {
    view::name(&shot.shading.model) + if shot.shading.is_matched() { " and matching its colour" } else { "" }
}

struct Targets {
    size: [u32; 2],
    depth: TextureView,
    multisampled: Option<TextureView>,
    latest: TextureView,
    /// For a stochastic model: the mean so far, and the place for the next one.
    means: Option<[TextureView; 2]>,
}

impl Targets {
    fn new(gpu: &Gpu, shot: &Shot) -> Self {
        let samples = if shot.multisampled() { MSAA_SAMPLES } else { 1 };
        Self {
            size: shot.size,
            depth: gpu.target(shot.size, DEPTH_FORMAT, samples),
            multisampled: (samples > 1).then(|| gpu.target(shot.size, FORMAT, samples)),
            latest: gpu.target(shot.size, FORMAT, 1),
            means: shot.stochastic().then(|| [(); 2].map(|()| gpu.target(shot.size, TextureFormat::Rgba32Float, 1))),
        }
    }

    fn suit(&self, shot: &Shot) -> bool {
        (self.size, self.multisampled.is_some(), self.means.is_some())
            == (shot.size, shot.multisampled(), shot.stochastic())
    }
}

pub struct Layer {
    shot: Shot,
    revision: u64,
    targets: Targets,
    /// Samples and draws in the mean so far. A real-time model is done after one.
    samples: u32,
    draws: u32,
    /// The sweep under way: its samples, the rows that it is at, and the next of the mesh's draws for those.
    batch: u32,
    rows: std::ops::Range<u32>,
    next_draw: usize,
    pace: Pace,
}

impl Layer {
    pub fn new(gpu: &Gpu, stage: &Stage, shot: Shot) -> Self {
        Self {
            targets: Targets::new(gpu, &shot),
            shot,
            revision: stage.revision(),
            samples: 0,
            draws: 0,
            batch: 1,
            rows: 0..0,
            next_draw: 0,
            pace: Pace::default(),
        }
    }

    /// Starts again if the shot or the stage has changed, and says whether it did.
    pub fn aim(&mut self, gpu: &Gpu, stage: &Stage, shot: Shot) -> bool {
        let changed = shot != self.shot || stage.revision() != self.revision;
        if changed {
            if !self.targets.suit(&shot) {
                self.targets = Targets::new(gpu, &shot);
            }
            (self.shot, self.revision) = (shot, stage.revision());
            self.restart();
        }
        changed
    }

    pub fn restart(&mut self) {
        (self.samples, self.draws, self.rows, self.next_draw, self.pace) = (0, 0, 0..0, 0, Pace::default());
    }

    pub fn shot(&self) -> &Shot {
        &self.shot
    }

    pub fn samples(&self) -> u32 {
        self.samples
    }

    pub fn is_done(&self, samples: u32) -> bool {
        self.samples >= if self.shot.stochastic() { samples } else { 1 }
    }

    pub(super) fn picture(&self) -> &TextureView {
        self.targets.means.as_ref().map_or(&self.targets.latest, |means| &means[0])
    }

    /// The last whole draw of a stochastic model, and how many like it the mean is worth.
    pub(super) fn last_draw(&self) -> Option<(&TextureView, f32)> {
        (self.shot.stochastic() && self.rows.end == 0)
            .then_some((&self.targets.latest, self.samples as f32 / self.batch as f32))
    }

    /// Draws one slice on the way to `samples` a pixel, and waits for it. A stochastic model's slices take about
    /// `slice_time`; a real-time model usually needs only one.
    pub fn advance(
        &mut self,
        renderer: &Renderer,
        stage: &mut Stage,
        timer: &mut Timer,
        samples: u32,
        slice_time: Duration,
    ) -> Result<Duration, Failure> {
        let ([width, height], mut encoder) = (self.shot.size, renderer.gpu.encoder());
        if self.next_draw == 0 {
            self.choose_rows(stage, samples);
        }
        let paths = (self.rows.len() as u32 * width * self.batch) as f32;
        self.next_draw = self.draw(renderer, stage, &mut encoder, timer);
        let swept = self.next_draw == 0 && self.rows.end == height;
        if swept {
            (self.samples, self.draws, self.rows) = (self.samples + self.batch, self.draws + 1, 0..0);
            self.accumulate(renderer, &mut encoder, timer);
        }
        let start = Instant::now();
        renderer.gpu.submit(encoder);
        renderer.gpu.finish()?;
        let took = start.elapsed();
        self.pace.learn(paths, took, slice_time);
        if swept {
            self.pace.end_sweep();
        }
        Ok(took)
    }

    fn choose_rows(&mut self, stage: &Stage, samples: u32) {
        let ([width, height], start) = (self.shot.size, self.rows.end);
        let work = match self.shot.stochastic() {
            true => self.pace.paths() as u32,
            false => MOST_SHADING / (stage.most_coats() * (1 + self.shot.suns.len())) as u32,
        };
        if start == 0 {
            // Enough separate sweeps remain for their jitter to smooth the edges.
            let most = (samples / 32).min(samples.saturating_sub(self.samples)).clamp(1, MOST_SAMPLES_AT_ONCE);
            self.batch = if self.shot.stochastic() { (work / (width * height)).clamp(1, most) } else { 1 };
        }
        self.rows = start..start + (work / (width * self.batch)).clamp(1, height - start);
    }

    fn accumulate(&mut self, renderer: &Renderer, encoder: &mut wgpu::CommandEncoder, timer: &mut Timer) {
        let Some(means) = &mut self.targets.means else { return };
        let share = renderer.gpu.uniform(Vec4::splat(self.batch as f32 / self.samples as f32));
        let resources = [
            BindingResource::TextureView(&means[0]),
            BindingResource::TextureView(&self.targets.latest),
            share.as_entire_binding(),
        ];
        let group = renderer.gpu.group(&renderer.pipelines.accumulate, resources);
        let pipeline = renderer.pipeline(Kind::Accumulate, TextureFormat::Rgba32Float, Raster::default());
        draw_screen(&mut screen_pass(encoder, &[&means[1]], timer.pass("accumulate")), &pipeline, &[&group]);
        means.swap(0, 1);
    }

    /// Returns the draw to go on with, or 0 if these rows are done.
    fn draw(
        &self,
        renderer: &Renderer,
        stage: &mut Stage,
        encoder: &mut wgpu::CommandEncoder,
        timer: &mut Timer,
    ) -> usize {
        let (shot, targets) = (&self.shot, &self.targets);
        let mut states = HashMap::new();
        for (material, mirrored) in
            stage.mesh().draws.iter().map(|draw| (draw.material, draw.mirrored)).collect::<Vec<_>>()
        {
            states.entry((material, mirrored)).or_insert_with(|| {
                let (program, raster, group) = stage.program(renderer, material, shot);
                (renderer.pipeline(program, FORMAT, Raster { mirrored, ..raster }), group, raster.blended)
            });
        }
        // Opaque parts go first, nearest first so that fewer hidden pixels are shaded; then blended ones, from the back.
        let mut draws: Vec<_> =
            stage.mesh().draws.iter().map(|draw| (draw, &states[&(draw.material, draw.mirrored)])).collect();
        let order = |centre: Vec3, blended: bool| {
            (blended, centre.distance(shot.camera.eye) * if blended { -1.0 } else { 1.0 })
        };
        draws.sort_by(|a, b| {
            let (a, b) = (order(a.0.centre, a.1.2), order(b.0.centre, b.1.2));
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
        });

        let frame =
            renderer.frame_group(shot.frame(stage, self.draws, self.batch), stage.lighting(), shot.stochastic());
        let mut triangles = 0;
        let fitting = draws[self.next_draw..].iter().take_while(|(draw, _)| {
            triangles += draw.triangles();
            triangles <= MOST_TRIANGLES
        });
        let end = (self.next_draw + fitting.count().max(1)).min(draws.len());
        let first = self.rows.start == 0 && self.next_draw == 0;
        let last = self.rows.end == shot.size[1] && end == draws.len();
        let store = |keep: bool| if keep { StoreOp::Store } else { StoreOp::Discard };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: targets.multisampled.as_ref().unwrap_or(&targets.latest),
                depth_slice: None,
                resolve_target: targets.multisampled.as_ref().filter(|_| last).map(|_| &targets.latest),
                ops: Operations {
                    load: if first { LoadOp::Clear(wgpu::Color::TRANSPARENT) } else { LoadOp::Load },
                    store: store(targets.multisampled.is_none() || !last),
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &targets.depth,
                depth_ops: Some(Operations {
                    load: if first { LoadOp::Clear(0.0) } else { LoadOp::Load },
                    store: store(!last),
                }),
                stencil_ops: None,
            }),
            timestamp_writes: timer.pass(&pass_name(shot)),
            ..Default::default()
        });
        pass.set_scissor_rect(0, self.rows.start, shot.size[0], self.rows.len() as u32);
        pass.set_bind_group(0, &frame, &[]);
        for (draw, (pipeline, group, _)) in &draws[self.next_draw..end] {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(1, group, &[]);
            stage.mesh().draw(&mut pass, draw);
        }
        if end == draws.len() { 0 } else { end }
    }
}
