//! What one film's picture depends on, and the frame's uniforms that follow from it.

use std::ops::Range;

use glam::{Mat3A, Mat4, UVec2, Vec2, Vec3, Vec3A, Vec4, Vec4Swizzles};

use crate::space::Space;
use crate::view::{Show, View};
use crate::{Camera, Ground, Lighting, Model, Reflections, Shading, camera};

/// The part of a camera's picture that is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Framing {
    /// The camera.
    pub camera: Camera,
    /// The whole picture's width over its height.
    pub aspect: f32,
    /// The corners of the part, from 0 to 1.
    pub window: [Vec2; 2],
    /// The part's size in pixels.
    pub size: [u32; 2],
}

impl Framing {
    /// All of the picture.
    pub fn whole(camera: Camera, size: [u32; 2]) -> Self {
        Self { camera, aspect: size[0] as f32 / size[1] as f32, window: [Vec2::ZERO, Vec2::ONE], size }
    }

    /// Takes (u, v, 1) in the part to the same in the whole picture.
    pub(crate) fn whole_from_part(&self) -> Mat3A {
        let [low, high] = self.window;
        Mat3A::from_scale_angle_translation(high - low, 0.0, low)
    }

    /// Two matrices that take (x, y, 1) in the part's pixels to the origin and the direction of a ray in unit space.
    pub(crate) fn rays(&self, space: &Space) -> [Mat3A; 2] {
        let from_pixels = self.whole_from_part() * Mat3A::from_scale(self.sides().recip());
        let mut origins = Mat3A::from(self.camera.offsets(self.aspect)) * from_pixels * space.scale;
        origins.z_axis += Vec3A::from(space.unit_from_world(self.camera.eye));
        [origins, Mat3A::from(self.camera.rays(self.aspect)) * from_pixels]
    }

    /// The size of a pixel at distance d, in unit space, is x + y · d.
    pub(crate) fn footprint(&self, space: &Space) -> Vec2 {
        self.rays(space).map(|rays| rays.y_axis.length()).into()
    }

    /// The part's first pixel in the whole picture.
    pub(crate) fn corner(&self) -> UVec2 {
        let [low, high] = self.window;
        (low / (high - low) * self.sides()).round().as_uvec2()
    }

    /// The columns and the rows in which anything within these bounds appears.
    pub(crate) fn covered(&self, bounds: [Vec3; 2]) -> [Range<u32>; 2] {
        let (clip_from_world, mut low, mut high) = (self.clip_from_world(bounds, Vec2::ZERO), Vec2::MAX, Vec2::MIN);
        let corners: Vec<Vec4> = camera::corners(bounds).map(|corner| clip_from_world * corner.extend(1.0)).collect();
        for corner in corners.iter().filter(|corner| corner.w > 0.0) {
            let pixel = (0.5 + Vec2::new(0.5, -0.5) * corner.xy() / corner.w) * self.sides();
            (low, high) = (low.min(pixel), high.max(pixel));
        }
        // A box that reaches behind the eye has no bounds on screen.
        if corners.iter().any(|corner| corner.w > 0.0) && corners.iter().any(|corner| corner.w <= 0.0) {
            (low, high) = (Vec2::MIN, Vec2::MAX);
        }
        [0, 1].map(|axis| (low[axis] as u32).min(self.size[axis])..(high[axis].ceil() as u32).min(self.size[axis]))
    }

    pub(crate) fn sides(&self) -> Vec2 {
        UVec2::from(self.size).as_vec2()
    }

    /// `jitter` moves the picture, in pixels.
    pub(crate) fn clip_from_world(&self, bounds: [Vec3; 2], jitter: Vec2) -> Mat4 {
        let [low, high] = self.window;
        let shift = (1.0 - low - high) / (high - low) + 2.0 * jitter / self.sides();
        let crop = Mat4::from_translation(Vec3::new(shift.x, -shift.y, 0.0))
            * Mat4::from_scale((high - low).recip().extend(1.0));
        crop * self.camera.clip_from_world(self.aspect, bounds)
    }
}

/// Everything that a film's picture depends on, apart from the scene.
#[derive(Clone, Debug, PartialEq)]
pub struct Shot {
    pub shading: Shading,
    pub lighting: Lighting,
    /// Whether it is real-time, with rays for its reflections.
    pub mirrors: bool,
    pub ground: Ground,
    pub clamp: Option<f32>,
    pub framing: Framing,
    pub show: Show,
    pub shown_coat: u32,
    /// The suns first.
    pub lamps: Vec<scene::Lamp>,
    pub sun_count: usize,
    pub rotation: f32,
    pub msaa: bool,
}

impl Shot {
    /// One for each side of the view's divider.
    pub fn all(view: &View, framing: Framing) -> Vec<Self> {
        let View { show, shown_coat, rotation, msaa, clamp, .. } = *view;
        let shot = |(model, lighting)| {
            // Parameters are shown as Celadon's model reads them.
            let (shading, ground) = match show.parameter() {
                Some(_) => (Model::Celadon.into(), Ground::None),
                None => (view.shading(model), view.ground),
            };
            Self {
                shading,
                lighting,
                ground,
                clamp,
                framing,
                show,
                shown_coat,
                mirrors: lighting == Lighting::Realtime && view.reflections == Reflections::Traced,
                lamps: view.all_lamps(),
                sun_count: view.suns.len(),
                rotation,
                msaa,
            }
        };
        view.sides().into_iter().map(shot).collect()
    }

    /// The one left of the divider.
    pub fn new(view: &View, framing: Framing) -> Self {
        Self::all(view, framing).swap_remove(0)
    }

    /// The same, path-traced.
    pub fn traced(&self) -> Self {
        Self { lighting: Lighting::Traced, mirrors: false, ..self.clone() }
    }

    pub fn is_stochastic(&self) -> bool {
        self.shading.model.is_stochastic() || self.lighting == Lighting::Traced
    }

    /// A stochastic model jitters its draws instead.
    pub fn is_multisampled(&self) -> bool {
        self.msaa && !self.is_stochastic()
    }

    pub fn world_from_environment(&self) -> Mat3A {
        Mat3A::from_rotation_y(self.rotation.to_radians())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_covers_the_pixels_that_it_projects_to() {
        let covered = |eye: Vec3, ortho: Option<f32>| {
            let camera = Camera { eye, target: eye - Vec3::Z, fov: 35.0, ortho, roll: 0.0 };
            Framing::whole(camera, [200, 100]).covered([Vec3::splat(0.05), Vec3::splat(2.05)])
        };
        assert_eq!(covered(Vec3::Z * 5.0, Some(10.0)), [100..121, 29..50]);
        assert_eq!(covered(Vec3::ONE, None), [0..200, 0..100]);
        assert!(covered(Vec3::new(50.0, 0.0, 5.0), None)[0].is_empty() && covered(Vec3::NEG_Z, None)[0].is_empty());
    }
}
