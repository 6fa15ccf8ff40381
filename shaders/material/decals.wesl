// Decals: projected pictures that show once, on the first surface that faces them, over the input that they lie on.
// Each is read once for a point, by `lay_decals`. Until then none shows.

import package::material::description::{map_channel, map_index, material, reads_one_channel};
import package::material::inputs::{INPUTS, MOST_DECALS, MOST_ZONES};
import package::material::object::own_footprint;
import package::material::point::Point;
import package::material::projection::toward_projector;
import package::material::texels::{fetch_stored, map_coordinates};

// A byte for each decal, from the bottom up: the input that it lies on plus 1, or 0 if there is no such decal.
override DECALS_0: u32 = 0;
override DECALS_1: u32 = 0;
// A bit for each decal whose colours are stored times its alpha.
override WEIGHTED_DECALS: u32 = 0;

const FIRST_DECAL = INPUTS + MOST_ZONES;
// The width of a depth map's texel in the object's space, at the most.
const DEPTH_TEXEL = 0.016;

// Each one's value, and in w how much of it shows.
var<private> decals: array<vec4f, MOST_DECALS>;

fn decal_target(decal: u32) -> u32 {
    return (select(DECALS_0, DECALS_1, decal > 3u) >> (8u * (decal & 3u))) & 255u;
}

// Whether any byte of the two words names this input.
fn has_decal(input: u32) -> bool {
    let shifts = vec4u(0u, 8u, 16u, 24u);
    let wanted = vec4u(input + 1u);
    let first = (vec4u(DECALS_0) >> shifts) & vec4u(255u);
    let second = (vec4u(DECALS_1) >> shifts) & vec4u(255u);
    return any(first == wanted) || any(second == wanted);
}

fn read_decal(decal: u32, point: Point) -> vec4f {
    if decal_target(decal) == 0u {
        return vec4f(0.0);
    }
    // Its depth map is the texture after its picture.
    let input = FIRST_DECAL + decal;
    let map = map_index(input);
    let uv = map_coordinates(map, point);
    let stored = fetch_stored(map, uv, false);
    let first_surface = fetch_stored(map + 1u, map_coordinates(map + 1u, point), false).r;

    let toward = toward_projector(material.placements[map], point);
    let cosine = dot(toward.xyz, normalize(point.normal));
    let steepness = sqrt(saturate(1.0 - cosine * cosine)) / max(cosine, 0.1);
    let tolerance = 0.01 + max(DEPTH_TEXEL, 1.5 * own_footprint(point)) * (0.3 + steepness);
    let is_seen = toward.w >= first_surface - tolerance && all(uv == saturate(uv));

    let is_weighted = ((WEIGHTED_DECALS >> decal) & 1u) != 0u;
    let texel = vec4f(stored.rgb / select(1.0, max(stored.a, 1e-4), is_weighted), stored.a);
    let picked = select(texel.rgb, vec3f(texel[map_channel(input)]), reads_one_channel(input));
    let range = material.inputs[input];
    return vec4f(range.low + range.span * picked, f32(is_seen) * saturate(stored.a) * saturate(20.0 * cosine));
}

// The calls are written out so that each one's input is a constant.
fn lay_decals(point: Point) {
    decals = array(
        read_decal(0u, point), read_decal(1u, point), read_decal(2u, point), read_decal(3u, point),
        read_decal(4u, point), read_decal(5u, point), read_decal(6u, point), read_decal(7u, point),
    );
}

// An input's value with its decals over it.
fn under_decals(input: u32, bare: vec3f) -> vec3f {
    var value = bare;
    for (var decal = 0u; decal < MOST_DECALS; decal++) {
        value = select(value, mix(value, decals[decal].xyz, decals[decal].w), decal_target(decal) == input + 1u);
    }
    return value;
}
