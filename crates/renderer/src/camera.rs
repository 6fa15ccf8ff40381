//! The camera: framing a mesh, moving about it, and its matrices.

use glam::camera::rh::{proj::directx, view};
use glam::{Mat3, Mat4, Vec2, Vec3, Vec4};

/// From the target toward a camera that nobody has placed.
const DEFAULT_SIDE: Vec3 = Vec3::new(0.3, 0.27, 1.0);

/// What is asked of a camera. The rest is chosen to frame the mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// Where it is.
    pub eye: Option<Vec3>,
    /// What it looks at.
    pub target: Option<Vec3>,
    /// The vertical field of view, in degrees.
    pub fov: f32,
    /// The height that an orthographic camera sees.
    pub ortho: Option<f32>,
    /// As a [`Camera`] has it.
    pub roll: f32,
}

impl Placement {
    /// That of a file's camera, for a mesh with these bounds and this origin. It orbits the depth of their centre.
    pub fn through(camera: &scene::FileCamera, bounds: [Vec3; 2], origin: glam::DVec3) -> Self {
        let (eye, forward, up) = ((camera.eye - origin).as_vec3(), camera.forward.as_vec3(), camera.up.as_vec3());
        let target = eye + forward * forward.dot(bounds[0].midpoint(bounds[1]) - eye).max(0.1 * radius(bounds));
        let level = Camera { eye, target, fov: camera.fov, ortho: camera.ortho, roll: 0.0 }.axes();
        let roll = (-up.dot(level.x_axis)).atan2(up.dot(level.y_axis)).to_degrees();
        let roll = if roll.abs() > 1e-3 { roll } else { 0.0 };
        Self { eye: Some(eye), target: Some(target), fov: camera.fov, ortho: camera.ortho, roll }
    }
}

impl Default for Placement {
    fn default() -> Self {
        Self { eye: None, target: None, fov: 35.0, ortho: None, roll: 0.0 }
    }
}

/// A pinhole or orthographic camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// Where it is.
    pub eye: Vec3,
    /// What it looks at, and orbits.
    pub target: Vec3,
    /// Vertical, in degrees.
    pub fov: f32,
    /// The height that an orthographic camera sees.
    pub ortho: Option<f32>,
    /// In degrees anticlockwise about its line of sight, from where +Y is up.
    pub roll: f32,
}

pub(crate) fn corners([low, high]: [Vec3; 2]) -> impl Iterator<Item = Vec3> {
    (0..8).map(move |bits| Vec3::select(glam::BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0), high, low))
}

fn radius(bounds: [Vec3; 2]) -> f32 {
    (0.5 * bounds[0].distance(bounds[1])).max(1e-6 * bounds[1].length()).max(1e-12)
}

impl Camera {
    /// There is none if the eye would be at the target.
    pub fn placed(placement: Placement, bounds: [Vec3; 2], aspect: f32) -> Option<Self> {
        let Placement { fov, ortho, roll, .. } = placement;
        let framed = Self { eye: DEFAULT_SIDE, target: Vec3::ZERO, fov, ortho: None, roll }.framed(bounds, aspect);
        let target = placement.target.unwrap_or(framed.target);
        let eye = placement.eye.unwrap_or(framed.eye - framed.target + target);
        (eye - target).try_normalize().map(|_| Self { eye, target, fov, ortho, roll })
    }

    /// From the same side, just far enough to see all of the bounds.
    pub fn framed(self, bounds: [Vec3; 2], aspect: f32) -> Self {
        let (axes, centre) = (self.axes(), bounds[0].midpoint(bounds[1]));
        let local = || corners(bounds).map(|corner| axes.transpose() * (corner - centre));
        let reach = |point: Vec3| point.y.abs().max(point.x.abs() / aspect);
        let distance = local().map(|point| point.z + reach(point) / self.half_height()).fold(radius(bounds), f32::max);
        let ortho = self.ortho.map(|_| 2.1 * local().map(reach).fold(1e-12, f32::max));
        Self { eye: centre + axes.z_axis * distance * 1.02, target: centre, ortho, ..self }
    }

    /// The same, far enough back to see all of the bounds on the way round them.
    pub fn framed_all_round(self, bounds: [Vec3; 2], aspect: f32) -> Self {
        let framed = (0..32u8).map(|step| self.turned(f32::from(step) / 32.0).framed(bounds, aspect));
        let distance = framed.map(|camera| camera.eye.distance(camera.target)).fold(0.0, f32::max);
        Self { eye: self.target + self.axes().z_axis * distance, ..self }
    }

    fn half_height(&self) -> f32 {
        (0.5 * self.fov.to_radians()).tan()
    }

