//! Choosing a GPU, and shorthands for the wgpu calls that every pass makes.

mod failure;

use std::sync::{Arc, PoisonError, RwLock, mpsc};

use anyhow::{Context, Result, anyhow};

use self::failure::Health;
pub use self::failure::{Failure, Guarded};
use crate::cli::{Backend, Options, Usage};

const NO_ADAPTER: &str = "found no GPU with Vulkan, Metal or DX12. Install or update your graphics driver. With no GPU, \
    Mesa's software one will do: on Debian or Ubuntu, `sudo apt-get install libvulkan1 mesa-vulkan-drivers`";

#[derive(Clone)]
pub struct Gpu {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    health: Health,
    /// Held for writing while nothing may be submitted.
    gate: Arc<RwLock<()>>,
    /// Outlives `queue`, whose last handle waits for the device as it goes.
    _last_queue: Arc<Guarded<wgpu::Queue>>,
}

pub fn instance(backend: Option<Backend>) -> wgpu::Instance {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.backends = match backend {
        Some(Backend::Vulkan) => wgpu::Backends::VULKAN,
        Some(Backend::Metal) => wgpu::Backends::METAL,
        Some(Backend::Dx12) => wgpu::Backends::DX12,
        None => descriptor.backends,
    };
    wgpu::Instance::new(descriptor)
}

/// Every adapter of the instance, the one most likely to be fastest first.
pub fn adapters(instance: &wgpu::Instance) -> Result<Vec<wgpu::Adapter>> {
    use wgpu::DeviceType::{Cpu, DiscreteGpu, IntegratedGpu, Other, VirtualGpu};
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    let rank = |kind| [DiscreteGpu, IntegratedGpu, VirtualGpu, Other, Cpu].iter().position(|&known| known == kind);
    adapters.sort_by_key(|adapter| rank(adapter.get_info().device_type));
    if adapters.is_empty() { Err(anyhow!(NO_ADAPTER)) } else { Ok(adapters) }
}

pub fn describe(adapter: &wgpu::Adapter) -> String {
    let info = adapter.get_info();
    format!("{} ({:?}, {} {})", info.name, info.backend, info.driver, info.driver_info)
}

impl Gpu {
    pub fn headless(options: &Options) -> Result<Self> {
        Self::new(&instance(options.backend), options, None)
    }

