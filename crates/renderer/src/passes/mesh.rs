//! Rasterises the mesh with one model. The result is linear, with premultiplied coverage.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use wgpu::{BlendComponent, BlendFactor, BlendState, LoadOp, Operations, StoreOp, TextureFormat, TextureView};

use crate::gpu::{confine, size_of_view};
use crate::lamps::LightCount;
use crate::material::binding::GpuMaterial;
use crate::material::traits::Traits;
use crate::mesh::{self, Draw};
use crate::pipeline::{Bindings, Pipeline, Pipelines, Raster};
use crate::program::Program;
use crate::recording::Recording;
use crate::shot::Shot;
use crate::{Choice, Gpu, GpuScene, Lighting};

pub const FORMAT: TextureFormat = TextureFormat::Rgba16Float;
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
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

pub fn program(traits: Traits, layer: Layer, shot: &Shot, lights: LightCount) -> Program {
    if layer == Layer::Tint {
        return traits.shade(Program::new("passes/mesh", &["mesh_vertex", "tint_fragment"]), shot.shading);
    }
    let program = traits
        .shade(Program::new("passes/mesh", &["mesh_vertex", "mesh_fragment"]), shot.shading)
        .with_feature("parameters", shot.show.parameter().is_some())
        .with("SHOWN_INPUT", shot.show.parameter().map_or(0, |slot| slot.input(0) as u32))
        .with("SHOWN_COAT", shot.shown_coat)
        .with("LAYER", layer as u32)
        .with("ROTATED", lights.varies || shot.rotation != 0.0);
    match shot.lighting {
        // A window's previews have no rays, but share the pipeline.
        Lighting::Realtime => {
            lights.specialise(program.with_feature("realtime", true)).with("MIRRORS", shot.mirrors || lights.varies)
        }
        _ => {
            let spots = if lights.varies { lights.spots.max(1).next_multiple_of(4) } else { lights.spots };
            lights.with_lamps(program).with("SPOTS", spots)
        }
    }
}

