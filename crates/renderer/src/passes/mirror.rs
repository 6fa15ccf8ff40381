//! Real-time reflections: one ray for the glossy lobe at each pixel, shaded as the rasteriser would, and filtered.
//!
//! The glossy surfaces are first drawn as *guides*, which say where each ray starts. The hits go through the tracer's
//! rounds, so each is shaded by its own material. The result is blurred along the rows and then along the columns, and the
//! mesh pass reads it. Nothing is kept from one frame to the next.

use std::ops::Range;

use glam::{IVec2, UVec2, Vec2};
use scene::{Material, Slot};
use wgpu::{LoadOp, Operations, StoreOp, TextureFormat, TextureUsages, TextureView};

use super::mesh::{self, DEPTH_FORMAT, Strip};
use super::trace::buffers::{MOST_PATHS, Tracing, Wavefront};
use super::trace::rounds::{Passes, Rounds, Workshop};
use super::trace::{self, Traced, Traversal};
use crate::gpu::{Timer, confine, size_of_view};
use crate::lamps::LightCount;
use crate::material::traits::Traits;
use crate::mesh::Draw;
use crate::pipeline::{Bindings, Pipelines, Raster, WORKGROUP};
use crate::program::Program;
use crate::recording::Recording;
use crate::shared::shared;
use crate::shot::Shot;
use crate::{Framing, Gpu, GpuScene, Renderer, Shading};

const NAME: &str = "reflections";
const FORMAT: TextureFormat = TextureFormat::Rgba32Uint;
/// `ROUGHEST_MIRROR` in `tracing/reflection.wesl`.
const ROUGHEST: f32 = 0.42;
/// How many rays away the filter reads, and then the mesh pass; and how many pixels that can be in a command's picture.
const RAYS_REACH: u32 = 8 + 2;
pub const REACH: u32 = 2 * RAYS_REACH;
/// Rays are shared if every α is above this times the size of a pixel in unit space.
const SHARED_ALPHA: f32 = 8.0;
/// A window with more pixels than this shares each ray among several.
const MOST_PIXELS: u32 = 1920 * 1200;
/// How many see-through surfaces a ray is followed to.
const MOST_LAYERS: u32 = 6;

shared! {
    struct Smoothing {
        size: IVec2,
        axis: IVec2,
        footprint: Vec2,
        first_row: i32,
    } + 1
}

pub fn guide_program(traits: Traits, shading: Shading) -> Program {
    traits
        .shade(Program::new("passes/mesh", &["mesh_vertex", "guide_fragment"]), shading)
        .with_feature("realtime", true)
}

pub fn cast_program(traversal: Traversal) -> Program {
    traversal.specialise(Program::new("passes/mirror/cast", &["cast_reflections"]))
}

pub fn shade_program(traits: Traits, shading: Shading, two_levels: Option<bool>, lights: LightCount) -> Program {
    let program =
        trace::at_hits(Program::new("passes/mirror/shade", &["shade_reflections"]), traits, shading, two_levels);
    lights.specialise(program.with_feature("realtime", true))
}

pub fn smooth_program() -> Program {
    Program::new("passes/mirror/smooth", &["smooth_reflections"])
}

/// The least α that any of a material reflects with.
fn least_alpha(material: &Material) -> f32 {
    let of_coat = |coat: &scene::Coat| {
        let least = |input: &scene::Input| {
            input.map.as_ref().map_or(input.value.x, |map| {
                map.reach(Slot::Alpha).into_iter().fold(1.0, |least, end| end.x.min(least))
            })
        };
        let least = coat.alpha.layers().map(least).fold(1.0, f32::min);
        if coat.perceptual { least * least } else { least }
    };
    let has_metal = !material.base.metallic.is(0.0);
    let reflects = |coat: &&scene::Coat| has_metal || (!coat.muted && !coat.weight.is(0.0) && !coat.ior.is(1.0));
    let bare = if has_metal && material.coats.is_empty() { of_coat(&scene::Coat::default()) } else { 1.0 };
    material.coats.iter().filter(reflects).map(of_coat).fold(bare, f32::min)
}

/// Whether any of a material can be smooth enough to get rays.
pub fn may_mirror(material: &Material) -> bool {
    least_alpha(material) < ROUGHEST
}

/// What one film keeps for its reflections.
pub struct Mirror {
    /// The guides, and then what is blurred along its rows.
    guides: TextureView,
    depth: TextureView,
    /// The rays' results, and then what is blurred both ways.
    pub reflections: TextureView,
    wavefront: Wavefront,
    capacity: u32,
    /// How many of its rows have been blurred along them in this sweep.
    rows_done: u32,
}

fn texture(gpu: &Gpu, [width, height]: [u32; 2], format: TextureFormat) -> TextureView {
    let storage = if format == FORMAT { TextureUsages::STORAGE_BINDING } else { TextureUsages::empty() };
    let usage = TextureUsages::RENDER_ATTACHMENT | storage;
    gpu.plain_texture(NAME, [width, height, 1], wgpu::TextureDimension::D2, format, usage)
        .create_view(&Default::default())
}

