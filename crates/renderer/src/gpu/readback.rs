//! Reading a buffer or a texture back from the GPU.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::{Completion, Failure, Gpu};

/// Data on its way from the GPU.
pub struct Readback {
    buffer: wgpu::Buffer,
    /// Whether mapping succeeded, once that is known.
    mapped: Arc<OnceLock<bool>>,
    /// The bytes that matter in each row, and the bytes from one row to the next.
    row: usize,
    padded: usize,
    /// The submission that makes the copy, if it can be waited for.
    completion: Option<Completion>,
}

impl Readback {
    /// Has an encoder fill a staging buffer by `copy`, and map that when it is submitted.
    fn record(
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        size: u64,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
    ) -> Self {
        let buffer = gpu.blank_buffer("readback", wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST, size);
        copy(encoder, &buffer);
        let mapped = Arc::<OnceLock<bool>>::default();
        let shared = mapped.clone();
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |result| _ = shared.set(result.is_ok()));
        Self { buffer, mapped, row: size as usize, padded: size as usize, completion: None }
    }

    /// Reads the first `size` bytes of a buffer, as they are at this point in an encoder's commands.
    pub(crate) fn of_buffer(gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, source: &wgpu::Buffer, size: u64) -> Self {
        Self::record(gpu, encoder, size, |encoder, staging| encoder.copy_buffer_to_buffer(source, 0, staging, 0, size))
    }

    /// The same for the top left corner of a texture.
    pub(crate) fn of_texture(
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        source: &wgpu::TextureView,
        [width, height]: [u32; 2],
    ) -> Self {
        let texture = source.texture();
        let row = width * texture.format().block_copy_size(None).unwrap_or(4);
        let padded = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(padded), rows_per_image: None };
        let extent = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
        let readback = Self::record(gpu, encoder, u64::from(padded) * u64::from(height), |encoder, buffer| {
            encoder.copy_texture_to_buffer(
                texture.as_image_copy(),
                wgpu::TexelCopyBufferInfo { buffer, layout },
                extent,
            )
        });
        Self { row: row as usize, padded: padded as usize, ..readback }
    }

    /// Submits the encoder that it was recorded in.
    pub(crate) fn submitted(self, gpu: &Gpu, encoder: wgpu::CommandEncoder) -> Self {
        Self { completion: Some(gpu.completion(gpu.submit_all([encoder.finish()]))), ..self }
    }

    /// The data, if it has arrived. It never blocks.
    pub fn poll<T: bytemuck::Pod>(&self, gpu: &Gpu) -> Result<Option<Vec<T>>, Failure> {
        gpu.poll()?;
        let Some(&is_mapped) = self.mapped.get() else { return Ok(None) };
        match is_mapped.then(|| self.buffer.get_mapped_range(..)) {
            Some(Ok(bytes)) => {
                let rows = bytes.chunks(self.padded).flat_map(|row| bytemuck::pod_collect_to_vec(&row[..self.row]));
                Ok(Some(rows.collect()))
            }
            _ => {
                gpu.health.record(Failure::Lost("it returned no data".into()));
                gpu.check().map(|()| None)
            }
        }
    }

    /// Ends when the data has arrived.
    pub async fn wait<T: bytemuck::Pod>(&self, gpu: &Gpu) -> Result<Vec<T>, Failure> {
        if let Some(completion) = &self.completion {
            completion.wait(gpu).await?;
        }
        loop {
            // Another thread may be running the callback.
            match self.poll(gpu)? {
                Some(data) => return Ok(data),
                None => platform::tasks::sleep(Duration::from_micros(10)).await,
            }
        }
    }
}

impl Gpu {
    /// Starts reading the top left corner of a texture, as it will be once everything submitted is done.
    pub fn read(&self, view: &wgpu::TextureView, size: [u32; 2]) -> Readback {
        let mut encoder = self.encoder("readback");
        Readback::of_texture(self, &mut encoder, view, size).submitted(self, encoder)
    }
}
