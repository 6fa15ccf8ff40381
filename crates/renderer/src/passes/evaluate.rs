//! Evaluates a model for rows of directions, one row in each pixel.

use glam::{DVec3, Vec3};
use wgpu::TextureFormat;

use crate::frame::Frame;
use crate::gpu::{CLEAR, Failure, screen_pass};
use crate::material::traits::Traits;
use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;
use crate::shared::shared;
use crate::{Gpu, Shading};

/// `ROWS_ACROSS` in the shader.
const ROWS_ACROSS: usize = 256;
/// Pixels in one draw, which keeps a draw of the reference short.
const MOST_PIXELS: usize = 16_384;
const FORMAT: TextureFormat = TextureFormat::Rgba32Float;

shared! {
    /// A negative parameter leaves the material's own.
    struct Row {
        light: Vec3,
        ior: f32,
        view: Vec3,
        alpha: f32,
        albedo: Vec3,
        multiple: f32,
        transmittance: Vec3,
    } + 1
}

/// The two vectors that each row gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// The direct and the indirect lobe, in 1/sr.
    Brdf,
    /// Their directional albedos toward the view.
    Albedo,
    /// The direction that is drawn with the light as three random numbers, and the pdf of the light as a direction.
    Sampling,
}

/// With `per_row`, rows carry their own base and top coat.
pub fn program(traits: Traits, shading: Shading, quantity: Quantity, per_row: bool) -> Program {
    traits
        .shade(Program::new("passes/evaluate", &["screen_vertex", "evaluate_fragment"]), shading)
        .with_feature("ray", true)
        .with_feature("albedo", quantity == Quantity::Albedo)
        .with_feature("sampling", quantity == Quantity::Sampling)
        .with("PER_ROW", per_row)
}

#[derive(Default)]
pub struct EvaluatePass(Pipelines);

impl EvaluatePass {
    /// The mean of at least the wanted samples for each row. `groups` are the tables with an environment, and the
    /// material.
    pub async fn measure(
        &self,
        gpu: &Gpu,
        program: &Program,
        groups: [&Bindings; 2],
        rows: &[Row],
        [wanted_samples, most_at_once]: [u32; 2],
    ) -> Result<Vec<[Vec3; 2]>, Failure> {
        let pipeline = self.0.render(gpu, program, &Raster::screen(&[FORMAT; 2]));
        // Each row is repeated over as many pixels as its samples need.
        let samples = wanted_samples.min(most_at_once);
        let repeats = wanted_samples.div_ceil(samples) as usize;
        let (pixels, mut sums) = (rows.len() * repeats, vec![[DVec3::ZERO; 2]; rows.len()]);
        for (seed, start) in (0..).zip((0..pixels).step_by(MOST_PIXELS)) {
            let indices: Vec<usize> = (start..pixels.min(start + MOST_PIXELS)).map(|pixel| pixel / repeats).collect();
            let repeated: Vec<Row> = indices.iter().map(|&index| rows[index]).collect();
            let own = Bindings::default().buffer("rows", &gpu.buffer("rows", wgpu::BufferUsages::STORAGE, &repeated));
            let frame =
                groups[0].clone().uniform(gpu, "frame", Frame { seed, samples, ..bytemuck::Zeroable::zeroed() });
            let size = [indices.len().min(ROWS_ACROSS), indices.len().div_ceil(ROWS_ACROSS)].map(|side| side as u32);
            let (targets, mut encoder) = ([(); 2].map(|()| gpu.target("lobe", size, FORMAT)), gpu.encoder("evaluate"));
            let mut pass = screen_pass(&mut encoder, "evaluate", &targets.each_ref(), CLEAR, None);
            pipeline.draw_screen(gpu, &mut pass, &[&frame, groups[1], &own]);
            drop(pass);
            gpu.submit(encoder);
            for (lobe, target) in targets.iter().enumerate() {
                for (&index, pixel) in indices.iter().zip(gpu.read(target, size).wait::<[f32; 4]>(gpu).await?) {
                    sums[index][lobe] += Vec3::from_slice(&pixel).as_dvec3();
                }
            }
        }
        Ok(sums.into_iter().map(|sums| sums.map(|sum| (sum / repeats as f64).as_vec3())).collect())
    }
}
