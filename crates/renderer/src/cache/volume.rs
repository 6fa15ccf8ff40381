//! The cache on the GPU, as `lighting/cache.wesl` reads it.

use glam::{UVec3, Vec3, Vec4};
use half::f16;
use wgpu::{TextureFormat, TextureView};

use super::grid::{Atlas, FLOOR_SLICES, Grid};
use super::spread::Spread;
use crate::Gpu;
use crate::pipeline::Bindings;

/// This must equal `STEEPEST_HORIZON` in `lighting/cache.wesl`.
const STEEPEST_HORIZON: f32 = 3.0;

/// One of the quantities that are stored in an atlas.
struct Channel<T> {
    encode: fn(Vec4) -> T,
    /// Its value where nothing blocks the light. Texels far from every surfel are inside a solid, and hold 0.
    open: Vec4,
}

fn bytes(value: Vec4) -> [u8; 4] {
    (255.0 * value + 0.5).to_array().map(|channel| channel as u8)
}

const LIGHT: Channel<[f16; 4]> =
    Channel { encode: |light| light.min(Vec4::splat(6e4)).to_array().map(f16::from_f32), open: Vec4::W };
const SOURCES: Channel<[u8; 4]> = Channel { encode: bytes, open: Vec4::ONE };
const HORIZON: Channel<[u8; 4]> = Channel {
    encode: |fit| bytes((fit.truncate() / (2.0 * STEEPEST_HORIZON) + Vec3::splat(128.0 / 255.0)).extend(fit.w)),
    open: Vec4::W,
};

impl<T: Copy> Channel<T> {
    /// Spreads the surfels' values over the atlas's texels.
    fn texels(&self, grid: &Grid, spread: &Spread, value: impl Fn(usize) -> Vec4) -> Vec<T> {
        let size = grid.atlas_size();
        let mut texels = vec![(self.encode)(Vec4::ZERO); size.element_product() as usize];
        texels[..(FLOOR_SLICES * size.x * size.y) as usize].fill((self.encode)(self.open));
        spread.fill(&mut texels, value, self.encode);
        texels
    }

    fn unoccluded(&self, size: UVec3) -> Vec<T> {
        vec![(self.encode)(self.open); size.element_product() as usize]
    }
}

fn upload_light(gpu: &Gpu, size: UVec3, texels: &[[f16; 4]]) -> TextureView {
    gpu.volume("cached light", size, TextureFormat::Rgba16Float, texels)
}

fn upload_visibility(gpu: &Gpu, size: UVec3, atlases: &[Vec<[u8; 4]>]) -> TextureView {
    gpu.volume(
        "cached visibility",
        size.with_z(atlases.len() as u32 * size.z),
        TextureFormat::Rgba8Unorm,
        &atlases.concat(),
    )
}

/// Makes the light atlas from each surfel's bounced light and its fraction of the sky's light.
pub fn light(gpu: &Gpu, grid: &Grid, spread: &Spread, value: impl Fn(usize) -> Vec4) -> TextureView {
    upload_light(gpu, grid.atlas_size(), &LIGHT.texels(grid, spread, value))
}

/// Makes the atlases of visibility, from each surfel's horizon and the fraction that it sees of each source and of each
/// wide rectangle.
pub fn visibility(
    gpu: &Gpu,
    grid: &Grid,
    spread: &Spread,
    [sources, rectangles]: [&[Vec<f32>]; 2],
    horizons: &[Vec4],
) -> TextureView {
    let of_four = |lamps: &[Vec<f32>]| {
        SOURCES
            .texels(grid, spread, |at| Vec4::from([0, 1, 2, 3].map(|lamp| lamps.get(lamp).map_or(1.0, |own| own[at]))))
    };
    let first = [of_four(sources), HORIZON.texels(grid, spread, |surfel| horizons[surfel])];
    upload_visibility(
        gpu,
        grid.atlas_size(),
        &first.into_iter().chain(rectangles.chunks(4).map(of_four)).collect::<Vec<_>>(),
    )
}

#[derive(Clone)]
pub struct Volume {
    pub atlas: Atlas,
    pub light: TextureView,
    pub visibility: TextureView,
}

impl Volume {
    /// One in which every point sees the whole environment.
    pub fn unoccluded(gpu: &Gpu) -> Self {
        let grid = Grid { cell: 1.0, nodes: UVec3::ONE, floor_reach: 1.0 };
        let size = UVec3::ONE.with_z(grid.atlas_size().z);
        Self {
            atlas: grid.atlas(0, 1.0),
            light: upload_light(gpu, size, &LIGHT.unoccluded(size)),
            visibility: upload_visibility(gpu, size, &[SOURCES.unoccluded(size), HORIZON.unoccluded(size)]),
        }
    }

    /// Binds its textures. Its `atlas` layout goes into the stage's uniform buffer.
    pub fn bind(&self, bindings: Bindings) -> Bindings {
        bindings.texture("cached_light", &self.light).texture("cached_visibility", &self.visibility)
    }
}
