// Averages the rays of neighbouring pixels that see alike, along one axis. Each has sampled another part of the lobe.

import package::tracing::reflection::{pack_reflection, smoothing_width, unpack_reflection};

struct Smoothing {
    size: vec2i,
    // From one tap to the next.
    axis: vec2i,
    // The size of a pixel at distance d, in unit space, is x + y · d.
    footprint: vec2f,
    first_row: i32,
}

@group(0) @binding(0) var<uniform> smoothing: Smoothing;
@group(0) @binding(1) var rough: texture_storage_2d<rgba32uint, read>;
@group(0) @binding(2) var smoothed: texture_storage_2d<rgba32uint, write>;

@compute @workgroup_size(64)
fn smooth_reflections(@builtin(global_invocation_id) id: vec3u) {
    let at = vec2i(id.xy) + vec2i(0, smoothing.first_row);
    if at.x >= smoothing.size.x {
        return;
    }
    let texel = textureLoad(rough, at);
    let own = unpack_reflection(texel);
    let pixel = smoothing.footprint.x + smoothing.footprint.y * abs(own.depth);
    let width = smoothing_width(own.lobe.alpha, own.distance, pixel);
    let turn_scale = 1.0 / (own.lobe.alpha * own.lobe.alpha + 4e-4);
    var light = own.light;
    var nearest = own.distance;
    var total = 1.0;
    for (var tap = 0; tap < select(2 * i32(2.0 * width), 0, texel.w == 0u); tap++) {
        let offset = (tap / 2 + 1) * (1 - 2 * (tap & 1));
        let other_texel = textureLoad(rough, clamp(at + offset * smoothing.axis, vec2i(0), smoothing.size - 1));
        let other = unpack_reflection(other_texel);
        let apart = f32(offset) / width;
        let turn = other.lobe.normal - own.lobe.normal;
        // A surface that is seen at 85° recedes by twelve pixels in one.
        let step = (other.depth - own.depth) / (12.0 * pixel * f32(offset));
        let weight = f32(other_texel.w != 0u) * exp(-0.5 * apart * apart - step * step - turn_scale * dot(turn, turn));
        light += weight * other.light;
        nearest = select(nearest, min(nearest, other.distance), weight > 0.05);
        total += weight;
    }
    // Where there is no ray, both textures hold zeros already.
    if texel.w != 0u {
        textureStore(smoothed, at, pack_reflection(light / total, nearest, own.depth, texel.w));
    }
}
