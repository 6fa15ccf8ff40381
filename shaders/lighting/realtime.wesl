// Lights any model at frame rate, with shadows and bounced light. The irradiance that is bound lacks the sources, so
// that each can be shadowed by itself.

import package::brdf::lobes::GlossyLobe;
import package::brdf::optics::Lobes;
import package::brdf::values::SurfaceValues;
import package::environment::lookup::source_share;
import package::lighting::cache::{Surroundings, read_surroundings};
import package::lighting::frame::{SOURCES, SUNS, frame};
import package::lighting::irradiance::gather_diffuse;
import package::lighting::prefiltered::{
    SHADOWED_SPOTS, add_reflected, gather_glossy, lobe_level, reflect_spots, spot_seen,
};
import package::lighting::shadows::read_shadow_map;
import package::lighting::space::{NARROW_LAMPS, is_sun, lamp_cosine, stage, with_lamp_seen};
import package::material::point::Point;
import package::model::{Bsdf, diffuse_lobe, evaluate_bsdf, glossy_count, glossy_lobe, prepare_bsdf};
import package::models::interface::{add_lobes, scale_lobes};
import package::models::matching::indirect_gain;

// The fraction of a glossy lobe that sees the environment.
fn lobe_openness(lobe: GlossyLobe, around: Surroundings, normal: vec3f) -> f32 {
    let direction = normalize(lobe.aim.direction);
    // A horizon is a step, which a linear fit flattens. A narrow lobe sees it steeper, and a wide one sees the mean.
    let steepness = 1.8 * (1.0 - sqrt(lobe.shape.alpha_squared));
    let fitted = around.open + dot(around.gradient, direction - (2.0 / 3.0) * normal);
    var open = saturate(mix(around.open, fitted, min(steepness, 1.0)) + max(steepness - 1.0, 0.0) * (fitted - 0.5));
    // A smooth lobe finds a source in the radiance itself, and there that source's own shadow applies.
    let level = lobe_level(lobe);
    for (var index = 0u; index < SHADOWED_SPOTS; index++) {
        let spot = frame.spots[index];
        let apart = (1.0 - dot(direction, spot.direction)) / (8.0 * (spot.spread + lobe.shape.alpha_squared));
        let is_there = saturate(2.0 - apart) * (1.0 - source_share(spot, level));
        open = mix(open, spot_seen(index, around.sources, open), is_there);
    }
    return open;
}

fn add_occluded_glossy(total: Lobes, bsdf: Bsdf, k: u32, around: Surroundings, normal: vec3f) -> Lobes {
    if k >= glossy_count() {
        return total;
    }
    let lobe = glossy_lobe(bsdf, k);
    let open = lobe_openness(lobe, around, normal);
    let from_surfaces = around.bounced / max(1.0 - around.open, 0.02);
    let incident = mix(from_surfaces, gather_glossy(lobe), open);
    // An indirect lobe has already been lit by the sources as lamps.
    let from_spots = reflect_spots(bsdf, k, lobe, select(around.sources, vec4f(0.0), lobe.indirect), open);
    return add_reflected(total, lobe, lobe.albedo * incident + from_spots);
}

// The indirect lobe under one whole source. Near the horizon the source is raised to the part of it that is above.
fn diffuse_from_source(bsdf: Bsdf, normal: vec3f, index: u32) -> vec3f {
    if index >= SOURCES {
        return vec3f(0.0);
    }
    let lamp = stage.sources[index];
    let cosine = lamp_cosine(lamp, normal);
    let raised = select(0.0, cosine - dot(lamp.direction, normal), cosine > 0.0);
    return lamp.irradiance * evaluate_bsdf(bsdf, lamp.direction + raised * normal).indirect;
}

// Radiance toward the view. The cache takes the place of the material's occlusion.
fn shade_among_surfaces(surface: SurfaceValues, point: Point) -> Lobes {
    let bsdf = prepare_bsdf(surface, point.view);
    let diffuse = diffuse_lobe(bsdf);
    let normal = normalize(point.normal);
    var around = read_surroundings(point.position, normal, SOURCES + SUNS > NARROW_LAMPS);
    var total = Lobes(vec3f(0.0), diffuse.albedo * (gather_diffuse(diffuse) * around.sky + around.bounced));

    for (var layer = 0u; layer < NARROW_LAMPS; layer++) {
        let lamp = stage.narrow[layer];
        let seen = read_shadow_map(layer, point.position, normal, point.bulge);
        around.sources = with_lamp_seen(around.sources, lamp, seen);
        if SUNS > 0u {
            let irradiance = lamp.irradiance * select(0.0, seen, is_sun(lamp));
            total = add_lobes(total, scale_lobes(evaluate_bsdf(bsdf, lamp.direction), irradiance));
        }
    }
    // A source's highlight depends on its size, and is left to the glossy lobes.
    total.indirect += diffuse_from_source(bsdf, diffuse.normal, 0u) * around.sources.x
        + diffuse_from_source(bsdf, diffuse.normal, 1u) * around.sources.y
        + diffuse_from_source(bsdf, diffuse.normal, 2u) * around.sources.z
        + diffuse_from_source(bsdf, diffuse.normal, 3u) * around.sources.w;
    // Written out, because compilers decline to unroll so large a loop.
    total = add_occluded_glossy(total, bsdf, 0u, around, normal);
    total = add_occluded_glossy(total, bsdf, 1u, around, normal);
    total = add_occluded_glossy(total, bsdf, 2u, around, normal);
    total = add_occluded_glossy(total, bsdf, 3u, around, normal);
    total = add_occluded_glossy(total, bsdf, 4u, around, normal);
    @if(tabulated) {
        total = add_occluded_glossy(total, bsdf, 5u, around, normal);
        total = add_occluded_glossy(total, bsdf, 6u, around, normal);
        total = add_occluded_glossy(total, bsdf, 7u, around, normal);
        total = add_occluded_glossy(total, bsdf, 8u, around, normal);
    }
    return Lobes(total.direct, total.indirect * indirect_gain(surface));
}
