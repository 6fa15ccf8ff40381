//! What every shading pass binds first: the camera and the lights.

use glam::{Mat4, Vec2, Vec3, Vec4};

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
        spots: [shading::Source; shading::MOST_SPOTS],
        suns: [Sun; MOST_SUNS],
        rotation: Vec2,
        samples: u32,
        floor: f32,
    } + 0
}
