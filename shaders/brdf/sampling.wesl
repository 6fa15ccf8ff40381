// Importance sampling of one coat, for path tracers: a mixture of visible normals and a cosine lobe. Where η < 1,
// part of the cosine lobe is confined to the cone that light can enter by.

import package::brdf::coat::CeladonPixel;
import package::brdf::optics::{
    PI, direction_at, frame_around, light_angles, sample_visible_normal, visible_reflection_pdf,
};

// How much of the indirect lobe is drawn inside the cone. It is not fitted: the rest covers what roughness lets in
// beyond the cone. Any share is unbiased, and changes only the noise.
const CONE_SHARE: f32 = 0.7;
// The whole hemisphere always keeps this weight, so that no direction has a pdf of 0.
const LEAST_CHANCE: f32 = 0.01;

// The chances of the highlight, the cone and the whole hemisphere.
fn celadon_chances(pixel: CeladonPixel) -> vec3f {
    let once = pixel.direct_albedo / max(pixel.bounce_gain, 1.0);
    let indirect = max(pixel.indirect_albedo.x, max(pixel.indirect_albedo.y, pixel.indirect_albedo.z));
    let later_bounces = pixel.direct_albedo - once;
    let weights = vec3f(once, CONE_SHARE * indirect, (1.0 - CONE_SHARE) * indirect + later_bounces + LEAST_CHANCE);
    return weights / (weights.x + weights.y + weights.z);
}

// Draws a direction of light from three uniform numbers in [0, 1). One below the horizon carries no light.
fn celadon_sample(pixel: CeladonPixel, random: vec3f) -> vec3f {
    let chances = celadon_chances(pixel);
    let axes = frame_around(pixel.highlight.normal);
    if random.z < chances.x {
        let alpha = sqrt(pixel.highlight.alpha_squared);
        let facet = sample_visible_normal(pixel.highlight.view * axes, alpha, random.xy);
        return reflect(-pixel.highlight.view, axes * facet);
    }
    let reach = select(1.0, min(pixel.ior * pixel.ior, 1.0), random.z < chances.x + chances.y);
    return axes * direction_at(sqrt(1.0 - reach * random.x), random.y);
}

// The pdf of `celadon_sample` in 1/sr, for a direction above the horizon; 0 below it.
fn celadon_pdf(pixel: CeladonPixel, light: vec3f) -> f32 {
    let chances = celadon_chances(pixel);
    let angles = light_angles(pixel.highlight, light);
    let cone = select(0.0, chances.y / min(pixel.ior * pixel.ior, 1.0), angles.cos_light >= pixel.place.warp.x);
    let glossy = chances.x * visible_reflection_pdf(pixel.highlight, angles);
    let diffuse = (cone + chances.z) * angles.cos_light / PI;
    return select(0.0, glossy + diffuse, angles.cos_light > 0.0);
}

// Another name for `celadon_pdf`.
fn celadon_density(pixel: CeladonPixel, light: vec3f) -> f32 {
    return celadon_pdf(pixel, light);
}
