//! What every shading pass binds first: the camera, the lights and the tables.

use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::pipeline::Bindings;
use crate::shared::shared;
use crate::view::MOST_SUNS;

/// How many sources an environment can have.
pub const MOST_SOURCES: usize = 4;

shared! {
    struct Sun {
        direction: Vec3,
        irradiance: f32,
    } + 0
}

shared! {
    struct Frame {
        clip_from_world: Mat4,
        eye: Vec4,
        unit: Vec4,
        show: Vec3,
        seed: u32,
        sources: [shading::Source; MOST_SOURCES],
        suns: [Sun; MOST_SUNS],
        rotation: Vec2,
        samples: u32,
        parameter: u32,
        parameter_coat: u32,
        floor: f32,
    } + 2
}

pub fn table_bindings(tables: shading::Tables) -> Bindings {
    Bindings::default()
        .sampler("table_sampler", &tables.sampler)
        .texture("directional_table", &tables.directional)
        .texture("diffuse_table", &tables.diffuse)
        .texture("schlick_table", &tables.schlick)
        .texture("paper_table", &tables.paper)
}
