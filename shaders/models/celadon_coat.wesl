// `celadon` for one coat that is textured or partly metal. See `brdf/coat.wesl`.

import package::brdf::coat::{CeladonMaterial, CeladonPixel, celadon_light, prepare_at, prepare_with};
import package::brdf::lobes::{GlossyLobe, scale_lobe};
import package::brdf::optics::{Highlight, Lobes};
import package::brdf::tables::{Diffuse, TablePlace, dense_table_place, diffuse_from, optical_density, table_place};
import package::brdf::values::SurfaceValues;
import package::material::description::{IOR_BELOW_ONE, METAL};
import package::models::exposed::{Exposed, exposed, exposed_light};
import package::models::interface::DiffuseLobe;
import package::models::microfacet::{conductor_light, conductor_lobe, evaluate_conductor};
import package::tables::{FIRST_DENSE_LAYER, diffuse_table, directional_table, table_sampler};

struct Bsdf {
    coat: CeladonPixel,
    surface: SurfaceValues,
}

// Above η 1 the spreads of the path lengths vary little, and without them one read holds the rest. Only lights need the
// mean of what later bounces add, so where there are none its read is dropped.
fn read_dense_diffuse(place: TablePlace, ior: f32, density: vec3f) -> Diffuse {
    let kind = i32(place.multiple);
    let texel = textureSampleLevel(diffuse_table, table_sampler, place.coordinates, FIRST_DENSE_LAYER + kind, 0.0);
    let totals = textureSampleLevel(diffuse_table, table_sampler, place.coordinates, 2 * kind, 0.0);
    return diffuse_from(vec4f(texel.xy, totals.zw), vec4f(texel.z, 0.45 * texel.z, texel.w, 0.8), ior, density);
}

fn prepare_bsdf(surface: SurfaceValues, view: vec3f) -> Bsdf {
    let coat = surface.coats[0];
    var parameters: CeladonMaterial;
    parameters.albedo = surface.albedo;
    parameters.ior = coat.ior;
    parameters.transmittance = coat.transmittance;
    parameters.alpha = coat.alpha;
    parameters.blur = coat.blur;
    parameters.multiple = surface.multiple;
    parameters.apparent = f32(surface.apparent);
    if IOR_BELOW_ONE {
        let place = table_place(coat.ior, coat.alpha, surface.multiple);
        let pixel = prepare_at(place, parameters, coat.normal, view, directional_table, diffuse_table, table_sampler);
        return Bsdf(pixel, surface);
    }
    let place = dense_table_place(coat.ior, coat.alpha, surface.multiple);
    let diffuse = read_dense_diffuse(place, coat.ior, optical_density(coat.transmittance));
    return Bsdf(prepare_with(diffuse, place, parameters, coat.normal, view, directional_table, table_sampler), surface);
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
    return DiffuseLobe(albedo, bsdf.surface.normal, coat.ior, coat.alpha, bsdf.surface.normal);
}

// The coat, and then the metal.
fn glossy_count() -> u32 {
    return 1u + u32(METAL);
}

fn exposed_coat(coat: CeladonPixel) -> Exposed {
    return exposed(coat.highlight, coat.ior, coat.place.multiple, coat.direct_albedo, coat.bounce_gain);
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    let surface = bsdf.surface;
    if k == 0u {
        return scale_lobe(exposed_coat(bsdf.coat).lobe, vec3f(1.0 - surface.metallic));
    }
    return scale_lobe(conductor_lobe(bsdf.coat.highlight, surface.albedo, surface.multiple), vec3f(surface.metallic));
}

fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    if k == 0u {
        return exposed_light(exposed_coat(bsdf.coat), light, spread);
    }
    return conductor_light(shape, bsdf.surface.albedo, light, spread);
}
