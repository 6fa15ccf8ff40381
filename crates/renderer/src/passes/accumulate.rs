//! Blends one draw of a stochastic model into the mean of those before.

use glam::Vec4;
use wgpu::{TextureFormat, TextureView};

use crate::Gpu;
use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;
use crate::recording::Recording;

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
    pub fn add(&self, recording: &mut Recording, mean: &mut Mean, latest: &TextureView, size: [u32; 2], share: f32) {
        let gpu = recording.gpu;
        let bindings = Bindings::default().texture("earlier", &mean.0[0]).texture("latest", latest);
        let pipeline = self.0.render(gpu, &program(), &Raster::screen(&[FORMAT]));
        let mut pass = recording.pass_replacing("accumulate", &mean.0[1], size);
        pipeline.draw_screen(gpu, &mut pass, &[&bindings.uniform(gpu, "share", Vec4::splat(share))]);
        mean.0.swap(0, 1);
    }
}
