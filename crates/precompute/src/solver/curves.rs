//! Colours as functions of one angle.

use std::f32::consts::PI;

use glam::Vec3;

use crate::grid::node;
use crate::tables::Lookup;
use crate::{Interface, Response, disc};

/// Values at a [`Response`]'s cosines.
pub type Curve = Vec<Vec3>;

/// The cosine-weighted mean over the hemisphere.
pub fn mean(curve: &[Vec3]) -> Vec3 {
    disc::mean(curve.iter().copied())
}

/// The w for which w(in) · w(out) is a lobe with this directional albedo (Kulla and Conty 2017).
pub fn broad_weight(energy: &[Vec3]) -> Curve {
    let scale = (PI * mean(energy).max(Vec3::splat(1e-9))).powf(-0.5);
    energy.iter().map(|&energy| energy * scale).collect()
}

pub fn zeros() -> Curve {
    vec![Vec3::ZERO; Response::SAMPLES]
}

pub fn add(total: &mut [Vec3], factor: Vec3, curve: impl IntoIterator<Item = Vec3>) {
    total.iter_mut().zip(curve).for_each(|(total, value)| *total += factor * value);
}

/// Turns a fraction of the light that passes the top interface into energy, by that interface's baked transmission.
pub fn through_top(top: Interface, share: impl Fn(f32) -> Vec3) -> Curve {
    let cosines = (0..Response::SAMPLES).map(|index| node(index, Response::SAMPLES));
    cosines.map(|cos| Lookup::shipped().directional_at(top, cos).y * share(cos)).collect()
}
