// Lights any model at frame rate: a prefiltered environment, its spots as lights with a size, and the lamps.

import package::brdf::axes::TAPS;
import package::brdf::lobes::{GlossyLobe, lobe_tap};
import package::brdf::optics::Lobes;
import package::brdf::values::SurfaceValues;
import package::environment::lookup::{radiance_level, source_share};
import package::lighting::cache::Surroundings;
import package::lighting::frame::{SPOTS, environment_from_world, environment_sampler, frame};
import package::lighting::irradiance::gather_diffuse;
import package::lighting::lamps::light_by_lamps;
import package::lighting::mirrored::MirrorImage;
import package::material::point::Point;
import package::model::{Bsdf, diffuse_lobe, glossy_count, glossy_light, glossy_lobe, prepare_bsdf};
import package::models::interface::{add_lobes, scale_lobes};
import package::models::matching::indirect_gain;

@group(0) @binding(7) var radiance_map: texture_cube<f32>;

// How many spots, from the first, belong to a source. Two bits for each of those say to which.
override SHADOWED_SPOTS: u32 = 0;
override SPOT_SOURCES: u32 = 0;

// The fraction of a spot that is visible, given the visibility of each source and that of the sky around the other
// spots.
fn spot_seen(index: u32, sources: vec4f, sky: f32) -> f32 {
    return select(sky, sources[(SPOT_SOURCES >> (2u * index)) & 3u], index < SHADOWED_SPOTS);
}

fn lobe_level(lobe: GlossyLobe) -> f32 {
    return radiance_level(sqrt(sqrt(lobe.aim.alpha_squared)));
}

// The light that a glossy lobe reflects from the spots that are missing from its mip of the radiance map, each weighted
// by `spot_seen`.
fn reflect_spots(bsdf: Bsdf, k: u32, lobe: GlossyLobe, sources: vec4f, sky: f32) -> vec3f {
    let level = lobe_level(lobe);
    var total = vec3f(0.0);
    for (var index = 0u; index < SPOTS; index++) {
        let spot = frame.spots[index];
        let reflection = glossy_light(bsdf, k, lobe.shape, spot.direction, spot.spread);
        total += spot.irradiance * (spot_seen(index, sources, sky) * source_share(spot, level) * reflection);
    }
    return lobe.gain * total;
}

// The mean incident radiance under a glossy lobe, without those spots.
fn gather_glossy(lobe: GlossyLobe) -> vec3f {
    @if(finishes) if lobe.is_stretched {
        var total = vec4f(0.0);
        for (var index = 0u; index < TAPS; index++) {
            let tap = lobe_tap(lobe, index);
            let toward = environment_from_world(tap.xyz);
            let read = textureSampleLevel(radiance_map, environment_sampler, toward, lobe_level(lobe));
            total += tap.w * vec4f(read.rgb, 1.0);
        }
        return total.rgb / total.w;
    }
    let direction = environment_from_world(lobe.aim.direction);
    return textureSampleLevel(radiance_map, environment_sampler, direction, lobe_level(lobe)).rgb;
}

fn add_reflected(total: Lobes, lobe: GlossyLobe, reflected: vec3f) -> Lobes {
    if lobe.indirect {
        return Lobes(total.direct, total.indirect + reflected);
    }
    return Lobes(total.direct + reflected, total.indirect);
}

// Adds one glossy lobe's light, by split-sum.
fn add_glossy(total: Lobes, bsdf: Bsdf, k: u32) -> Lobes {
    if k >= glossy_count() {
        return total;
    }
    let lobe = glossy_lobe(bsdf, k);
    let from_spots = reflect_spots(bsdf, k, lobe, vec4f(1.0), 1.0);
    return add_reflected(total, lobe, lobe.albedo * gather_glossy(lobe) + from_spots);
}

fn light_by_environment(bsdf: Bsdf) -> Lobes {
    let diffuse = diffuse_lobe(bsdf);
    var total = Lobes(vec3f(0.0), diffuse.albedo * gather_diffuse(diffuse));
    // Written out, because compilers decline to unroll so large a loop.
    total = add_glossy(total, bsdf, 0u);
    total = add_glossy(total, bsdf, 1u);
    total = add_glossy(total, bsdf, 2u);
    total = add_glossy(total, bsdf, 3u);
    @if(tabulated) {
        total = add_glossy(total, bsdf, 5u);
        total = add_glossy(total, bsdf, 6u);
        total = add_glossy(total, bsdf, 7u);
        total = add_glossy(total, bsdf, 8u);
    }
    return add_glossy(total, bsdf, 4u);
}

// Radiance toward the view. The material's occlusion dims only the environment.
fn shade(surface: SurfaceValues, point: Point, occlusion: f32) -> Lobes {
    let bsdf = prepare_bsdf(surface, point.view);
    // The lamps are summed first, so that a grey highlight stays one number.
    var total = light_by_lamps(bsdf, point, Surroundings(), MirrorImage());
    total = add_lobes(total, scale_lobes(light_by_environment(bsdf), vec3f(occlusion)));
    return Lobes(total.direct, total.indirect * indirect_gain(surface));
}
