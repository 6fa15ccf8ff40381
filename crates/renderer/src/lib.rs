//! Draws coated meshes with wgpu: a scene and a view go in, and a texture comes out.
//!
//! A [`GpuScene`] holds a mesh, its environment and its materials on the GPU. A [`Picture`] draws it as a [`View`]
//! says, one short slice at a time and without waiting for the GPU, and [`still::render`] runs that to the end.
//! `examples/mesh.rs` is a whole program.
//!
//! **Unstable.** Any item here may change in any release. The released library is the `shading` crate.

pub mod bake;
mod bvh;
mod cache;
mod caches;
mod camera;
pub mod catalogue;
mod choice;
mod curvature;
mod display;
mod emitters;
mod environment;
mod error;
mod film;
mod focus;
mod folding;
mod frame;
pub mod goniophotometer;
pub mod gpu;
mod gpu_scene;
mod lamps;
mod lighting;
pub mod material;
mod mesh;
mod model;
mod pace;
mod passes;
mod picture;
mod pipeline;
mod program;
mod recording;
mod shape;
mod shared;
mod shot;
mod space;
pub mod stepping;
pub mod still;
mod surfaces;
mod tables;
mod triangle;
mod vertex;
mod view;

pub use camera::{Camera, Placement};
pub use choice::Choice;
pub use display::Display;
pub use environment::GpuEnvironment;
pub use error::Error;
pub use gpu::Gpu;
pub use gpu_scene::{GpuScene, Revisions};
pub use lighting::{Background, Ground, Lighting, Reflections};
pub use mesh::GpuMesh;
pub use model::{Model, PaperLobe, Shading};
pub use passes::compose::{DISPLAY, HOTTEST, LINEAR, heat};
pub use passes::copy::CopyPass;
pub use passes::shadow::NAME as SHADOW_PASS;
pub use picture::{FADE_SAMPLES, Measured, Measurement, Picture, Progress, is_noisy};
pub use precompute::solver::Route;
pub use program::Program;
pub use shape::Needs;
pub use shot::Framing;
pub use space::Space;
pub use view::{Compare, MOST_SUNS, MatchColor, Show, Sun, ToneMap, View};

use self::cache::volume::Volume;
use self::material::binding::MaterialBinder;
use self::passes::accumulate::AccumulatePass;
use self::passes::bake::BakePass;
use self::passes::compose::ComposePass;
use self::passes::develop::DevelopPass;
use self::passes::difference::DifferencePass;
use self::passes::evaluate::EvaluatePass;
use self::passes::ground::GroundPass;
use self::passes::mesh::MeshPass;
use self::passes::mirror::MirrorPass;
use self::passes::shadow::ShadowPass;
use self::passes::trace::TracePass;

/// The passes, and what else outlives any scene. Threads share it.
pub struct Renderer {
    /// The device that it draws with.
    pub gpu: Gpu,
    tables: pipeline::Bindings,
    materials: MaterialBinder,
    unoccluded: Volume,
    shadow: ShadowPass,
    mesh: MeshPass,
    mirror: MirrorPass,
    ground: GroundPass,
    trace: TracePass,
    develop: DevelopPass,
    accumulate: AccumulatePass,
    compose: ComposePass,
    difference: DifferencePass,
    evaluate: EvaluatePass,
    bake: BakePass,
}

impl Renderer {
    /// Uploads the tables. Pipelines are built when they are first needed.
    pub fn new(gpu: Gpu) -> Self {
        let tables = tables::bindings(&gpu);
        Self {
            materials: MaterialBinder::new(&gpu, tables.clone()),
            unoccluded: Volume::unoccluded(&gpu),
            shadow: ShadowPass::new(&gpu),
            mesh: MeshPass::default(),
            mirror: MirrorPass::new(&gpu),
            ground: GroundPass::default(),
            trace: TracePass::default(),
            develop: DevelopPass::default(),
            accumulate: AccumulatePass::default(),
            compose: ComposePass::default(),
            difference: DifferencePass::default(),
            evaluate: EvaluatePass::default(),
            bake: BakePass::default(),
            tables,
            gpu,
        }
    }

    /// Uploads the materials' pictures ahead of the frame that needs them.
    pub fn preload(&self, materials: &[scene::Material]) {
        self.materials.preload(materials);
    }
}