    pub fn new(instance: &wgpu::Instance, options: &Options, surface: Option<&wgpu::Surface>) -> Result<Self> {
        let adapters = adapters(instance).map_err(|error| match options.backend {
            Some(backend) => {
                anyhow!("no GPU here has --backend {}; `celadon adapters` lists them", crate::view::name(&backend))
            }
            None => error,
        })?;
        let adapter = match &options.adapter {
            Some(wanted) => match wanted.parse::<usize>() {
                Ok(number) => adapters.get(number),
                Err(_) => {
                    adapters.iter().find(|adapter| describe(adapter).to_lowercase().contains(&wanted.to_lowercase()))
                }
            }
            .ok_or_else(|| Usage(format!("no GPU matches --adapter {wanted}; `celadon adapters` lists them")))?,
            None => {
                (adapters.iter().find(|adapter| surface.is_none_or(|surface| adapter.is_surface_supported(surface))))
                    .context("no GPU can draw to this display; `celadon render` works without one")?
            }
        };
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).with_context(|| {
            format!("cannot open {}; update its driver or choose another --adapter", describe(adapter))
        })?;
        let health = Health::watch(&device);
        let _last_queue = Arc::new(Guarded::new(queue.clone(), &health));
        Ok(Self { adapter: adapter.clone(), device, queue, health, gate: Arc::default(), _last_queue })
    }

    /// Fails once the device has, and for ever after.
    pub fn check(&self) -> Result<(), Failure> {
        self.health.check()
    }

    /// Runs calls that panic on a failed device.
    pub fn guard<T>(&self, calls: impl FnOnce() -> T) -> Result<T, Failure> {
        self.health.guard(calls)
    }

    /// Holds a value that panics if it is dropped on a failed device.
    pub fn guarded<T>(&self, value: T) -> Guarded<T> {
        Guarded::new(value, &self.health)
    }

    /// Waits for everything submitted.
    pub fn finish(&self) -> Result<(), Failure> {
        if let Err(error) = self.guard(|| self.device.poll(wgpu::PollType::wait_indefinitely()))? {
            self.health.record(Failure::Lost(error.to_string()));
        }
        self.check()
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    pub fn submit(&self, encoder: wgpu::CommandEncoder) {
        let _open = self.gate.read().unwrap_or_else(PoisonError::into_inner);
        self.queue.submit([encoder.finish()]);
    }

    /// Keeps other threads from submitting meanwhile, as configuring a surface needs.
    pub fn exclusively<T>(&self, calls: impl FnOnce() -> T) -> T {
        let _closed = self.gate.write().unwrap_or_else(PoisonError::into_inner);
        calls()
    }

    pub fn buffer<T: bytemuck::Pod>(&self, usage: wgpu::BufferUsages, values: &[T]) -> wgpu::Buffer {
        let contents: &[u8] = bytemuck::cast_slice(values);
        let size = (contents.len() as u64).max(1).next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT);
        let buffer =
            self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: true });
        // There is no mapping if the device has failed, which it reports by itself.
        if let Ok(mut mapped) = buffer.get_mapped_range_mut(..) {
            mapped.slice(..contents.len()).copy_from_slice(contents);
        }
        buffer.unmap();
        buffer
    }

    pub fn uniform<T: bytemuck::Pod>(&self, value: T) -> wgpu::Buffer {
        self.buffer(wgpu::BufferUsages::UNIFORM, &[value])
    }

    /// Binds resources in order, from binding 0.
    pub fn group<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let entries: Vec<_> =
            (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }

    /// A 2D texture that can be drawn to, sampled and copied. `size` ends with the number of layers.
    pub fn texture(&self, size: [u32; 3], format: wgpu::TextureFormat, levels: u32, samples: u32) -> wgpu::Texture {
        use wgpu::TextureUsages as Usages;
        let readable = Usages::TEXTURE_BINDING | Usages::COPY_SRC | Usages::COPY_DST;
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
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

    pub fn target(&self, [width, height]: [u32; 2], format: wgpu::TextureFormat, samples: u32) -> wgpu::TextureView {
        self.texture([width, height, 1], format, 1, samples).create_view(&Default::default())
    }

    /// A buffer that a copy can fill and [`Readback::new`] can read.
    pub fn staging(&self, size: u64) -> wgpu::Buffer {
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
    }

    /// Starts reading a texture, as it will be once everything submitted is done.
    pub fn read(&self, view: &wgpu::TextureView) -> Readback {
        let texture = view.texture();
        let row = texture.width() * texture.format().block_copy_size(None).unwrap_or(4);
        let padded = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.staging(u64::from(padded) * u64::from(texture.height()));
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(padded), rows_per_image: None };
        let mut encoder = self.encoder();
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        self.submit(encoder);
        Readback { row: row as usize, padded: padded as usize, ..Readback::new(buffer) }
    }
}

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
    pub fn new(buffer: wgpu::Buffer) -> Self {
        let (sender, mapped) = mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| _ = sender.send(result.is_ok()));
        Self { row: buffer.size() as usize, padded: buffer.size() as usize, buffer, mapped }
    }

    /// The data if it has arrived, which is empty if the GPU failed. Never blocks.
    pub fn poll<T: bytemuck::Pod>(&self, gpu: &Gpu) -> Option<Vec<T>> {
        gpu.guard(|| gpu.device.poll(wgpu::PollType::Poll)).ok();
        self.mapped.try_recv().ok().map(|_| self.data())
    }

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

/// Starts a pass that draws over the whole of each target.
pub fn screen_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    targets: &[&wgpu::TextureView],
    timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
) -> wgpu::RenderPass<'a> {
    cleared_pass(encoder, targets, wgpu::Color::TRANSPARENT, timestamp_writes)
}

pub fn cleared_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    targets: &[&wgpu::TextureView],
    color: wgpu::Color,
    timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
) -> wgpu::RenderPass<'a> {
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(color), store: wgpu::StoreOp::Store };
    let attachment =
        |view| Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops });
    let color_attachments: Vec<_> = targets.iter().copied().map(attachment).collect();
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &color_attachments,
        timestamp_writes,
        ..Default::default()
    })
}

/// Starts a pass that keeps what the target holds.
pub fn continued_pass<'a>(encoder: &'a mut wgpu::CommandEncoder, view: &wgpu::TextureView) -> wgpu::RenderPass<'a> {
    let ops = wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store };
    let attachment = wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops };
    encoder
        .begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments: &[Some(attachment)], ..Default::default() })
}

/// Draws the triangle of `viewer/screen.wgsl`.
pub fn draw_screen(pass: &mut wgpu::RenderPass, pipeline: &wgpu::RenderPipeline, groups: &[&wgpu::BindGroup]) {
    pass.set_pipeline(pipeline);
    (0..).zip(groups).for_each(|(index, &group)| pass.set_bind_group(index, group, &[]));
    pass.draw(0..3, 0..1);
}
