// Celadon's BRDF for one rough, absorbing coat over a diffuse base. Every parameter may vary per pixel.
//
// Light leaves the base as it arrives, reversed, so the indirect lobe is exactly
//     T01(light) · T01(view) · ρ / (π η² (1 − ρ R̄10)).

import package::brdf::optics::{Highlight, Lobes, PI, TINY, dielectric_reflection, light_angles, prepare_highlight};
import package::brdf::tables::{
    Diffuse, Directional, TablePlace, optical_density, reaches_base, read_diffuse, read_directional, table_place,
};

// One point of a surface.
struct CeladonMaterial {
    // ρ, linear RGB from 0 to 1.
    albedo: vec3f,
    // η, 0.25 to 4.
    ior: f32,
    // τ, linear RGB from 0 to 1.
    transmittance: vec3f,
    // GGX α, 0 to 1.
    alpha: f32,
    // Added to α² in the highlight alone, for specular anti-aliasing; 0 for none.
    blur: f32,
    // 1 for a lossless interface, 0 for one microfacet bounce.
    multiple: f32,
    // 1 if `albedo` is the colour to appear under even light, from which ρ is solved; 0 if it is ρ.
    apparent: f32,
}

// Everything that depends only on the material and the view.
struct CeladonPixel {
    highlight: Highlight,
    place: TablePlace,
    // The coat's optical density.
    density: vec3f,
    ior: f32,
    // The two lobes' directional albedo toward the view.
    indirect_albedo: vec3f,
    direct_albedo: f32,
    // The indirect lobe over T01(light).
    indirect_scale: vec3f,
    // The lobe of later microfacet bounces, over what they add to R01(light).
    added_scale: f32,
    // The direct albedo over that of one bounce.
    bounce_gain: f32,
    // The mean cosine of the kernel that the indirect lobe gathers light with: 2/3 is Lambert's, 1 is a ray.
    mean_cos: f32,
}

// ρ / (1 − ρ R̄10): the light that leaves the base in all, for each unit that reaches it.
// `round_trip` is T̄01 T̄10. An apparent colour that would need ρ above 1 gets ρ = 1.
fn base_gain(albedo: vec3f, apparent: bool, round_trip: vec3f, returned: vec3f) -> vec3f {
    if apparent {
        return albedo / max(max(round_trip, albedo * (1.0 - returned)), vec3f(TINY));
    }
    // The millionth keeps it finite where nothing gets out.
    return albedo / (1.000001 - albedo * returned);
}

// What later microfacet bounces add to R01.
fn added_reflectance(crossing: Directional) -> f32 {
    return max(crossing.reflected - crossing.reflected_once, 0.0);
}

// That light as a reciprocal lobe is this, times `added_reflectance` for the light (Kulla and Conty 2017).
fn added_lobe_scale(to_view: Directional, mean_added: f32) -> f32 {
    // A mean this small is the tables' rounding error.
    return added_reflectance(to_view) / (PI * max(mean_added, 1e-4));
}

// R01 over the R01 of one bounce.
fn later_bounce_gain(crossing: Directional) -> f32 {
    return crossing.reflected / max(crossing.reflected_once, 1e-6);
}

// `celadon_prepare`, for a caller that has its own way to the material's place in the tables.
fn prepare_at(
    place: TablePlace,
    material: CeladonMaterial,
    normal: vec3f,
    view: vec3f,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    table_sampler: sampler,
) -> CeladonPixel {
    let density = optical_density(material.transmittance);
    let diffuse = read_diffuse(place, material.ior, density, diffuse_table, table_sampler);
    return prepare_with(diffuse, place, material, normal, view, directional_table, table_sampler);
}

// The same, for one that has its own way to the diffuse quantities too.
fn prepare_with(
    diffuse: Diffuse,
    place: TablePlace,
    material: CeladonMaterial,
    normal: vec3f,
    view: vec3f,
    directional_table: texture_3d<f32>,
    table_sampler: sampler,
) -> CeladonPixel {
    let highlight = prepare_highlight(normal, view, material.alpha, material.blur);
    let density = optical_density(material.transmittance);
    let to_view = read_directional(place, highlight.cos_view, directional_table, table_sampler);
    let ior_squared = material.ior * material.ior;
    let round_trip = diffuse.escaped * diffuse.escaped * ior_squared;
    let gain = base_gain(material.albedo, material.apparent > 0.5, round_trip, diffuse.returned);
    // T01 T̄10 with one exponential, so that a shader with no lights needs neither alone.
    let path_length = to_view.path_length + diffuse.escaped_length;
    let both_ways = to_view.transmitted * diffuse.escaped_clear * exp2(-density * path_length);

    var pixel: CeladonPixel;
    pixel.highlight = highlight;
    pixel.place = place;
    pixel.density = density;
    pixel.ior = material.ior;
    pixel.indirect_albedo = both_ways * gain;
    pixel.direct_albedo = to_view.reflected;
    pixel.indirect_scale = reaches_base(to_view, density) * gain / (PI * ior_squared);
    pixel.added_scale = added_lobe_scale(to_view, diffuse.added);
    pixel.bounce_gain = later_bounce_gain(to_view);
    pixel.mean_cos = diffuse.mean_cos;
    return pixel;
}

// Call once a pixel.
fn celadon_prepare(
    material: CeladonMaterial,
    normal: vec3f,
    view: vec3f,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    table_sampler: sampler,
) -> CeladonPixel {
    let place = table_place(material.ior, material.alpha, material.multiple);
    return prepare_at(place, material, normal, view, directional_table, diffuse_table, table_sampler);
}

// The BRDF times the light's cosine. Multiply by the irradiance that the light gives to a surface facing it.
fn celadon_light(
    pixel: CeladonPixel,
    light: vec3f,
    directional_table: texture_3d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let angles = light_angles(pixel.highlight, light);
    let from_light = read_directional(pixel.place, angles.cos_light, directional_table, table_sampler);
    let added = pixel.added_scale * added_reflectance(from_light) * angles.cos_light;
    let direct = dielectric_reflection(pixel.highlight, angles, pixel.ior, 0.0) + added;
    return Lobes(vec3f(direct), pixel.indirect_scale * reaches_base(from_light, pixel.density) * angles.cos_light);
}

// Radiance toward the view under an environment. `radiance` is the environment prefiltered with GGX at this α, in
// the mirror direction. `irradiance` is its cosine-weighted mean about the normal: 1 for a white environment.
fn celadon_environment(pixel: CeladonPixel, radiance: vec3f, irradiance: vec3f) -> Lobes {
    return Lobes(pixel.direct_albedo * radiance, pixel.indirect_albedo * irradiance);
}
