//! Measures the difference between two pictures.

use wgpu::{TextureFormat, TextureView};

use crate::Gpu;
use crate::gpu::{CLEAR, Failure, screen_pass};
use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;

/// `SUMS_ACROSS` in the shader.
const SUMS_ACROSS: u32 = 64;
const FORMAT: TextureFormat = TextureFormat::Rgba32Float;

pub fn program() -> Program {
    Program::new("passes/difference", &["screen_vertex", "sum_fragment"])
}

/// A summed absolute difference, and the sum that it is relative to.
#[derive(Clone, Copy, Default)]
pub struct Difference([f64; 2]);

impl Difference {
    pub fn ratio(self) -> f32 {
        (self.0[0] / self.0[1].max(1e-30)) as f32
    }
}

impl std::iter::Sum for Difference {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |total, part| Self([total.0[0] + part.0[0], total.0[1] + part.0[1]]))
    }
}

#[derive(Default)]
pub struct DifferencePass(Pipelines);

impl DifferencePass {
    /// Of the first against the second, where the mesh covers both alike.
    pub fn measure(&self, gpu: &Gpu, [first, second]: [&TextureView; 2]) -> Result<Difference, Failure> {
        let (sums, mut encoder) = (gpu.target("sums", [SUMS_ACROSS; 2], FORMAT), gpu.encoder("difference"));
        let bindings = Bindings::default().texture("first", first).texture("second", second);
        let pipeline = self.0.render(gpu, &program(), &Raster::screen(&[FORMAT]));
        pipeline.draw_screen(gpu, &mut screen_pass(&mut encoder, "difference", &[&sums], CLEAR, None), &[&bindings]);
        gpu.submit(encoder);
        let sums = gpu.read(&sums).wait::<[f32; 4]>(gpu)?;
        Ok(sums.iter().map(|sum| Difference([sum[0].into(), sum[1].into()])).sum())
    }
}
