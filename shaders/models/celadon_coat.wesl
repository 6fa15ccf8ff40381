// `celadon` for one coat that is textured or partly metal. See `brdf/coat.wesl`.

import package::brdf::coat::{CeladonMaterial, CeladonPixel, celadon_light, prepare_at};
import package::brdf::optics::{Highlight, Lobes};
import package::brdf::stack::Surface;
import package::brdf::tables::{dense_table_place, table_place};
import package::environment::lookup::kernel_sharpness;
import package::material::description::{IOR_BELOW_ONE, METAL};
import package::models::interface::{DiffuseLobe, GlossyLobe};
import package::models::microfacet::{
    conductor_light, conductor_lobe, dielectric_light, dielectric_lobe, evaluate_conductor, scale_lobe,
};
import package::tables::{diffuse_table, directional_table, table_sampler};

struct Bsdf {
    coat: CeladonPixel,
    surface: Surface,
}

fn prepare_bsdf(surface: Surface, view: vec3f) -> Bsdf {
    let coat = surface.coats[0];
    var parameters: CeladonMaterial;
    parameters.albedo = surface.albedo;
    parameters.ior = coat.ior;
    parameters.transmittance = coat.transmittance;
    parameters.alpha = coat.alpha;
    parameters.blur = coat.blur;
    parameters.multiple = surface.multiple;
    parameters.apparent = f32(surface.apparent);
    var place = dense_table_place(coat.ior, coat.alpha, surface.multiple);
    if IOR_BELOW_ONE {
        place = table_place(coat.ior, coat.alpha, surface.multiple);
    }
    let pixel = prepare_at(place, parameters, coat.normal, view, directional_table, diffuse_table, table_sampler);
    return Bsdf(pixel, surface);
}

fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes {
    let lobes = celadon_light(bsdf.coat, light, directional_table, table_sampler);
    if !METAL {
        return lobes;
    }
    let surface = bsdf.surface;
    let metal = evaluate_conductor(bsdf.coat.highlight, surface.albedo, surface.multiple, light);
    return Lobes(mix(lobes.direct, metal, surface.metallic), lobes.indirect * (1.0 - surface.metallic));
}

fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe {
    let coat = bsdf.surface.coats[0];
    let albedo = bsdf.coat.indirect_albedo * (1.0 - bsdf.surface.metallic);
    let sharpness = select(0.0, kernel_sharpness(coat.ior, coat.alpha), IOR_BELOW_ONE);
    return DiffuseLobe(albedo, bsdf.surface.normal, bsdf.coat.mean_cos, sharpness, coat.ior);
}

// The coat, and then the metal.
fn glossy_count() -> u32 {
    return 1u + u32(METAL);
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    let surface = bsdf.surface;
    if k == 0u {
        let lobe = dielectric_lobe(bsdf.coat.highlight, bsdf.coat.direct_albedo, bsdf.coat.bounce_gain);
        return scale_lobe(lobe, vec3f(1.0 - surface.metallic));
    }
    return scale_lobe(conductor_lobe(bsdf.coat.highlight, surface.albedo, surface.multiple), vec3f(surface.metallic));
}

fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    if k == 0u {
        return dielectric_light(shape, bsdf.coat.ior, light, spread);
    }
    return conductor_light(shape, bsdf.surface.albedo, light, spread);
}
