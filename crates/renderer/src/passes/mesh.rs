//! Rasterises the mesh with one model. The result is linear, with premultiplied coverage.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use scene::Blend;
use wgpu::{LoadOp, Operations, StoreOp, TextureFormat, TextureView};

use crate::gpu::Timer;
use crate::lamps::SourceCount;
use crate::material::binding::GpuMaterial;
use crate::material::traits::Traits;
use crate::mesh::{self, Draw};
use crate::pipeline::{Bindings, Pipeline, Pipelines, Raster};
use crate::program::Program;
use crate::shot::Shot;
use crate::{Choice, Gpu, GpuScene, Lighting};

const FORMAT: TextureFormat = TextureFormat::Rgba16Float;
const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
const MSAA_SAMPLES: u32 = 4;

pub fn program(traits: Traits, shot: &Shot, sources: SourceCount) -> Program {
    let program = traits
        .shade(Program::new("passes/mesh", &["mesh_vertex", "mesh_fragment"]), shot.shading)
        .with_feature("parameters", shot.show.parameter().is_some())
        .with("ROTATED", sources.varies || shot.rotation != 0.0)
        .with("SUNS", shot.suns.len() as u32);
    match shot.lighting {
        Lighting::Realtime => sources.specialise(program.with_feature("realtime", true), shot.suns.len()),
        _ => {
            program.with("SPOTS", if sources.varies { sources.spots.max(1).next_multiple_of(4) } else { sources.spots })
        }
    }
}

fn sample_count(shot: &Shot) -> u32 {
    if shot.is_multisampled() { MSAA_SAMPLES } else { 1 }
}

pub struct Targets {
    depth: TextureView,
    multisampled: Option<TextureView>,
    pub color: TextureView,
}

impl Targets {
    pub fn new(gpu: &Gpu, shot: &Shot) -> Self {
        let ([width, height], samples) = (shot.framing.size, sample_count(shot));
        let attachment =
            |label, format| gpu.texture(label, [width, height, 1], format, 1, samples).create_view(&Default::default());
        Self {
            depth: attachment("depth", DEPTH_FORMAT),
            multisampled: (samples > 1).then(|| attachment("multisampled film", FORMAT)),
            color: gpu.target("film", shot.framing.size, FORMAT),
        }
    }

    /// The first pass of a picture clears them, and the last resolves them.
    fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        [first, last]: [bool; 2],
        timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
    ) -> wgpu::RenderPass<'a> {
        let store = |keep: bool| if keep { StoreOp::Store } else { StoreOp::Discard };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("mesh"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: self.multisampled.as_ref().unwrap_or(&self.color),
                depth_slice: None,
                resolve_target: self.multisampled.as_ref().filter(|_| last).map(|_| &self.color),
                ops: Operations {
                    load: if first { LoadOp::Clear(wgpu::Color::TRANSPARENT) } else { LoadOp::Load },
                    store: store(self.multisampled.is_none() || !last),
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(Operations {
                    load: if first { LoadOp::Clear(0.0) } else { LoadOp::Load },
                    store: store(!last),
                }),
                stencil_ops: None,
            }),
            timestamp_writes,
            ..Default::default()
        })
    }
}

/// One submission's share of a picture: some rows, and the mesh's draws from one on.
pub struct Strip<'a> {
    pub scene: &'a GpuScene,
    pub materials: &'a [Arc<GpuMaterial>],
    pub shot: &'a Shot,
    pub frame: &'a Bindings,
    pub rows: Range<u32>,
    pub first_draw: usize,
}

impl Strip<'_> {
    /// Opaque parts go first, nearest first so that fewer hidden pixels are shaded; then blended ones, from the back.
    fn sorted_draws(&self) -> Vec<&Draw> {
        let order = |draw: &Draw| {
            let blended = self.materials[draw.material].traits.blend == Blend::Blend;
            (blended, draw.centre.distance(self.shot.framing.camera.eye) * if blended { -1.0 } else { 1.0 })
        };
        let mut draws: Vec<&Draw> = self.scene.mesh().draws.iter().collect();
        draws.sort_by(|a, b| {
            let (a, b) = (order(a), order(b));
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
        });
        draws
    }

    /// Matching colours is work that an artist would do beforehand, so a time that includes it says so.
    fn name(&self) -> String {
        let shading = self.shot.shading;
        shading.model.name().to_owned() + if shading.is_matched() { " and matching its colour" } else { "" }
    }
}

#[derive(Default)]
pub struct MeshPass(Pipelines);

impl MeshPass {
    pub fn pipeline(&self, gpu: &Gpu, traits: Traits, shot: &Shot, sources: SourceCount, mirrored: bool) -> Pipeline {
        let blended = traits.blend == Blend::Blend;
        let blend = blended.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let raster = Raster {
            targets: vec![Some(wgpu::ColorTargetState { blend, ..FORMAT.into() })],
            vertices: &mesh::LAYOUT,
            primitive: wgpu::PrimitiveState {
                front_face: if mirrored { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw },
                cull_mode: (!traits.double_sided).then_some(wgpu::Face::Back),
                ..Default::default()
            },
            depth: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(!blended),
                depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: sample_count(shot), ..Default::default() },
        };
        self.0.render(gpu, &program(traits, shot, sources), &raster)
    }

    /// Returns the commands, and the draw to go on with, or 0 if these rows are done.
    pub fn record(
        &self,
        gpu: &Gpu,
        timer: &mut Timer,
        targets: &Targets,
        strip: Strip,
    ) -> (wgpu::CommandEncoder, usize) {
        let (draws, [width, height]) = (strip.sorted_draws(), strip.shot.framing.size);
        let end = (strip.first_draw + mesh::fitting(draws[strip.first_draw..].iter().copied())).min(draws.len());
        let ends = [strip.rows.start == 0 && strip.first_draw == 0, strip.rows.end == height && end == draws.len()];

        let mut encoder = gpu.encoder("mesh");
        let mut pass = targets.begin(&mut encoder, ends, timer.pass(&strip.name()));
        pass.set_scissor_rect(0, strip.rows.start, width, strip.rows.len() as u32);
        let mut states = HashMap::new();
        for draw in &draws[strip.first_draw..end] {
            let material = &strip.materials[draw.material];
            let (pipeline, frame) = states.entry((material.traits, draw.mirrored)).or_insert_with(|| {
                let pipeline =
                    self.pipeline(gpu, material.traits, strip.shot, strip.scene.source_count(), draw.mirrored);
                let frame = pipeline.group(gpu, 0, strip.frame);
                (pipeline, frame)
            });
            pass.set_pipeline(&pipeline.raw);
            pass.set_bind_group(0, frame.as_ref(), &[]);
            pass.set_bind_group(1, material.group(gpu, pipeline).as_ref(), &[]);
            strip.scene.mesh().draw(&mut pass, draw);
        }
        drop(pass);
        (encoder, if end == draws.len() { 0 } else { end })
    }
}
