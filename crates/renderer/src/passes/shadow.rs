//! Draws a shadow map for each narrow lamp.

use std::sync::Arc;

use glam::Vec3;
use wgpu::{TextureFormat, TextureUsages, TextureView, TextureViewDescriptor, TextureViewDimension};

use crate::gpu::Timer;
use crate::lamps::Lamp;
use crate::material::binding::GpuMaterial;
use crate::material::traits::Traits;
use crate::mesh::{self, Draw};
use crate::pace::SAFE_TRIANGLES;
use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;
use crate::shared::shared;
use crate::surfaces::Surfaces;
use crate::{Gpu, GpuMesh};

const FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// The pass's name in timings. It runs only when a lamp or the mesh changes.
pub const NAME: &str = "shadow maps";

/// With more layers than this, each has half the side.
const MOST_LARGE_LAYERS: u32 = 12;
/// As in `lighting/shadows.wesl`.
const FACES_ACROSS: f32 = 3.0;

shared! {
    struct Face {
        lamp: Lamp,
        toward: Vec3,
    } + 1
}

/// A lamp's faces, each with its corner and its side as shares of the layer's.
fn faces(&lamp: &Lamp) -> Vec<(Face, [f32; 3])> {
    let face = |toward| Face { lamp, toward, padding: [0] };
    if lamp.is_distant() || lamp.spread > 0.0 {
        return vec![(
            face(if lamp.is_distant() { lamp.position } else { lamp.position.normalize() }),
            [0.0, 0.0, 1.0],
        )];
    }
    let of_cube = |number: u8| {
        let (axis, is_negative) = (number % 3, number / 3);
        let toward = Vec3::AXES[usize::from(axis)] * (1.0 - 2.0 * f32::from(is_negative));
        (face(toward), [axis, is_negative, 1].map(|own| f32::from(own) / FACES_ACROSS))
    };
    (0..6).map(of_cube).collect()
}

pub fn program(traits: Traits) -> Program {
    match traits.has_openings() {
        false => Program::new("passes/shadow", &["shadow_vertex"]),
        true => traits.specialise(Program::new("passes/shadow", &["shadow_vertex", "shadow_fragment"])),
    }
}

fn maps(gpu: &Gpu, side: u32, layers: u32) -> wgpu::Texture {
    let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
    gpu.plain_texture(NAME, [side, side, layers], wgpu::TextureDimension::D2, FORMAT, usage)
}

fn as_array(maps: &wgpu::Texture) -> TextureView {
    maps.create_view(&TextureViewDescriptor { dimension: Some(TextureViewDimension::D2Array), ..Default::default() })
}

/// What casts the shadows. `stage` binds unit space.
pub struct Casters<'a> {
    pub mesh: &'a GpuMesh,
    pub surfaces: &'a Surfaces,
    /// One for each of those.
    pub materials: &'a [Arc<GpuMaterial>],
    pub stage: &'a Bindings,
}

pub struct ShadowPass {
    pipelines: Pipelines,
    /// The sampler, with a map for when no lamp has one.
    pub blank: Bindings,
}

impl ShadowPass {
    pub fn new(gpu: &Gpu) -> Self {
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            label: Some(NAME),
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            compare: Some(wgpu::CompareFunction::LessEqual),
            ..Default::default()
        });
        let blank = Bindings::default().sampler("shadow_sampler", &sampler);
        Self { pipelines: Pipelines::default(), blank: blank.texture("shadow_maps", &as_array(&maps(gpu, 1, 1))) }
    }

    /// Returns the maps, with a layer for each of these lamps. They are `earlier` ones if those have as many layers.
    pub fn draw(
        &self,
        gpu: &Gpu,
        timer: &mut Timer,
        casters: &Casters,
        lamps: &[Lamp],
        earlier: Option<TextureView>,
    ) -> TextureView {
        let layers = lamps.len() as u32;
        let side = if gpu.is_software() || layers > MOST_LARGE_LAYERS { 1024 } else { 2048 };
        let earlier = earlier.map(|view| view.texture().clone()).filter(|maps| maps.depth_or_array_layers() == layers);
        let maps = earlier.unwrap_or_else(|| maps(gpu, side, layers));
        for (base_array_layer, lamp) in (0..).zip(lamps) {
            let layer = maps.create_view(&TextureViewDescriptor {
                dimension: Some(TextureViewDimension::D2),
                base_array_layer,
                array_layer_count: Some(1),
                ..Default::default()
            });
            let mut load = wgpu::LoadOp::Clear(1.0);
            let batches = || {
                let mut left = &casters.mesh.draws[..];
                std::iter::from_fn(move || left.split_off(..mesh::fitting(left, SAFE_TRIANGLES)))
            };
            for ((face, place), draws) in faces(lamp).into_iter().flat_map(|face| batches().map(move |own| (face, own)))
            {
                let mut encoder = gpu.encoder(NAME);
                let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                    label: Some(NAME),
                    depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                        view: &layer,
                        depth_ops: Some(wgpu::Operations { load, store: wgpu::StoreOp::Store }),
                        stencil_ops: None,
                    }),
                    timestamp_writes: timer.pass(NAME),
                    ..Default::default()
                });
                let [x, y, width] = place.map(|share| share * side as f32);
                pass.set_viewport(x, y, width.min(side as f32 - x), width, 0.0, 1.0);
                self.record(gpu, pass, casters, &casters.stage.clone().uniform(gpu, "face", face), draws);
                gpu.submit(encoder);
                load = wgpu::LoadOp::Load;
            }
        }
        as_array(&maps)
    }

    fn record(&self, gpu: &Gpu, mut pass: wgpu::RenderPass, casters: &Casters, bindings: &Bindings, draws: &[Draw]) {
        let depth = wgpu::DepthStencilState {
            format: FORMAT,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Less),
            stencil: Default::default(),
            bias: Default::default(),
        };
        let raster = Raster { vertices: &mesh::LAYOUT, depth: Some(depth), ..Raster::default() };
        let mut current = None;
        // A material's regions are drawn apart only if light can pass one of them.
        let surfaces = |&Draw { material, .. }: &Draw| match casters.materials[material].traits.has_openings() {
            true => casters.surfaces.showing(material),
            false => material..material + 1,
        };
        for (draw, surface) in draws.iter().flat_map(|draw| surfaces(draw).map(move |surface| (draw, surface))) {
            let material = &casters.materials[surface];
            let program = program(material.traits);
            let pipeline = self.pipelines.render(gpu, &program, &raster);
            if current.replace(program.clone()) != Some(program) {
                pass.set_pipeline(&pipeline.raw);
                pass.set_bind_group(0, pipeline.group(gpu, 0, bindings).as_ref(), &[]);
            }
            pass.set_bind_group(1, material.group(gpu, &pipeline).as_ref(), &[]);
            casters.mesh.draw(gpu, &mut pass, draw);
        }
    }
}
