// What a pixel keeps of the ray that its glossy lobe casts in real time. Before that, its texel is a *guide*:
// the ray's origin and the lobe. The last word is the lobe in either form, and is 0 where a pixel has no ray.

import package::lighting::frame::frame;
import package::tracing::packing::{from_octahedral, from_octaves, pack_color, to_octahedral, to_octaves, unpack_color};

// Lobes of this α and above are left to the cache.
const ROUGHEST_MIRROR = 0.42;
// A ray that meets nothing is taken to have missed something this far away.
const USUAL_DISTANCE = 0.6;
const DISTANCE_OCTAVES = 28.0;

struct MirrorLobe {
    normal: vec3f,
    alpha: f32,
}

struct Reflection {
    // The radiance from surfaces, and in w the share of the lobe that they block.
    light: vec4f,
    // To those surfaces.
    distance: f32,
    // The `view_depth` of the surface that reflects.
    depth: f32,
    lobe: MirrorLobe,
}

// The standard deviation in pixels of the Gaussian that rays are averaged under. A lobe blurs what it mirrors by about
// 2α times the distance, and a third of that is hardly seen beside it. The renderer allows for twice the most.
fn smoothing_width(alpha: f32, distance: f32, pixel: f32) -> f32 {
    return clamp(0.7 * alpha * min(distance, USUAL_DISTANCE) / pixel, 0.7, 4.0);
}

// Twelve bits for each of the normal's coordinates, and eight for √α.
fn pack_lobe(lobe: MirrorLobe) -> u32 {
    let normal = vec2u(2047.0 * to_octahedral(lobe.normal) + 2048.5);
    return normal.x | (normal.y << 12u) | (u32(255.0 * sqrt(saturate(lobe.alpha)) + 0.5) << 24u);
}

fn unpack_lobe(bits: u32) -> MirrorLobe {
    let fields = vec3f(vec3i(vec3u(bits & 4095u, (bits >> 12u) & 4095u, bits >> 24u)));
    return MirrorLobe(from_octahedral((fields.xy - 2048.0) / 2047.0), fields.z * fields.z / (255.0 * 255.0));
}

// `lobe` is packed already.
fn pack_reflection(light: vec4f, distance: f32, depth: f32, lobe: u32) -> vec4u {
    let blocking = pack2x16unorm(vec2f(light.a, to_octaves(distance, DISTANCE_OCTAVES)));
    return vec4u(pack_color(light.rgb), blocking, bitcast<u32>(depth), lobe);
}

fn unpack_reflection(texel: vec4u) -> Reflection {
    let blocking = unpack2x16unorm(texel.y);
    let distance = from_octaves(blocking.y, DISTANCE_OCTAVES);
    return Reflection(vec4f(unpack_color(texel.x), blocking.x), distance, bitcast<f32>(texel.z), unpack_lobe(texel.w));
}

// From a position in unit space to the eye. For an orthographic camera it is a unit vector.
fn toward_eye(position: vec3f) -> vec3f {
    let eye = (frame.eye.xyz - frame.unit.xyz) * frame.unit.w;
    return select(frame.eye.xyz, eye - position, frame.eye.w > 0.0);
}

// How far from the eye a position is. For an orthographic camera it may be negative.
fn view_depth(position: vec3f) -> f32 {
    return select(-dot(position, frame.eye.xyz), length(toward_eye(position)), frame.eye.w > 0.0);
}
