// Lights any model at frame rate: a prefiltered environment, its sources as lights with a size, and the suns.

import package::brdf::optics::Lobes;
import package::brdf::stack::Surface;
import package::environment::lookup::{
    dominant_direction, highlight_level, irradiance_coordinates, read_kernels, source_share,
};
import package::lighting::frame::{SOURCES, SUNS, environment_from_world, environment_sampler, frame};
import package::material::point::Point;
import package::model::{Bsdf, diffuse_lobe, evaluate_bsdf, glossy_count, glossy_light, glossy_lobe, prepare_bsdf};
import package::models::interface::{DiffuseLobe, GlossyLobe, add_lobes, scale_lobes};
import package::models::matching::indirect_gain;
import package::tables::table_sampler;

@group(0) @binding(7) var radiance_map: texture_cube<f32>;
// The environment under a family of kernels, for a model whose kernel varies.
@group(0) @binding(8) var kernel_maps: texture_3d<f32>;
// For any other: the environment under the material's own kernel, or under Lambert's.
@group(1) @binding(2) var irradiance_map: texture_2d<f32>;

// The mean incident radiance under a lobe's kernel.
fn gather_diffuse(lobe: DiffuseLobe) -> vec3f {
    let normal = environment_from_world(lobe.normal);
    @if(kernel_family) return read_kernels(normal, lobe.mean_cos, lobe.sharpness, kernel_maps, table_sampler);
    @else return textureSampleLevel(irradiance_map, table_sampler, irradiance_coordinates(normal), 0.0).rgb;
}

// What a glossy lobe reflects of the sources that its level of the radiance lacks, each by the share that is seen.
fn reflect_sources(bsdf: Bsdf, k: u32, lobe: GlossyLobe, seen: vec4f) -> vec3f {
    let level = highlight_level(lobe.shape);
    var total = vec3f(0.0);
    for (var index = 0u; index < SOURCES; index++) {
        let source = frame.sources[index];
        let reflection = glossy_light(bsdf, k, lobe.shape, source.direction, source.spread);
        total += source.irradiance * (seen[index] * source_share(source, level) * reflection);
    }
    return lobe.gain * total;
}

// The mean incident radiance under a glossy lobe, without those sources.
fn gather_glossy(lobe: GlossyLobe) -> vec3f {
    let direction = environment_from_world(dominant_direction(lobe.shape));
    return textureSampleLevel(radiance_map, environment_sampler, direction, highlight_level(lobe.shape)).rgb;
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
    let from_sources = reflect_sources(bsdf, k, lobe, vec4f(1.0));
    return add_reflected(total, lobe, lobe.albedo * gather_glossy(lobe) + from_sources);
}

fn light_by_environment(bsdf: Bsdf) -> Lobes {
    let diffuse = diffuse_lobe(bsdf);
    var total = Lobes(vec3f(0.0), diffuse.albedo * gather_diffuse(diffuse));
    // Written out, because compilers decline to unroll so large a loop.
    total = add_glossy(total, bsdf, 0u);
    total = add_glossy(total, bsdf, 1u);
    total = add_glossy(total, bsdf, 2u);
    total = add_glossy(total, bsdf, 3u);
    return add_glossy(total, bsdf, 4u);
}

// Radiance toward the view. The material's occlusion dims only the environment.
fn shade(surface: Surface, point: Point, occlusion: f32) -> Lobes {
    let bsdf = prepare_bsdf(surface, point.view);
    var total = scale_lobes(light_by_environment(bsdf), vec3f(occlusion));
    for (var index = 0u; index < SUNS; index++) {
        let sun = frame.suns[index];
        total = add_lobes(total, scale_lobes(evaluate_bsdf(bsdf, sun.direction), vec3f(sun.irradiance)));
    }
    return Lobes(total.direct, total.indirect * indirect_gain(surface));
}
