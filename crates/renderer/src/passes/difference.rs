//! Measures the difference between two pictures, or the noise in a traced one.

use std::sync::OnceLock;

use glam::UVec2;
use wgpu::{TextureFormat, TextureView};

use crate::Gpu;
use crate::gpu::{CLEAR, Failure, Readback, screen_pass};
use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;

/// `SUMS_ACROSS` in the shader.
const SUMS_ACROSS: u32 = 64;
const FORMAT: TextureFormat = TextureFormat::Rgba32Float;

pub fn program(is_noise: bool) -> Program {
    Program::new("passes/difference", &["screen_vertex", "sum_fragment"]).with("NOISE", is_noise)
}

/// A summed absolute difference, and the sum that it is relative to.
#[derive(Clone, Copy, Default)]
pub struct Difference([f64; 2]);

impl Difference {
    pub fn ratio(self) -> f32 {
        (self.0[0] / self.0[1].max(1e-30)) as f32
    }

    fn of_sums(sums: Vec<[f32; 4]>) -> Self {
        sums.iter().map(|sum| Self([sum[0].into(), sum[1].into()])).sum()
    }
}

impl std::iter::Sum for Difference {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |total, part| Self([total.0[0] + part.0[0], total.0[1] + part.0[1]]))
    }
}

/// A [`Difference`] on its way from the GPU.
pub struct Sums(Readback);

impl Sums {
    pub fn poll(&self, gpu: &Gpu) -> Result<Option<Difference>, Failure> {
        Ok(self.0.poll(gpu)?.map(Difference::of_sums))
    }
}

#[derive(Default)]
pub struct DifferencePass {
    pipelines: Pipelines,
    /// The target, which is copied out in the submission that draws it. So every caller can share it.
    sums: OnceLock<TextureView>,
    /// Stands in for the guides where no noise is measured.
    no_guides: OnceLock<TextureView>,
}

impl DifferencePass {
    /// Of the first against the second, where the mesh covers both alike.
    pub fn measure(&self, gpu: &Gpu, pictures: [&TextureView; 2], size: [u32; 2]) -> Sums {
        let no_guides = self.no_guides.get_or_init(|| gpu.target("no guides", [1, 1], TextureFormat::Rgba32Uint));
        self.sum(gpu, &program(false), pictures, no_guides, UVec2::from(size).extend(0))
    }

    /// The standard deviation of a traced picture that has this many samples.
    pub fn measure_noise(
        &self,
        gpu: &Gpu,
        radiance: &TextureView,
        guides: &TextureView,
        size: [u32; 2],
        samples: u32,
    ) -> Sums {
        self.sum(gpu, &program(true), [radiance; 2], guides, UVec2::from(size).extend(samples))
    }

    fn sum(
        &self,
        gpu: &Gpu,
        program: &Program,
        pictures: [&TextureView; 2],
        guides: &TextureView,
        size_and_samples: glam::UVec3,
    ) -> Sums {
        let sums = self.sums.get_or_init(|| gpu.target("sums", [SUMS_ACROSS; 2], FORMAT));
        let bindings = Bindings::default()
            .texture("first", pictures[0])
            .texture("second", pictures[1])
            .texture("first_guides", guides)
            .uniform(gpu, "measured", size_and_samples.extend(0));
        let (pipeline, mut encoder) =
            (self.pipelines.render(gpu, program, &Raster::screen(&[FORMAT])), gpu.encoder("difference"));
        pipeline.draw_screen(gpu, &mut screen_pass(&mut encoder, "difference", &[sums], CLEAR, None), &[&bindings]);
        Sums(Readback::of_texture(gpu, &mut encoder, sums, [SUMS_ACROSS; 2]).submitted(gpu, encoder))
    }
}
