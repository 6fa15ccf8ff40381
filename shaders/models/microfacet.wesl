// The GGX lobes that most models are made of.

import package::brdf::optics::{Highlight, conductor_reflection, dielectric_reflection, light_angles, source_angles};
import package::brdf::stack::conductor;
import package::models::interface::GlossyLobe;
import package::tables::{schlick_table, table_sampler};

// `albedo` is the directional albedo, and `gain` is that over the albedo of one bounce.
fn dielectric_lobe(shape: Highlight, albedo: f32, gain: f32) -> GlossyLobe {
    return GlossyLobe(shape, vec3f(albedo), vec3f(gain), false);
}

fn conductor_lobe(shape: Highlight, color: vec3f, multiple: f32) -> GlossyLobe {
    let metal = conductor(color, shape, multiple, schlick_table, table_sampler);
    return GlossyLobe(shape, metal.albedo, metal.gain, false);
}

fn scale_lobe(lobe: GlossyLobe, factor: vec3f) -> GlossyLobe {
    return GlossyLobe(lobe.shape, lobe.albedo * factor, lobe.gain * factor, lobe.indirect);
}

// The `glossy_light` of a `dielectric_lobe`.
fn dielectric_light(shape: Highlight, ior: f32, light: vec3f, spread: f32) -> vec3f {
    return vec3f(dielectric_reflection(shape, source_angles(shape, light), ior, spread));
}

// The `glossy_light` of a `conductor_lobe`.
fn conductor_light(shape: Highlight, color: vec3f, light: vec3f, spread: f32) -> vec3f {
    return conductor_reflection(shape, source_angles(shape, light), color, spread);
}

// A conductor's BRDF times the light's cosine.
fn evaluate_conductor(shape: Highlight, color: vec3f, multiple: f32, light: vec3f) -> vec3f {
    let once = conductor_reflection(shape, light_angles(shape, light), color, 0.0);
    return conductor_lobe(shape, color, multiple).gain * once;
}
