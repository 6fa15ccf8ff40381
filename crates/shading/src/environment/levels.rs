//! The roughness of each level of the prefiltered radiance.

/// `RADIANCE_LEVELS` in the shaders.
pub const LEVELS: u32 = 7;

/// The inverse of the WGSL function `radiance_level`.
pub fn alpha_of_level(level: u32) -> f32 {
    let position = level as f32 / (LEVELS - 1) as f32;
    (2.0 * position / (1.7 + (2.89 - 2.8 * position).sqrt())).powi(2)
}
