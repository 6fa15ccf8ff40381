//! Laying a picture on an object that has no UVs.
//!
//! Points are relative to the centre of the object's bounds, and `core` is half the sides of those. Both may be in any
//! one unit.

use std::f32::consts::TAU;

use glam::{Affine2, Mat3, Vec2, Vec3};

use crate::Texture;

/// How a picture is projected onto an object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection {
    /// Whether it is wrapped round the up axis. Otherwise it is flat.
    pub cylindrical: bool,
    /// The side that its centre is seen from. It need not be a unit vector.
    pub toward: Vec3,
    /// Turns the picture anticlockwise on the object without shearing it, in degrees.
    pub roll: f32,
}

impl Projection {
    /// Each kind's name in a file, with whether it is cylindrical.
    pub const NAMES: [(&str, bool); 2] = [("planar", false), ("cylindrical", true)];

    /// Upright, and seen from +Z.
    pub fn new(cylindrical: bool) -> Self {
        Self { cylindrical, toward: Vec3::Z, roll: 0.0 }
    }

    /// The unrolled picture's right and up, and the direction toward whoever sees it.
    pub fn axes(&self) -> Mat3 {
        let toward = if self.cylindrical { self.toward.with_y(0.0) } else { self.toward }.normalize_or(Vec3::Z);
        let right = Vec3::Y.cross(toward).normalize_or(Vec3::X);
        Mat3::from_cols(right, toward.cross(right), toward)
    }

    /// The radius at which a cylindrical picture has its true width. The shorter side leaves a handle out.
    pub fn radius(core: Vec3) -> f32 {
        core.x.min(core.z).max(1e-3 * core.max_element())
    }

    /// The width and the height of a picture that fills the bounds.
    pub fn size(&self, core: Vec3) -> Vec2 {
        let axes = self.axes();
        let width = if self.cylindrical { TAU * Self::radius(core) } else { 2.0 * axes.x_axis.abs().dot(core) };
        Vec2::new(width, 2.0 * axes.y_axis.abs().dot(core)).max(Vec2::splat(1e-6 * core.max_element()))
    }

    /// How far a point lies to the right of the projection's centre, and below it.
    pub fn flatten(&self, point: Vec3, core: Vec3) -> Vec2 {
        let own = self.axes().transpose() * point;
        Vec2::new(if self.cylindrical { own.x.atan2(own.z) * Self::radius(core) } else { own.x }, -own.y)
    }

    /// The inverse of that: a point on the plane or the axis, and the unit vector from there toward the picture.
    pub fn unflatten(&self, flat: Vec2, core: Vec3) -> [Vec3; 2] {
        let (axes, angle) = (self.axes(), flat.x / Self::radius(core));
        match self.cylindrical {
            true => [Vec3::NEG_Y * flat.y, axes * Vec3::new(angle.sin(), 0.0, angle.cos())],
            false => [axes * Vec3::new(flat.x, -flat.y, 0.0), axes.z_axis],
        }
    }

    /// Takes a flattened point to the UVs that a texture's own transform applies to.
    pub fn uv_from_flat(&self, core: Vec3) -> Affine2 {
        Affine2::from_scale_angle_translation(self.size(core).recip(), 0.0, Vec2::splat(0.5))
            * Affine2::from_angle(self.roll.to_radians())
    }
}

/// A projected texture as an artist handles it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sticker {
    /// Its kind, its side and its roll.
    pub projection: Projection,
    /// Where the picture's centre is, as [`Projection::flatten`] gives it.
    pub centre: Vec2,
    /// The picture's width and height on the object.
    pub size: Vec2,
}

impl Sticker {
    /// `None` unless the texture is projected.
    pub fn of(texture: &Texture, core: Vec3) -> Option<Self> {
        let projection = texture.projection?;
        let centre = (texture.transform() * projection.uv_from_flat(core)).inverse().transform_point2(Vec2::splat(0.5));
        let size = projection.size(core) / texture.scale;
        (centre.is_finite() && size.is_finite()).then_some(Self { projection, centre, size })
    }

    /// Centres it on a point of the surface that has this normal, and makes it face that way.
    pub fn move_to(&mut self, [point, normal]: [Vec3; 2], core: Vec3) {
        self.projection.toward =
            if self.projection.cylindrical { point.with_y(0.0) } else { normal }.normalize_or(Vec3::Z);
        self.centre = self.projection.flatten(point, core);
    }

    /// Sets a texture's projection, scale and offset so that it lies like this.
    pub fn apply(&self, texture: &mut Texture, core: Vec3) {
        (texture.projection, texture.scale) = (Some(self.projection), self.projection.size(core) / self.size);
        let centre = (texture.transform() * self.projection.uv_from_flat(core)).transform_point2(self.centre);
        texture.offset += 0.5 - centre;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Image, Pixels};

    #[test]
    fn a_sticker_keeps_its_centre_and_its_size_however_it_is_rolled() {
        let (core, point) = (Vec3::new(1.0, 0.6, 0.7), Vec3::new(0.5, 0.2, 0.4));
        for cylindrical in [false, true] {
            let mut texture = Texture::new(Image::made("", [1, 1], Pixels::Bytes(vec![[0; 4]])));
            let projection = Projection { roll: 90.0, ..Projection::new(cylindrical) };
            let mut sticker = Sticker { projection, centre: Vec2::ZERO, size: Vec2::new(0.4, 0.1) };
            sticker.move_to([point, Vec3::new(1.0, 0.3, 1.0)], core);
            sticker.apply(&mut texture, core);
            let read = Sticker::of(&texture, core).unwrap();
            assert!(read.centre.abs_diff_eq(sticker.centre, 1e-5) && read.size.abs_diff_eq(sticker.size, 1e-5));
            // A quarter turn anticlockwise puts the picture's right edge at the top.
            let image_from_flat = texture.transform() * sticker.projection.uv_from_flat(core);
            let top = image_from_flat.transform_point2(sticker.centre - Vec2::new(0.0, 0.2));
            assert!(top.abs_diff_eq(Vec2::new(1.0, 0.5), 1e-4), "{top}");
        }
    }
}
