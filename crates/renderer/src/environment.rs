//! An environment on the GPU: prefiltered for the real-time models, and ready to be sampled.

pub(crate) mod distribution;
pub(crate) mod sky;

use std::sync::OnceLock;

use glam::Vec2;
use shading::Sources;

use self::distribution::{Distribution, Tables};
use self::sky::Sky;
use crate::pipeline::Bindings;
use crate::{Error, Gpu, Lighting};

/// An environment on the GPU.
pub struct GpuEnvironment {
    pub(crate) prefiltered: shading::Environment,
    /// The lights that glossy lobes shade in place of its sources.
    pub(crate) spots: Vec<shading::Spot>,
    distribution: Distribution,
    /// These are built when they are first needed.
    tables: OnceLock<(Bindings, Vec2)>,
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

    /// What materials gather their irradiance from. Real-time lighting shadows each source by itself.
    pub(crate) fn for_lighting(&self, gpu: &Gpu, lighting: Lighting) -> &shading::Environment {
        if lighting == Lighting::Realtime { &self.sky(gpu).prefiltered } else { &self.prefiltered }
    }

    /// The tables to sample it by; and in stored values, its integral and its irradiance on level ground.
    pub(crate) fn tables(&self, gpu: &Gpu) -> &(Bindings, Vec2) {
        self.tables.get_or_init(|| {
            let Tables { cells, densities, size, sums } = self.distribution.tables();
            let (dimension, format) = (wgpu::TextureDimension::D2, wgpu::TextureFormat::R16Float);
            let bindings = Bindings::default()
                .buffer("cells", &gpu.buffer("cells", wgpu::BufferUsages::STORAGE, &cells))
                .texture("cell_densities", &gpu.filled("densities", size.extend(1), dimension, format, &densities));
            (bindings, Vec2::from(sums) * self.prefiltered.scale)
        })
    }

    /// Adds its resources, with the tables to sample it by if it is `sampled`.
    pub(crate) fn bind(&self, gpu: &Gpu, bindings: Bindings, sampled: bool) -> Bindings {
        let bindings = bindings
            .sampler("environment_sampler", &self.prefiltered.sampler)
            .texture("radiance_map", &self.prefiltered.radiance)
            .texture("environment_picture", &self.prefiltered.picture);
        if sampled { bindings.and(&self.tables(gpu).0) } else { bindings }
    }
}
