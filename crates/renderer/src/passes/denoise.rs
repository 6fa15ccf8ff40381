//! Filters a traced picture.

use glam::Vec2;
use wgpu::{TextureFormat, TextureView};

use crate::Gpu;
use crate::gpu::{CLEAR, Timer, screen_pass};
use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;
use crate::shared::shared;

const FORMAT: TextureFormat = TextureFormat::Rgba32Float;
/// Each step reads pixels twice as far apart as the last.
const STEPS: u32 = 4;
/// How many pixels away the filter reads, with the step that separates the signal.
pub const REACH: u32 = 1 << STEPS;

shared! {
    struct Denoising {
        samples: f32,
        stride: i32,
        footprint: Vec2,
    } + 0
}

/// Step 0 separates the signal, and the others filter it.
fn program(step: u32) -> Program {
    match step {
        0 => Program::new("passes/denoise", &["screen_vertex", "separate_fragment"]),
        _ => Program::new("passes/denoise", &["screen_vertex", "filter_fragment"]).with("LAST_STEP", step == STEPS),
    }
}

pub fn programs() -> [Program; 3] {
    [0, 1, STEPS].map(program)
}

/// A traced picture.
pub struct Noisy<'a> {
    pub radiance: &'a TextureView,
    pub guides: &'a TextureView,
    pub samples: u32,
    /// A pixel's size at distance d, in unit space, is x + y · d.
    pub footprint: Vec2,
}

/// The textures that the steps take turns to fill.
pub struct Denoised([TextureView; 2]);

impl Denoised {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        Self([(); 2].map(|()| gpu.target("denoised", size, FORMAT)))
    }

    pub fn view(&self) -> &TextureView {
        &self.0[STEPS as usize % 2]
    }
}

#[derive(Default)]
pub struct DenoisePass(Pipelines);

impl DenoisePass {
    pub fn prepare(&self, gpu: &Gpu) {
        programs().iter().for_each(|program| drop(self.0.render(gpu, program, &Raster::screen(&[FORMAT]))));
    }

    pub fn filter(&self, gpu: &Gpu, timer: &mut Timer, noisy: Noisy, Denoised(targets): &Denoised) {
        let Noisy { radiance, guides, samples, footprint } = noisy;
        for step in 0..=STEPS {
            let denoising = Denoising { samples: samples as f32, stride: (1 << step) / 2, footprint, padding: [] };
            let bindings = Bindings::default()
                .uniform(gpu, "denoising", denoising)
                .texture("noisy", radiance)
                .texture("guide_map", guides)
                .texture("signals", &targets[(step as usize + 1) % 2]);
            let (pipeline, mut encoder) =
                (self.0.render(gpu, &program(step), &Raster::screen(&[FORMAT])), gpu.encoder("denoise"));
            let mut pass =
                screen_pass(&mut encoder, "denoise", &[&targets[step as usize % 2]], CLEAR, timer.pass("denoise"));
            pipeline.draw_screen(gpu, &mut pass, &[&bindings]);
            drop(pass);
            gpu.submit(encoder);
        }
    }
}
