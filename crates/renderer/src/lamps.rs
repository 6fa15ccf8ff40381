//! The environment's sources, the suns and the scene's lamps, as one kind of light that has a size and casts shadows.

use std::f32::consts::PI;

use bytemuck::Zeroable;
use glam::{DAffine3, DVec3, Vec2, Vec3};
use scene::{LampKind, limits};

use crate::cache::grid::Atlas;
use crate::frame::MOST_SOURCES;
use crate::shared::shared;
use crate::shot::Shot;
use crate::space::Space;
use crate::{GpuEnvironment, GpuMesh, Program};

/// The angular radius that gives a sun's shadows their penumbra: that of our own.
const SUN_RADIUS: f32 = 0.00465;
/// A lamp narrower than this, in radians, casts shadows that are sharper than the light cache's cells.
const WIDEST_NARROW: f32 = 0.04;
/// A near lamp whose shadow map would have to see a wider tangent than this has a cube instead.
const WIDEST_SPREAD: f32 = 2.0;

shared! {
    /// In unit space, and in the environment's stored values. `lighting/lamp.wesl` explains the fields.
    #[derive(PartialEq)]
    struct Lamp {
        position: Vec3,
        is_near: f32,
        power: Vec3,
        radius: f32,
        facing: Vec3,
        area: f32,
        right: Vec3,
        cone_scale: f32,
        up: Vec3,
        cone_offset: f32,
        fading: f32,
        source: u32,
        risen: f32,
        spread: f32,
    } + 0
}

shared! {
    struct Stage {
        centre: Vec3,
        scale: f32,
        floor: f32,
        floor_tolerance: f32,
        shadow_reach: Vec2,
        sources: [Lamp; MOST_SOURCES],
        narrow: [Lamp; MOST_SOURCES],
        atlas: Atlas,
        dithered: f32,
    } + 3
}

/// How many lights of each kind there are. Pipelines are specialised to it.
#[derive(Clone, Copy, Default)]
pub struct LightCount {
    pub sources: u32,
    pub narrow_sources: u32,
    /// How many spots there are, how many of those belong to a source, and two bits each for which source that is.
    pub spots: u32,
    pub shadowed_spots: u32,
    pub spot_sources: u32,
    pub suns: u32,
    pub has_colored_suns: bool,
    pub points: u32,
    pub rectangles: u32,
    pub narrow_rectangles: u32,
    /// Whether pipelines serve any rotation, and those for local light most environments.
    pub varies: bool,
}

fn radius(source: &shading::Source) -> f32 {
    (2.0 * source.spread.sqrt()).max(1e-4)
}

/// How far from the centre a shadow map reaches. The margin leaves room for the widest penumbra.
fn with_margin(reach: f32) -> f32 {
    reach * (1.0 + 2.0 * WIDEST_NARROW) + 1e-3
}

impl LightCount {
    /// `lamps` are a shot's.
    pub fn new(environment: &GpuEnvironment, lamps: &[Lamp], varies: bool) -> Self {
        let sources = &environment.prefiltered.sources;
        let shadowed = || environment.spots.iter().filter(|spot| spot.lamp < MOST_SOURCES);
        let count = |counts: fn(&Lamp) -> bool| lamps.iter().filter(|lamp| counts(lamp)).count() as u32;
        Self {
            sources: sources.len() as u32,
            narrow_sources: sources.iter().filter(|source| radius(source) < WIDEST_NARROW).count() as u32,
            spots: environment.spots.len() as u32,
            shadowed_spots: shadowed().count() as u32,
            spot_sources: (0..).zip(shadowed()).map(|(index, spot)| (spot.lamp as u32) << (2 * index)).sum(),
            suns: count(Lamp::is_distant),
            has_colored_suns: count(|lamp| lamp.is_distant() && lamp.power != Vec3::splat(lamp.power.x)) > 0,
            points: count(|lamp| !lamp.is_distant() && lamp.area == 0.0),
            rectangles: count(|lamp| lamp.area > 0.0),
            narrow_rectangles: count(|lamp| lamp.area > 0.0 && lamp.is_narrow()),
            varies,
        }
    }

