//! The environment's sources and the suns, as one list of lights that have a size and cast shadows.

use bytemuck::Zeroable;
use glam::{Vec2, Vec3};

use crate::frame::MOST_SOURCES;
use crate::shared::shared;
use crate::shot::Shot;
use crate::space::Space;
use crate::{GpuEnvironment, Lighting, MOST_SUNS};

/// `SUN_RADIUS` in the shaders.
const SUN_RADIUS: f32 = 0.00465;
/// A lamp narrower than this, in radians, casts shadows that are sharper than the light cache's cells.
const WIDEST_MAPPED: f32 = 0.04;
const SUN: u32 = MOST_SOURCES as u32;
const NO_LAYER: i32 = -1;

shared! {
    /// Its irradiance is in the environment's stored values.
    #[derive(PartialEq)]
    struct Lamp {
        direction: Vec3,
        radius: f32,
        irradiance: Vec3,
        source: u32,
        layer: i32,
    } + 3
}

shared! {
    struct Stage {
        centre: Vec3,
        scale: f32,
        floor: f32,
        floor_tolerance: f32,
        shadow_reach: Vec2,
        lamps: [Lamp; MOST_SOURCES + MOST_SUNS],
        lamp_count: u32,
    } + 3
}

impl Lamp {
    /// The sources come first, in their order. In a real-time shot, the narrow lamps have the shadow maps' layers.
    pub fn all(environment: &GpuEnvironment, shot: &Shot) -> Vec<Self> {
        let environment = &environment.prefiltered;
        let lamp = |direction, radius, irradiance, source| Self {
            direction,
            radius,
            irradiance,
            source,
            layer: NO_LAYER,
            padding: [0; 3],
        };
        let sources = (0..).zip(&environment.sources).map(|(index, source)| {
            let direction = shot.world_from_environment() * Vec3::from(source.direction);
            lamp(direction, (2.0 * source.spread.sqrt()).max(1e-4), source.irradiance.into(), index)
        });
        let is_buried = |direction: Vec3| direction.y < 0.0 && shot.ground.albedo().is_some();
        let suns = shot.suns.iter().filter(|sun| !is_buried(sun.direction));
        let suns =
            suns.map(|sun| lamp(sun.direction, SUN_RADIUS, Vec3::splat(sun.irradiance * environment.scale), SUN));
        let mut lamps: Vec<Self> = sources.chain(suns).collect();
        let needs_map =
            |lamp: &&mut Self| shot.lighting == Lighting::Realtime && lamp.is_narrow() && !is_buried(lamp.direction);
        lamps.iter_mut().filter(needs_map).zip(0..).for_each(|(lamp, layer)| lamp.layer = layer);
        lamps
    }

    pub fn is_narrow(&self) -> bool {
        self.radius < WIDEST_MAPPED
    }

    pub fn has_map(&self) -> bool {
        self.layer != NO_LAYER
    }

    /// `lamp_cosine` in the shaders.
    pub fn cosine(&self, normal: Vec3) -> f32 {
        let cosine = normal.dot(self.direction);
        if cosine < self.radius { (cosine + self.radius).max(0.0).powi(2) / (4.0 * self.radius) } else { cosine }
    }
}

impl Stage {
    pub fn new(space: &Space, lamps: &[Lamp]) -> Self {
        let farthest = space.whole[0].abs().max(space.whole[1].abs()).length();
        Self {
            centre: space.centre,
            scale: space.scale,
            floor: space.floor(),
            floor_tolerance: space.floor_tolerance,
            // The margin leaves room for the widest penumbra.
            shadow_reach: Vec2::new(space.core.length(), farthest) * (1.0 + 2.0 * WIDEST_MAPPED) + 1e-3,
            lamps: std::array::from_fn(|index| lamps.get(index).copied().unwrap_or_else(Zeroable::zeroed)),
            lamp_count: lamps.len() as u32,
            padding: [0; 3],
        }
    }
}
