// How much of a lamp a point sees. A wide lamp's shadows are soft enough for the cache to hold. A narrow one has a
// shadow map, filtered by the distance to what blocks it (Fernando 2005).

import package::brdf::optics::frame_around;
import package::lighting::space::{Lamp, NO_LAYER, SUN, stage};

@group(0) @binding(16) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(17) var shadow_sampler: sampler_comparison;

const SEARCH_TAPS = 9;
const FILTER_TAPS = 16;
// In texels: the least radius of the filter, and how far a point is moved off its surface.
const LEAST_RADIUS = 1.2;
const NORMAL_OFFSET = 1.5;
// A surface may curve toward the lamp by this slope, beyond that of its tangent plane, without shadowing itself.
const SPARE_SLOPE = 0.4;

// Takes a position in a lamp's own axes to its map: coordinates from the top left, and depth from the lamp.
fn shadow_coordinates(local: vec3f) -> vec3f {
    return 0.5 + local * vec3f(0.5, 0.5, -0.5) / stage.shadow_reach.xxy;
}

// Point `index` of so many, spread evenly over the unit disc (Vogel 1979).
fn disc_point(index: i32, count: i32) -> vec2f {
    let turn = 2.39996323 * f32(index);
    return sqrt((f32(index) + 0.5) / f32(count)) * vec2f(cos(turn), sin(turn));
}

// Where a receiver's tangent plane is in the map, at an offset from its own point in the lamp's axes.
fn receiver_tap(local: vec3f, slope: vec2f, offset: vec2f, texel: f32) -> vec3f {
    let spare = SPARE_SLOPE * length(offset) + 0.5 * texel * (abs(slope.x) + abs(slope.y));
    return shadow_coordinates(local + vec3f(offset, dot(slope, offset) + spare));
}

// `bulge` is how far the smooth surface that the normals stand for lies above the triangle.
fn read_shadow_map(lamp: Lamp, position: vec3f, normal: vec3f, bulge: f32) -> f32 {
    let axes = frame_around(lamp.direction);
    let side = f32(textureDimensions(shadow_maps).x);
    let texel = 2.0 * stage.shadow_reach.x / side;
    let facing = normal * axes;
    // Grazing light is tested from the smooth surface, or the facets of a coarse mesh would shadow it in steps.
    let local = position * axes + facing * (NORMAL_OFFSET * texel + bulge * saturate(2.0 - 2.5 * facing.z));
    let slope = -facing.xy / max(facing.z, 0.15);

    let widest = LEAST_RADIUS * texel + lamp.radius * max(stage.shadow_reach.x - local.z, 0.0);
    let is_within = all(abs(local.xy) < vec2f(stage.shadow_reach.x));
    let is_mapped = lamp.layer != NO_LAYER && is_within && facing.z > -lamp.radius;
    // The number of blockers, and the sum of their distances.
    var blockers = vec2f(0.0);
    for (var index = 0; index < select(0, SEARCH_TAPS, is_mapped); index++) {
        let offset = select(widest * disc_point(index, SEARCH_TAPS), vec2f(0.0), index == 0);
        let tap = receiver_tap(local, slope, offset, texel);
        let at = vec2u(clamp(tap.xy * side, vec2f(0.0), vec2f(side - 1.0)));
        let gap = min(tap.z, 1.0) - textureLoad(shadow_maps, at, max(lamp.layer, 0), 0);
        blockers += select(vec2f(0.0), vec2f(1.0, 2.0 * stage.shadow_reach.y * gap), gap > 0.0);
    }
    let is_penumbra = blockers.x > 0.0 && blockers.x < f32(SEARCH_TAPS);
    let radius = max(LEAST_RADIUS * texel, lamp.radius * blockers.y / max(blockers.x, 1.0));
    var lit = 0.0;
    for (var index = 0; index < select(0, FILTER_TAPS, is_penumbra); index++) {
        let tap = receiver_tap(local, slope, radius * disc_point(index, FILTER_TAPS), texel);
        lit += textureSampleCompareLevel(shadow_maps, shadow_sampler, tap.xy, max(lamp.layer, 0), min(tap.z, 1.0));
    }
    return select(f32(blockers.x == 0.0), lit / f32(FILTER_TAPS), is_penumbra);
}

// `cached` is the cache's share of each source.
fn lamp_visibility(lamp: Lamp, cached: vec4f, position: vec3f, normal: vec3f, bulge: f32) -> f32 {
    let from_cache = dot(cached, vec4f(vec4u(0u, 1u, 2u, 3u) == vec4u(lamp.source)));
    let from_map = read_shadow_map(lamp, position, normal, bulge);
    return select(from_cache, from_map, lamp.layer != NO_LAYER || lamp.source == SUN);
}
