//! The axes of the tables. Each maps a parameter to a coordinate from 0 to 1, at whose ends the first and last
//! texel centres lie. `shaders/brdf/tables.wesl` holds the same maps for the GPU.

/// How many evenly spaced cosines a stack is solved at.
pub(crate) const SAMPLES: usize = 256;

/// The coordinate of node `index` of `count`.
pub fn node(index: usize, count: usize) -> f32 {
    index as f32 / (count - 1) as f32
}

/// η = 4^(±u²): dense near 1, where reflectance changes fastest.
pub fn ior_at(coordinate: f32) -> f32 {
    let u = 2.0 * coordinate - 1.0;
    4f32.powf(u * u.abs())
}

/// The inverse of [`ior_at`].
pub fn ior_coordinate(ior: f32) -> f32 {
    0.5 + 0.5 * signed_sqrt(0.5 * ior.log2())
}

/// α = v².
pub fn alpha_at(coordinate: f32) -> f32 {
    coordinate * coordinate
}

/// The inverse of [`alpha_at`].
pub fn alpha_coordinate(alpha: f32) -> f32 {
    alpha.sqrt()
}

/// A cosine axis that is dense about the critical angle, or about grazing if there is none. Transmission rises
/// there as a square root, which this makes linear.
pub fn cos_at(coordinate: f32, ior: f32) -> f32 {
    let (critical, below, span) = warp(ior);
    let offset = coordinate * span - below;
    (critical + offset * offset.abs()).clamp(0.0, 1.0)
}

/// The inverse of [`cos_at`].
pub fn cos_coordinate(cos: f32, ior: f32) -> f32 {
    let (critical, below, span) = warp(ior);
    (signed_sqrt(cos - critical) + below) / span
}

fn warp(ior: f32) -> (f32, f32, f32) {
    let critical = (1.0 - ior * ior).max(0.0).sqrt();
    (critical, critical.sqrt(), critical.sqrt() + (1.0 - critical).sqrt())
}

fn signed_sqrt(x: f32) -> f32 {
    x.abs().sqrt().copysign(x)
}
