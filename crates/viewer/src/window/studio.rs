//! Lamps as a photographer sets them: around the subject, as the camera sees it, and by the light that they give there.

use glam::{DVec3, Vec2, Vec3};
use renderer::Ground;
use scene::{Lamp, LampKind};

use super::document::{Document, Scene};

/// Where a lamp stands. Its lengths are in radii of the subject.
#[derive(Clone, Copy)]
pub struct Stand {
    kind: LampKind,
    /// In degrees: to the right of the camera, and above the horizon.
    angles: [f32; 2],
    distance: f32,
    size: [f32; 2],
    /// At the subject's centre.
    irradiance: f32,
}

const fn rectangle(angles: [f32; 2], distance: f32, size: [f32; 2], irradiance: f32) -> Stand {
    Stand { kind: LampKind::Rectangle, angles, distance, size, irradiance }
}

const fn bulb(kind: LampKind, angles: [f32; 2], irradiance: f32) -> Stand {
    Stand { kind, angles, distance: 5.0, size: [1.0; 2], irradiance }
}

/// The lamps that can be added one by one.
pub const STANDS: [(&str, Stand); 4] = [
    ("Soft box", rectangle([-45.0, 35.0], 3.5, [2.4, 2.4], 2.0)),
    ("Strip", rectangle([70.0, 25.0], 3.5, [0.5, 3.4], 1.0)),
    ("Spot", bulb(LampKind::Spot, [-30.0, 55.0], 2.0)),
    ("Bulb", bulb(LampKind::Point, [40.0, 40.0], 1.0)),
];

/// All the light of a picture.
pub struct Rig {
    pub name: &'static str,
    pub about: &'static str,
    stands: &'static [Stand],
    sweep: [f32; 3],
}

pub const RIGS: [Rig; 4] = [
    Rig {
        name: "Catalogue",
        about: "A large soft box, a fill and a top light, on white.",
        stands: &[
            rectangle([-45.0, 32.0], 3.5, [3.0, 3.0], 1.7),
            rectangle([55.0, 24.0], 4.5, [2.4, 3.4], 0.7),
            rectangle([0.0, 88.0], 3.5, [3.5, 3.5], 1.0),
        ],
        sweep: [1.0; 3],
    },
    Rig {
        name: "Window",
        about: "One tall light from the side and a faint fill, on warm grey.",
        stands: &[rectangle([-70.0, 28.0], 4.0, [3.0, 3.6], 3.2), rectangle([50.0, 28.0], 5.0, [4.0, 4.0], 0.45)],
        sweep: [0.62, 0.58, 0.52],
    },
    Rig {
        name: "Strips",
        about: "Two long highlights that draw the outline of a dark, glossy piece, on grey.",
        stands: &[
            rectangle([-80.0, 25.0], 3.5, [0.8, 3.4], 1.6),
            rectangle([80.0, 25.0], 3.5, [0.8, 3.4], 1.6),
            rectangle([0.0, 70.0], 3.5, [3.0, 2.0], 1.5),
        ],
        sweep: [0.45; 3],
    },
    Rig {
        name: "Gallery",
        about: "A spot from above and a rim light, in the dark.",
        stands: &[
            bulb(LampKind::Spot, [-25.0, 50.0], 3.0),
            rectangle([125.0, 28.0], 3.5, [1.0, 3.2], 2.0),
            rectangle([-20.0, 25.0], 5.0, [3.0, 3.0], 0.5),
        ],
        sweep: [0.03; 3],
    },
];

/// The centre of a document's mesh in the scene's coordinates, and its radius.
pub fn sphere(Document { mesh, bounds: [low, high], .. }: &Document) -> (DVec3, f32) {
    (mesh.origin + low.midpoint(*high).as_dvec3(), (0.5 * low.distance(*high)).max(1e-9))
}

pub fn distance(lamp: &Lamp) -> f32 {
    lamp.position.distance(lamp.target) as f32
}

/// The irradiance that a white lamp of intensity 1 gives at its target, if it were a point.
fn reach(lamp: &Lamp) -> f32 {
    let spread = if lamp.kind == LampKind::Sun { 1.0 } else { distance(lamp).powi(2) };
    Lamp { intensity: 1.0, color: Vec3::ONE, ..*lamp }.power().x / spread.max(1e-30)
}

/// What a lamp gives at its target, in a sun's units.
pub fn irradiance(lamp: &Lamp) -> f32 {
    lamp.intensity * reach(lamp)
}

pub fn set_irradiance(lamp: &mut Lamp, irradiance: f32) {
    lamp.intensity = (irradiance / reach(lamp).max(1e-30)).min(*Lamp::INTENSITIES.end());
}

/// Moves a lamp, at its distance, to where a ray in this direction is mirrored by a surface at this point.
pub fn reflect_in(lamp: &mut Lamp, point: DVec3, normal: Vec3, direction: Vec3) {
    let toward = direction.normalize().reflect(normal) * distance(lamp);
    (lamp.position, lamp.target) = (point + toward.as_dvec3(), point);
}

impl Stand {
    pub fn lamp(self, scene: &Scene) -> Lamp {
        let ((centre, radius), [azimuth, elevation]) = (sphere(&scene.document), self.angles.map(f32::to_radians));
        let level = (scene.camera.eye - scene.camera.target).with_y(0.0).normalize_or(Vec3::Z).rotate_y(azimuth);
        let toward = (level * elevation.cos() + Vec3::Y * elevation.sin()) * self.distance * radius;
        let mut lamp = Lamp { target: centre, ..Lamp::new(self.kind, centre + toward.as_dvec3()) };
        match self.kind {
            LampKind::Rectangle => {
                lamp.size = (Vec2::from(self.size) * radius).max(Vec2::splat(*Lamp::LENGTHS.start()))
            }
            LampKind::Spot => lamp.cone = [12.0, 22.0],
            LampKind::Point | LampKind::Sun => {}
        }
        set_irradiance(&mut lamp, self.irradiance);
        lamp
    }
}

impl Rig {
    pub fn lamps(&self, scene: &Scene) -> Vec<Lamp> {
        self.stands.iter().map(|stand| stand.lamp(scene)).collect()
    }

    pub fn ground(&self) -> Ground {
        Ground::Sweep(self.sweep.into())
    }
}
