mod irradiance;
mod levels;
mod picture;
mod prefilter;
mod sources;

use std::sync::Arc;

use glam::Vec3;
pub use sources::{MOST_SPOTS, Source, Sources, Spot};

use self::irradiance::Rings;
use self::picture::Picture;
use self::sources::Found;
use crate::upload;

/// Sources are looked for, and rough levels made, in a picture of at most this many rows.
const WORKING_HEIGHT: usize = 512;
/// The rows that are kept of the picture without its sources.
const SKY_HEIGHT: usize = 64;
/// The brightest value that is stored: half the largest half float.
const STORED_PEAK: f32 = 32_000.0;

/// Why a picture is not an environment.
#[derive(Debug, thiserror::Error)]
#[error("an environment {height} texels high needs 2 × {height} × {height} finite texels, and has {count} texels")]
pub struct EnvironmentError {
    height: usize,
    count: usize,
}

/// An environment, prefiltered. Every value in it is the true one times [`Self::scale`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Environment {
    /// `texture_cube<f32>`: GGX-prefiltered radiance, at the WGSL function `radiance_level`'s mip level.
    pub radiance: wgpu::TextureView,
    /// `texture_2d<f32>`: the cosine-weighted mean radiance, at the WGSL function `irradiance_coordinates`.
    pub irradiance: wgpu::TextureView,
    /// `texture_3d<f32>`: the same under ever narrower kernels, for the WGSL function `read_kernels`.
    pub kernels: wgpu::TextureView,
    /// `texture_2d<f32>`: the picture itself, with mip levels, for backgrounds.
    pub picture: wgpu::TextureView,
    /// For `radiance` and `picture`. The other two take [`crate::Tables::sampler`].
    pub sampler: wgpu::Sampler,
    /// At most four lights that the rough levels of `radiance` lack. The irradiance includes them.
    pub sources: Vec<Source>,
    /// At most 1. It keeps a sun within the range of half floats.
    pub scale: f32,
    rings: Arc<Rings>,
    /// The picture without `sources`.
    sky: Arc<Picture>,
}

impl Environment {
    /// Prefilters an equirectangular picture of linear RGB that is `height` texels high and twice as wide. Its top row
    /// is +Y, its centre column +X, and three quarters across is +Z. Any thread may call this.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        height: usize,
        texels: &[[f32; 3]],
        sources: Sources,
    ) -> Result<Self, EnvironmentError> {
        Ok(Self::unstable_with_spots(device, queue, height, texels, sources, false)?.0)
    }

    /// The same, with the lights that the rough levels of its radiance lack. If they are `detailed`, those are more
    /// than its sources. It serves this workspace's renderer, and is not released.
    #[doc(hidden)]
    pub fn unstable_with_spots(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        height: usize,
        texels: &[[f32; 3]],
        sources: Sources,
        detailed: bool,
    ) -> Result<(Self, Vec<Spot>), EnvironmentError> {
        let values = texels.as_flattened();
        if height == 0
            || Some(texels.len()) != height.checked_mul(height).map(|n| n.saturating_mul(2))
            || !values.iter().all(|x| x.is_finite())
        {
            return Err(EnvironmentError { height, count: texels.len() });
        }
        let scale = STORED_PEAK / values.iter().copied().fold(STORED_PEAK, f32::max);
        let mut full =
            Picture::new(height, texels.iter().map(|&texel| Vec3::from(texel).max(Vec3::ZERO) * scale).collect());
        full = full.at_most(device.limits().max_texture_dimension_2d as usize / 2);
        let working = full.at_most(WORKING_HEIGHT);
        let rings = Rings::new(&working);
        let separate = sources == Sources::Separate;
        let mut found = Found::in_picture(&working, separate && detailed);
        let is_source = |spot: &Spot| separate && spot.lamp < sources::MOST;
        let sky = found.without(is_source).resized(SKY_HEIGHT);
        let own_sources = found.spots().filter(is_source).map(|spot| spot.light).collect();
        if separate && detailed {
            found.split_long_spots();
        }

        let picture = full.upload(device, queue);
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u: wgpu::AddressMode::Repeat,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            ..upload::linear_sampler()
        });
        let is_constant = texels.iter().all(|texel| *texel == texels[0]);
        let environment = Self {
            radiance: prefilter::prefilter(device, queue, &picture, &sampler, &found, sources, is_constant),
            irradiance: rings.upload(device, queue, &[|_| Vec3::ONE]),
            kernels: rings.upload(device, queue, &irradiance::kernel_family()),
            picture,
            sampler,
            sources: own_sources,
            scale,
            rings: Arc::new(rings),
            sky: Arc::new(sky),
        };
        Ok((environment, found.spots().filter(|_| separate).collect()))
    }

    /// The same with an `irradiance` that lacks the sources, and what is left of the picture in this many rows. It is
    /// not released either.
    #[doc(hidden)]
    pub fn unstable_sky(&self, device: &wgpu::Device, queue: &wgpu::Queue, rows: usize) -> (Self, Vec<[f32; 3]>) {
        let texels = self.sky.resized(rows).texels.into_iter().map(Vec3::into).collect();
        if self.sources.is_empty() {
            return (self.clone(), texels);
        }
        let rings = Rings::new(&self.sky);
        let irradiance = rings.upload(device, queue, &[|_| Vec3::ONE]);
        (Self { irradiance, rings: Arc::new(rings), ..self.clone() }, texels)
    }

    /// [`Self::unstable_gather`] for one kernel that is given at evenly spaced cosines. It is not released.
    #[doc(hidden)]
    pub fn unstable_gather_curve(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        kernel: &[Vec3],
    ) -> wgpu::TextureView {
        self.unstable_gather(device, queue, &[|cos: f32| kernel[(cos * (kernel.len() - 1) as f32).round() as usize]])
    }

    /// The mean radiance under each kernel, which multiplies the cosine: a 2D texture for one, and a 3D one for
    /// several. It is not released either.
    #[doc(hidden)]
    pub fn unstable_gather(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        kernels: &[impl Fn(f32) -> Vec3 + Sync],
    ) -> wgpu::TextureView {
        self.rings.upload(device, queue, kernels)
    }
}