/// The largest whole fraction of a size that `fits`.
fn shrunk(size: [u32; 2], fits: impl Fn([u32; 2]) -> bool) -> [u32; 2] {
    (1..).map(|share| size.map(|side| side.div_ceil(share))).find(|&own| fits(own)).unwrap_or(size)
}

impl Mirror {
    /// For a film of this size.
    pub fn new(gpu: &Gpu, size: [u32; 2], is_window: bool) -> Self {
        let size = shrunk(size, |[width, height]| !is_window || width * height <= MOST_PIXELS);
        let capacity = (size[0] * size[1]).min(MOST_PATHS);
        let [guides, reflections, depth] = [FORMAT, FORMAT, DEPTH_FORMAT].map(|format| texture(gpu, size, format));
        Self { guides, depth, reflections, wavefront: Wavefront::new(gpu, capacity), capacity, rows_done: 0 }
    }

    /// How many rays across and down a picture gets. Where even its sharpest reflection is a blur of many pixels, four of
    /// them share a ray.
    pub fn size_for(&self, scene: &GpuScene, framing: Framing) -> [u32; 2] {
        let (space, sharpest) =
            (scene.mesh().space(), scene.surfaces().materials().map(least_alpha).fold(1.0, f32::min));
        let pixel =
            framing.footprint(space).dot(Vec2::new(1.0, framing.camera.eye.distance(space.centre) * space.scale));
        let wanted = framing.size.map(|side| side.div_ceil(if sharpest > SHARED_ALPHA * pixel { 2 } else { 1 }));
        shrunk(framing.size, |own| {
            UVec2::from(own).cmple(UVec2::from(wanted).min(size_of_view(&self.guides).into())).all()
        })
    }
}

pub struct MirrorPass {
    pipelines: Pipelines,
    /// For a picture that has no rays.
    pub blank: TextureView,
}

impl MirrorPass {
    pub fn new(gpu: &Gpu) -> Self {
        Self { pipelines: Pipelines::default(), blank: texture(gpu, [1, 1], FORMAT) }
    }

    /// Records all that a strip of the mesh pass is about to read. `hit` are the materials as rays meet them.
    pub fn record(
        &self,
        renderer: &Renderer,
        recording: &mut Recording,
        mirror: &mut Mirror,
        strip: &Strip,
        hit: &[Traced],
    ) {
        let (picture, size) = (strip.shot.framing.size, mirror.size_for(strip.scene, strip.shot.framing));
        let shot = Shot { framing: Framing { size, ..strip.shot.framing }, ..strip.shot.clone() };
        let [first, end] = [strip.rows.start, strip.rows.end]
            .map(|row| (u64::from(row) * u64::from(size[1]) / u64::from(picture[1])) as u32);
        let earlier = std::mem::replace(&mut mirror.rows_done, (end + RAYS_REACH).min(size[1]));
        let new = if strip.rows.start == 0 { 0 } else { earlier }..mirror.rows_done;
        let footprint = shot.framing.footprint(strip.scene.mesh().space());
        let smooth =
            |recording: &mut Recording, axis: IVec2, rows: Range<u32>, [rough, smoothed]: [&TextureView; 2]| {
                let (gpu, size, first_row) = (recording.gpu, UVec2::from(size).as_ivec2(), rows.start as i32);
                let smoothing = Smoothing { size, axis, footprint, first_row, padding: [0] };
                let frame = Bindings::default()
                    .uniform(gpu, "smoothing", smoothing)
                    .texture("rough", rough)
                    .texture("smoothed", smoothed);
                let kernel =
                    Workshop { gpu, pipelines: &self.pipelines, frame: &frame }.kernel(&smooth_program(), None, &frame);
                let groups = (size.x as u32).div_ceil(WORKGROUP);
                Passes::new(recording, NAME).with("blur reflections", &kernel).dispatch_workgroups(
                    groups,
                    rows.len() as u32,
                    1,
                );
            };
        if !new.is_empty() {
            self.draw_guides(recording, mirror, strip, size, new.clone());
            self.trace(renderer, recording, mirror, Strip { shot: &shot, rows: new.clone(), ..*strip }, hit);
            smooth(recording, IVec2::X, new, [&mirror.reflections, &mirror.guides]);
        }
        // The mesh pass also reads the rows next to its own.
        smooth(
            recording,
            IVec2::Y,
            first.saturating_sub(1)..(end + 2).min(size[1]),
            [&mirror.guides, &mirror.reflections],
        );
    }

