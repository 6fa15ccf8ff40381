//! A film that the rasteriser draws, with local or real-time light.

use std::time::{Duration, Instant};

use wgpu::TextureView;

use super::Work;
use crate::gpu::Failure;
use crate::passes::accumulate::Mean;
use crate::passes::mesh::{Strip, Targets};
use crate::shot::Shot;
use crate::{Gpu, Ground, Lighting};

pub struct Rasterised {
    targets: Targets,
    /// For a stochastic model.
    mean: Option<Mean>,
}

impl Rasterised {
    pub fn new(gpu: &Gpu, shot: &Shot) -> Self {
        Self { targets: Targets::new(gpu, shot), mean: shot.is_stochastic().then(|| Mean::new(gpu, shot.framing.size)) }
    }

    pub fn latest(&self) -> &TextureView {
        &self.targets.color
    }

    pub fn picture(&self) -> &TextureView {
        self.mean.as_ref().map_or(self.latest(), Mean::view)
    }

    pub fn draw(&mut self, Work { renderer, scene, timer, shot, progress }: &mut Work) -> Result<Duration, Failure> {
        let (gpu, materials) = (&renderer.gpu, scene.bind_materials(renderer, shot));
        let mut frame = scene.bind_frame(renderer, shot, progress.sweeps, progress.batch);
        if shot.lighting == Lighting::Realtime {
            frame = frame.and(&scene.bind_lights(renderer, timer, shot));
        }
        let (rows, first_draw) = (progress.rows.clone(), progress.next_draw);
        let strip = Strip { scene, materials: &materials, shot, frame: &frame, rows, first_draw };
        let commands;
        (commands, progress.next_draw) = renderer.mesh.record(gpu, timer, &self.targets, strip);
        let start = Instant::now();
        gpu.submit(commands);
        gpu.finish().map(|()| start.elapsed())
    }

    /// Returns how long the GPU took.
    pub fn end_sweep(
        &mut self,
        Work { renderer, scene, timer, shot, progress }: &mut Work,
        tint: Option<&TextureView>,
    ) -> Result<Duration, Failure> {
        let gpu = &renderer.gpu;
        // Local light casts no shadow.
        if shot.ground.albedo().is_some() || (shot.ground == Ground::Shadow && shot.lighting == Lighting::Realtime) {
            let lights = renderer.tables.clone().and(&scene.bind_lights(renderer, timer, shot));
            renderer.ground.draw(gpu, timer, scene, shot, &lights, (&self.targets.color, tint));
        }
        if let Some(mean) = &mut self.mean {
            let share = progress.batch as f32 / progress.samples as f32;
            renderer.accumulate.add(gpu, timer, mean, &self.targets.color, share);
        }
        let start = Instant::now();
        gpu.finish().map(|()| start.elapsed())
    }
}
