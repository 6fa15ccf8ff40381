// `celadon` for one to four untextured coats. See `brdf/collapsed.wesl`.

import package::brdf::collapsed::{
    ROW_LIGHT, ROW_LOWER_VIEW, ROW_VIEW, collapsed_gain, collapsed_light, disc_lobe, disc_lobe_within, read_response,
};
import package::brdf::optics::{Highlight, Lobes, TINY, highlight_with, prepare_highlight, source_angles};
import package::brdf::stack::Surface;
import package::material::description::{APPARENT, COATS, IOR_BELOW_ONE, VARYING_BASE, material, response};
import package::models::interface::{DiffuseLobe, GlossyLobe, lambert_lobe};
import package::models::microfacet::{dielectric_light, dielectric_lobe};
import package::tables::table_sampler;

struct Bsdf {
    top: Highlight,
    indirect_albedo: vec3f,
    direct_albedo: f32,
    ior: f32,
    // The energy and the width of the lobe that stands for every interface below the top.
    lower: vec4f,
}

fn prepare_bsdf(surface: Surface, view: vec3f) -> Bsdf {
    let coat = surface.coats[0];
    let top = prepare_highlight(coat.normal, view, coat.alpha, coat.blur);
    let to_view = read_response(top.cos_view, ROW_VIEW, response, table_sampler);
    let lower = read_response(top.cos_view, ROW_LOWER_VIEW, response, table_sampler);
    let gain = select(material.gain, collapsed_gain(material.collapsed, surface.albedo, APPARENT), VARYING_BASE);
    return Bsdf(top, to_view.rgb * gain, to_view.a, coat.ior, lower);
}

fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes {
    let stack = material.collapsed;
    return collapsed_light(stack, bsdf.top, bsdf.ior, bsdf.indirect_albedo, COATS > 1u, light, response, table_sampler);
}

// Its kernel is the material's own, and needs no mean cosine.
fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe {
    var lobe = lambert_lobe(bsdf.indirect_albedo, bsdf.top.normal);
    lobe.least_ior = bsdf.ior;
    return lobe;
}

fn glossy_count() -> u32 {
    return min(COATS, 2u);
}

// Later bounces add little to a dense coat's highlight, so one mean gain serves. Near a critical angle they add most.
fn top_gain(bsdf: Bsdf) -> f32 {
    if !IOR_BELOW_ONE {
        return material.collapsed.bounce_gain;
    }
    let added = read_response(bsdf.top.cos_view, ROW_LIGHT, response, table_sampler).a * material.collapsed.added_scale;
    return bsdf.direct_albedo / max(bsdf.direct_albedo - added, 0.1 * bsdf.direct_albedo + TINY);
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    let top = bsdf.top;
    if k == 0u {
        return dielectric_lobe(top, bsdf.direct_albedo, top_gain(bsdf));
    }
    // On the disc a GGX lobe is 2α cos wide across one axis and 2α across the other. A round one lies between.
    let width_squared = bsdf.lower.a * bsdf.lower.a;
    let shape = highlight_with(top, min(0.25 * width_squared / max(top.cos_view, 0.1), 1.0));
    let gain = bsdf.lower.rgb / disc_lobe_within(top.cos_view, width_squared, 1.0);
    return GlossyLobe(shape, bsdf.lower.rgb, gain, false);
}

fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    if k == 0u {
        return dielectric_light(shape, bsdf.ior, light, spread);
    }
    let angles = source_angles(shape, light);
    let width_squared = bsdf.lower.a * bsdf.lower.a + 4.0 * spread * shape.cos_view;
    return vec3f(disc_lobe(angles, width_squared) * angles.cos_light);
}
