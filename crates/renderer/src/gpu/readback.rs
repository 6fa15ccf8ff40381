//! Reading a buffer or a texture back from the GPU.

use std::sync::mpsc;

use super::{Failure, Gpu};

/// Data on its way from the GPU.
pub struct Readback {
    buffer: wgpu::Buffer,
    mapped: mpsc::Receiver<bool>,
    /// The bytes that matter in each row, and the bytes from one row to the next.
    row: usize,
    padded: usize,
}

impl Readback {
    /// The copy into `buffer` must have been submitted.
    pub(crate) fn new(buffer: wgpu::Buffer) -> Self {
        let (sender, mapped) = mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| _ = sender.send(result.is_ok()));
        Self { row: buffer.size() as usize, padded: buffer.size() as usize, buffer, mapped }
    }

    /// The data if it has arrived, which is empty if the GPU failed. Never blocks.
    pub fn poll<T: bytemuck::Pod>(&self, gpu: &Gpu) -> Option<Vec<T>> {
        gpu.guard(|| gpu.device.poll(wgpu::PollType::Poll)).ok();
        self.mapped.try_recv().ok().map(|_| self.data())
    }

    /// Waits for everything submitted.
    pub fn wait<T: bytemuck::Pod>(self, gpu: &Gpu) -> Result<Vec<T>, Failure> {
        gpu.finish()?;
        if self.mapped.recv() != Ok(true) {
            gpu.health.record(Failure::Lost("it returned no data".into()));
        }
        gpu.check().map(|()| self.data())
    }

    fn data<T: bytemuck::Pod>(&self) -> Vec<T> {
        let Ok(bytes) = self.buffer.get_mapped_range(..) else { return Vec::new() };
        bytes.chunks(self.padded).flat_map(|row| bytemuck::pod_collect_to_vec(&row[..self.row])).collect()
    }
}

impl Gpu {
    /// A buffer that a copy can fill and a [`Readback`] can read.
    pub(crate) fn staging(&self, size: u64) -> wgpu::Buffer {
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("readback"),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// Starts reading a texture, as it will be once everything submitted is done.
    pub fn read(&self, view: &wgpu::TextureView) -> Readback {
        let texture = view.texture();
        let row = texture.width() * texture.format().block_copy_size(None).unwrap_or(4);
        let padded = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.staging(u64::from(padded) * u64::from(texture.height()));
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(padded), rows_per_image: None };
        let mut encoder = self.encoder("readback");
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        self.submit(encoder);
        Readback { row: row as usize, padded: padded as usize, ..Readback::new(buffer) }
    }
}
