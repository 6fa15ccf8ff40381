// How much of a narrow lamp a point sees: a shadow map, filtered by the distance to what blocks it (Fernando 2005). A
// wide lamp's shadows are soft enough for the cache to hold.
//
// The narrow sources have the first layers, and the frame's lamps follow. A lamp that stands among the mesh has the six
// faces of a cube in its layer.

import package::brdf::optics::frame_around;
import package::lighting::cache::{Surroundings, read_rectangle_visibility};
import package::lighting::frame::{POINTS, SUNS, frame};
import package::lighting::lamp::Lamp;
import package::lighting::space::{NARROW_SOURCES, stage};

// How many of the rectangles, from the first, are narrow.
override NARROW_RECTANGLES: u32 = 0;

@group(0) @binding(16) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(17) var shadow_sampler: sampler_comparison;

// In texels: the least radius of the filter, which a dithered map doubles, and how far a point is lifted.
const LEAST_RADIUS = 1.0;
const NORMAL_OFFSET = 1.5;
// A surface may curve toward the lamp by this slope, beyond that of its tangent plane, without shadowing itself.
const SPARE_SLOPE = 0.4;
// Takes one of the filter's taps to the next: a turn by the golden angle (Vogel 1979).
const GOLDEN_TURN = mat2x2f(-0.7373689, 0.6754903, -0.6754903, -0.7373689);

// A cube's faces lie in rows of this many, and overlap by seeing this tangent of half their angle.
const FACES_ACROSS = 3.0;
const FACE_SPREAD = 1.1;

// Takes a position in a distant lamp's own axes to its map: coordinates from the top left, and depth from the lamp.
fn shadow_coordinates(local: vec3f) -> vec3f {
    return 0.5 + local * vec3f(0.5, 0.5, -0.5) / stage.shadow_reach.xxy;
}

// How far from a near lamp its map begins.
fn nearest_caster(lamp: Lamp) -> f32 {
    return select(0.02, 0.5 * (length(lamp.position) - stage.shadow_reach.x), lamp.spread > 0.0);
}

// The same for a near lamp, from which the position is counted, in homogeneous coordinates.
fn perspective_coordinates(lamp: Lamp, local: vec3f) -> vec4f {
    let spread = select(FACE_SPREAD, lamp.spread, lamp.spread > 0.0);
    return vec4f(0.5 * (local.xy / spread - local.z), -local.z - nearest_caster(lamp), -local.z);
}

// A point in the map, and the slope of its tangent plane's depth there.
struct Receiver {
    at: vec3f,
    slope: vec2f,
    // The slope of a surface that the lamp sees at 45°.
    flatness: f32,
}

fn shadow_texel() -> f32 {
    return 1.0 / f32(textureDimensions(shadow_maps).x);
}

// How far a point is moved off its surface, where the light has this cosine and a texel is this wide. Grazing light is
// tested from the smooth surface, or the facets of a coarse mesh would shadow it in steps.
fn shadow_lift(cosine: f32, texel_width: f32, bulge: f32) -> f32 {
    return NORMAL_OFFSET * texel_width + bulge * saturate(2.0 - 2.5 * cosine);
}

// `facing` has the normal's parts across the map, and its cosine with the light.
fn receive_at(at: vec3f, facing: vec3f, flatness: f32) -> Receiver {
    let slope = flatness * facing.xy / max(facing.z, 0.15);
    return Receiver(at - vec3f(0.0, 0.0, 0.5 * shadow_texel() * (abs(slope.x) + abs(slope.y))), slope, flatness);
}

// The depth up to which the map holds only the receiver itself, at an offset of this length.
fn receiver_depth(receiver: Receiver, offset: vec2f, reach: f32) -> f32 {
    return min(receiver.at.z + dot(receiver.slope, offset) - SPARE_SLOPE * receiver.flatness * reach, 1.0);
}

// Whether the map holds a blocker at an offset, and how far that is from the receiver in depth.
fn find_blocker(receiver: Receiver, layer: u32, offset: vec2f, reach: f32) -> vec2f {
    let side = f32(textureDimensions(shadow_maps).x);
    let at = vec2i(clamp((receiver.at.xy + offset) * side, vec2f(0.0), vec2f(side - 1.0)));
    let gap = receiver_depth(receiver, offset, reach) - textureLoad(shadow_maps, at, layer, 0);
    return select(vec2f(0.0), vec2f(1.0, gap), gap > 0.0);
}

