// `weidlich-wilkie`: Weidlich and Wilkie 2007, refracting about the normal as Elek 2010 does for real time.
//
//     f = f_top + T12 · f_below(refracted) · a · t,    t = (1 − G) + T21 · G
//
// Radiance is divided by η² as it leaves a denser medium, so what the model lacks is multiple scattering alone.

import package::brdf::lobes::{GlossyLobe, dielectric_lobe, scale_lobe};
import package::brdf::optics::{
    Highlight, Lobes, MIN_ALPHA, MIN_COS, PI, conductor_reflection, dielectric_reflection, fresnel, light_angles,
    normal_part, prepare_highlight, refract_inward, smith_root,
};
import package::brdf::stack::ior_below;
import package::brdf::stack_values::index_ratio;
import package::brdf::tables::{optical_density, read_directional, table_place};
import package::brdf::values::{CoatValues, SurfaceValues};
import package::material::apparent::base_albedo;
import package::material::description::{COATS, METAL};
import package::models::interface::{DiffuseLobe, lambert_lobe, typical_cos};
import package::models::microfacet::{conductor_light, conductor_lobe, dielectric_light};
import package::tables::{directional_table, table_sampler};

struct Bsdf {
    surface: SurfaceValues,
    view: vec3f,
    albedo: vec3f,
}

// The way down to one interface, for a pair of directions.
struct Way {
    weight: vec3f,
    ior: f32,
    // A lower coat is at least as rough as those above it.
    alpha: f32,
}

const OUTSIDE = Way(vec3f(1.0), 1.0, 0.0);

fn prepare_bsdf(surface: SurfaceValues, view: vec3f) -> Bsdf {
    return Bsdf(surface, view, base_albedo(surface, view));
}

fn inner_highlight(way: Way, coat: CoatValues, view: vec3f) -> Highlight {
    let inner_view = refract_inward(view, coat.normal, way.ior);
    return prepare_highlight(coat.normal, inner_view, max(coat.alpha, way.alpha), coat.blur);
}

// The cosines are those outside.
fn cross_coat(way: Way, coat: CoatValues, cos_light: f32, cos_view: f32) -> Way {
    let ratio = index_ratio(coat, way.ior);
    let alpha = max(max(coat.alpha, way.alpha), MIN_ALPHA);
    // Each pair is for the light and the view.
    let above = max(vec2f(normal_part(cos_light, way.ior), normal_part(cos_view, way.ior)) / way.ior, vec2f(MIN_COS));
    let below = max(vec2f(normal_part(above.x, ratio), normal_part(above.y, ratio)) / ratio, vec2f(MIN_COS));
    let roots = vec2f(smith_root(above.x, alpha * alpha), smith_root(above.y, alpha * alpha));
    let visible = 2.0 * above / (above + roots);
    let leaving = mix(1.0, 1.0 - fresnel(above.y, ratio), visible.x * visible.y);
    let absorbed = exp2(-optical_density(coat.transmittance) * (1.0 / below.x + 1.0 / below.y));
    let passes = (1.0 - fresnel(above.x, ratio)) * absorbed * leaving / (ratio * ratio);
    let weight = way.weight * mix(vec3f(1.0), passes, coat.weight);
    return Way(weight, ior_below(way.ior, ratio, coat.weight), mix(way.alpha, alpha, coat.weight));
}

fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes {
    let surface = bsdf.surface;
    var way = OUTSIDE;
    var direct = vec3f(0.0);
    for (var k = 0u; k < COATS; k++) {
        let coat = surface.coats[k];
        let cos_light = saturate(dot(coat.normal, light));
        let lobe = inner_highlight(way, coat, bsdf.view);
        let angles = light_angles(lobe, refract_inward(light, coat.normal, way.ior));
        var reflection = vec3f(coat.weight * dielectric_reflection(lobe, angles, index_ratio(coat, way.ior), 0.0));
        if METAL && k + 1u == COATS {
            reflection = mix(reflection, conductor_reflection(lobe, angles, surface.albedo, 0.0), surface.metallic);
        }
        direct += way.weight * reflection * cos_light / max(angles.cos_light, MIN_COS);
        way = cross_coat(way, coat, cos_light, saturate(dot(coat.normal, bsdf.view)));
    }
    let cos_base = saturate(dot(surface.normal, light));
    return Lobes(direct, way.weight * bsdf.albedo * (1.0 - surface.metallic) * cos_base / PI);
}

// The base is lit from a typical direction, within the narrowest cone that light can enter by.
fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe {
    let surface = bsdf.surface;
    var least_ior = 1.0;
    for (var k = 0u; k < COATS; k++) {
        least_ior = min(least_ior, surface.coats[k].ior);
    }
    var way = OUTSIDE;
    for (var k = 0u; k < COATS; k++) {
        let coat = surface.coats[k];
        way = cross_coat(way, coat, typical_cos(least_ior), clamp(dot(coat.normal, bsdf.view), MIN_COS, 1.0));
    }
    let albedo = way.weight * bsdf.albedo * ((1.0 - surface.metallic) * least_ior * least_ior);
    var lobe = lambert_lobe(albedo, surface.normal);
    lobe.least_ior = least_ior;
    return lobe;
}

// Each coat, and then the metal.
fn glossy_count() -> u32 {
    return COATS + u32(METAL);
}

// The way down to a coat for light from the mirror direction.
fn mirror_way(bsdf: Bsdf, index: u32) -> Way {
    var way = OUTSIDE;
    for (var k = 0u; k < index; k++) {
        let coat = bsdf.surface.coats[k];
        let cos_view = clamp(dot(coat.normal, bsdf.view), MIN_COS, 1.0);
        way = cross_coat(way, coat, cos_view, cos_view);
    }
    return way;
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    let surface = bsdf.surface;
    let index = min(k, COATS - 1u);
    let coat = surface.coats[index];
    let way = mirror_way(bsdf, index);
    let inner = inner_highlight(way, coat, bsdf.view);
    let outer = prepare_highlight(coat.normal, bsdf.view, sqrt(inner.alpha_squared) * way.ior, 0.0);
    let factor = way.weight * way.ior * way.ior;
    if k == COATS {
        return scale_lobe(conductor_lobe(outer, surface.albedo, 0.0), factor * surface.metallic);
    }
    let place = table_place(index_ratio(coat, way.ior), sqrt(inner.alpha_squared), 0.0);
    let albedo = read_directional(place, inner.cos_view, directional_table, table_sampler).reflected;
    let share = coat.weight * select(1.0, 1.0 - surface.metallic, k + 1u == COATS);
    return scale_lobe(dielectric_lobe(outer, albedo, 1.0), factor * share);
}

// Under other coats it is between the refracted directions, as in `evaluate_bsdf`, and the light looks smaller.
fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    let index = min(k, COATS - 1u);
    let coat = bsdf.surface.coats[index];
    let way = mirror_way(bsdf, index);
    var lobe = shape;
    var toward = light;
    var narrowing = 1.0;
    if index > 0u {
        lobe = inner_highlight(way, coat, bsdf.view);
        toward = refract_inward(light, coat.normal, way.ior);
        narrowing = saturate(dot(light, coat.normal)) / (max(dot(toward, coat.normal), MIN_COS) * way.ior * way.ior);
    }
    if k >= COATS {
        return narrowing * conductor_light(lobe, bsdf.surface.albedo, toward, spread * narrowing);
    }
    return narrowing * dielectric_light(lobe, index_ratio(coat, way.ior), toward, spread * narrowing);
}