/// How a material's triangles are rasterised, on instances that are mirrored or not. It has no target yet.
pub fn raster(traits: Traits, mirrored: bool, writes_depth: bool) -> Raster {
    Raster {
        vertices: &mesh::LAYOUT,
        primitive: wgpu::PrimitiveState {
            front_face: if mirrored { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw },
            cull_mode: (!traits.double_sided).then_some(wgpu::Face::Back),
            ..Default::default()
        },
        depth: Some(wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(writes_depth),
            depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        ..Raster::default()
    }
}

fn sample_count(shot: &Shot) -> u32 {
    if shot.is_multisampled() { MSAA_SAMPLES } else { 1 }
}

/// The depth buffers and the multisampled colour, which matter only until a picture is resolved. Each is allocated
/// when it is first needed, and then kept, since a preview without MSAA takes turns with a picture that has it.
#[derive(Default)]
pub struct Attachments {
    plain_depth: Option<TextureView>,
    /// The depth and the colour.
    multisampled: Option<[TextureView; 2]>,
}

impl Attachments {
    /// For drawing a shot into a texture in [`FORMAT`]. With `only_tints`, that takes what the glass at each pixel
    /// multiplies the ground and the background by.
    pub fn targets(&mut self, gpu: &Gpu, shot: &Shot, color: &TextureView, only_tints: bool) -> Targets {
        let [width, height] = size_of_view(color);
        let attachment = |(label, format)| {
            gpu.texture(label, [width, height, 1], format, 1, sample_count(shot)).create_view(&Default::default())
        };
        self.plain_depth.take_if(|depth| size_of_view(depth) != [width, height]);
        self.multisampled.take_if(|[depth, _]| size_of_view(depth) != [width, height]);
        let (depth, multisampled) = if shot.is_multisampled() {
            let both = || [("depth", DEPTH_FORMAT), ("multisampled film", FORMAT)].map(attachment);
            let [depth, color] = self.multisampled.get_or_insert_with(both).clone();
            (depth, Some(color))
        } else {
            (self.plain_depth.get_or_insert_with(|| attachment(("depth", DEPTH_FORMAT))).clone(), None)
        };
        Targets { depth, multisampled, color: color.clone(), only_tints }
    }
}

pub struct Targets {
    depth: TextureView,
    multisampled: Option<TextureView>,
    color: TextureView,
    /// Whether it takes only glass's tints, over white.
    only_tints: bool,
}

impl Targets {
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
    /// One for each of the scene's surfaces.
    pub materials: &'a [Arc<GpuMaterial>],
    pub shot: &'a Shot,
    pub frame: &'a Bindings,
    pub rows: Range<u32>,
    pub first_draw: usize,
    pub most_triangles: u64,
}

impl Strip<'_> {
    /// A view of a parameter shows that of glass, and not what lies behind.
    fn traits(&self, surface: usize) -> Traits {
        let mut traits = self.materials[surface].traits;
        traits.glass &= self.shot.show.parameter().is_none();
        traits
    }

    /// A draw's pieces, each with the surface that it shows. Regions come in the order that they are blended in.
    pub fn pieces(&self, gpu: &Gpu, draw: &Draw) -> Vec<(Draw, usize)> {
        let surfaces = self.scene.surfaces();
        let of_surface = |surface: usize| {
            let pieces = match &surfaces.all[surface].zoned {
                Some(zoned) => self.scene.mesh().region_draws(gpu, draw, &zoned.zoning, zoned.region),
                None => vec![draw.clone()],
            };
            pieces.into_iter().map(move |piece| (piece, surface))
        };
        surfaces.showing(draw.material).flat_map(of_surface).collect()
    }

    /// What is solid goes first, nearest first so that fewer hidden pixels are shaded; then the rest, from the back.
    fn sorted_draws(&self, gpu: &Gpu, only_tints: bool) -> Vec<(Draw, usize, Layer)> {
        let order = |(draw, _, layer): &(Draw, usize, Layer)| {
            let distance = draw.centre.distance(self.shot.framing.camera.eye);
            (layer.is_see_through(), if layer.is_see_through() { -distance } else { distance })
        };
        let layered =
            self.scene.mesh().draws.iter().flat_map(|draw| self.pieces(gpu, draw)).flat_map(|(draw, surface)| {
                let layers = Layer::all(self.traits(surface), self.materials[surface].tints);
                layers.iter().map(move |&layer| (draw.clone(), surface, layer))
            });
        let mut draws: Vec<_> = layered.filter(|(.., layer)| !only_tints || *layer == Layer::Tint).collect();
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
        lights: LightCount,
    ) -> Pipeline {
        let times =
            BlendComponent { src_factor: BlendFactor::Zero, dst_factor: BlendFactor::Src, ..Default::default() };
        let blend = match layer {
            // The edges between regions are blended.
            Layer::Whole if traits.is_zoned() => Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            Layer::Whole | Layer::Solid => None,
            Layer::Veil => Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            Layer::Tint => {
                Some(BlendState { color: times, alpha: BlendComponent { dst_factor: BlendFactor::One, ..times } })
            }
        };
        let raster = Raster {
            targets: vec![Some(wgpu::ColorTargetState { blend, ..FORMAT.into() })],
            multisample: wgpu::MultisampleState { count: sample_count(shot), ..Default::default() },
            ..raster(traits, mirrored, !layer.is_see_through())
        };
        self.0.render(gpu, &program(traits, layer, shot, lights), &raster)
    }

    /// Returns the draw to go on with, or 0 if these rows are done.
    pub fn record(&self, Recording { gpu, encoder, timer }: &mut Recording, targets: &Targets, strip: Strip) -> usize {
        let (draws, [width, height]) = (strip.sorted_draws(gpu, targets.only_tints), strip.shot.framing.size);
        let fitting = mesh::fitting(draws[strip.first_draw..].iter().map(|own| &own.0), strip.most_triangles);
        let end = (strip.first_draw + fitting).min(draws.len());
        let ends = [strip.rows.start == 0 && strip.first_draw == 0, strip.rows.end == height && end == draws.len()];

        let mut pass = targets.begin(encoder, ends, timer.pass(&strip.name()));
        confine(&mut pass, [width, height]);
        pass.set_scissor_rect(0, strip.rows.start, width, strip.rows.len() as u32);
        let (mut states, lights) = (HashMap::new(), strip.scene.light_count(strip.shot));
        for &(ref draw, surface, layer) in &draws[strip.first_draw..end] {
            let material = &strip.materials[surface];
            let (pipeline, frame) =
                states.entry((strip.traits(surface), layer, draw.mirrored)).or_insert_with_key(|&state| {
                    let pipeline = self.pipeline(gpu, state, strip.shot, lights);
                    let frame = pipeline.group(gpu, 0, strip.frame);
                    (pipeline, frame)
                });
            pass.set_pipeline(&pipeline.raw);
            pass.set_bind_group(0, frame.as_ref(), &[]);
            pass.set_bind_group(1, material.group(gpu, pipeline).as_ref(), &[]);
            strip.scene.mesh().draw(gpu, &mut pass, draw);
        }
        if end == draws.len() { 0 } else { end }
    }
}
