//! Copies a texture to a target of any size, filtered.

use wgpu::{TextureFormat, TextureView};

use crate::gpu::{CLEAR, screen_pass};
use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;
use crate::{Display, Gpu};

/// The one that copies a whole texture, and the one that copies its top left corner.
pub(crate) fn programs() -> [Program; 2] {
    [&["screen_vertex", "copy_fragment"], &["screen_vertex", "stretch_fragment"]]
        .map(|entry_points| Program::new("passes/copy", entry_points))
}

/// Copies a texture to a target of any size, filtered.
pub struct CopyPass {
    gpu: Gpu,
    sampler: wgpu::Sampler,
    pipelines: Pipelines,
}

impl CopyPass {
    /// With no pipeline built yet.
    pub fn new(gpu: &Gpu) -> Self {
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            label: Some("copy"),
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        Self { gpu: gpu.clone(), sampler, pipelines: Pipelines::default() }
    }

    /// Builds the pipeline that shows a display on targets of this format now.
    pub fn prepare(&self, format: TextureFormat) {
        self.pipelines.render(&self.gpu, &programs()[1], &Raster::screen(&[format]));
    }

    fn draw(&self, pass: &mut wgpu::RenderPass, program: &Program, source: Bindings, format: TextureFormat) {
        let pipeline = self.pipelines.render(&self.gpu, program, &Raster::screen(&[format]));
        pipeline.draw_screen(&self.gpu, pass, &[&source.sampler("source_sampler", &self.sampler)]);
    }

    /// Stretches a display's picture over the viewport of a pass whose target has this format.
    pub fn show(&self, pass: &mut wgpu::RenderPass, display: &Display, format: TextureFormat) {
        self.draw(pass, &programs()[1], display.bindings(), format);
    }

    pub(crate) fn copy(&self, encoder: &mut wgpu::CommandEncoder, source: &TextureView, target: &TextureView) {
        let (source, format) = (Bindings::default().texture("source", source), target.texture().format());
        self.draw(&mut screen_pass(encoder, "copy", &[target], CLEAR, None), &programs()[0], source, format);
    }
}
