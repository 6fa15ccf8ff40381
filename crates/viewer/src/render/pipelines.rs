//! Bind group layouts, and a cache of the pipelines built so far.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use wgpu::{BindGroupLayout, BindingType, RenderPipeline, TextureFormat, TextureViewDimension as Dimension};

use super::program::{Kind, Program};
use super::{Renderer, mesh, textures};

pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// The fixed-function state of a mesh pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Raster {
    pub msaa: bool,
    pub blended: bool,
    pub double_sided: bool,
    pub mirrored: bool,
}

pub const MSAA_SAMPLES: u32 = 4;

pub struct Pipelines {
    pub frame: BindGroupLayout,
    pub material: BindGroupLayout,
    pub rows: BindGroupLayout,
    pub copy: BindGroupLayout,
    pub accumulate: BindGroupLayout,
    pub compose: BindGroupLayout,
    modules: Mutex<HashMap<Kind, wgpu::ShaderModule>>,
    built: Mutex<HashMap<(Program, TextureFormat, Raster), RenderPipeline>>,
}

/// The lock is not held while building, so one thread's slow build does not stop another's frame.
fn cached<K: std::hash::Hash + Eq, V: Clone>(cache: &Mutex<HashMap<K, V>>, key: K, build: impl FnOnce() -> V) -> V {
    let lock = || cache.lock().unwrap_or_else(PoisonError::into_inner);
    let known = lock().get(&key).cloned();
    known.unwrap_or_else(|| {
        let value = build();
        lock().insert(key, value.clone());
        value
    })
}

impl Pipelines {
    pub fn new(device: &wgpu::Device) -> Self {
        let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let (uniform, storage) =
            (buffer(wgpu::BufferBindingType::Uniform), buffer(wgpu::BufferBindingType::Storage { read_only: true }));
        let sampler = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
        let texture = |view_dimension, filterable| BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable },
            view_dimension,
            multisampled: false,
        };
        let [flat, layers, volume, cube] =
            [Dimension::D2, Dimension::D2Array, Dimension::D3, Dimension::Cube].map(|d| texture(d, true));
        let exact = texture(Dimension::D2, false);
        let layout = |types: &[BindingType]| {
            let entry = |(binding, &ty)| {
                let visibility =
                    if ty == uniform { wgpu::ShaderStages::VERTEX_FRAGMENT } else { wgpu::ShaderStages::FRAGMENT };
                wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
            };
            let entries: Vec<_> = (0..).zip(types).map(entry).collect();
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
        };
        Self {
            frame: layout(&[uniform, sampler, sampler, volume, layers, flat, layers, cube, volume, flat, storage]),
            material: layout(
                &[&[uniform, flat, flat][..], &[flat; textures::BOUND], &[layers], &[sampler; textures::BOUND + 1]]
                    .concat(),
            ),
            rows: layout(&[storage]),
            copy: layout(&[flat, sampler]),
            accumulate: layout(&[exact, exact, uniform]),
            compose: layout(&[uniform, exact, exact, flat, sampler]),
            modules: Mutex::default(),
            built: Mutex::default(),
        }
    }

    fn module(&self, device: &wgpu::Device, kind: Kind) -> wgpu::ShaderModule {
        cached(&self.modules, kind, || {
            let descriptor = wgpu::ShaderModuleDescriptor {
                label: Some(kind.entry_points()[1]),
                source: wgpu::ShaderSource::Wgsl(kind.source().into()),
            };
            // wgpu's own loop counters stop drivers from unrolling the loops over coats and lights.
            let checks =
                wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..wgpu::ShaderRuntimeChecks::checked() };
            // SAFETY: the sources are our own, and each of their loops counts up to a bound.
            #[allow(unsafe_code)]
            unsafe {
                device.create_shader_module_trusted(descriptor, checks)
            }
        })
    }

    fn build(&self, device: &wgpu::Device, program: &Program, format: TextureFormat, raster: Raster) -> RenderPipeline {
        let groups: &[_] = match program.kind {
            Kind::Mesh(_) | Kind::Convert => &[Some(&self.frame), Some(&self.material)],
            Kind::Evaluate(_) => &[Some(&self.frame), Some(&self.material), Some(&self.rows)],
            Kind::Prefilter => &[],
            Kind::Copy => &[Some(&self.copy)],
            Kind::Accumulate => &[Some(&self.accumulate)],
            Kind::Compose | Kind::Sum => &[Some(&self.compose)],
        };
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: groups,
            ..Default::default()
        });
        let module = &self.module(device, program.kind);
        let constants: Vec<_> = program.constants.iter().map(|&(name, value)| (name, f64::from(value))).collect();
        let options = || wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        let [vertex, fragment] = [0, 1].map(|stage| program.kind.entry_points().get(stage).copied());
        let is_mesh = matches!(program.kind, Kind::Mesh(_));
        let blend = raster.blended.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let outputs = if matches!(program.kind, Kind::Evaluate(_)) { 2 } else { 1 };
        let targets = vec![Some(wgpu::ColorTargetState { format, blend, write_mask: wgpu::ColorWrites::ALL }); outputs];
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: fragment,
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: vertex,
                compilation_options: options(),
                buffers: if is_mesh { &mesh::LAYOUT } else { &[] },
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: fragment,
                compilation_options: options(),
                targets: &targets,
            }),
            primitive: wgpu::PrimitiveState {
                front_face: if raster.mirrored { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw },
                cull_mode: (is_mesh && !raster.double_sided).then_some(wgpu::Face::Back),
                ..Default::default()
            },
            depth_stencil: is_mesh.then(|| wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(!raster.blended),
                depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState {
                count: if raster.msaa { MSAA_SAMPLES } else { 1 },
                ..Default::default()
            },
            multiview_mask: None,
            cache: None,
        })
    }
}

impl Renderer {
    pub(super) fn pipeline(
        &self,
        program: impl Into<Program>,
        format: TextureFormat,
        raster: Raster,
    ) -> RenderPipeline {
        let program = program.into();
        cached(&self.pipelines.built, (program.clone(), format, raster), || {
            self.pipelines.build(&self.gpu.device, &program, format, raster)
        })
    }
}