    pub fn has_near_lamps(self) -> bool {
        self.points + self.rectangles > 0
    }

    /// Specialises a program that reads the frame's lamps.
    pub fn with_lamps(self, program: Program) -> Program {
        program
            .with_feature("lamps", self.has_near_lamps())
            .with("SUNS", self.suns)
            .with("COLORED_SUNS", self.has_colored_suns)
            .with("POINTS", self.points)
            .with("RECTANGLES", self.rectangles)
    }

    /// Specialises one that also reads the [`Stage`].
    pub fn specialise(self, program: Program) -> Program {
        self.with_lamps(program)
            .with("SOURCES", self.sources)
            .with("SPOTS", self.spots)
            .with("SHADOWED_SPOTS", self.shadowed_spots)
            .with("SPOT_SOURCES", self.spot_sources)
            .with("NARROW_SOURCES", self.narrow_sources)
            .with("NARROW_RECTANGLES", self.narrow_rectangles)
    }
}

impl Lamp {
    fn distant(direction: Vec3, radius: f32, power: Vec3, shot: &Shot) -> Self {
        let risen = f32::from(direction.y >= 0.0 || shot.ground.albedo().is_none());
        Self { position: direction, facing: -direction, radius, power, risen, cone_offset: 1.0, ..Self::zeroed() }
    }

    /// The environment's sources, in their order.
    pub fn sources(environment: &GpuEnvironment, shot: &Shot) -> Vec<Self> {
        let lamp = |(source, own): (u32, &shading::Source)| {
            let direction = shot.world_from_environment() * Vec3::from(own.direction);
            Self { source, ..Self::distant(direction, radius(own), own.irradiance.into(), shot) }
        };
        (0..).zip(&environment.prefiltered.sources).map(lamp).collect()
    }

    /// `given` is in unit space.
    fn near(given: &scene::Lamp, space: &Space, shot: &Shot) -> Self {
        let (position, [cone_scale, cone_offset]) = (given.position.as_vec3(), given.cone_ramp());
        let [right, up] = if given.kind == LampKind::Rectangle { given.half_sides() } else { [Vec3::ZERO; 2] };
        let reach = with_margin(space.core.length());
        let spread = reach / (position.length_squared() - reach * reach).max(1e-12).sqrt();
        Self {
            position,
            is_near: 1.0,
            power: given.power(),
            radius: (right + up).length(),
            facing: given.facing(),
            area: 4.0 * right.length() * up.length(),
            right,
            cone_scale,
            up,
            cone_offset,
            fading: given.range.map_or(0.0, |range| range.powi(-2)),
            risen: f32::from(position.y > space.ground() || shot.ground.albedo().is_none()),
            spread: if spread < WIDEST_SPREAD { spread } else { 0.0 },
            ..Self::zeroed()
        }
    }

    /// A shot's lamps as the shaders list them: suns, points and spots, narrow rectangles, and wide ones.
    pub fn of_shot(mesh: &GpuMesh, environment: &GpuEnvironment, shot: &Shot) -> Vec<Self> {
        let space = mesh.space();
        let unit_from_scene = DAffine3::from_scale(DVec3::splat(space.scale.into()))
            * DAffine3::from_translation(-mesh.origin - space.centre.as_dvec3());
        let placed = |given: &scene::Lamp| {
            let lamp = match given.kind {
                LampKind::Sun => Self::distant(-given.facing(), SUN_RADIUS, given.power(), shot),
                _ => Self::near(&given.transformed(unit_from_scene), space, shot),
            };
            Self { power: (lamp.power * environment.prefiltered.scale).min(Vec3::splat(1e24)), ..lamp }
        };
        let mut lamps: Vec<Self> = shot.lamps.iter().map(placed).collect();
        if lamps.len() > shot.sun_count + limits::LAMPS {
            lamps[shot.sun_count..].sort_by(|a, b| b.strength().total_cmp(&a.strength()));
            lamps.truncate(shot.sun_count + limits::LAMPS);
        }
        lamps.sort_by_key(|lamp| (!lamp.is_distant(), lamp.area > 0.0, !lamp.is_narrow()));
        lamps
    }

