//! Blends two pictures: one draw into the mean of those before, or a traced picture into a real-time one.

use glam::Vec4;
use wgpu::{TextureFormat, TextureView};

use crate::Gpu;
use crate::gpu::{CLEAR, Timer, screen_pass};
use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;

pub const FORMAT: TextureFormat = TextureFormat::Rgba32Float;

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
        self.blend(gpu, timer, [&mean.0[0], latest], share, &mean.0[1]);
        mean.0.swap(0, 1);
    }

    /// `share` is the second picture's, and the target is in [`FORMAT`].
    pub fn blend(&self, gpu: &Gpu, timer: &mut Timer, pictures: [&TextureView; 2], share: f32, target: &TextureView) {
        let bindings = Bindings::default().texture("earlier", pictures[0]).texture("latest", pictures[1]);
        let (pipeline, mut encoder) =
            (self.0.render(gpu, &program(), &Raster::screen(&[FORMAT])), gpu.encoder("accumulate"));
        let mut pass = screen_pass(&mut encoder, "accumulate", &[target], CLEAR, timer.pass("accumulate"));
        pipeline.draw_screen(gpu, &mut pass, &[&bindings.uniform(gpu, "share", Vec4::splat(share))]);
        drop(pass);
        gpu.submit(encoder);
    }
}
