//! Adds one draw of a stochastic model to the mean of those before.

use glam::Vec4;
use wgpu::{TextureFormat, TextureView};

use crate::Gpu;
use crate::gpu::{CLEAR, Timer, screen_pass};
use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;

const FORMAT: TextureFormat = TextureFormat::Rgba32Float;

pub fn program() -> Program {
    Program::new("passes/accumulate", &["screen_vertex", "accumulate_fragment"])
}

/// The mean so far, and the place for the next one.
pub struct Mean([TextureView; 2]);

impl Mean {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        Self([(); 2].map(|()| gpu.target("mean", size, FORMAT)))
    }

    pub fn view(&self) -> &TextureView {
        &self.0[0]
    }
}

#[derive(Default)]
pub struct AccumulatePass(Pipelines);

impl AccumulatePass {
    /// `share` is the latest draw's, of the new mean.
    pub fn add(&self, gpu: &Gpu, timer: &mut Timer, mean: &mut Mean, latest: &TextureView, share: f32) {
        let bindings = Bindings::default().texture("earlier", &mean.0[0]).texture("latest", latest).uniform(
            gpu,
            "share",
            Vec4::splat(share),
        );
        let (pipeline, mut encoder) =
            (self.0.render(gpu, &program(), &Raster::screen(&[FORMAT])), gpu.encoder("accumulate"));
        let mut pass = screen_pass(&mut encoder, "accumulate", &[&mean.0[1]], CLEAR, timer.pass("accumulate"));
        pipeline.draw_screen(gpu, &mut pass, &[&bindings]);
        drop(pass);
        gpu.submit(encoder);
        mean.0.swap(0, 1);
    }
}