    pub fn is_distant(&self) -> bool {
        self.is_near == 0.0
    }

    /// Whether it has a shadow map.
    pub fn is_narrow(&self) -> bool {
        self.radius < WIDEST_NARROW * if self.is_distant() { 1.0 } else { self.position.length().max(1.0) }
    }

    /// Roughly the most irradiance that it gives to the mesh.
    pub fn strength(&self) -> f32 {
        self.power.max_element() / (self.position.length_squared().max(1.0) + self.area / PI).powf(self.is_near)
    }

    /// It without all that its shadows do not depend on.
    pub fn shape(&self) -> Self {
        Self { power: Vec3::ZERO, cone_scale: 0.0, cone_offset: 0.0, fading: 0.0, ..*self }
    }

    /// The direction to one point of it, and the distance. That point is from −1 to 1 across a rectangle, and within
    /// the unit disc across any other.
    pub fn ray_from(&self, origin: Vec3, at: Vec2) -> (Vec3, f32) {
        if self.is_distant() {
            let (across, along) = self.position.any_orthonormal_pair();
            return ((self.position + self.radius * (at.x * across + at.y * along)).normalize(), f32::INFINITY);
        }
        (self.position + at.x * self.right + at.y * self.up - origin).normalize_and_length()
    }

    /// What it gives to a surface, with nothing in the way. `lighting/lamp.wesl` has the same formulas.
    pub fn irradiance(&self, position: Vec3, normal: Vec3) -> Vec3 {
        if self.is_distant() {
            let cosine = normal.dot(self.position);
            let below = (cosine + self.radius).max(0.0).powi(2) / (4.0 * self.radius);
            return self.power * if cosine < self.radius { below } else { cosine };
        }
        // A rectangle is taken as a grid of discs.
        let side: u8 = if self.area > 0.0 { 4 } else { 1 };
        let count = f32::from(side * side);
        let part = |cell: u8| {
            let at = (2.0 * Vec2::new((cell % side).into(), (cell / side).into()) + 1.0) / f32::from(side) - 1.0;
            let (direction, distance) = self.ray_from(position, at);
            let cone = (self.cone_offset - self.cone_scale * direction.dot(self.facing)).clamp(0.0, 1.0);
            let faded = (1.0 - (distance * distance * self.fading).powi(2)).max(0.0);
            let spread = count * distance * distance + self.area / PI + 1e-4;
            (if self.area > 0.0 { cone } else { cone * cone }) * faded * direction.dot(normal).max(0.0) / spread
        };
        self.power * (0..side * side).map(part).sum::<f32>()
    }
}

impl Stage {
    pub fn new(space: &Space, sources: &[Lamp], atlas: Atlas, has_openings: bool) -> Self {
        let farthest = space.whole[0].abs().max(space.whole[1].abs()).length();
        Self {
            centre: space.centre,
            scale: space.scale,
            floor: space.floor,
            floor_tolerance: space.floor_tolerance,
            shadow_reach: Vec2::new(space.core.length(), farthest).map(with_margin),
            sources: padded(sources.iter()),
            narrow: padded(sources.iter().filter(|lamp| lamp.is_narrow())),
            atlas,
            dithered: has_openings.into(),
            padding: [0; 3],
        }
    }
}

/// With lamps that give no light after them.
pub fn padded<'a, const N: usize>(mut lamps: impl Iterator<Item = &'a Lamp>) -> [Lamp; N] {
    std::array::from_fn(|_| lamps.next().copied().unwrap_or_else(Zeroable::zeroed))
}
