// Glossy lobes as a prefiltered environment lights them.

import package::brdf::aim::{CeladonAim, celadon_aim};
import package::brdf::axes::TAPS;
import package::brdf::conductor::conductor;
import package::brdf::optics::{Highlight, TINY};

// A lobe about the mirror direction. Under an environment, it gives `albedo` times the radiance that is read at `aim`.
struct GlossyLobe {
    // The GGX lobe, outside the coats, that is most like it.
    shape: Highlight,
    aim: CeladonAim,
    // Its directional albedo toward the view.
    albedo: vec3f,
    // The factor on its single-scattering BRDF that does not depend on the light.
    gain: vec3f,
    // Whether its light has reached the base.
    indirect: bool,
    // Whether it is anisotropic, which is a constant; and then its interface's stretch, and n² − 1 above that.
    is_stretched: bool,
    stretch: vec3f,
    contrast: f32,
    // Whether it is a band, which is a constant too; and then half its length on the projected disc.
    is_band: bool,
    band_reach: vec3f,
}

// An isotropic lobe of the direct light.
fn round_lobe(shape: Highlight, aim: CeladonAim, albedo: vec3f, gain: vec3f) -> GlossyLobe {
    return GlossyLobe(shape, aim, albedo, gain, false, false, vec3f(0.0), 0.0, false, vec3f(0.0));
}

// `albedo` is the directional albedo, and `gain` is that divided by the albedo of one microfacet bounce.
fn dielectric_lobe(shape: Highlight, albedo: f32, gain: f32) -> GlossyLobe {
    return round_lobe(shape, celadon_aim(shape), vec3f(albedo), vec3f(gain));
}

fn metal_lobe(
    shape: Highlight,
    color: vec3f,
    multiple: f32,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> GlossyLobe {
    let metal = conductor(color, shape, multiple, schlick_table, table_sampler);
    return round_lobe(shape, celadon_aim(shape), metal.albedo, metal.gain);
}

fn scale_lobe(lobe: GlossyLobe, factor: vec3f) -> GlossyLobe {
    var scaled = lobe;
    scaled.albedo *= factor;
    scaled.gain *= factor;
    return scaled;
}

// The stretch of the GGX lobe outside the coats that is most like it.
fn outer_stretch(lobe: GlossyLobe) -> vec3f {
    let cosine = max(lobe.shape.cos_view, 0.2);
    return lobe.stretch * sqrt(max(1.0 + lobe.contrast / (cosine * cosine), 0.0));
}

// Makes a lobe anisotropic. It then reads an environment in `TAPS` places along the stretch, each as blurred as half
// the gap between two.
fn stretch_lobe(lobe: GlossyLobe, stretch: vec3f, contrast: f32) -> GlossyLobe {
    var stretched = lobe;
    stretched.is_stretched = true;
    stretched.stretch = stretch;
    stretched.contrast = contrast;
    let cosine = lobe.shape.cos_view;
    stretched.aim.alpha_squared += 0.04 * dot(stretch, stretch) * max(contrast + cosine, 0.0);
    return stretched;
}

// The direction of one of those reads, and in w its weight. The facets' slopes along the stretch are even quantiles of
// GGX's. Each reflects the view inside the coats, and counts as far as it is seen and its light gets out.
fn lobe_tap(lobe: GlossyLobe, tap: u32) -> vec4f {
    let normal = lobe.shape.normal;
    let cosine = lobe.shape.cos_view;
    let quantile = f32(2u * tap + 1u) / f32(TAPS) - 1.0;
    if lobe.is_band {
        let rise = dot(lobe.aim.direction, normal);
        let along = quantile * lobe.band_reach;
        let drop = rise - sqrt(max(rise * rise - dot(along, along), 0.0));
        return vec4f(lobe.aim.direction + along - normal * drop, 1.0);
    }
    let facet = normal + lobe.stretch * (quantile * inverseSqrt(1.0 - quantile * quantile));
    // Times the index, a direction's part across the normal is the same in every medium.
    let view = lobe.shape.view + normal * (sqrt(max(lobe.contrast + cosine * cosine, 1e-4)) - cosine);
    let light = facet * (2.0 * dot(view, facet) / dot(facet, facet)) - view;
    let across = light - normal * dot(light, normal);
    let outside_squared = 1.0 - dot(across, across);
    let gets_out = saturate(outside_squared / (0.5 * cosine * cosine)) * f32(dot(light, normal) > 0.0);
    let mirrored = 2.0 * cosine * normal - lobe.shape.view;
    let direction = normalize(lobe.aim.direction) - mirrored + across + normal * sqrt(max(outside_squared, 0.0));
    return vec4f(direction, max(dot(view, facet), 0.0) * gets_out + TINY);
}

// One of those reads as a lobe of its own, with its share of the albedo.
fn tapped_lobe(lobe: GlossyLobe, tap: u32) -> GlossyLobe {
    var total = 0.0;
    for (var other = 0u; other < TAPS; other++) {
        total += lobe_tap(lobe, other).w;
    }
    let own = lobe_tap(lobe, tap);
    var tapped = scale_lobe(lobe, vec3f(own.w / total));
    tapped.aim.direction = own.xyz;
    return tapped;
}
