// Adds each pixel's finished paths to its means. They go in one by one, so that the result does not depend on how many
// came together.
//
// WebGPU cannot read and write one of these textures in the same dispatch, and a second pair would double the memory.
// So `resolve_paths` leaves a pixel's new means in its first path, and `store_pixels` writes them from there.

import package::tracing::path::{path_albedo, path_pixel, paths, tracing};
import package::tracing::pixel::{brightness, pack_guides, unpack_guides};

@group(2) @binding(7) var earlier_radiance: texture_2d<f32>;
@group(2) @binding(8) var earlier_guides: texture_2d<u32>;
@group(2) @binding(9) var next_radiance: texture_storage_2d<rgba32float, write>;
@group(2) @binding(10) var next_guides: texture_storage_2d<rgba32uint, write>;

// Keeps the albedo of a black surface apart from that of no surface.
const LEAST_ALBEDO = 0.04;

@compute @workgroup_size(64)
fn resolve_paths(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= tracing.pixels {
        return;
    }
    let first = id.x * tracing.samples;
    let pixel = path_pixel(first);
    var radiance = select(vec4f(0.0), textureLoad(earlier_radiance, pixel, 0), tracing.first_sample > 0u);
    var packed = select(vec4u(0u), textureLoad(earlier_guides, pixel, 0), tracing.first_sample > 0u);
    for (var sample = 0u; sample < tracing.samples; sample++) {
        let index = first + sample;
        let share = 1.0 / f32(tracing.first_sample + sample + 1u);
        let own = paths[index].radiance;
        radiance += share * (own - radiance);

        var guides = unpack_guides(packed);
        let is_covered = paths[index].bounces > 0u;
        let albedo = select(vec3f(0.0), max(path_albedo(index), vec3f(LEAST_ALBEDO)), is_covered);
        let normal = unpack4x8snorm(paths[index].normal).xyz;
        guides.normal = mix(guides.coverage * guides.normal, normal, share);
        guides.albedo += share * (albedo - guides.albedo);
        guides.emission += share * (paths[index].emission - guides.emission);
        guides.distance += share * (paths[index].distance - guides.distance);
        guides.coverage += share * (f32(is_covered) - guides.coverage);
        let is_power_of_two = countOneBits(tracing.first_sample + sample + 1u) == 1u;
        let snapshots = vec2f(brightness(radiance, guides), guides.snapshots.x);
        guides.snapshots = select(guides.snapshots, snapshots, is_power_of_two);
        packed = pack_guides(guides);
    }
    // Integer fields keep the guides' bits as they are.
    paths[first].radiance = radiance;
    paths[first].events = packed.x;
    paths[first].triangle = packed.y;
    paths[first].material = packed.z;
    paths[first].rank = packed.w;
}

@compute @workgroup_size(64)
fn store_pixels(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= tracing.pixels {
        return;
    }
    let first = id.x * tracing.samples;
    let guides = vec4u(paths[first].events, paths[first].triangle, paths[first].material, paths[first].rank);
    textureStore(next_radiance, path_pixel(first), paths[first].radiance);
    textureStore(next_guides, path_pixel(first), guides);
}
