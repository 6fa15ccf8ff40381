//! A film that the rasteriser draws, with local or real-time light.

use glam::UVec2;
use wgpu::TextureView;

use super::progress::Progress;
use super::work::{Room, Work};
use crate::frame::Frame;
use crate::pace::{Load, SAFE_SHADING, SAFE_TRIANGLES, samples_at_once};
use crate::passes::accumulate::Mean;
use crate::passes::mesh::{self, Attachments, Strip};
use crate::passes::mirror::{Mirror, may_mirror};
use crate::shot::Shot;
use crate::{Gpu, GpuScene, Ground, Lighting};

pub struct Rasterised {
    color: TextureView,
    /// For a stochastic model.
    mean: Option<Mean>,
    room: Room,
    /// It is allocated for the first picture that has rays, unless memory is too short for it.
    mirror: Option<Option<Mirror>>,
}

/// What a reflection's ray and its filter count for, in suns. Its hit is shaded as well.
const RAY_WEIGHT: u32 = 12;

/// What a sample of a pixel counts for in its pace.
fn weight(shot: &Shot, scene: &GpuScene, mirrors: bool) -> u32 {
    let (coats, lights) = (scene.most_coats(), scene.light_count(shot));
    let lamps = lights.suns + lights.points + 4 * lights.rectangles;
    // The cache and the sources' shadows cost about as much as two suns.
    let realtime = coats * (3 + 2 * lamps);
    match shot.lighting {
        _ if shot.is_stochastic() => scene.longest_walk() * (1 + lights.points + lights.rectangles),
        Lighting::Realtime if mirrors => 2 * realtime + RAY_WEIGHT,
        Lighting::Realtime => realtime,
        _ => coats * (1 + lamps),
    }
}

impl Rasterised {
    pub fn new(gpu: &Gpu, shot: &Shot, room: Room) -> Self {
        let (color, mean) =
            (gpu.target("film", room.size, mesh::FORMAT), shot.is_stochastic().then(|| Mean::new(gpu, room.size)));
        Self { color, mean, room, mirror: None }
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
        let (gpu, Room { size, is_flexible }) = (&renderer.gpu, self.room);
        let lights = (shot.lighting == Lighting::Realtime).then(|| scene.bind_lights(renderer, recording.timer, shot));
        // A hit is lit by the cache, which the window does not have while an object is dragged.
        let wants_rays = shot.mirrors && scene.has_cache() && scene.surfaces().materials().any(may_mirror);
        let allocate = || Mirror::new(gpu, size, is_flexible);
        let mirror = wants_rays.then(|| {
            self.mirror.get_or_insert_with(|| if is_flexible { gpu.try_allocating(allocate) } else { Some(allocate()) })
        });
        let mirror = mirror.and_then(Option::as_mut);
        let (weight, first_draw) = (weight(shot, scene, mirror.is_some()), progress.next_draw);
        if first_draw == 0 {
            // Enough separate sweeps remain for their jitter to smooth the edges.
            let left = (*samples / 32).min(samples.saturating_sub(progress.samples));
            let most = if shot.is_stochastic() { left.min(samples_at_once(weight)) } else { 1 };
            progress.take_rows(shot.framing.size, (allowed / weight as f32) as u32, most);
        }
        let materials = scene.bind_materials(renderer, shot);
        let hit = if mirror.is_some() { scene.traced_materials(renderer, shot) } else { Vec::new() };
        let mirror_size = mirror.as_ref().map_or(UVec2::ZERO, |own| own.size_for(scene, shot.framing).into()).as_vec2();
        let mirror_scale = mirror_size / shot.framing.sides();
        let frame = Frame { mirror_size, mirror_scale, ..shot.frame(scene, progress.sweeps, progress.batch) };
        let frame = scene.bind_frame(renderer, shot, frame).and(&lights.clone().unwrap_or_default());
        let frame =
            frame.texture("mirrored_map", mirror.as_ref().map_or(&renderer.mirror.blank, |own| &own.reflections));
        // A GPU that has been measured to shade this many times faster than the slowest draws triangles so much faster
        // too.
        let most_triangles = (SAFE_TRIANGLES as f32 * (allowed / SAFE_SHADING as f32).max(1.0)) as u64;
        let rows = progress.rows.clone();
        let strip = Strip { scene, materials: &materials, shot, frame: &frame, rows, first_draw, most_triangles };
        if let Some(mirror) = mirror.filter(|_| first_draw == 0) {
            renderer.mirror.record(renderer, recording, mirror, &strip, &hit);
        }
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
        if shot.ground != Ground::None && (!shot.ground.shows_only_shadows() || lights.is_some()) {
            let lights = frame.and(&lights.unwrap_or_else(|| scene.bind_lights(renderer, recording.timer, shot)));
            renderer.ground.draw(recording, scene, shot, &lights, (&self.color, tint));
        }
        if let Some(mean) = &mut self.mean {
            let share = progress.batch as f32 / progress.samples as f32;
            renderer.accumulate.add(recording, mean, &self.color, shot.framing.size, share);
        }
        load
    }
}
