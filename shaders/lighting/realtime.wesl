// Lights any model at frame rate, with shadows and bounced light. The irradiance that is bound lacks the sources, so
// that each can be shadowed by itself.

import package::brdf::lobes::GlossyLobe;
import package::brdf::optics::Lobes;
import package::brdf::values::SurfaceValues;
import package::environment::lookup::source_share;
import package::lighting::cache::{Surroundings, read_surroundings};
import package::lighting::frame::{SOURCES, frame};
import package::lighting::irradiance::gather_diffuse;
import package::lighting::lamp::lamp_cosine;
import package::lighting::lamps::light_by_lamps;
import package::lighting::mirrored::{MirrorImage, mirrored_share, read_mirrored};
import package::lighting::prefiltered::{
    SHADOWED_SPOTS, add_reflected, gather_glossy, lobe_level, reflect_spots, spot_seen,
};
import package::lighting::shadows::read_shadow_map;
import package::lighting::space::{NARROW_SOURCES, stage, with_lamp_seen};
import package::material::edges::{find_edge, surface_at_step};
import package::material::point::Point;
import package::model::{Bsdf, diffuse_lobe, evaluate_bsdf, glossy_count, glossy_lobe, prepare_bsdf};
import package::models::interface::{add_lobes, scale_lobes};
import package::models::matching::indirect_gain;

// Whether a fragment may have had a ray.
override MIRRORS: bool = false;

// The fraction of a glossy lobe that sees the environment, as far as the cache can tell.
fn lobe_openness(lobe: GlossyLobe, around: Surroundings, normal: vec3f) -> f32 {
    let direction = normalize(lobe.aim.direction);
    // A horizon is a step, which a linear fit flattens. A narrow lobe sees it steeper, and a wide one sees the mean.
    let steepness = 1.8 * (1.0 - sqrt(lobe.shape.alpha_squared));
    let fitted = around.open + dot(around.gradient, direction - (2.0 / 3.0) * normal);
    return saturate(mix(around.open, fitted, min(steepness, 1.0)) + max(steepness - 1.0, 0.0) * (fitted - 0.5));
}

// A smooth lobe finds a source in the radiance itself, and there that source's own shadow applies: as far as it is
// `trusted` over what the lobe is known to see.
fn with_source_shadows(given: f32, lobe: GlossyLobe, around: Surroundings, trusted: f32) -> f32 {
    let direction = normalize(lobe.aim.direction);
    var open = given;
    let level = lobe_level(lobe);
    for (var index = 0u; index < SHADOWED_SPOTS; index++) {
        let spot = frame.spots[index];
        let apart = (1.0 - dot(direction, spot.direction)) / (8.0 * (spot.spread + lobe.shape.alpha_squared));
        let is_there = saturate(2.0 - apart) * (1.0 - source_share(spot, level));
        open = mix(open, spot_seen(index, around.sources, open), is_there * trusted);
    }
    return open;
}

fn add_occluded_glossy(
    total: Lobes, bsdf: Bsdf, k: u32, around: Surroundings, normal: vec3f, mirrored: MirrorImage,
) -> Lobes {
    if k >= glossy_count() {
        return total;
    }
    let lobe = glossy_lobe(bsdf, k);
    let cached = lobe_openness(lobe, around, normal);
    let from_surfaces = around.bounced * ((1.0 - cached) / max(1.0 - around.open, 0.02));
    let traced = mirrored_share(mirrored, lobe);
    let unshadowed = mix(cached, 1.0 - mirrored.blocked, traced);
    let open = with_source_shadows(unshadowed, lobe, around, 1.0 - traced * mirrored.sharpness);
    let incident = mix(from_surfaces, mirrored.radiance, traced) + open * gather_glossy(lobe);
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
    let raised = select(0.0, cosine - dot(lamp.position, normal), cosine > 0.0);
    return lamp.power * evaluate_bsdf(bsdf, lamp.position + raised * normal).indirect;
}

// What the cache and the sources' shadow maps have for a point.
fn find_surroundings(point: Point) -> Surroundings {
    let normal = normalize(point.normal);
    var around = read_surroundings(point.position, normal, SOURCES > NARROW_SOURCES);
    for (var layer = 0u; layer < NARROW_SOURCES; layer++) {
        let lamp = stage.narrow[layer];
        let seen = read_shadow_map(lamp, layer, point.position, normal, point.bulge);
        around.sources = with_lamp_seen(around.sources, lamp, seen);
    }
    return around;
}

// Radiance toward the view. The cache takes the place of the material's occlusion.
fn shade_among_surfaces(surface: SurfaceValues, point: Point, around: Surroundings, mirrored: MirrorImage) -> Lobes {
    let bsdf = prepare_bsdf(surface, point.view);
    let diffuse = diffuse_lobe(bsdf);
    let normal = normalize(point.normal);
    var total = light_by_lamps(bsdf, point, around, mirrored);
    total.indirect += diffuse.albedo * (gather_diffuse(diffuse) * around.sky + around.bounced);
    // A source's highlight depends on its size, and is left to the glossy lobes.
    total.indirect += diffuse_from_source(bsdf, diffuse.normal, 0u) * around.sources.x
        + diffuse_from_source(bsdf, diffuse.normal, 1u) * around.sources.y
        + diffuse_from_source(bsdf, diffuse.normal, 2u) * around.sources.z
        + diffuse_from_source(bsdf, diffuse.normal, 3u) * around.sources.w;
    // Written out, because compilers decline to unroll so large a loop.
    total = add_occluded_glossy(total, bsdf, 0u, around, normal, mirrored);
    total = add_occluded_glossy(total, bsdf, 1u, around, normal, mirrored);
    total = add_occluded_glossy(total, bsdf, 2u, around, normal, mirrored);
    total = add_occluded_glossy(total, bsdf, 3u, around, normal, mirrored);
    total = add_occluded_glossy(total, bsdf, 4u, around, normal, mirrored);
    @if(tabulated) {
        total = add_occluded_glossy(total, bsdf, 5u, around, normal, mirrored);
        total = add_occluded_glossy(total, bsdf, 6u, around, normal, mirrored);
        total = add_occluded_glossy(total, bsdf, 7u, around, normal, mirrored);
        total = add_occluded_glossy(total, bsdf, 8u, around, normal, mirrored);
    }
    return Lobes(total.direct, total.indirect * indirect_gain(surface));
}

// The same for a fragment. Where reflections are traced, so are the glints on its rims.
fn shade_fragment(pixel: vec2f, surface: SurfaceValues, point: Point) -> Lobes {
    let edge = find_edge(surface, point, MIRRORS && frame.mirror_size.x > 0.0);
    let around = find_surroundings(point);
    var mirrored = MirrorImage();
    if MIRRORS {
        mirrored = read_mirrored(pixel, surface, point);
    }
    var mean = Lobes();
    var weights = 0.0;
    var index = 0.0;
    // It tests at its bottom, since most pixels have one step. It keeps a mean, to which a repeated turn does no harm.
    loop {
        let own = surface_at_step(surface, point.view, edge, min(index, edge.steps - 1.0));
        let lobes = shade_among_surfaces(own, point, around, mirrored);
        // Each part of a rim is seen in proportion to its cosine.
        let weight = max(dot(own.normal, point.view), 1e-4);
        weights += weight;
        let share = select(0.0, weight / weights, index < edge.steps);
        mean = Lobes(mix(mean.direct, lobes.direct, share), mix(mean.indirect, lobes.indirect, share));
        index += 1.0;
        if !MIRRORS || index >= edge.steps {
            break;
        }
    }
    return mean;
}
