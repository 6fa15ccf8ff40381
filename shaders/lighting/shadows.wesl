// How much of a narrow lamp a point sees: a shadow map, filtered by the distance to what blocks it (Fernando 2005). A
// wide lamp's shadows are soft enough for the cache to hold.

import package::brdf::optics::frame_around;
import package::lighting::space::stage;

@group(0) @binding(16) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(17) var shadow_sampler: sampler_comparison;

// In texels: the least radius of the filter, which a dithered map doubles, and how far a point is moved off its surface.
const LEAST_RADIUS = 1.0;
const NORMAL_OFFSET = 1.5;
// A surface may curve toward the lamp by this slope, beyond that of its tangent plane, without shadowing itself.
const SPARE_SLOPE = 0.4;
// Takes one of the filter's taps to the next: a turn by the golden angle (Vogel 1979).
const GOLDEN_TURN = mat2x2f(-0.7373689, 0.6754903, -0.6754903, -0.7373689);

// Takes a position in a lamp's own axes to its map: coordinates from the top left, and depth from the lamp.
fn shadow_coordinates(local: vec3f) -> vec3f {
    return 0.5 + local * vec3f(0.5, 0.5, -0.5) / stage.shadow_reach.xxy;
}

// A point in the map, and the slope of its tangent plane's depth there.
struct Receiver {
    at: vec3f,
    slope: vec2f,
    spare_slope: f32,
}

// The depth up to which the map holds only the receiver itself, at an offset of this length.
fn receiver_depth(receiver: Receiver, offset: vec2f, reach: f32) -> f32 {
    return min(receiver.at.z + dot(receiver.slope, offset) - receiver.spare_slope * reach, 1.0);
}

// Whether the map holds a blocker at an offset, and how far that is from the receiver in depth.
fn find_blocker(receiver: Receiver, layer: u32, offset: vec2f, reach: f32) -> vec2f {
    let side = f32(textureDimensions(shadow_maps).x);
    let at = vec2i(clamp((receiver.at.xy + offset) * side, vec2f(0.0), vec2f(side - 1.0)));
    let gap = receiver_depth(receiver, offset, reach) - textureLoad(shadow_maps, at, layer, 0);
    return select(vec2f(0.0), vec2f(1.0, gap), gap > 0.0);
}

// `bulge` is how far the smooth surface that the normals stand for lies above the triangle.
fn read_shadow_map(layer: u32, position: vec3f, normal: vec3f, bulge: f32) -> f32 {
    let lamp = stage.narrow[layer];
    let axes = frame_around(lamp.direction);
    let texel = 1.0 / f32(textureDimensions(shadow_maps).x);
    let facing = normal * axes;
    // Grazing light is tested from the smooth surface, or the facets of a coarse mesh would shadow it in steps.
    let lift = NORMAL_OFFSET * 2.0 * stage.shadow_reach.x * texel + bulge * saturate(2.0 - 2.5 * facing.z);
    let local = position * axes + facing * lift;
    let flatness = stage.shadow_reach.x / stage.shadow_reach.y;
    let slope = flatness * facing.xy / max(facing.z, 0.15);
    var receiver = Receiver(shadow_coordinates(local), slope, flatness * SPARE_SLOPE);
    receiver.at.z -= 0.5 * texel * (abs(slope.x) + abs(slope.y));

    let widest = 2.0 * texel + lamp.radius * max(0.5 - 0.5 * local.z / stage.shadow_reach.x, 0.0);
    let step = 0.7071 * widest;
    let blockers = find_blocker(receiver, layer, vec2f(0.0), 0.0)
        + find_blocker(receiver, layer, vec2f(step, step), widest)
        + find_blocker(receiver, layer, vec2f(-step, step), widest)
        + find_blocker(receiver, layer, vec2f(step, -step), widest)
        + find_blocker(receiver, layer, vec2f(-step, -step), widest);
    let least = LEAST_RADIUS * (1.0 + stage.dithered) * texel;
    let radius = max(least, lamp.radius * blockers.y / (max(blockers.x, 1.0) * flatness));
    // Only a penumbra needs the filter, and a wider one needs more taps. In a dithered map, probes that agree prove
    // nothing about the texels between them.
    let is_partial = (blockers.x > 0.0 && blockers.x < 5.0) || stage.dithered > 0.0;
    let taps = select(1.0, min(floor(3.0 + 3.0 * radius / texel), 24.0), is_partial);
    var spoke = vec2f(1.0, 0.0);
    var lit = 0.0;
    for (var tap = 0.5; tap < taps; tap += 1.0) {
        let reach = radius * sqrt(tap / taps);
        let depth = receiver_depth(receiver, reach * spoke, reach);
        lit += textureSampleCompareLevel(shadow_maps, shadow_sampler, receiver.at.xy + reach * spoke, layer, depth);
        spoke = GOLDEN_TURN * spoke;
    }
    return lamp.risen * select(1.0, lit / taps, all(abs(local.xy) < vec2f(stage.shadow_reach.x)));
}
