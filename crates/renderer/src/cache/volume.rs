//! The cache on the GPU, as `lighting/cache.wesl` reads it.

use glam::{UVec3, Vec3, Vec4};
use half::f16;
use wgpu::{TextureFormat, TextureView};

use super::grid::{Atlas, FLOOR_SLICES, Grid};
use super::spread::Spread;
use crate::Gpu;
use crate::pipeline::Bindings;

/// `STEEPEST_HORIZON` in the shader.
const STEEPEST_HORIZON: f32 = 3.0;

/// One of the cache's textures.
pub struct Channel<T> {
    name: &'static str,
    format: TextureFormat,
    encode: fn(Vec4) -> T,
    /// Its value where nothing is in the way. Far from any surfel, which is inside a solid, it is 0.
    open: Vec4,
}

fn bytes(value: Vec4) -> [u8; 4] {
    (255.0 * value + 0.5).to_array().map(|channel| channel as u8)
}

pub const LIGHT: Channel<[f16; 4]> = Channel {
    name: "cached_light",
    format: TextureFormat::Rgba16Float,
    encode: |light| light.min(Vec4::splat(6e4)).to_array().map(f16::from_f32),
    open: Vec4::W,
};
pub const SOURCES: Channel<[u8; 4]> =
    Channel { name: "cached_sources", format: TextureFormat::Rgba8Unorm, encode: bytes, open: Vec4::ONE };
pub const HORIZON: Channel<[u8; 4]> = Channel {
    name: "cached_horizon",
    format: TextureFormat::Rgba8Unorm,
    encode: |fit| bytes((fit.truncate() / (2.0 * STEEPEST_HORIZON) + Vec3::splat(128.0 / 255.0)).extend(fit.w)),
    open: Vec4::W,
};

impl<T: bytemuck::Pod> Channel<T> {
    /// From each surfel's value.
    pub(super) fn texture(
        &self,
        gpu: &Gpu,
        grid: &Grid,
        spread: &Spread,
        value: impl Fn(usize) -> Vec4,
    ) -> TextureView {
        let size = grid.atlas_size();
        let mut texels = vec![(self.encode)(Vec4::ZERO); size.element_product() as usize];
        texels[..(FLOOR_SLICES * size.x * size.y) as usize].fill((self.encode)(self.open));
        spread.fill(&mut texels, value, self.encode);
        gpu.volume(self.name, size, self.format, &texels)
    }

    fn unoccluded(&self, gpu: &Gpu) -> TextureView {
        gpu.volume(self.name, UVec3::ONE, self.format, &[(self.encode)(self.open)])
    }
}

#[derive(Clone)]
pub struct Volume {
    pub atlas: Atlas,
    pub light: TextureView,
    pub sources: TextureView,
    pub horizon: TextureView,
}

impl Volume {
    /// One in which every point sees the whole environment.
    pub fn unoccluded(gpu: &Gpu) -> Self {
        Self {
            atlas: Grid { cell: 1.0, nodes: UVec3::ONE }.atlas(),
            light: LIGHT.unoccluded(gpu),
            sources: SOURCES.unoccluded(gpu),
            horizon: HORIZON.unoccluded(gpu),
        }
    }

    pub fn bind(&self, gpu: &Gpu, bindings: Bindings) -> Bindings {
        bindings
            .uniform(gpu, "atlas", self.atlas)
            .texture(LIGHT.name, &self.light)
            .texture(SOURCES.name, &self.sources)
            .texture(HORIZON.name, &self.horizon)
    }
}
