//! The commands of one submission, as the passes record them.

use wgpu::{CommandEncoder, RenderPass, TextureView};

use crate::Gpu;
use crate::gpu::{CLEAR, Timer, confine, screen_pass, size_of_view};

/// An encoder, with the timer of its passes.
pub struct Recording<'a> {
    pub gpu: &'a Gpu,
    pub encoder: CommandEncoder,
    pub timer: &'a mut Timer,
}

impl<'a> Recording<'a> {
    pub fn new(gpu: &'a Gpu, timer: &'a mut Timer, label: &str) -> Self {
        Self { gpu, encoder: gpu.encoder(label), timer }
    }

    /// Begins a timed pass that draws over what a target holds, within its top left corner of this size.
    pub fn pass_over(&mut self, name: &str, target: &TextureView, size: [u32; 2]) -> RenderPass<'_> {
        self.begin(name, target, size, None)
    }

    /// The same for a pass that replaces every pixel there. A tiled GPU then need not load a target that it fills.
    pub fn pass_replacing(&mut self, name: &str, target: &TextureView, size: [u32; 2]) -> RenderPass<'_> {
        self.begin(name, target, size, CLEAR.filter(|_| size == size_of_view(target)))
    }

    fn begin(
        &mut self,
        name: &str,
        target: &TextureView,
        size: [u32; 2],
        clear: Option<wgpu::Color>,
    ) -> RenderPass<'_> {
        let mut pass = screen_pass(&mut self.encoder, name, &[target], clear, self.timer.pass(name));
        confine(&mut pass, size);
        pass
    }
}
