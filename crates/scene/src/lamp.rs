//! Lamps, which stand in the scene. They block no light, and the camera does not see them.

use std::f32::consts::PI;
use std::ops::RangeInclusive;

use glam::{DAffine3, DVec3, Vec2, Vec3};

use crate::Mesh;

/// The shape of a lamp's light.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LampKind {
    /// It is infinitely far away, so only its direction counts.
    Sun,
    /// It shines alike all round.
    Point,
    /// A point that shines in a cone.
    Spot,
    /// It shines evenly from its front.
    Rectangle,
}

impl LampKind {
    /// As a material file has them.
    pub const NAMES: [(&'static str, Self); 4] =
        [("rectangle", Self::Rectangle), ("point", Self::Point), ("spot", Self::Spot), ("sun", Self::Sun)];
}

/// One `[[light]]` table, or one of a glTF's lights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lamp {
    /// Which of the other fields count.
    pub kind: LampKind,
    /// In the scene's coordinates.
    pub position: DVec3,
    /// What it faces.
    pub target: DVec3,
    /// A rectangle's width and height.
    pub size: Vec2,
    /// Turns a rectangle, in degrees anticlockwise as its target sees it.
    pub roll: f32,
    /// Times the colour, it is a rectangle's radiance, a sun's irradiance, and the others' irradiance at a distance of 1.
    pub intensity: f32,
    /// Linear.
    pub color: Vec3,
    /// The half angles in degrees between which a spot fades.
    pub cone: [f32; 2],
    /// The distance at which a point's or a spot's light ends.
    pub range: Option<f32>,
}

impl Lamp {
    /// The sides that a rectangle may have, and the ranges of the others.
    pub const LENGTHS: RangeInclusive<f32> = 1e-9..=1e12;
    /// The intensities that any may have.
    pub const INTENSITIES: RangeInclusive<f32> = 0.0..=1e24;

    /// White, of intensity 1, and facing the scene's zero.
    pub fn new(kind: LampKind, position: DVec3) -> Self {
        let (target, size, color) = (DVec3::ZERO, Vec2::ONE, Vec3::ONE);
        Self { kind, position, target, size, roll: 0.0, intensity: 1.0, color, cone: [0.0, 45.0], range: None }
    }

    /// A sun that lies in this direction.
    pub fn sun(toward: Vec3, irradiance: f32) -> Self {
        Self { intensity: irradiance, ..Self::new(LampKind::Sun, toward.into()) }
    }

    /// The unit vector that it shines along.
    pub fn facing(&self) -> Vec3 {
        (self.target - self.position).normalize_or(DVec3::NEG_Y).as_vec3()
    }

    /// Half a rectangle's width and half its height. Their cross product lies along [`Self::facing`].
    pub fn half_sides(&self) -> [Vec3; 2] {
        let facing = self.facing();
        let level = Some(Vec3::Y.cross(facing)).filter(|level| level.length() > 1e-6).map_or(Vec3::X, Vec3::normalize);
        let right = level.rotate_axis(facing, self.roll.to_radians());
        [0.5 * self.size.x * right, 0.5 * self.size.y * facing.cross(right)]
    }

    /// Its irradiance along its axis at a distance of 1, if it were a point.
    pub fn power(&self) -> Vec3 {
        self.color * self.intensity * if self.kind == LampKind::Rectangle { self.size.element_product() } else { 1.0 }
    }

    /// A scale and an offset that take the cosine from its axis to how much shines there. A spot's is squared after.
    pub fn cone_ramp(&self) -> [f32; 2] {
        let [inner, outer] = self.cone.map(|angle| angle.to_radians().cos());
        let scale = (inner - outer).max(1e-5).recip();
        match self.kind {
            LampKind::Sun | LampKind::Point => [0.0, 1.0],
            LampKind::Spot => [scale, -outer * scale],
            LampKind::Rectangle => [1.0, 0.0],
        }
    }

    /// Roughly the irradiance that it gives to a surface at this point, in its brightest channel.
    pub fn irradiance(&self, point: DVec3, normal: Vec3) -> f32 {
        let (toward, distance) = match self.kind {
            LampKind::Sun => (-self.facing(), 1.0),
            _ => (self.position - point).as_vec3().normalize_and_length(),
        };
        let ([scale, offset], is_rectangle) = (self.cone_ramp(), self.kind == LampKind::Rectangle);
        let cone = (offset - scale * toward.dot(self.facing())).clamp(0.0, 1.0);
        let spread = distance * distance + if is_rectangle { self.size.element_product() / PI } else { 0.0 };
        self.power().max_element() * cone * toward.dot(normal).max(0.0) / spread.max(1e-30)
    }

    /// The same lamp after a turn, a move and one scale. What is moved with it stays lit as it was.
    pub fn transformed(&self, transform: DAffine3) -> Self {
        let scale = transform.matrix3.determinant().abs().cbrt() as f32;
        let falls_off = matches!(self.kind, LampKind::Point | LampKind::Spot);
        let limited = |value: f32, range: RangeInclusive<f32>| value.clamp(*range.start(), *range.end());
        let length = |length: f32| limited(length * scale, Self::LENGTHS);
        Self {
            position: transform.transform_point3(self.position),
            target: transform.transform_point3(self.target),
            size: self.size.map(length),
            intensity: limited(self.intensity * if falls_off { scale * scale } else { 1.0 }, Self::INTENSITIES),
            range: self.range.map(length),
            ..*self
        }
    }

    /// Whether it gives the same light, but for rounding.
    pub fn is_like(&self, other: &Self) -> bool {
        let is_near = |a: Vec3, b: Vec3| a.distance(b) <= 1e-4 * a.length();
        let cone = |lamp: &Self| Vec2::from(lamp.cone).extend(1.0);
        self.kind == other.kind
            && is_near(self.power(), other.power())
            && (self.kind == LampKind::Sun || is_near(self.position.as_vec3(), other.position.as_vec3()))
            && (self.kind == LampKind::Point || is_near(self.facing(), other.facing()))
            && (self.kind != LampKind::Spot || is_near(cone(self), cone(other)))
    }
}

impl Mesh {
    /// The radiance of white paint where the mesh's own lamps light it well. A tenth of its vertices may get more.
    pub fn lamplight(&self) -> f32 {
        const SAMPLES: usize = 512;
        let mut lit = Vec::new();
        let parts = self.parts.iter().filter(|_| !self.lamps.is_empty());
        let each = (SAMPLES / self.parts.len().max(1)).max(8);
        for (geometry, matrix) in parts.filter_map(|part| Some((&part.geometry, part.instances.first()?))) {
            let normal_from_part = matrix.inverse().transpose();
            for &at in geometry.indices.iter().step_by(geometry.indices.len().div_ceil(each).max(1)) {
                let point = self.origin + matrix.transform_point3(geometry.positions[at as usize]).as_dvec3();
                let normal = normal_from_part.transform_vector3(geometry.normals[at as usize]).normalize_or_zero();
                lit.push(self.lamps.iter().map(|lamp| lamp.irradiance(point, normal)).sum::<f32>() / PI);
            }
        }
        lit.retain(|light| light.is_normal());
        lit.sort_by(f32::total_cmp);
        lit.get(lit.len() * 9 / 10).copied().unwrap_or(0.0)
    }
}
