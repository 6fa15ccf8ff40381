//! What the tracer keeps on the GPU, as `tracing/path.wesl` and `tracing/pixel.wesl` have it.

use glam::{UVec2, Vec2, Vec3, Vec4};
use wgpu::{Buffer, TextureFormat, TextureUsages, TextureView};

use crate::Gpu;
use crate::pipeline::Bindings;
use crate::shared::shared;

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
        opaque: u32,
        emission_scale: f32,
        most_bounced: f32,
        environment_weights: Vec2,
        sun_count: u32,
        queue_start: u32,
        queue_length: u32,
    } + 1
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
        albedo: Vec3,
        distance: f32,
        normal: Vec3,
        passed: f32,
    } + 0
}

/// The paths under way, and two queues of them.
#[derive(Default)]
pub struct Wavefront(Option<[Buffer; 3]>);

impl Wavefront {
    /// With room for so many paths.
    pub fn reserve(&mut self, gpu: &Gpu, paths: u32) -> (&Buffer, [&Buffer; 2]) {
        self.0.take_if(|[_, queue, _]| queue.size() < 4 * u64::from(paths));
        let buffer = |(label, bytes): (&str, usize)| {
            gpu.device.create_buffer(&wgpu::BufferDescriptor {
                label: Some(label),
                size: bytes as u64 * u64::from(paths.next_power_of_two()),
                usage: wgpu::BufferUsages::STORAGE,
                mapped_at_creation: false,
            })
        };
        let [paths, first, second] =
            self.0.get_or_insert_with(|| [("paths", size_of::<Path>()), ("queue", 4), ("queue", 4)].map(buffer));
        (paths, [first, second])
    }
}

/// Each pixel's means after the last whole sweep, and those that the sweep under way makes of them.
pub struct Exposure {
    pub radiance: [TextureView; 2],
    pub guides: [TextureView; 2],
}

impl Exposure {
    pub fn new(gpu: &Gpu, [width, height]: [u32; 2]) -> Self {
        let usage = TextureUsages::STORAGE_BINDING | TextureUsages::TEXTURE_BINDING;
        let pair = |label, format| {
            let texture = |()| gpu.plain_texture(label, [width, height, 1], wgpu::TextureDimension::D2, format, usage);
            [(); 2].map(texture).map(|texture| texture.create_view(&Default::default()))
        };
        Self { radiance: pair("traced", TextureFormat::Rgba32Float), guides: pair("guides", TextureFormat::Rgba32Uint) }
    }

    pub(super) fn bindings(&self) -> Bindings {
        Bindings::default()
            .texture("earlier_radiance", &self.radiance[0])
            .texture("next_radiance", &self.radiance[1])
            .texture("earlier_guides", &self.guides[0])
            .texture("next_guides", &self.guides[1])
    }

    pub fn end_sweep(&mut self) {
        self.radiance.swap(0, 1);
        self.guides.swap(0, 1);
    }
}
