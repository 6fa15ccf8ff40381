//! The shape of an interface's reflection under other coats. `shaders/brdf/buried.wesl` has the same formulas.

use crate::disc::{Ring, Rings, lobe_share};
use crate::layer::Layer;

/// The shaders' floor on α.
const MIN_ALPHA: f32 = 0.002;

fn widen_squared(first: f32, second: f32) -> f32 {
    first * first + second * second + 0.69 * first * second
}

/// The lobe of the last of these layers' interfaces.
pub fn rings(layers: &[Layer]) -> Rings {
    let (mut cover, mut excess, mut blur) = (0.0, 0.0, 0.0);
    for layer in &layers[..layers.len() - 1] {
        let weight = layer.weight();
        let step = weight * (layer.ior() * if layer.relative { 1.0 + excess } else { 1.0 } - 1.0 - excess);
        (cover, excess) = (cover + weight * (1.0 - cover), excess + step);
        blur = widen_squared(blur, layer.alpha() * step.abs()).sqrt();
    }
    let ior = 1.0 + excess / f32::max(cover, 1e-12);
    let blur = 0.82 * blur * (ior + 1.0) / f32::max(cover, 1e-12);
    let alpha = layers[layers.len() - 1].alpha().max(MIN_ALPHA);
    let normal_part = |ring: Ring| (ior * ior - ring.radius_squared()).max(0.01).sqrt();
    Rings::new(|from, to| {
        let along = 0.5 * (normal_part(from) + normal_part(to));
        let width_squared = widen_squared(alpha * along, blur / (along + 0.5 * (from.cos + to.cos))).min(along * along);
        // With a = w² / along², GGX is the disc's lobe times (1 − a + a (1 + across² / w²))². The first term of that
        // square may be narrow, and is integrated exactly. The others are smooth, and so are averaged over azimuth.
        let share = width_squared / (along * along);
        let [near, far] = [-1.0, 1.0].map(|side| {
            width_squared + 0.25 * (from.radius_squared().sqrt() + side * to.radius_squared().sqrt()).powi(2)
        });
        let area = 0.25 * (to.edges[1] - to.edges[0]);
        let tails = area * share * (2.0 * (1.0 - share) / (near * far).sqrt() + 1.0 / (along * along));
        (1.0 - share).powi(2) * lobe_share(from, to, 2.0 * width_squared.sqrt()) + tails
    })
}
