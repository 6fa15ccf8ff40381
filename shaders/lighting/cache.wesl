// Reading the light cache: what surrounds each surface, in unit space.
//
// Its volume stands six times in one atlas, once for the surfaces that face along each axis. So the two sides of a wall
// never share a texel, however thin it is. The atlas's first slice is a map of the floor, and its second is unoccluded.

import package::lighting::space::stage;
import package::tables::table_sampler;

@group(0) @binding(13) var cached_light: texture_3d<f32>;
// Atlases, one behind the other: the sources, the horizon, and then each four of the wide rectangles.
@group(0) @binding(14) var cached_visibility: texture_3d<f32>;

// The horizon's gradients are stored divided by this.
const STEEPEST_HORIZON = 3.0;

struct Surroundings {
    // The mean incident radiance that other surfaces send, and the share of the sky's light that arrives.
    bounced: vec3f,
    sky: f32,
    // The fraction of each source that is visible.
    sources: vec4f,
    // A linear fit to which directions are open: its gradient, and its mean under the cosine.
    gradient: vec3f,
    open: f32,
    // The two places in the atlas that these are a blend of, and the second's share.
    places: mat2x3f,
    share: f32,
}

fn floor_coordinates(position: vec3f, from_below: bool) -> vec3f {
    let flat = position.xz / stage.atlas.floor_reach;
    let contracted = 0.5 + 0.5 * flat * inverseSqrt(1.0 + flat * flat);
    return vec3f(0.5 + contracted * (stage.atlas.floor_side - 1.0), 0.5 + f32(from_below)) * stage.atlas.texel;
}

// `axis` has a 1 for the volume's axis.
fn volume_coordinates(position: vec3f, normal: vec3f, axis: vec3f) -> vec3f {
    let node = clamp(position * stage.atlas.per_unit + stage.atlas.origin, vec3f(0.0), stage.atlas.nodes - 1.0);
    let corner = vec2f(axis.y + 2.0 * axis.z, f32(dot(normal, axis) < 0.0)) * stage.atlas.nodes.xz;
    return (vec3f(node.xz + corner, node.y + 2.0) + 0.5) * stage.atlas.texel;
}

fn read_visibility(at: vec3f, which: f32) -> vec4f {
    return textureSampleLevel(cached_visibility, table_sampler, vec3f(at.xy, (at.z + which) / stage.atlas.count), 0.0);
}

// Unless there are `wide_sources`, each has a shadow map, and its share is not read.
fn read_surroundings(position: vec3f, normal: vec3f, wide_sources: bool) -> Surroundings {
    // The two axes nearest to the normal are blended. The second fades out before it changes places with the third.
    let size = abs(normal) + vec3f(2e-6, 1e-6, 0.0);
    let most = max(size.x, max(size.y, size.z));
    let least = min(size.x, min(size.y, size.z));
    let first = vec3f(size == vec3f(most));
    let second = 1.0 - first - vec3f(size == vec3f(least));
    let start = max(least, 0.65 * most);
    let excess = max(dot(size, second) - start, 0.0);
    // The sides of a thick floor are lit as its top is.
    let is_floor = position.y < stage.floor + select(-stage.floor_tolerance, stage.floor_tolerance, size.y > 0.5);
    let share = select(excess / (excess + most - start + 1e-6), 0.0, is_floor);

    let on_floor = floor_coordinates(position, normal.y < -0.5);
    var at = select(volume_coordinates(position, normal, first), on_floor, is_floor);
    let next = select(at, volume_coordinates(position, normal, second), share > 0.0);
    let places = mat2x3f(at, next);
    // The light, the sources and the horizon, from the last read and from the one before it.
    var latest: mat3x4f;
    var earlier: mat3x4f;
    var left = share;
    // At most two turns. Written so, software drivers too skip the second where they can, and a pixel that needs only
    // one comes to no harm if they give it another.
    loop {
        earlier = latest;
        latest[0] = textureSampleLevel(cached_light, table_sampler, at, 0.0);
        if wide_sources {
            latest[1] = read_visibility(at, 0.0);
        }
        latest[2] = read_visibility(at, 1.0);
        if !(left > 0.0) {
            break;
        }
        at = next;
        left = 0.0;
    }
    let blended = latest + (earlier - latest) * select(0.0, 1.0 - share, share > 0.0);
    let light = blended[0];
    let sources = blended[1];
    let horizon = blended[2];
    let gradient = (horizon.xyz - 128.0 / 255.0) * (2.0 * STEEPEST_HORIZON);
    return Surroundings(light.rgb * stage.atlas.light_scale, light.a, sources, gradient, horizon.w, places, share);
}

// The same on the ground, which has no use for the horizon.
fn read_ground_surroundings(position: vec3f) -> Surroundings {
    let at = floor_coordinates(position, false);
    let light = textureSampleLevel(cached_light, table_sampler, at, 0.0);
    let sources = read_visibility(at, 0.0);
    return Surroundings(light.rgb * stage.atlas.light_scale, light.a, sources, vec3f(0.0), 1.0, mat2x3f(at, at), 0.0);
}

// The visible share of the wide rectangle of this number. One that the cache does not have yet is unshadowed.
fn read_rectangle_visibility(around: Surroundings, index: u32) -> f32 {
    let which = f32(2u + index / 4u);
    let both = mix(read_visibility(around.places[0], which), read_visibility(around.places[1], which), around.share);
    return select(1.0, both[index % 4u], which < stage.atlas.count);
}
