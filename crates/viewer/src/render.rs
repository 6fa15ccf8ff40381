//! The one renderer behind the window and every command.
//!
//! A [`Stage`] holds a mesh, its lighting and its materials on the GPU. A [`Layer`] shades it with one model, and
//! [`compose`] puts one or two layers over the environment.

pub mod catalogue;
pub mod compose;
mod dress;
pub mod evaluate;
mod frame;
mod layer;
mod lighting;
mod mesh;
mod pace;
mod pack;
mod pipelines;
mod program;
mod shot;
mod stage;
pub mod still;
pub mod surface;
mod textures;
mod timer;

pub use layer::Layer;
pub use lighting::Lighting;
pub use mesh::GpuMesh;
pub use shot::Shot;
pub use stage::Stage;
pub use timer::{Timer, Timings};

use crate::gpu::Gpu;

/// What outlives any scene. Threads share it.
pub struct Renderer {
    pub gpu: Gpu,
    tables: shading::Tables,
    pipelines: pipelines::Pipelines,
    textures: textures::Textures,
    packer: pack::Packer,
}

impl Renderer {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            tables: shading::Tables::new(&gpu.device, &gpu.queue),
            pipelines: pipelines::Pipelines::new(&gpu.device),
            textures: textures::Textures::new(&gpu),
            packer: pack::Packer::default(),
            gpu,
        }
    }
}
