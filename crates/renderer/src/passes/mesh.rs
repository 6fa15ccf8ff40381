//! Rasterises the mesh with one model. The result is linear, with premultiplied coverage.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use wgpu::{BlendComponent, BlendFactor, BlendState, LoadOp, Operations, StoreOp, TextureFormat, TextureView};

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

/// One drawing of a material. Numbered as in `passes/mesh.wesl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layer {
    /// All of an opaque one.
    Whole,
    /// What no light passes of any other. This hides what lies behind, in whatever order that is drawn.
    Solid,
    /// The rest of it, blended. Of a mask, that is where a pixel holds both holes and what is around them.
    Veil,
    /// Just before that, the colour that its glass gives to what lies behind.
    Tint,
}

impl Layer {
    /// Those of a material, in order.
    pub fn all(traits: Traits, tints: bool) -> &'static [Self] {
        match traits.is_see_through() {
            false => &[Self::Whole],
            true if tints && traits.glass => &[Self::Solid, Self::Tint, Self::Veil],
            true => &[Self::Solid, Self::Veil],
        }
    }

    fn is_see_through(self) -> bool {
        matches!(self, Self::Tint | Self::Veil)
    }
}

pub fn program(traits: Traits, layer: Layer, shot: &Shot, sources: SourceCount) -> Program {
    if layer == Layer::Tint {
        return traits.shade(Program::new("passes/mesh", &["mesh_vertex", "tint_fragment"]), shot.shading);
    }
    let program = traits
        .shade(Program::new("passes/mesh", &["mesh_vertex", "mesh_fragment"]), shot.shading)
        .with_feature("parameters", shot.show.parameter().is_some())
        .with("LAYER", layer as u32)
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
    /// Whether it takes only glass's tints, over white.
    only_tints: bool,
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
            only_tints: false,
        }
    }

    /// For what the glass at each pixel multiplies the ground and the background by.
    pub fn for_tints(gpu: &Gpu, shot: &Shot) -> Self {
        Self { only_tints: true, ..Self::new(gpu, shot) }
    }

    /// The first pass of a picture clears them, and the last resolves them.
    fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        [first, last]: [bool; 2],
        timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
    ) -> wgpu::RenderPass<'a> {
        let store = |keep: bool| if keep { StoreOp::Store } else { StoreOp::Discard };
        let blank = if self.only_tints { wgpu::Color::WHITE } else { wgpu::Color::TRANSPARENT };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("mesh"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: self.multisampled.as_ref().unwrap_or(&self.color),
                depth_slice: None,
                resolve_target: self.multisampled.as_ref().filter(|_| last).map(|_| &self.color),
                ops: Operations {
                    load: if first { LoadOp::Clear(blank) } else { LoadOp::Load },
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
    /// A view of a parameter shows that of glass, and not what lies behind.
    fn traits(&self, draw: &Draw) -> Traits {
        let mut traits = self.materials[draw.material].traits;
        traits.glass &= self.shot.show.parameter().is_none();
        traits
    }

    /// What is solid goes first, nearest first so that fewer hidden pixels are shaded; then the rest, from the back.
    fn sorted_draws(&self, only_tints: bool) -> Vec<(&Draw, Layer)> {
        let order = |(draw, layer): &(&Draw, Layer)| {
            let distance = draw.centre.distance(self.shot.framing.camera.eye);
            (layer.is_see_through(), if layer.is_see_through() { -distance } else { distance })
        };
        let layered = self.scene.mesh().draws.iter().flat_map(|draw| {
            Layer::all(self.traits(draw), self.materials[draw.material].tints).iter().map(move |&layer| (draw, layer))
        });
        let mut draws: Vec<_> = layered.filter(|(_, layer)| !only_tints || *layer == Layer::Tint).collect();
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
    /// For a material's layer, on instances that are mirrored or not.
    pub fn pipeline(
        &self,
        gpu: &Gpu,
        (traits, layer, mirrored): (Traits, Layer, bool),
        shot: &Shot,
        sources: SourceCount,
    ) -> Pipeline {
        let times =
            BlendComponent { src_factor: BlendFactor::Zero, dst_factor: BlendFactor::Src, ..Default::default() };
        let blend = match layer {
            Layer::Whole | Layer::Solid => None,
            Layer::Veil => Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            Layer::Tint => {
                Some(BlendState { color: times, alpha: BlendComponent { dst_factor: BlendFactor::One, ..times } })
            }
        };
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
                depth_write_enabled: Some(!layer.is_see_through()),
                depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: sample_count(shot), ..Default::default() },
        };
        self.0.render(gpu, &program(traits, layer, shot, sources), &raster)
    }

    /// Returns the commands, and the draw to go on with, or 0 if these rows are done.
    pub fn record(
        &self,
        gpu: &Gpu,
        timer: &mut Timer,
        targets: &Targets,
        strip: Strip,
    ) -> (wgpu::CommandEncoder, usize) {
        let (draws, [width, height]) = (strip.sorted_draws(targets.only_tints), strip.shot.framing.size);
        let end =
            (strip.first_draw + mesh::fitting(draws[strip.first_draw..].iter().map(|own| own.0))).min(draws.len());
        let ends = [strip.rows.start == 0 && strip.first_draw == 0, strip.rows.end == height && end == draws.len()];

        let mut encoder = gpu.encoder("mesh");
        let mut pass = targets.begin(&mut encoder, ends, timer.pass(&strip.name()));
        pass.set_scissor_rect(0, strip.rows.start, width, strip.rows.len() as u32);
        let mut states = HashMap::new();
        for &(draw, layer) in &draws[strip.first_draw..end] {
            let material = &strip.materials[draw.material];
            let (pipeline, frame) =
                states.entry((strip.traits(draw), layer, draw.mirrored)).or_insert_with_key(|&state| {
                    let pipeline = self.pipeline(gpu, state, strip.shot, strip.scene.source_count());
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
