//! An environment on the GPU: prefiltered for the real-time models, and ready to be sampled.

pub(crate) mod distribution;
pub(crate) mod sky;

use std::sync::OnceLock;

use glam::Vec2;
use shading::Sources;

use self::distribution::Distribution;
use self::sky::Sky;
use crate::pipeline::Bindings;
use crate::{Error, Gpu};

/// An environment on the GPU.
pub struct GpuEnvironment {
    pub(crate) prefiltered: shading::Environment,
    /// The lights that glossy lobes shade in place of its sources.
    pub(crate) spots: Vec<shading::Spot>,
    distribution: Distribution,
    /// These are built when they are first needed.
    tables: OnceLock<(wgpu::Buffer, Vec2)>,
    sky: OnceLock<Sky>,
}

impl GpuEnvironment {
    /// Prefilters a picture. With `split_sum`, its brightest parts stay in the map and are not shaded as lights.
    pub fn new(gpu: &Gpu, picture: &scene::Environment, split_sum: bool) -> Result<Self, Error> {
        let sources = if split_sum { Sources::Prefiltered } else { Sources::Separate };
        let (Gpu { device, queue, .. }, scene::Environment { height, texels, .. }) = (gpu, picture);
        let (prefiltered, spots) =
            shading::Environment::unstable_with_spots(device, queue, *height, texels, sources, true)?;
        Ok(Self {
            prefiltered,
            spots,
            distribution: Distribution::new(picture),
            tables: OnceLock::new(),
            sky: OnceLock::new(),
        })
    }

    pub(crate) fn sky(&self, gpu: &Gpu) -> &Sky {
        self.sky.get_or_init(|| Sky::new(gpu, &self.prefiltered))
    }

    /// The tables to sample it by; and in stored values, its integral and its irradiance on level ground.
    pub(crate) fn tables(&self, gpu: &Gpu) -> &(wgpu::Buffer, Vec2) {
        self.tables.get_or_init(|| {
            let [(by_radiance, whole), (by_ground, level)] = self.distribution.tables();
            let cells = gpu.buffer("cells", wgpu::BufferUsages::STORAGE, &[by_radiance, by_ground].concat());
            (cells, Vec2::new(whole, level) * self.prefiltered.scale)
        })
    }

    /// Adds its resources, with the tables to sample it by if it is `sampled`.
    pub(crate) fn bind(&self, gpu: &Gpu, bindings: Bindings, sampled: bool) -> Bindings {
        let bindings = bindings
            .sampler("environment_sampler", &self.prefiltered.sampler)
            .texture("radiance_map", &self.prefiltered.radiance)
            .texture("environment_picture", &self.prefiltered.picture);
        if sampled { bindings.buffer("cells", &self.tables(gpu).0) } else { bindings }
    }
}
