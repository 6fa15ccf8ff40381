// The GGX lobes that most models are made of.

import package::brdf::anisotropy::squeeze_reflection;
import package::brdf::film::{Film, filmed_dielectric, filmed_metal};
import package::brdf::lobes::{GlossyLobe, metal_lobe};
import package::brdf::optics::{
    Angles, Highlight, conductor_reflection, cos_half, fresnel_fraction, light_angles, microfacet_reflection,
    schlick_edge, source_angles,
};
import package::tables::{schlick_table, table_sampler};

fn conductor_lobe(shape: Highlight, color: vec3f, multiple: f32) -> GlossyLobe {
    return metal_lobe(shape, color, multiple, schlick_table, table_sampler);
}

// What takes the place of (w² + d²)² in the lobe w² / (π (w² + d²)²), for its mean over a round light whose centre is d
// away. That mean is the form factor from a point to a disc, over the disc's area: it has a flat top and the same tail.
fn falloff_over_light(angles: Angles, width_squared: f32, spread: f32) -> f32 {
    let radius_squared = spread * angles.cos_light;
    let excess = width_squared + angles.across_squared - radius_squared;
    let root = sqrt(excess * excess + 4.0 * width_squared * radius_squared);
    return 0.5 * root * abs(root + excess);
}

// The denominator of `ggx_d_fraction`, over such a light.
fn ggx_falloff(angles: Angles, alpha_squared: f32, spread: f32) -> f32 {
    return falloff_over_light(angles, alpha_squared * angles.along_squared, spread);
}

// One bounce from such a light, times a fraction.
fn reflect_light(shape: Highlight, angles: Angles, spread: f32, fraction: vec2f) -> f32 {
    let falloff = ggx_falloff(angles, shape.alpha_squared, spread);
    return microfacet_reflection(shape, angles, shape.alpha_squared, falloff, fraction);
}

// The `glossy_light` of a `dielectric_lobe`.
fn dielectric_light(shape: Highlight, ior: f32, light: vec3f, spread: f32) -> vec3f {
    let angles = source_angles(shape, light);
    return vec3f(reflect_light(shape, angles, spread, fresnel_fraction(angles.length_squared, ior)));
}

// The `glossy_light` of a `conductor_lobe`.
fn conductor_light(shape: Highlight, color: vec3f, light: vec3f, spread: f32) -> vec3f {
    let angles = source_angles(shape, light);
    return reflect_light(shape, angles, spread, vec2f(1.0)) * mix(color, vec3f(1.0), schlick_edge(cos_half(angles)));
}

// One bounce from such a light off a perfect mirror that may be anisotropic, and in y the half vector's cosine.
fn stretched_light(shape: Highlight, stretch: vec3f, light: vec3f, spread: f32) -> vec2f {
    let angles = source_angles(shape, light);
    let squeezed = squeeze_reflection(shape, stretch, angles, light, spread);
    return vec2f(squeezed.gain * reflect_light(shape, squeezed.angles, spread, vec2f(1.0)), cos_half(angles));
}

// `dielectric_light` for an interface that may be anisotropic or bear a film.
fn finished_dielectric_light(
    shape: Highlight, stretch: vec3f, film: Film, ior: f32, light: vec3f, spread: f32,
) -> vec3f {
    let mirrored = stretched_light(shape, stretch, light, spread);
    return mirrored.x * filmed_dielectric(film, mirrored.y, ior);
}

// The same for `conductor_light`.
fn finished_metal_light(
    shape: Highlight, stretch: vec3f, film: Film, color: vec3f, light: vec3f, spread: f32,
) -> vec3f {
    let mirrored = stretched_light(shape, stretch, light, spread);
    return mirrored.x * filmed_metal(film, mirrored.y, color);
}

// A conductor's BRDF times the light's cosine.
fn evaluate_conductor(shape: Highlight, color: vec3f, multiple: f32, light: vec3f) -> vec3f {
    let once = conductor_reflection(shape, light_angles(shape, light), color, 0.0);
    return conductor_lobe(shape, color, multiple).gain * once;
}
