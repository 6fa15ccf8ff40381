//! What the tracer keeps on the GPU, as `tracing/path.wesl` and `tracing/pixel.wesl` have it.

use glam::{UVec2, Vec2, Vec3, Vec4};
use wgpu::{Buffer, TextureFormat, TextureUsages, TextureView};

use crate::pace::MOST_SAMPLES_AT_ONCE;
use crate::pipeline::Bindings;
use crate::shared::{padded, shared};
use crate::shot::Shot;
use crate::{Gpu, GpuScene};

shared! {
    struct Tracing {
        origins: [Vec4; 3],
        directions: [Vec4; 3],
        box_low: Vec3,
        ground_height: f32,
        box_step: Vec3,
        matte: u32,
        corner: UVec2,
        width: u32,
        first_row: u32,
        first_sample: u32,
        samples: u32,
        ground_material: u32,
        emission_scale: f32,
        environment_weights: Vec2,
        most_bounced: f32,
        lamp_count: u32,
        pixels: u32,
        material: u32,
        first_region: u32,
        emitters_weight: f32,
        emitter_density: f32,
    } + 3
}

shared! {
    struct Path {
        origin: Vec3,
        pdf: f32,
        direction: Vec3,
        pending: u32,
        weight: Vec3,
        bounces: u32,
        shadow_origin: Vec3,
        events: u32,
        shadow_direction: Vec3,
        triangle: u32,
        shadow_light: Vec4,
        radiance: Vec4,
        weights: Vec2,
        material: u32,
        rank: u32,
        albedo: UVec2,
        emission: f32,
        distance: f32,
        normal: u32,
        reach: f32,
        aimed: f32,
        passed: f32,
    } + 0
}

/// The most paths in one slice. Their state then fits the storage binding that every GPU has.
pub const MOST_PATHS: u32 = 1 << 18;

/// The paths of one slice, the queue of those that go on, and a copy of that queue.
pub struct Wavefront([Buffer; 3]);

impl Tracing {
    /// What does not depend on the rows or the samples. The last material is the ground's, if that is matte.
    pub fn new(gpu: &Gpu, scene: &GpuScene, shot: &Shot, materials: &[super::Traced]) -> Self {
        let (space, tables) = (scene.mesh().space(), scene.mesh().tables(gpu));
        let [origins, directions] = shot.framing.rays(space).map(padded);
        Self {
            origins,
            directions,
            box_low: tables.box_low,
            ground_height: space.ground(),
            box_step: tables.box_step,
            matte: shot.ground.albedo().is_some().into(),
            corner: shot.framing.corner(),
            width: shot.framing.size[0],
            samples: 1,
            ground_material: materials.len() as u32 - 1,
            emission_scale: scene.environment().prefiltered.scale,
            ..bytemuck::Zeroable::zeroed()
        }
    }
}

impl Wavefront {
    /// How many paths one holds for a film of this size.
    pub fn capacity([width, height]: [u32; 2]) -> u32 {
        (width * height).saturating_mul(MOST_SAMPLES_AT_ONCE).min(MOST_PATHS)
    }

    pub fn new(gpu: &Gpu, paths: u32) -> Self {
        let buffer = |(label, bytes): (&str, usize)| {
            gpu.blank_buffer(label, wgpu::BufferUsages::STORAGE, bytes as u64 * u64::from(paths))
        };
        Self([("paths", size_of::<Path>()), ("queue", 4), ("earlier queue", 4)].map(buffer))
    }

    pub fn bindings(&self) -> Bindings {
        let [paths, queue, earlier_queue] = &self.0;
        Bindings::default().buffer("paths", paths).buffer("queue", queue).buffer("earlier_queue", earlier_queue)
    }
}

/// Each pixel's means over its paths so far.
pub struct Exposure {
    pub radiance: TextureView,
    pub guides: TextureView,
}

impl Exposure {
    pub fn new(gpu: &Gpu, [width, height]: [u32; 2]) -> Self {
        let usage = TextureUsages::STORAGE_BINDING | TextureUsages::TEXTURE_BINDING;
        let texture = |label, format| {
            let texture = gpu.plain_texture(label, [width, height, 1], wgpu::TextureDimension::D2, format, usage);
            texture.create_view(&Default::default())
        };
        let radiance = texture("traced", TextureFormat::Rgba32Float);
        Self { radiance, guides: texture("guides", TextureFormat::Rgba32Uint) }
    }

    /// One dispatch reads them, and the next writes them.
    pub(super) fn bindings(&self) -> Bindings {
        Bindings::default()
            .texture("earlier_radiance", &self.radiance)
            .texture("next_radiance", &self.radiance)
            .texture("earlier_guides", &self.guides)
            .texture("next_guides", &self.guides)
    }
}
