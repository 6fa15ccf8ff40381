//! A film that the rasteriser draws, with local or real-time light.

use wgpu::TextureView;

use super::progress::Progress;
use super::work::Work;
use crate::pace::{Load, SAFE_SHADING, SAFE_TRIANGLES, samples_at_once};
use crate::passes::accumulate::Mean;
use crate::passes::mesh::{self, Attachments, Strip};
use crate::shot::Shot;
use crate::{Gpu, GpuScene, Ground, Lighting};

pub struct Rasterised {
    color: TextureView,
    /// For a stochastic model.
    mean: Option<Mean>,
}

/// What a sample of a pixel counts for in its pace.
fn weight(shot: &Shot, scene: &GpuScene) -> u32 {
    let coats = scene.most_coats();
    match shot.lighting {
        _ if shot.is_stochastic() => scene.longest_walk(),
        // The cache and the sources' shadows cost about as much as two suns.
        Lighting::Realtime => coats * (3 + 2 * shot.suns.len() as u32),
        _ => coats * (1 + shot.suns.len() as u32),
    }
}

impl Rasterised {
    pub fn new(gpu: &Gpu, shot: &Shot, size: [u32; 2]) -> Self {
        Self { color: gpu.target("film", size, mesh::FORMAT), mean: shot.is_stochastic().then(|| Mean::new(gpu, size)) }
    }

    pub fn latest(&self) -> &TextureView {
        &self.color
    }

    pub fn picture(&self) -> &TextureView {
        self.mean.as_ref().map_or(self.latest(), Mean::view)
    }

    /// Records a slice of about the `allowed` work. The last one of a sweep also draws the ground, under glass of this
    /// `tint`.
    pub fn record(
        &mut self,
        Work { renderer, scene, recording, samples, .. }: &mut Work,
        shot: &Shot,
        progress: &mut Progress,
        allowed: f32,
        (attachments, tint): (&mut Attachments, Option<&TextureView>),
    ) -> Load {
        let (weight, first_draw) = (weight(shot, scene), progress.next_draw);
        if first_draw == 0 {
            // Enough separate sweeps remain for their jitter to smooth the edges.
            let left = (*samples / 32).min(samples.saturating_sub(progress.samples));
            let most = if shot.is_stochastic() { left.min(samples_at_once(weight)) } else { 1 };
            progress.take_rows(shot.framing.size, (allowed / weight as f32) as u32, most);
        }
        let materials = scene.bind_materials(renderer, shot);
        let mut frame = scene.bind_frame(renderer, shot, progress.sweeps, progress.batch);
        if shot.lighting == Lighting::Realtime {
            frame = frame.and(&scene.bind_lights(renderer, recording.timer, shot));
        }
        // A GPU that has been measured to shade this many times faster than the slowest draws triangles so much faster
        // too.
        let most_triangles = (SAFE_TRIANGLES as f32 * (allowed / SAFE_SHADING as f32).max(1.0)) as u64;
        let rows = progress.rows.clone();
        let strip = Strip { scene, materials: &materials, shot, frame: &frame, rows, first_draw, most_triangles };
        let targets = attachments.targets(&renderer.gpu, shot, &self.color, false);
        progress.next_draw = renderer.mesh.record(recording, &targets, strip);

        let mut load = progress.load(&shot.framing, scene.mesh().bounds, weight);
        load.starts_sweep &= first_draw == 0;
        load.ends_sweep &= progress.next_draw == 0;
        if !load.ends_sweep {
            return load;
        }
        progress.end_sweep();
        // Local light casts no shadow.
        if shot.ground.albedo().is_some() || (shot.ground == Ground::Shadow && shot.lighting == Lighting::Realtime) {
            let lights = renderer.tables.clone().and(&scene.bind_lights(renderer, recording.timer, shot));
            renderer.ground.draw(recording, scene, shot, &lights, (&self.color, tint));
        }
        if let Some(mean) = &mut self.mean {
            let share = progress.batch as f32 / progress.samples as f32;
            renderer.accumulate.add(recording, mean, &self.color, shot.framing.size, share);
        }
        load
    }
}
