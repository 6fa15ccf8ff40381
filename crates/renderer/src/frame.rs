//! What every shading pass binds first: the camera and the lights.

use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::lamps::Lamp;
use crate::shared::shared;
use crate::view::MOST_SUNS;

/// How many sources an environment can have.
pub const MOST_SOURCES: usize = 4;

shared! {
    struct Frame {
        clip_from_world: Mat4,
        eye: Vec4,
        unit: Vec4,
        show: Vec3,
        seed: u32,
        spots: [shading::Source; shading::MOST_SPOTS],
        lamps: [Lamp; MOST_SUNS + scene::limits::LAMPS],
        fading: Vec4,
        footing: Vec2,
        mirror_scale: Vec2,
        mirror_size: Vec2,
        rotation: Vec2,
        samples: u32,
        floor: f32,
    } + 2
}
