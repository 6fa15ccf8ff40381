//! The device, and shorthands for the wgpu calls that every pass makes.

mod adapters;
mod completion;
mod failure;
mod readback;
mod timer;

use std::sync::Arc;
use std::task::{Context, Poll};

use parking_lot::RwLock;

pub use self::adapters::{adapters, describe, instance};
pub use self::completion::{Completion, POLL_INTERVAL};
pub(crate) use self::completion::{Elapsed, Flight};
use self::failure::Health;
pub use self::failure::{Failure, Guarded};
pub use self::readback::Readback;
pub use self::timer::{Timer, Timings};
use crate::Error;
use crate::stepping::poll_once;

/// An open device. Clones share it.
#[derive(Clone)]
pub struct Gpu {
    /// What it was opened on.
    pub adapter: wgpu::Adapter,
    /// Its errors and its loss are reported by [`Self::check`].
    pub device: wgpu::Device,
    /// Its queue.
    pub queue: wgpu::Queue,
    health: Health,
    /// Whether it draws to a window.
    presents: bool,
    /// Held for writing while nothing may be submitted.
    gate: Arc<RwLock<()>>,
    /// Outlives `queue`, whose last handle waits for the device as it goes.
    _last_queue: Arc<Guarded<wgpu::Queue>>,
}

impl Gpu {
    /// Opens the adapter that `wanted` gives the number or a part of the name of, or else the first that can draw to
    /// the surface, if there is one.
    pub async fn open(
        instance: &wgpu::Instance,
        wanted: Option<&str>,
        surface: Option<&wgpu::Surface<'_>>,
    ) -> Result<Self, Error> {
        let adapter = adapters::choose(instance, wanted, surface).await?;
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("celadon"),
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) =
            adapter.request_device(&descriptor).await.map_err(|cause| Error::CannotOpen(describe(&adapter), cause))?;
        let (health, gate) = (Health::watch(&device), Arc::default());
        let _last_queue = Arc::new(Guarded::new(queue.clone(), &health, &gate));
        Ok(Self { adapter, device, queue, health, presents: surface.is_some(), gate, _last_queue })
    }

    /// Fails once the device has, and for ever after.
    pub fn check(&self) -> Result<(), Failure> {
        self.health.check()
    }

    /// Runs calls that panic on a failed device.
    pub fn guard<T>(&self, calls: impl FnOnce() -> T) -> Result<T, Failure> {
        self.health.guard(calls)
    }

    /// The same for each step of a future.
    pub async fn guard_steps<T>(&self, work: impl Future<Output = T>) -> Result<T, Failure> {
        let mut work = std::pin::pin!(work);
        let mut step = |context: &mut Context| self.guard(|| work.as_mut().poll(context));
        std::future::poll_fn(|context| {
            step(context).map_or_else(|failure| Poll::Ready(Err(failure)), |own| own.map(Ok))
        })
        .await
    }

    /// Holds a value that panics if it is dropped on a failed device.
    pub fn guarded<T>(&self, value: T) -> Guarded<T> {
        Guarded::new(value, &self.health, &self.gate)
    }

    /// Whether it runs on the CPU, where texture reads and pixels are dear.
    pub fn is_software(&self) -> bool {
        self.adapter.get_info().device_type == wgpu::DeviceType::Cpu
    }

    /// How many slices of a picture are submitted before the first of them has finished. A GPU then has its next
    /// slice at hand. A software driver shares its cores with the caller, and so would gain nothing but latency.
    pub fn most_in_flight(&self) -> u32 {
        if self.is_software() { 1 } else { 3 }
    }

    /// Allocates something that the caller can do without. There is nothing if the GPU has too little memory for it,
    /// and the device carries on.
    pub(crate) fn try_allocating<T>(&self, allocate: impl FnOnce() -> T) -> Option<T> {
        // Making a view of a texture that could not be allocated is a validation error.
        let consequences = self.device.push_error_scope(wgpu::ErrorFilter::Validation);
        let shortage = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let allocated = allocate();
        // Native backends answer at once.
        let answer = |scope: wgpu::ErrorScopeGuard| poll_once(std::pin::pin!(scope.pop())).flatten();
        match (answer(shortage), answer(consequences)) {
            (Some(_), _) => return None,
            (None, Some(error)) => self.health.record(Failure::Refused(error.to_string())),
            (None, None) => {}
        }
        Some(allocated)
    }

    /// A new command encoder.
    pub fn encoder(&self, label: &str) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some(label) })
    }

    /// Submits from any thread.
    pub fn submit(&self, encoder: wgpu::CommandEncoder) {
        self.submit_all([encoder.finish()]);
    }

    /// The same for commands that have been finished.
    pub fn submit_all(&self, commands: impl IntoIterator<Item = wgpu::CommandBuffer>) -> wgpu::SubmissionIndex {
        let _open = self.gate.read();
        self.queue.submit(commands)
    }

    /// Keeps other threads from submitting meanwhile, as configuring a surface needs.
    pub fn exclusively<T>(&self, calls: impl FnOnce() -> T) -> T {
        let _closed = self.gate.write();
        calls()
    }

    pub(crate) fn buffer<T: bytemuck::Pod>(
        &self,
        label: &str,
        usage: wgpu::BufferUsages,
        values: &[T],
    ) -> wgpu::Buffer {
        let contents: &[u8] = bytemuck::cast_slice(values);
        let size = (contents.len() as u64).max(1).next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: true,
        });
        // There is no mapping if the device has failed, which it reports by itself.
        if let Ok(mut mapped) = buffer.get_mapped_range_mut(..) {
            mapped.slice(..contents.len()).copy_from_slice(contents);
        }
        buffer.unmap();
        buffer
    }

    /// A buffer whose contents the GPU will write.
    pub(crate) fn blank_buffer(&self, label: &str, usage: wgpu::BufferUsages, size: u64) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// A 2D texture that can be drawn to, sampled and copied. `size` ends with the number of layers.
    pub(crate) fn texture(
        &self,
        label: &str,
        size: [u32; 3],
        format: wgpu::TextureFormat,
        levels: u32,
        samples: u32,
    ) -> wgpu::Texture {
        use wgpu::TextureUsages as Usages;
        let readable = Usages::TEXTURE_BINDING | Usages::COPY_SRC | Usages::COPY_DST;
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: size[2] },
            mip_level_count: levels,
            sample_count: samples,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: Usages::RENDER_ATTACHMENT
                | if samples == 1 && format.has_color_aspect() { readable } else { Usages::empty() },
            view_formats: &[],
        })
    }

    /// A 3D texture of these texels.
    pub(crate) fn volume<T: bytemuck::Pod>(
        &self,
        label: &str,
        size: glam::UVec3,
        format: wgpu::TextureFormat,
        texels: &[T],
    ) -> wgpu::TextureView {
        self.filled(label, size, wgpu::TextureDimension::D3, format, texels)
    }

    /// A 2D texture of these texels, as half floats. `size` ends with the number of layers.
    pub(crate) fn half_floats(&self, label: &str, size: [u32; 3], texels: &[glam::Vec4]) -> wgpu::TextureView {
        let half = |value: f32| half::f16::from_f32(value).min(half::f16::MAX);
        let texels: Vec<_> = texels.iter().map(|texel| texel.to_array().map(half)).collect();
        self.filled(label, size.into(), wgpu::TextureDimension::D2, wgpu::TextureFormat::Rgba16Float, &texels)
    }

    /// A texture of one level that holds these texels.
    pub(crate) fn filled<T: bytemuck::Pod>(
        &self,
        label: &str,
        size: glam::UVec3,
        dimension: wgpu::TextureDimension,
        format: wgpu::TextureFormat,
        texels: &[T],
    ) -> wgpu::TextureView {
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let texture = self.plain_texture(label, size.into(), dimension, format, usage);
        let bytes_per_row = Some(size.x * size_of::<T>() as u32);
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: Some(size.y) };
        self.queue.write_texture(texture.as_image_copy(), bytemuck::cast_slice(texels), layout, texture.size());
        texture.create_view(&Default::default())
    }

    /// A texture of one level, for just these uses.
    pub(crate) fn plain_texture(
        &self,
        label: &str,
        [width, height, depth_or_array_layers]: [u32; 3],
        dimension: wgpu::TextureDimension,
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width, height, depth_or_array_layers },
            mip_level_count: 1,
            sample_count: 1,
            dimension,
            format,
            usage,
            view_formats: &[],
        })
    }

    /// A texture that can be drawn to, sampled and read back.
    pub fn target(&self, label: &str, [width, height]: [u32; 2], format: wgpu::TextureFormat) -> wgpu::TextureView {
        self.texture(label, [width, height, 1], format, 1, 1).create_view(&Default::default())
    }
}

