// `celadon` for coats that combine per pixel. See `brdf/stack.wesl`.

import package::brdf::aim::{celadon_aim, celadon_buried_aim};
import package::brdf::coat::later_bounce_gain;
import package::brdf::optics::{Highlight, Lobes, MIN_COS, normal_part, prepare_highlight};
import package::brdf::stack::{
    StackLobe, StackPixel, Surface, echoes, stack_light, stack_lobe, stack_prepare, stack_reflection,
};
import package::material::description::COATS;
import package::models::interface::{DiffuseLobe, GlossyLobe};
import package::tables::{diffuse_table, directional_table, schlick_table, table_sampler};

// One interface, as light from the mirror direction meets it.
struct Mirrored {
    inside: StackLobe,
    outside: GlossyLobe,
    // The factors on one bounce off its dielectric and off its metal.
    gain: vec3f,
    metal_gain: vec3f,
}

struct Bsdf {
    pixel: StackPixel,
    interfaces: array<Mirrored, 4>,
}

fn mirrored_at(pixel: StackPixel, k: u32) -> Mirrored {
    let arriving = pixel.to_view.arriving[k];
    let leaving = pixel.to_view.leaving[k];
    let normal = pixel.surface.coats[k].normal;
    let cos_view = clamp(dot(normal, pixel.view), MIN_COS, 1.0);
    let steepness = max(normal_part(cos_view, pixel.layers[k].above), MIN_COS);
    let lobe = stack_lobe(pixel, k, 2.0 * arriving.width_squared, steepness, schlick_table, table_sampler);
    let gain = echoes(vec3f(leaving.crossing.reflected), leaving.returns);
    let metal_gain = echoes(lobe.metal.albedo, leaving.returns);
    let albedo = lobe.dielectric * leaving.crossing.reflected * gain + lobe.metallic * lobe.metal.albedo * metal_gain;

    // Refraction on the way out widens the lobe by n across the plane of incidence, and by more along it.
    let outer_alpha = sqrt(lobe.highlight.alpha_squared * lobe.above * steepness / cos_view);
    let shape = prepare_highlight(normal, pixel.view, outer_alpha, 0.0);
    let through = arriving.through;
    var aim = celadon_aim(shape);
    if k > 0u {
        aim = celadon_buried_aim(shape, sqrt(lobe.highlight.alpha_squared) * steepness);
    }
    let outside = GlossyLobe(shape, aim, through * albedo * leaving.escapes, through * through, false);
    return Mirrored(lobe, outside, gain * later_bounce_gain(leaving.crossing), metal_gain);
}

fn prepare_bsdf(surface: Surface, view: vec3f) -> Bsdf {
    let pixel = stack_prepare(surface, view, directional_table, diffuse_table, table_sampler);
    var interfaces: array<Mirrored, 4>;
    interfaces[0] = mirrored_at(pixel, 0u);
    if COATS > 1u {
        interfaces[1] = mirrored_at(pixel, 1u);
    }
    if COATS > 2u {
        interfaces[2] = mirrored_at(pixel, 2u);
    }
    if COATS > 3u {
        interfaces[3] = mirrored_at(pixel, 3u);
    }
    return Bsdf(pixel, interfaces);
}

fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes {
    return stack_light(bsdf.pixel, light, directional_table, schlick_table, table_sampler);
}

fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe {
    let pixel = bsdf.pixel;
    let albedo = pixel.indirect_albedo * (1.0 - pixel.surface.metallic);
    return DiffuseLobe(albedo, pixel.surface.normal, pixel.guide.x, pixel.surface.coats[0].alpha);
}

fn glossy_count() -> u32 {
    return COATS;
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    return bsdf.interfaces[min(k, 3u)].outside;
}

fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    let own = bsdf.interfaces[min(k, 3u)];
    return stack_reflection(own.inside, bsdf.pixel.surface.albedo, light, spread, own.gain, own.metal_gain);
}
