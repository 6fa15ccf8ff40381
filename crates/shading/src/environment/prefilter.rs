//! GGX prefiltering, on the GPU.

use bytemuck::Zeroable;
use wgpu::{BindingResource, TextureViewDescriptor, TextureViewDimension};

use super::levels::{LEVELS, alpha_of_level};
use super::sources::{Found, MOST, Source, Sources, Spot};
use crate::upload;

/// Narrow lobes need few samples and have many texels.
const SAMPLES: [u32; LEVELS as usize] = [1, 16, 64, 192, 512, 1024, 2048];

fn shader() -> String {
    [crate::WGSL, crate::WGSL_ENVIRONMENT, include_str!(concat!(env!("OUT_DIR"), "/prefilter.wgsl"))].concat()
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, Zeroable)]
struct Prefilter {
    sources: [Source; MOST],
    alpha: f32,
    samples: u32,
    padding: [u32; 2],
}

pub fn prefilter(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    picture: &wgpu::TextureView,
    sampler: &wgpu::Sampler,
    found: &Found,
    sources: Sources,
    is_constant: bool,
) -> wgpu::TextureView {
    let size =
        picture.texture().height().div_ceil(2).clamp(128, 512).max(if found.spots().count() == 0 { 0 } else { 256 });
    let mut descriptor =
        upload::descriptor("radiance", [size as usize, size as usize, 6], wgpu::TextureDimension::D2, LEVELS as usize);
    descriptor.usage |= wgpu::TextureUsages::STORAGE_BINDING;
    let cube = device.create_texture(&descriptor);
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: Some("prefilter"),
        source: wgpu::ShaderSource::Wgsl(shader().into()),
    });
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some("prefilter"),
        layout: None,
        module: &module,
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });

    for (level, samples) in (0..LEVELS).zip(SAMPLES) {
        let side = size >> level;
        let has_left = |spot: &Spot| spot.light.level < level as f32;
        let remainder = (level > 0)
            .then(|| found.without(has_left).at_most((4 * side as usize).clamp(64, 256)).upload(device, queue));
        // Blurring does not change a constant environment, so one read for each texel is enough.
        let alpha = if is_constant { 0.0 } else { alpha_of_level(level) };
        let mut settings = Prefilter { alpha, samples, ..Prefilter::zeroed() };
        // Plain split-sum gets its sources back in closed form, which no number of samples would match for a sun.
        let folded = found.spots().filter(|spot| sources == Sources::Prefiltered && has_left(spot));
        settings.sources.iter_mut().zip(folded).for_each(|(slot, spot)| *slot = spot.light);
        // `create_buffer_init` would panic on a device that has failed.
        let uniform = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("prefilter"),
            size: size_of::<Prefilter>() as u64,
            usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        queue.write_buffer(&uniform, 0, bytemuck::bytes_of(&settings));
        let faces = cube.create_view(&TextureViewDescriptor {
            base_mip_level: level,
            mip_level_count: Some(1),
            ..Default::default()
        });
        let resources = [
            uniform.as_entire_binding(),
            BindingResource::TextureView(remainder.as_ref().unwrap_or(picture)),
            BindingResource::Sampler(sampler),
            BindingResource::TextureView(&faces),
        ];
        let entries: Vec<_> =
            (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        let layout = pipeline.get_bind_group_layout(0);
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("prefilter"),
            layout: &layout,
            entries: &entries,
        });
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(side.div_ceil(8), side.div_ceil(8), 6);
        drop(pass);
        // A submission for each level lets another thread's frames in between.
        queue.submit([encoder.finish()]);
    }
    cube.create_view(&TextureViewDescriptor { dimension: Some(TextureViewDimension::Cube), ..Default::default() })
}

#[cfg(test)]
mod tests {
    use testkit::assert_layout;

    use super::*;

    #[test]
    fn the_settings_have_the_same_layout_in_both_languages() {
        assert_layout!(&shader(), Prefilter { sources, alpha, samples });
        assert_layout!(&shader(), Source { direction, spread, irradiance, level });
    }
}
