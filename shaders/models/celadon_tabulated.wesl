// `celadon` for coats that are textured, partial or over metal. See `brdf/tabulated.wesl`. This file adds what only the
// viewer has: spots, and a finer lobe for exposed interfaces whose η is below 1.

import package::brdf::buried::{buried_width, buried_with};
import package::brdf::collapsed::celadon_fitted;
import package::brdf::lobes::{GlossyLobe, scale_lobe};
import package::brdf::optics::{Highlight, Lobes, source_angles};
import package::brdf::table::{exposed_count, has_buried_metal};
import package::brdf::tabulated::{
    CeladonTabulatedPixel, broad_index, buried_interface, celadon_tabulated_light, celadon_tabulated_lobe,
    celadon_tabulated_lobes, celadon_tabulated_prepare, exposed_chance, exposed_reflectance, shape_at,
};
import package::brdf::values::SurfaceValues;
import package::material::description::{material, response, table_traits};
import package::models::exposed::{Exposed, exposed, exposed_light};
import package::models::interface::DiffuseLobe;
import package::models::microfacet::{conductor_light, falloff_over_light};
import package::tables::{diffuse_table, directional_table, schlick_table, table_sampler};

alias Bsdf = CeladonTabulatedPixel;

fn prepare_bsdf(surface: SurfaceValues, view: vec3f) -> Bsdf {
    return celadon_tabulated_prepare(table_traits(), material.tabulated, surface, view, response, table_sampler);
}

fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes {
    return celadon_tabulated_light(
        table_traits(), bsdf, light, response, directional_table, diffuse_table, schlick_table, table_sampler,
    );
}

fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe {
    let top = bsdf.surface.coats[0];
    return DiffuseLobe(bsdf.indirect_albedo, bsdf.surface.normal, top.ior, top.alpha);
}

fn glossy_count() -> u32 {
    return celadon_tabulated_lobes(table_traits());
}

fn exposed_at(bsdf: Bsdf, k: u32) -> Exposed {
    let reflected = exposed_reflectance(bsdf, k, directional_table, table_sampler);
    let ior = bsdf.surface.coats[k].ior;
    return exposed(bsdf.interfaces[k].highlight, ior, bsdf.surface.multiple, reflected.x, reflected.y);
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    let traits = table_traits();
    if k < exposed_count(traits) {
        return scale_lobe(exposed_at(bsdf, min(k, 3u)).lobe, vec3f(exposed_chance(traits, bsdf, min(k, 3u))));
    }
    return celadon_tabulated_lobe(traits, bsdf, k, response, directional_table, schlick_table, table_sampler);
}

fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    let traits = table_traits();
    if k < exposed_count(traits) {
        return exposed_light(exposed_at(bsdf, min(k, 3u)), light, spread);
    }
    let angles = source_angles(shape, light);
    let profiles = celadon_fitted(material.tabulated.profiles, vec4f(1.0), angles.cos_light);
    if k < broad_index(traits) {
        let buried = buried_interface(traits, k);
        let width = buried_width(shape_at(bsdf, buried), angles.cos_light);
        let lobe = buried_with(angles, width, falloff_over_light(angles, width.y, spread)) * angles.cos_light;
        return vec3f(profiles[max(buried, 1u) - 1u] * lobe);
    }
    if k == broad_index(traits) && has_buried_metal(traits) {
        return vec3f(profiles.w * angles.cos_light);
    }
    return conductor_light(shape, bsdf.surface.albedo, light, spread);
}
