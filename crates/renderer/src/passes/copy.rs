//! Copies a texture to a target of any size, filtered.

use wgpu::{TextureFormat, TextureView};

use crate::Gpu;
use crate::gpu::{CLEAR, screen_pass};
use crate::pipeline::{Bindings, Pipeline, Pipelines, Raster};
use crate::program::Program;

pub(crate) fn program() -> Program {
    Program::new("passes/copy", &["screen_vertex", "copy_fragment"])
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

    fn pipeline(&self, format: TextureFormat) -> Pipeline {
        self.pipelines.render(&self.gpu, &program(), &Raster::screen(&[format]))
    }

    /// Builds the pipeline for targets of this format now.
    pub fn prepare(&self, format: TextureFormat) {
        self.pipeline(format);
    }

    /// Stretches a picture over the viewport of a pass whose target has this format.
    pub fn draw(&self, pass: &mut wgpu::RenderPass, source: &TextureView, format: TextureFormat) {
        let bindings = Bindings::default().texture("source", source).sampler("source_sampler", &self.sampler);
        self.pipeline(format).draw_screen(&self.gpu, pass, &[&bindings]);
    }

    pub(crate) fn copy(&self, encoder: &mut wgpu::CommandEncoder, source: &TextureView, target: &TextureView) {
        self.draw(&mut screen_pass(encoder, "copy", &[target], CLEAR, None), source, target.texture().format());
    }
}