// The lamp's radius is an angle. No blocker is further from the receiver than `farthest`, in widths of the map.
fn filter_shadow(receiver: Receiver, layer: u32, lamp_radius: f32, farthest: f32) -> f32 {
    let texel = shadow_texel();
    let widest = 2.0 * texel + lamp_radius * farthest;
    let step = 0.7071 * widest;
    let blockers = find_blocker(receiver, layer, vec2f(0.0), 0.0)
        + find_blocker(receiver, layer, vec2f(step, step), widest)
        + find_blocker(receiver, layer, vec2f(-step, step), widest)
        + find_blocker(receiver, layer, vec2f(step, -step), widest)
        + find_blocker(receiver, layer, vec2f(-step, -step), widest);
    let least = LEAST_RADIUS * (1.0 + stage.dithered) * texel;
    let radius = max(least, lamp_radius * blockers.y / (max(blockers.x, 1.0) * receiver.flatness));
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
    return lit / taps;
}

// The visible share of a distant lamp. `bulge` is how far the smooth surface lies above the triangle.
fn read_shadow_map(lamp: Lamp, layer: u32, position: vec3f, normal: vec3f, bulge: f32) -> f32 {
    let axes = frame_around(lamp.position);
    let reach = stage.shadow_reach;
    let facing = normal * axes;
    let local = position * axes + facing * shadow_lift(facing.z, 2.0 * reach.x * shadow_texel(), bulge);
    let receiver = receive_at(shadow_coordinates(local), facing, reach.x / reach.y);
    let lit = filter_shadow(receiver, layer, lamp.radius, max(0.5 - 0.5 * local.z / reach.x, 0.0));
    return lamp.risen * select(1.0, lit, all(abs(local.xy) < vec2f(reach.x)));
}

// The same for a near one.
fn read_perspective_map(lamp: Lamp, layer: u32, position: vec3f, normal: vec3f, bulge: f32) -> f32 {
    let toward = lamp.position - position;
    let size = abs(toward);
    let is_x = size.x >= max(size.y, size.z);
    let axis = select(select(vec3f(0.0, 0.0, 1.0), vec3f(0.0, 1.0, 0.0), size.y >= size.z), vec3f(1.0, 0.0, 0.0), is_x);
    let is_negative = dot(toward, axis) < 0.0;
    let is_cube = lamp.spread == 0.0;
    let axes = frame_around(normalize(select(lamp.position, select(axis, -axis, is_negative), is_cube)));
    let corner = select(vec2f(0.0), vec2f(axis.y + 2.0 * axis.z, f32(is_negative)), is_cube);
    let across = select(1.0, FACES_ACROSS, is_cube);

    let depth = max(dot(toward, axes[2]), 1e-6);
    // The width of the whole layer at a depth of 1.
    let width = 2.0 * select(lamp.spread, FACES_ACROSS * FACE_SPREAD, is_cube);
    let facing = vec3f((normal * axes).xy, dot(normal, toward) / depth);
    let lifted = normal * shadow_lift(facing.z, width * depth * shadow_texel(), bulge) - toward;
    let projected = perspective_coordinates(lamp, lifted * axes);
    let at = projected.xyz / max(projected.w, 1e-6);
    let nearest = nearest_caster(lamp);
    let receiver = receive_at(vec3f((at.xy + corner) / across, at.z), facing, width * nearest / depth);
    let lit = filter_shadow(receiver, layer, lamp.radius / depth, saturate(0.5 * depth / nearest - 1.0) / width);
    return lamp.risen * select(1.0, lit, all(abs(at.xy - 0.5) < vec2f(0.5)) && at.z > 0.0);
}

// The visible share of one of the frame's suns.
fn sun_visibility(index: u32, position: vec3f, normal: vec3f, bulge: f32) -> f32 {
    return read_shadow_map(frame.lamps[index], NARROW_SOURCES + index, position, normal, bulge);
}

fn is_wide_rectangle(index: u32) -> bool {
    return index >= SUNS + POINTS + NARROW_RECTANGLES;
}

// The same for one of its near lamps.
fn lamp_visibility(index: u32, position: vec3f, normal: vec3f, bulge: f32, around: Surroundings) -> f32 {
    if POINTS + NARROW_RECTANGLES == 0u || is_wide_rectangle(index) {
        return read_rectangle_visibility(around, index - (SUNS + POINTS + NARROW_RECTANGLES));
    }
    return read_perspective_map(frame.lamps[index], NARROW_SOURCES + index, position, normal, bulge);
}
