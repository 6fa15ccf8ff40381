//! The environment's sources and the suns, as one list of lights that have a size and cast shadows.

use bytemuck::Zeroable;
use glam::{Vec2, Vec3};

use crate::cache::grid::Atlas;
use crate::frame::MOST_SOURCES;
use crate::shared::shared;
use crate::shot::Shot;
use crate::space::Space;
use crate::{GpuEnvironment, MOST_SUNS, Program, Sun};

/// `SUN_RADIUS` in the shaders.
const SUN_RADIUS: f32 = 0.00465;
/// A lamp narrower than this, in radians, casts shadows that are sharper than the light cache's cells.
const WIDEST_NARROW: f32 = 0.04;
const SUN: u32 = MOST_SOURCES as u32;

shared! {
    /// Its irradiance is in the environment's stored values.
    #[derive(PartialEq)]
    struct Lamp {
        direction: Vec3,
        radius: f32,
        irradiance: Vec3,
        source: u32,
        risen: f32,
    } + 3
}

shared! {
    struct Stage {
        centre: Vec3,
        scale: f32,
        floor: f32,
        floor_tolerance: f32,
        shadow_reach: Vec2,
        sources: [Lamp; MOST_SOURCES],
        narrow: [Lamp; MOST_SOURCES + MOST_SUNS],
        atlas: Atlas,
        dithered: f32,
    } + 3
}

/// How many of an environment's sources there are, and how many of those are narrow. Pipelines are specialised to it.
#[derive(Clone, Copy)]
pub struct SourceCount {
    pub all: u32,
    pub narrow: u32,
    /// How many spots there are, how many of those belong to a source, and two bits each for which source that is.
    pub spots: u32,
    pub shadowed_spots: u32,
    pub spot_sources: u32,
    /// Whether pipelines serve any rotation, and those for local light most environments.
    pub varies: bool,
}

fn radius(source: &shading::Source) -> f32 {
    (2.0 * source.spread.sqrt()).max(1e-4)
}

impl SourceCount {
    pub fn new(environment: &GpuEnvironment, varies: bool) -> Self {
        let sources = &environment.prefiltered.sources;
        let narrow = sources.iter().filter(|source| radius(source) < WIDEST_NARROW).count() as u32;
        let shadowed = || environment.spots.iter().filter(|spot| spot.lamp < MOST_SOURCES);
        Self {
            all: sources.len() as u32,
            narrow,
            spots: environment.spots.len() as u32,
            shadowed_spots: shadowed().count() as u32,
            spot_sources: (0..).zip(shadowed()).map(|(index, spot)| (spot.lamp as u32) << (2 * index)).sum(),
            varies,
        }
    }

    /// Specialises a program that reads the [`Stage`].
    pub fn specialise(self, program: Program, suns: usize) -> Program {
        program
            .with("SOURCES", self.all)
            .with("SPOTS", self.spots)
            .with("SHADOWED_SPOTS", self.shadowed_spots)
            .with("SPOT_SOURCES", self.spot_sources)
            .with("NARROW_LAMPS", self.narrow + suns as u32)
    }
}

impl Lamp {
    /// The sources come first, in their order.
    pub fn all(environment: &GpuEnvironment, shot: &Shot) -> Vec<Self> {
        let environment = &environment.prefiltered;
        let lamp = |direction: Vec3, radius, irradiance, source| {
            let risen = f32::from(direction.y >= 0.0 || shot.ground.albedo().is_none());
            Self { direction, radius, irradiance, source, risen, padding: [0; 3] }
        };
        let sources = (0..).zip(&environment.sources).map(|(index, source)| {
            let direction = shot.world_from_environment() * Vec3::from(source.direction);
            lamp(direction, radius(source), source.irradiance.into(), index)
        });
        let sun = |sun: &Sun| lamp(sun.direction, SUN_RADIUS, Vec3::splat(sun.irradiance * environment.scale), SUN);
        sources.chain(shot.suns.iter().map(sun)).collect()
    }

    pub fn is_narrow(&self) -> bool {
        self.radius < WIDEST_NARROW
    }

    /// `lamp_cosine` in the shaders.
    pub fn cosine(&self, normal: Vec3) -> f32 {
        let cosine = normal.dot(self.direction);
        if cosine < self.radius { (cosine + self.radius).max(0.0).powi(2) / (4.0 * self.radius) } else { cosine }
    }
}

impl Stage {
    pub fn new(space: &Space, lamps: &[Lamp], atlas: Atlas, has_openings: bool) -> Self {
        let farthest = space.whole[0].abs().max(space.whole[1].abs()).length();
        Self {
            centre: space.centre,
            scale: space.scale,
            floor: space.floor(),
            floor_tolerance: space.floor_tolerance,
            // The margin leaves room for the widest penumbra.
            shadow_reach: Vec2::new(space.core.length(), farthest) * (1.0 + 2.0 * WIDEST_NARROW) + 1e-3,
            sources: padded(lamps.iter().filter(|lamp| lamp.source != SUN)),
            narrow: padded(lamps.iter().filter(|lamp| lamp.is_narrow())),
            atlas,
            dithered: has_openings.into(),
            padding: [0; 3],
        }
    }
}

fn padded<'a, const N: usize>(mut lamps: impl Iterator<Item = &'a Lamp>) -> [Lamp; N] {
    std::array::from_fn(|_| lamps.next().copied().unwrap_or_else(Zeroable::zeroed))
}
