use glam::{Mat3A, Mat4, Vec2, Vec3, Vec4};

use super::Stage;
use super::frame::{self, Frame};
use crate::camera::Camera;
use crate::model::{Model, Shading};
use crate::view::{Show, Sun, View};

/// Everything that a layer's picture depends on, apart from the stage.
#[derive(Clone, Debug, PartialEq)]
pub struct Shot {
    pub shading: Shading,
    pub camera: Camera,
    /// The whole picture's width over its height.
    pub aspect: f32,
    /// The corners of the part that is drawn, from 0 to 1.
    pub window: [Vec2; 2],
    /// That part's size in pixels.
    pub size: [u32; 2],
    pub show: Show,
    pub shown_coat: u32,
    pub suns: Vec<Sun>,
    pub rotation: f32,
    pub msaa: bool,
}

impl Shot {
    pub fn new(view: &View, model: Model, camera: Camera, size: [u32; 2]) -> Self {
        let View { show, shown_coat, rotation, msaa, .. } = *view;
        let (aspect, window) = (size[0] as f32 / size[1] as f32, [Vec2::ZERO, Vec2::ONE]);
        Self {
            shading: view.shading(model),
            camera,
            aspect,
            window,
            size,
            show,
            shown_coat,
            suns: view.suns.clone(),
            rotation,
            msaa,
        }
    }

    pub fn stochastic(&self) -> bool {
        self.shading.model.is_stochastic() && self.show.parameter().is_none()
    }

    /// A stochastic model jitters its draws instead.
    pub(super) fn multisampled(&self) -> bool {
        self.msaa && !self.stochastic()
    }

    pub(super) fn environment_from_world(&self) -> Mat3A {
        Mat3A::from_rotation_y(-self.rotation.to_radians())
    }

    /// A stored value over the radiance that it stands for. It keeps a strong sun's highlight within half floats.
    pub(super) fn scale(&self, stage: &Stage) -> f32 {
        let strongest = self.suns.iter().map(|sun| sun.irradiance).fold(0.0, f32::max);
        if self.show.parameter().is_some() { 1.0 } else { stage.lighting().environment.scale.min(10.0 / strongest) }
    }

    pub(super) fn frame(&self, stage: &Stage, seed: u32, samples: u32) -> Frame {
        let [low, high] = self.window;
        let jitter = if self.stochastic() {
            (Vec2::new(0.754_877_7, 0.569_840_3) * (seed % 65_536) as f32 + 0.5).fract() - 0.5
        } else {
            Vec2::ZERO
        };
        let shift = (1.0 - low - high) / (high - low) + 2.0 * jitter / Vec2::from(self.size.map(|side| side as f32));
        let crop = Mat4::from_translation(Vec3::new(shift.x, -shift.y, 0.0))
            * Mat4::from_scale((high - low).recip().extend(1.0));
        let environment_scale = stage.lighting().environment.scale;
        let (scale, gain) = (self.scale(stage), self.scale(stage) / environment_scale);
        let sun = |index: usize| {
            let sun = self.suns.get(index)?;
            Some((self.environment_from_world() * sun.direction).extend(sun.irradiance * environment_scale))
        };
        Frame {
            clip_from_world: crop * self.camera.clip_from_world(self.aspect, stage.mesh().bounds),
            environment_from_world: frame::padded(self.environment_from_world()),
            eye: self.camera.homogeneous_eye(),
            show: match self.show {
                Show::Shaded => Vec3::new(gain, gain, scale),
                Show::Direct => Vec3::X * gain,
                Show::Indirect => Vec3::Y * gain,
                _ => Vec3::X,
            },
            seed,
            suns: std::array::from_fn(|index| sun(index).unwrap_or(Vec4::ZERO)),
            samples,
            parameter: self.show.parameter().unwrap_or(0),
            parameter_coat: self.shown_coat,
            ..bytemuck::Zeroable::zeroed()
        }
    }
}
