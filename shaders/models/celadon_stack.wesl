// `celadon` for coats that combine per pixel. See `brdf/stack.wesl`.

import package::brdf::lobes::{GlossyLobe, round_lobe};
import package::brdf::mirrored::{Mirrored, mirrored_at};
import package::brdf::optics::{Highlight, Lobes};
import package::brdf::stack::{StackPixel, stack_light, stack_prepare, stack_reflection};
import package::brdf::stack_values::stack_surface;
import package::brdf::values::SurfaceValues;
import package::material::description::COATS;
import package::models::interface::DiffuseLobe;
import package::tables::{diffuse_table, directional_table, schlick_table, table_sampler};

struct Bsdf {
    pixel: StackPixel,
    interfaces: array<Mirrored, 4>,
}

fn prepare_bsdf(surface: SurfaceValues, view: vec3f) -> Bsdf {
    let pixel = stack_prepare(stack_surface(surface), view, directional_table, diffuse_table, table_sampler);
    var interfaces: array<Mirrored, 4>;
    interfaces[0] = mirrored_at(pixel, 0u, schlick_table, table_sampler);
    if COATS > 1u {
        interfaces[1] = mirrored_at(pixel, 1u, schlick_table, table_sampler);
    }
    if COATS > 2u {
        interfaces[2] = mirrored_at(pixel, 2u, schlick_table, table_sampler);
    }
    if COATS > 3u {
        interfaces[3] = mirrored_at(pixel, 3u, schlick_table, table_sampler);
    }
    return Bsdf(pixel, interfaces);
}

fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes {
    return stack_light(bsdf.pixel, light, directional_table, schlick_table, table_sampler);
}

fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe {
    let pixel = bsdf.pixel;
    let albedo = pixel.indirect_albedo * (1.0 - pixel.surface.metallic);
    return DiffuseLobe(albedo, pixel.surface.normal, pixel.guide.x, pixel.surface.coats[0].alpha, pixel.surface.normal);
}

fn glossy_count() -> u32 {
    return COATS;
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    let own = bsdf.interfaces[min(k, 3u)];
    return round_lobe(own.shape, own.aim, own.albedo, own.both_ways);
}

fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    let own = bsdf.interfaces[min(k, 3u)];
    return stack_reflection(own.inside, bsdf.pixel.surface.albedo, light, spread, own.gain, own.metal_gain);
}
