//! A film that the path tracer exposes.

use std::time::Duration;

use glam::Vec2;
use wgpu::TextureView;

use super::Work;
use crate::gpu::{Failure, Timer};
use crate::passes::denoise::{Denoised, Noisy};
use crate::passes::trace::Slice;
use crate::passes::trace::buffers::{Exposure, Tracing, Wavefront};
use crate::shared::padded;
use crate::shot::Shot;
use crate::{Gpu, GpuScene, Renderer};

/// A wide environment is found well enough by the BSDF's own samples. So against the suns, it counts for this share of
/// its integral. Any share is unbiased.
const ENVIRONMENT_SHARE: f32 = 0.5;

pub struct Traced {
    exposure: Exposure,
    wavefront: Wavefront,
    denoised: Option<Denoised>,
    /// Whether `denoised` is of the exposure as it is now.
    is_denoised: bool,
}

impl Traced {
    pub fn new(gpu: &Gpu, shot: &Shot) -> Self {
        let exposure = Exposure::new(gpu, shot.framing.size);
        Self { exposure, wavefront: Wavefront::default(), denoised: None, is_denoised: false }
    }

    pub fn picture(&self) -> &TextureView {
        self.denoised.as_ref().map_or(&self.exposure.radiance[0], Denoised::view)
    }

    /// Between sweeps: the mean before the last one, and after it.
    pub fn last_two_means(&self) -> [&TextureView; 2] {
        [&self.exposure.radiance[1], &self.exposure.radiance[0]]
    }

    pub fn draw(&mut self, Work { renderer, scene, timer, shot, progress }: &mut Work) -> Result<Duration, Failure> {
        let (gpu, materials) = (&renderer.gpu, scene.traced_materials(renderer, shot));
        let (space, tables, environment) = (scene.mesh().space(), scene.mesh().tables(gpu), scene.environment());
        let [origins, directions] = shot.framing.rays(space).map(padded);
        let tracing = Tracing {
            origins,
            directions,
            box_low: tables.box_low,
            ground_height: space.ground(),
            box_step: tables.box_step,
            matte: shot.ground.albedo().is_some().into(),
            corner: shot.framing.corner(),
            width: shot.framing.size[0],
            first_row: progress.rows.start,
            first_sample: progress.samples,
            samples: progress.batch,
            ground_material: materials.len() as u32 - 1,
            emission_scale: environment.prefiltered.scale,
            most_bounced: shot.clamp.map_or(1e30, |most| most * shot.scale(scene)),
            environment_weights: environment.tables(gpu).1 * Vec2::new(ENVIRONMENT_SHARE, 1.0),
            sun_count: shot.suns.len() as u32,
            ..bytemuck::Zeroable::zeroed()
        };
        let slice = Slice {
            tracing,
            pixels: progress.rows.len() as u32 * tracing.width,
            ground: shot.ground,
            materials: &materials,
            frame: &scene.bind_frame(renderer, shot, 0, 1),
            geometry: &tables.bindings,
        };
        renderer.trace.trace(gpu, timer, &mut self.wavefront, &self.exposure, slice)
    }

    pub fn end_sweep(&mut self) {
        self.exposure.end_sweep();
        self.is_denoised = false;
    }

    /// With no number of samples, the picture is left raw.
    pub fn develop(
        &mut self,
        renderer: &Renderer,
        scene: &GpuScene,
        timer: &mut Timer,
        shot: &Shot,
        samples: Option<u32>,
    ) {
        let Some(samples) = samples else {
            (self.denoised, self.is_denoised) = (None, false);
            return;
        };
        if !std::mem::replace(&mut self.is_denoised, true) {
            let footprint = shot.framing.rays(scene.mesh().space()).map(|rays| rays.y_axis.length()).into();
            let noisy =
                Noisy { radiance: &self.exposure.radiance[0], guides: &self.exposure.guides[0], samples, footprint };
            let denoised = self.denoised.get_or_insert_with(|| Denoised::new(&renderer.gpu, shot.framing.size));
            renderer.denoise.filter(&renderer.gpu, timer, noisy, denoised);
        }
    }
}
