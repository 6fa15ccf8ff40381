//! The share of glTF's base colour that appears, as `material/gltf_color.wesl` works it out for each pixel.

use glam::Vec4;
use scene::Material;

use super::{axes, effective, stack};
use crate::Model;

const CLEARCOAT_REFLECTS: f32 = 0.0857;
/// From the highest power of the roughness down.
const CUBIC: [[f32; 4]; 4] = [
    [0.2798, 0.1075, -0.0138, 0.0253],
    [-1.1816, -0.1332, -0.0338, -0.0212],
    [0.3577, -0.0187, 0.0224, -0.0202],
    [0.9351, 0.0495, 0.068, 0.0177],
];

/// Under a material's coats, with their maps at their means.
pub fn diffuse_share(material: &Material) -> f32 {
    let material = effective(material, Model::Celadon);
    let layers = axes::typical_layers(&material);
    let last = layers.len() - 1;
    let reflectance = precompute::optics::fresnel(1.0, stack(&material).interface(last).ior);
    let weight = if reflectance < 1e-6 { 0.0 } else { layers[last].weight };
    let roughness = layers[last].coat.alpha.sqrt();
    let means = weight * CUBIC.into_iter().fold(Vec4::ZERO, |sum, term| sum * roughness + Vec4::from(term));
    let cover = if last > 0 { layers[0].weight } else { 0.0 };
    1.0 - (reflectance * means.x + means.y) - cover * (CLEARCOAT_REFLECTS - (reflectance * means.z + means.w))
}
