//! Half-float textures.

use glam::Vec4;
use half::f16;
use wgpu::util::DeviceExt;

pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;

pub fn halves(texel: Vec4) -> [f16; 4] {
    texel.min(Vec4::splat(f16::MAX.to_f32())).to_array().map(f16::from_f32)
}

pub fn descriptor(
    label: &str,
    size: [usize; 3],
    dimension: wgpu::TextureDimension,
    levels: usize,
) -> wgpu::TextureDescriptor<'_> {
    let [width, height, depth_or_array_layers] = size.map(|n| n as u32);
    wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d { width, height, depth_or_array_layers },
        mip_level_count: levels as u32,
        sample_count: 1,
        dimension,
        format: FORMAT,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    }
}

pub fn texture(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    descriptor: &wgpu::TextureDescriptor,
    bytes: &[u8],
) -> wgpu::TextureView {
    let texture = device.create_texture_with_data(queue, descriptor, wgpu::util::TextureDataOrder::LayerMajor, bytes);
    texture.create_view(&wgpu::TextureViewDescriptor::default())
}

pub fn table(device: &wgpu::Device, queue: &wgpu::Queue, label: &str, table: &precompute::Table) -> wgpu::TextureView {
    let dimension = if table.is_volume() { wgpu::TextureDimension::D3 } else { wgpu::TextureDimension::D2 };
    texture(device, queue, &descriptor(label, table.size(), dimension, 1), table.bytes())
}

pub fn linear_sampler() -> wgpu::SamplerDescriptor<'static> {
    wgpu::SamplerDescriptor {
        mag_filter: wgpu::FilterMode::Linear,
        min_filter: wgpu::FilterMode::Linear,
        ..Default::default()
    }
}
