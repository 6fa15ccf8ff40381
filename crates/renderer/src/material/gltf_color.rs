//! The share of glTF's base colour that is left once the highlights have taken theirs. `material/gltf_color.wesl` has
//! the same formula for each pixel.

use glam::Vec4;
use scene::Material;

use super::describe::{describe, stack};
use super::effective::effective;
use crate::Model;

const CLEARCOAT_REFLECTS: f32 = 0.0857;
/// The coefficients of four cubics in the roughness, from the highest power down.
const CUBIC: [[f32; 4]; 4] = [
    [0.2798, 0.1075, -0.0138, 0.0253],
    [-1.1816, -0.1332, -0.0338, -0.0212],
    [0.3577, -0.0187, 0.0224, -0.0202],
    [0.9351, 0.0495, 0.068, 0.0177],
];

/// That share for a material's coats, with each map at its mean.
pub fn diffuse_share(material: &Material) -> f32 {
    let material = effective(material, Model::Celadon);
    let layers = describe(&material).layers();
    let last = layers.len() - 1;
    let reflectance = precompute::optics::fresnel(1.0, stack(&material).interface(last).ior);
    let weight = if reflectance < 1e-6 { 0.0 } else { layers[last].weight() };
    let roughness = layers[last].alpha().sqrt();
    let means = weight * CUBIC.into_iter().fold(Vec4::ZERO, |sum, term| sum * roughness + Vec4::from(term));
    let cover = if last > 0 { layers[0].weight() } else { 0.0 };
    1.0 - (reflectance * means.x + means.y) - cover * (CLEARCOAT_REFLECTS - (reflectance * means.z + means.w))
}