/// Starts a pass over the whole of each target. With no colour to clear them to, they keep what they hold.
pub fn screen_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    label: &str,
    targets: &[&wgpu::TextureView],
    clear: Option<wgpu::Color>,
    timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
) -> wgpu::RenderPass<'a> {
    let ops =
        wgpu::Operations { load: clear.map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear), store: wgpu::StoreOp::Store };
    let attachment =
        |view| Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops });
    let color_attachments: Vec<_> = targets.iter().copied().map(attachment).collect();
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some(label),
        color_attachments: &color_attachments,
        timestamp_writes,
        ..Default::default()
    })
}

/// For a pass that draws every pixel.
pub(crate) const CLEAR: Option<wgpu::Color> = Some(wgpu::Color::TRANSPARENT);

/// Keeps a pass to the top left corner of its targets, which are allocated for the largest picture that they hold.
pub(crate) fn confine(pass: &mut wgpu::RenderPass, [width, height]: [u32; 2]) {
    pass.set_viewport(0.0, 0.0, width as f32, height as f32, 0.0, 1.0);
    pass.set_scissor_rect(0, 0, width, height);
}

/// The width and the height of a view's texture.
pub fn size_of_view(view: &wgpu::TextureView) -> [u32; 2] {
    [view.texture().width(), view.texture().height()]
}