    /// Other surfaces need not hide the glossy ones, since the mesh pass takes only the rays of the surface that it shades.
    fn draw_guides(&self, recording: &mut Recording, mirror: &Mirror, strip: &Strip, size: [u32; 2], rows: Range<u32>) {
        let (gpu, mesh) = (recording.gpu, strip.scene.mesh());
        let is_glossy: Vec<bool> = strip.scene.surfaces().materials().map(may_mirror).collect();
        let pieces = mesh.draws.iter().flat_map(|draw| strip.pieces(gpu, draw));
        let draws: Vec<(Draw, usize)> = pieces.filter(|(_, surface)| is_glossy[*surface]).collect();
        let draw = |recording: &mut Recording, draws: &[(Draw, usize)], clears: bool| {
            let mut pass = recording.encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                label: Some(NAME),
                color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                    view: &mirror.guides,
                    depth_slice: None,
                    resolve_target: None,
                    ops: kept(clears.then_some(wgpu::Color::TRANSPARENT)),
                })],
                depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                    view: &mirror.depth,
                    depth_ops: Some(kept(clears.then_some(0.0))),
                    stencil_ops: None,
                }),
                timestamp_writes: recording.timer.pass(NAME),
                ..Default::default()
            });
            confine(&mut pass, size);
            pass.set_scissor_rect(0, rows.start, size[0], rows.len() as u32);
            for (draw, surface) in draws {
                let material = &strip.materials[*surface];
                let raster =
                    Raster { targets: vec![Some(FORMAT.into())], ..mesh::raster(material.traits, draw.mirrored, true) };
                let pipeline = self.pipelines.render(gpu, &guide_program(material.traits, strip.shot.shading), &raster);
                pass.set_pipeline(&pipeline.raw);
                pass.set_bind_group(0, pipeline.group(gpu, 0, strip.frame).as_ref(), &[]);
                pass.set_bind_group(1, material.group(gpu, &pipeline).as_ref(), &[]);
                mesh.draw(gpu, &mut pass, draw);
            }
        };
        // A mesh that is too large for one submission has the others just before.
        let (mut left, mut clears) = (&draws[..], rows.start == 0);
        loop {
            let fitting = crate::mesh::fitting(left.iter().map(|own| &own.0), strip.most_triangles);
            let Some(some) = left.split_off(..fitting).filter(|_| !left.is_empty()) else {
                return draw(recording, &draws[draws.len().saturating_sub(fitting)..], clears);
            };
            let mut untimed = Timer::off();
            let mut own = Recording::new(gpu, &mut untimed, NAME);
            draw(&mut own, some, std::mem::take(&mut clears));
            gpu.submit(own.encoder);
        }
    }

    /// Casts the rays of a strip of the reflections' own rows, and shades their hits.
    fn trace(&self, renderer: &Renderer, recording: &mut Recording, mirror: &Mirror, strip: Strip, hit: &[Traced]) {
        let (gpu, scene, width) = (recording.gpu, strip.scene, strip.shot.framing.size[0]);
        let has_zones = scene.surfaces().all.iter().any(|surface| surface.zoned.is_some());
        let count = (1 + u32::from(has_zones)) * if scene.has_openings() { MOST_LAYERS } else { 1 };
        let traversal = Traversal { has_lamps: false, ..scene.traversal(strip.shot) };
        let tracing = Tracing::new(gpu, scene, strip.shot, hit);
        let own = scene.mesh().tables(gpu).bindings.clone().and(&mirror.wavefront.bindings());
        let own = own.texture("guides", &mirror.guides).texture("reflections", &mirror.reflections);
        // The tracer's kernel that extends paths can also sample the environment, though these paths never make it.
        let frame = &scene.environment().bind(gpu, strip.frame.clone(), count > 1);
        let workshop = Workshop { gpu, pipelines: &renderer.trace.0, frame };
        let rounds = Rounds::new(&workshop, own, (tracing, 0), hit, &[]);
        let extend = (count > 1).then(|| workshop.kernel(&trace::extend_program(traversal), None, &rounds.bindings));
        let together = mirror.capacity / width;
        for first_row in strip.rows.clone().step_by(together as usize) {
            let pixels = together.min(strip.rows.end - first_row) * width;
            let own = rounds.bindings.clone().uniform(gpu, "tracing", Tracing { first_row, pixels, ..tracing });
            let cast = workshop.kernel(&cast_program(traversal), None, &own.buffer("stretch_ends", &rounds.stretches));
            recording.encoder.clear_buffer(&rounds.stretches, 0, None);
            let mut passes = Passes::new(recording, NAME);
            passes.with("trace rays", &cast).dispatch_workgroups(pixels.div_ceil(WORKGROUP), 1, 1);
            (0..count).for_each(|round| rounds.record(&mut passes, extend.as_ref().filter(|_| round > 0)));
        }
    }
}

/// An attachment that is stored, and either cleared to this value or loaded.
fn kept<T>(clear: Option<T>) -> Operations<T> {
    Operations { load: clear.map_or(LoadOp::Load, LoadOp::Clear), store: StoreOp::Store }
}
