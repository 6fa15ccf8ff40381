//! Makes a smaller copy of a material's picture, such as a mip level.

use glam::Vec2;
use wgpu::TextureView;

use super::copy::CopyPass;
use crate::Gpu;
use crate::gpu::{CLEAR, screen_pass};
use crate::material::filtering::Filtering;
use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;

pub fn program(filtering: Filtering) -> Program {
    Program::new("passes/reduce", &["screen_vertex", "reduce_fragment"])
        .with("NORMALS", filtering.normals)
        .with("CUT", filtering.cut.map_or(0, |(channel, _)| channel as u32 + 1))
        .with("WEIGHTED", filtering.weighted)
}

pub fn halving_program() -> Program {
    Program::new("passes/reduce", &["screen_vertex", "halve_fragment"])
}

pub struct ReducePass {
    gpu: Gpu,
    copy: CopyPass,
    pipelines: Pipelines,
}

impl ReducePass {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), copy: CopyPass::new(gpu), pipelines: Pipelines::default() }
    }

    /// The source and the target each come with their size. A target that is no smaller is simply filtered.
    pub fn draw(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        [source, target]: [(&TextureView, Vec2); 2],
        filtering: Filtering,
    ) {
        let ratio = source.1 / target.1;
        let is_mean =
            !filtering.normals && filtering.cut.is_none() && ratio.to_array().iter().all(|x| [1.0, 2.0].contains(x));
        let format = target.0.texture().format();
        let is_halving = is_mean && format.remove_srgb_suffix() == wgpu::TextureFormat::Rgba8Unorm;
        if (is_mean && !is_halving) || ratio.max_element() <= 1.0 {
            return self.copy.copy(encoder, source.0, target.0);
        }
        let threshold = filtering.cut.map_or(0.0, |(_, bits)| f32::from_bits(bits));
        let bindings = Bindings::default().texture("source", source.0);
        let bindings = bindings.uniform(&self.gpu, "reduction", ratio.extend(threshold).extend(0.0));
        let program = if is_halving { halving_program() } else { program(filtering) };
        let pipeline = self.pipelines.render(&self.gpu, &program, &Raster::screen(&[format]));
        pipeline.draw_screen(&self.gpu, &mut screen_pass(encoder, "reduce", &[target.0], CLEAR, None), &[&bindings]);
    }
}
