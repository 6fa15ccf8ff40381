//! The texture that a picture is composed into.

use glam::{UVec2, Vec4};
use wgpu::{BufferUsages, TextureFormat, TextureView};

use crate::Gpu;
use crate::gpu::size_of_view;
use crate::pipeline::Bindings;

/// A texture that holds a composed picture, of its own size or less, in its top left corner. Clones share it.
#[derive(Clone)]
pub struct Display {
    /// The texture.
    pub view: TextureView,
    /// The part that the picture fills. It is written in the same submission as the picture, so that another thread
    /// never shows a picture at the size of the one before.
    part: wgpu::Buffer,
}

impl Display {
    /// In [`crate::DISPLAY`] or [`crate::LINEAR`].
    pub fn new(gpu: &Gpu, size: [u32; 2], format: TextureFormat) -> Self {
        let part = gpu.buffer("display", BufferUsages::UNIFORM | BufferUsages::COPY_DST, &[Vec4::ONE]);
        Self { view: gpu.target("display", size, format), part }
    }

    /// The size of the largest picture that it holds.
    pub fn size(&self) -> [u32; 2] {
        size_of_view(&self.view)
    }

    pub(crate) fn note_size(&self, gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, size: [u32; 2]) {
        let [size, whole] = [size, self.size()].map(|size| UVec2::from(size).as_vec2());
        let part = gpu.buffer("display", BufferUsages::COPY_SRC, &[size / whole, (size - 0.5) / whole]);
        encoder.copy_buffer_to_buffer(&part, 0, &self.part, 0, None);
    }

    pub(crate) fn bindings(&self) -> Bindings {
        Bindings::default().texture("source", &self.view).buffer("part", &self.part)
    }
}
