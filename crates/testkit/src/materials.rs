//! Short ways to write a material.

use precompute::{Scattering, Stack};

/// A coat's η, α and τ.
pub type Coat = (f32, f32, [f32; 3]);
/// The τ of a coat that absorbs nothing.
pub const CLEAR: [f32; 3] = [1.0; 3];

/// The text of a material file.
pub fn material(albedo: [f32; 3], coats: &[Coat]) -> String {
    let coat = |(ior, alpha, transmittance): &Coat| {
        format!("[[coat]]\nior = {ior:?}\nalpha = {alpha:?}\ntransmittance = {transmittance:?}\n")
    };
    format!("[base]\nalbedo = {albedo:?}\n{}", coats.iter().map(coat).collect::<String>())
}

/// The text of a material file with no hue. Each coat is η, α and τ.
pub fn grey_material(albedo: f32, coats: &[[f32; 3]]) -> String {
    material([albedo; 3], &coats.iter().map(|&[ior, alpha, tau]| (ior, alpha, [tau; 3])).collect::<Vec<_>>())
}

/// The same coats, for the random walk.
pub fn grey_stack(scattering: Scattering, coats: &[[f32; 3]]) -> Stack {
    let coat = |&[ior, alpha, tau]: &[f32; 3]| precompute::Coat { ior, alpha, transmittance: [tau; 3] };
    Stack { coats: coats.iter().map(coat).collect(), scattering }
}
