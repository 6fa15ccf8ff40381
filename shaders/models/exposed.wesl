// The lobe of an interface that no coat covers, under an environment.
//
// Where its η is below 1, total reflection takes the lobe far from the mirror direction, and much of it is of later
// microfacet bounces, which spread wider than the first. A table has both.

import package::brdf::aim::CeladonAim;
import package::brdf::collapsed::{disc_lobe, disc_lobe_within};
import package::brdf::lobes::{GlossyLobe, dielectric_lobe};
import package::brdf::optics::{Highlight, source_angles};
import package::brdf::tables::{signed_sqrt, table_place};
import package::material::description::IOR_BELOW_ONE;
import package::models::microfacet::dielectric_light;
import package::tables::{AIM_COSINES, FIRST_AIM_LAYER, diffuse_table, table_sampler};

// This share of what the lossless interface adds keeps the first bounce's shape, because a facet that is seen is likely
// to be lit. It is the best over random coats.
const FOLLOWING = 0.25;

struct Exposed {
    lobe: GlossyLobe,
    ior: f32,
    // The factor on the later bounces' lobe on the disc, and its squared width.
    later: vec2f,
}

// The centroid's part along the normal, and its part across over the view's; √α; and the later bounces' width.
fn read_aim(ior: f32, shape: Highlight, multiple: f32) -> vec4f {
    let place = table_place(ior, sqrt(shape.alpha_squared), multiple);
    let node = (AIM_COSINES - 1.0) * (signed_sqrt(shape.cos_view - place.warp.x) * place.warp.y + place.warp.z);
    let below = clamp(floor(node), 0.0, AIM_COSINES - 2.0);
    let layer = FIRST_AIM_LAYER + i32(multiple * AIM_COSINES + below);
    let lower = textureSampleLevel(diffuse_table, table_sampler, place.coordinates, layer, 0.0);
    let upper = textureSampleLevel(diffuse_table, table_sampler, place.coordinates, layer + 1, 0.0);
    return mix(lower, upper, node - below);
}

// `albedo` is R01, and `gain` is that over the R01 of one bounce.
fn exposed(shape: Highlight, ior: f32, multiple: f32, albedo: f32, gain: f32) -> Exposed {
    var lobe = dielectric_lobe(shape, albedo, gain);
    if !IOR_BELOW_ONE {
        return Exposed(lobe, ior, vec2f(0.0, 1.0));
    }
    let aim = read_aim(ior, shape, multiple);
    let direction = shape.normal * (aim.x + aim.y * shape.cos_view) - shape.view * aim.y;
    let alpha = aim.z * aim.z;
    // A smooth lobe stays on the mirror direction, which the table could give only to within its rounding.
    let roughness = saturate(400.0 * shape.alpha_squared);
    lobe.aim = CeladonAim(mix(lobe.aim.direction, direction, roughness), alpha * alpha);
    let following = mix(1.0, max(gain, 1.0), FOLLOWING);
    lobe.gain = vec3f(following);
    let width_squared = aim.w * aim.w;
    let later = albedo * (1.0 / following - 1.0 / max(gain, 1.0));
    return Exposed(lobe, ior, vec2f(later / disc_lobe_within(shape.cos_view, width_squared, 1.0), width_squared));
}

// The later bounces' part of its `glossy_light`.
fn later_light(own: Exposed, light: vec3f, spread: f32) -> f32 {
    let angles = source_angles(own.lobe.shape, light);
    return select(0.0, own.later.x * disc_lobe(angles, own.later.y + 4.0 * spread) * angles.cos_light, IOR_BELOW_ONE);
}

// Its `glossy_light`.
fn exposed_light(own: Exposed, light: vec3f, spread: f32) -> vec3f {
    return dielectric_light(own.lobe.shape, own.ior, light, spread) + later_light(own, light, spread);
}
