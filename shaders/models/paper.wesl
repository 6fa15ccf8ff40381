// `paper`: de Dinechin and Belcour 2022. One coat is their equation 5, and several are their Algorithm 1.
//
// The model is not reciprocal. It is evaluated as written. Its lobes' albedos and widths are those for light from the
// view's direction, and the indirect lobe is then one more GGX lobe, about the normal.

import package::brdf::aim::celadon_aim;
import package::brdf::lobes::{GlossyLobe, dielectric_lobe, round_lobe, scale_lobe};
import package::brdf::optics::{
    Highlight, Lobes, MIN_COS, PI, TINY, dielectric_reflection, ggx_reflection, light_angles, prepare_highlight,
    source_angles,
};
import package::brdf::stack::ior_below;
import package::brdf::values::SurfaceValues;
import package::material::apparent::base_albedo;
import package::material::description::{COATS, METAL};
import package::models::interface::{DiffuseLobe, lambert_lobe};
import package::models::microfacet::{conductor_light, conductor_lobe, dielectric_light, evaluate_conductor};
import package::models::paper::adding::{Fit, fit_lobes};
import package::models::paper::statistics::normal_lobe_energy;

// Whether the indirect lobe is Lambert's and not GGX: the two shapes that the paper's section 6 offers.
override DIFFUSE_LOBE: bool = false;

struct Bsdf {
    surface: SurfaceValues,
    view: vec3f,
    albedo: vec3f,
    top: Highlight,
    top_ior: f32,
    from_view: Fit,
}

fn prepare_bsdf(surface: SurfaceValues, view: vec3f) -> Bsdf {
    let top = surface.coats[0];
    var bsdf: Bsdf;
    bsdf.surface = surface;
    bsdf.view = view;
    bsdf.albedo = base_albedo(surface, view);
    bsdf.top = prepare_highlight(top.normal, view, top.alpha, top.blur);
    bsdf.top_ior = ior_below(1.0, top.ior, top.weight);
    bsdf.from_view = fit_lobes(surface, bsdf.albedo, clamp(dot(surface.normal, view), MIN_COS, 1.0));
    return bsdf;
}

// Under other coats, metal is in the fit.
fn has_bare_metal() -> bool {
    return METAL && COATS == 1u;
}

fn lower_highlight(bsdf: Bsdf, fit: Fit, k: u32) -> Highlight {
    let coat = bsdf.surface.coats[k];
    return prepare_highlight(coat.normal, bsdf.view, fit.alphas[k], coat.blur);
}

// D G / (4 cos), lit along the normal and scaled to integrate to 1 against the cosine.
fn indirect_shape(surface: SurfaceValues, alpha: f32, toward: vec3f, spread: f32) -> f32 {
    if DIFFUSE_LOBE {
        return 1.0 / PI;
    }
    let lobe = prepare_highlight(surface.normal, surface.normal, alpha, 0.0);
    let angles = source_angles(lobe, toward);
    let energy = normal_lobe_energy(alpha, surface.multiple);
    return ggx_reflection(lobe, angles, spread) / (energy * max(angles.cos_light, TINY));
}

fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes {
    let surface = bsdf.surface;
    let cos_light = saturate(dot(surface.normal, light));
    let fit = fit_lobes(surface, bsdf.albedo, max(cos_light, MIN_COS));
    var direct = vec3f(dielectric_reflection(bsdf.top, light_angles(bsdf.top, light), bsdf.top_ior, 0.0));
    if has_bare_metal() {
        direct = mix(direct, evaluate_conductor(bsdf.top, surface.albedo, surface.multiple, light), surface.metallic);
    }
    for (var k = 1u; k < COATS; k++) {
        let lobe = lower_highlight(bsdf, fit, k);
        direct += fit.energies[k] * ggx_reflection(lobe, light_angles(lobe, light), 0.0);
    }
    return Lobes(direct, fit.indirect * cos_light * indirect_shape(surface, fit.indirect_alpha, bsdf.view, 0.0));
}

fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe {
    return lambert_lobe(select(vec3f(0.0), bsdf.from_view.indirect, DIFFUSE_LOBE), bsdf.surface.normal);
}

// Each coat, then bare metal, and then the indirect lobe.
fn glossy_count() -> u32 {
    return COATS + u32(has_bare_metal()) + u32(!DIFFUSE_LOBE);
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    let surface = bsdf.surface;
    let fit = bsdf.from_view;
    if k == 0u {
        let share = select(1.0, 1.0 - surface.metallic, has_bare_metal());
        return scale_lobe(dielectric_lobe(bsdf.top, fit.energies[0].x, 1.0), vec3f(share));
    }
    if k < COATS {
        let index = min(k, 3u);
        return scale_lobe(conductor_lobe(lower_highlight(bsdf, fit, index), vec3f(1.0), 1.0), fit.energies[index]);
    }
    if k == 1u && has_bare_metal() {
        return scale_lobe(conductor_lobe(bsdf.top, surface.albedo, surface.multiple), vec3f(surface.metallic));
    }
    let shape = prepare_highlight(surface.normal, surface.normal, fit.indirect_alpha, 0.0);
    var lobe = round_lobe(shape, celadon_aim(shape), fit.indirect, fit.indirect);
    lobe.indirect = true;
    return lobe;
}

fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    if k == 0u {
        return dielectric_light(shape, bsdf.top_ior, light, spread);
    }
    if k < COATS + u32(has_bare_metal()) {
        return conductor_light(shape, select(bsdf.surface.albedo, vec3f(1.0), k < COATS), light, spread);
    }
    let cos_light = saturate(dot(shape.normal, light));
    return vec3f(indirect_shape(bsdf.surface, bsdf.from_view.indirect_alpha, light, spread) * cos_light);
}