    /// Right, up and back.
    fn axes(&self) -> Mat3 {
        let back = (self.eye - self.target).normalize_or(Vec3::Z);
        let right = Vec3::Y.cross(back).normalize_or(Vec3::X).rotate_axis(back, self.roll.to_radians());
        Mat3::from_cols(right, back.cross(right), back)
    }

    /// The height of what is seen at the target.
    fn seen_height(&self) -> f32 {
        self.ortho.unwrap_or(2.0 * self.half_height() * self.eye.distance(self.target))
    }

    /// Turns about the target, by radians to the right and down.
    pub fn orbit(&mut self, turn: Vec2) {
        let (back, distance) = (self.eye - self.target).normalize_and_length();
        let (yaw, pitch) =
            (back.x.atan2(back.z) - turn.x, (back.y.clamp(-1.0, 1.0).asin() + turn.y).clamp(-1.56, 1.56));
        self.eye = self.target + distance * Vec3::new(yaw.sin() * pitch.cos(), pitch.sin(), yaw.cos() * pitch.cos());
    }

    /// The same, a share of a turn further about the upright through its target.
    pub fn turned(self, share: f32) -> Self {
        Self { eye: self.target + (self.eye - self.target).rotate_y(std::f32::consts::TAU * share), ..self }
    }

    /// Drags the scene, by heights of the picture to the right and down.
    pub fn pan(&mut self, by: Vec2) {
        let shift = self.axes() * Vec3::new(-by.x, by.y, 0.0) * self.seen_height();
        (self.eye, self.target) = (self.eye + shift, self.target + shift);
    }

    /// Makes the scene look `factor` times larger, within reason for a mesh of these bounds.
    pub fn zoom(&mut self, factor: f32, bounds: [Vec3; 2]) {
        let limit = |size: f32| (size / factor).clamp(2e-3 * radius(bounds), 1e3 * radius(bounds));
        match &mut self.ortho {
            Some(height) => *height = limit(*height),
            None => self.eye = self.target + self.axes().z_axis * limit(self.eye.distance(self.target)),
        }
    }

    /// Depth runs from 1 at the near side of the bounds to 0 at the far side, which suits a float depth buffer.
    pub fn clip_from_world(&self, aspect: f32, bounds: [Vec3; 2]) -> Mat4 {
        let axes = self.axes();
        let depth = (self.eye - bounds[0].midpoint(bounds[1])).dot(axes.z_axis);
        let reach = 1.01 * radius(bounds) + 1e-4 * depth.abs();
        let far = (depth + reach).max(reach);
        let near = (depth - reach).max(1e-5 * far);
        let clip_from_view = match self.ortho {
            Some(height) => {
                let half = 0.5 * height * Vec2::new(aspect, 1.0);
                directx::orthographic(-half.x, half.x, -half.y, half.y, far, near)
            }
            None => directx::perspective(self.fov.to_radians(), aspect, far, near),
        };
        clip_from_view * view::look_to_mat4(self.eye, -axes.z_axis, axes.y_axis)
    }

    /// The eye as a point, or with w = 0 the direction toward an orthographic camera.
    pub fn homogeneous_eye(&self) -> Vec4 {
        if self.ortho.is_some() { self.axes().z_axis.extend(0.0) } else { self.eye.extend(1.0) }
    }

    /// Takes (u, v, 1), from the picture's top left, to the direction that it looks along.
    pub fn rays(&self, aspect: f32) -> Mat3 {
        let half = if self.ortho.is_some() { 0.0 } else { self.half_height() };
        let corner = Vec3::new(-half * aspect, half, -1.0);
        self.axes() * Mat3::from_cols(Vec3::X * 2.0 * half * aspect, Vec3::NEG_Y * 2.0 * half, corner)
    }

    /// Takes (u, v, 1) to where its ray starts, from the eye.
    pub fn offsets(&self, aspect: f32) -> Mat3 {
        let corner = Vec3::new(-0.5 * aspect, 0.5, 0.0);
        self.axes() * Mat3::from_cols(Vec3::X * aspect, Vec3::NEG_Y, corner) * self.ortho.unwrap_or(0.0)
    }

    /// Where a point is in the picture, from (0, 0) at its top left to (1, 1). A point behind the camera is nowhere.
    pub fn project(&self, point: Vec3, aspect: f32) -> Option<Vec2> {
        let own = self.axes().transpose() * (point - self.eye);
        let height = self.ortho.unwrap_or(-2.0 * own.z * self.half_height());
        (height > 0.0).then(|| 0.5 + Vec2::new(own.x / aspect, -own.y) / height)
    }

    /// The origin and direction of the ray through a point of the picture.
    pub fn ray(&self, uv: Vec2, aspect: f32) -> (Vec3, Vec3) {
        (self.eye + self.offsets(aspect) * uv.extend(1.0), self.rays(aspect) * uv.extend(1.0))
    }
}
