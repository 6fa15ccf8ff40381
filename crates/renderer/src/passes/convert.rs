//! Draws a textured material's apparent colour, for the glTF model to use as its base colour.

use crate::Gpu;
use crate::gpu::screen_pass;
use crate::material::traits::Traits;
use crate::pace::SAFE_SHADING;
use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;

pub fn program(traits: Traits) -> Program {
    traits.specialise(Program::new("passes/convert", &["screen_vertex", "convert_fragment"]))
}

#[derive(Default)]
pub struct ConvertPass(Pipelines);

impl ConvertPass {
    /// `groups` are the tables and the material. It submits in strips that are each short.
    pub fn draw(&self, gpu: &Gpu, traits: Traits, groups: [&Bindings; 2], target: &wgpu::TextureView) {
        let texture = target.texture();
        let pipeline = self.0.render(gpu, &program(traits), &Raster::screen(&[texture.format()]));
        // Solving the stack costs about as much as four lights.
        let rows = SAFE_SHADING / (4 * texture.width() * traits.solver.coats);
        for top in (0..texture.height()).step_by(rows as usize) {
            let mut encoder = gpu.encoder("convert");
            let mut pass = screen_pass(&mut encoder, "convert", &[target], None, None);
            pass.set_scissor_rect(0, top, texture.width(), rows.min(texture.height() - top));
            pipeline.draw_screen(gpu, &mut pass, &groups);
            drop(pass);
            gpu.submit(encoder);
        }
    }
}
