// Fetching a material's texels. A fragment filters them over its pixel. With the feature `ray` there are no screen
// derivatives: a hit reads the finest level, and its pixel's other samples do the filtering.

import package::material::bumps::blur_of_slopes;
import package::material::description::{PLACED, WEIGHTED_MAP, material};
import package::material::point::Point;
import package::material::projection::flatten_point;

@group(1) @binding(3) var map_0: texture_2d<f32>;
@group(1) @binding(4) var map_1: texture_2d<f32>;
@group(1) @binding(5) var map_2: texture_2d<f32>;
@group(1) @binding(6) var map_3: texture_2d<f32>;
@group(1) @binding(7) var map_4: texture_2d<f32>;
@group(1) @binding(8) var map_5: texture_2d<f32>;
// Further maps share one array, so that sixteen bindings are enough. Pooling and a table each take one's place.
@group(1) @binding(9) var map_array: texture_2d_array<f32>;
@group(1) @binding(10) var sampler_0: sampler;
@group(1) @binding(11) var sampler_1: sampler;
@group(1) @binding(12) var sampler_2: sampler;
@group(1) @binding(13) var sampler_3: sampler;
@group(1) @binding(14) var sampler_4: sampler;
@group(1) @binding(15) var sampler_5: sampler;
@group(1) @binding(16) var array_sampler: sampler;

@if(pooling && tabulated) const BOUND_MAPS = 4u;
@elif(pooling || tabulated) const BOUND_MAPS = 5u;
@else const BOUND_MAPS = 6u;
// The bias that leads to the finest level.
const FINEST = -16.0;

// The reference averages its samples, so it takes `bumps` as they are and not as roughness.
fn fetch(map: texture_2d<f32>, map_sampler: sampler, uv: vec2f, bumps: bool) -> vec4f {
    @if(ray) return textureSampleLevel(map, map_sampler, uv, 0.0);
    @elif(walk) return textureSampleBias(map, map_sampler, uv, select(0.0, FINEST, bumps));
    @else return textureSample(map, map_sampler, uv);
}

// The array has one repeating sampler, so each axis's own wrap is done here: 1 clamps and 2 mirrors.
fn fetch_from_array(index: u32, uv: vec2f, wraps: u32, bumps: bool) -> vec4f {
    let wrap = vec2u(wraps & 3u, wraps >> 2u);
    let edge = 0.5 / vec2f(textureDimensions(map_array));
    let mirrored = select(uv, 1.0 - abs(1.0 - 2.0 * fract(0.5 * uv)), wrap == vec2u(2u));
    let wrapped = select(clamp(mirrored, edge, 1.0 - edge), uv, wrap == vec2u(0u));
    @if(ray) return textureSampleLevel(map_array, array_sampler, wrapped, index, 0.0);
    @elif(walk) return textureSampleBias(map_array, array_sampler, wrapped, index, select(0.0, FINEST, bumps));
    @else return textureSample(map_array, array_sampler, wrapped, index);
}

fn map_coordinates(map: u32, point: Point) -> vec2f {
    if !PLACED {
        return point.uvs.xy;
    }
    let placement = material.placements[map];
    var source = vec3f(select(point.uvs.xy, point.uvs.zw, placement.u.w > 0.0), 1.0);
    @if(projected) { source = select(source, vec3f(flatten_point(placement, point), 1.0), placement.projection != 0u); }
    return vec2f(dot(placement.u.xyz, source), dot(placement.v.xyz, source));
}

fn fetch_stored(map: u32, uv: vec2f, bumps: bool) -> vec4f {
    @if(!pooling || !tabulated) {
        if map == 4u {
            return fetch(map_4, sampler_4, uv, bumps);
        }
    }
    @if(!pooling && !tabulated) {
        if map == 5u {
            return fetch(map_5, sampler_5, uv, bumps);
        }
    }
    switch map {
        case 0u: { return fetch(map_0, sampler_0, uv, bumps); }
        case 1u: { return fetch(map_1, sampler_1, uv, bumps); }
        case 2u: { return fetch(map_2, sampler_2, uv, bumps); }
        case 3u: { return fetch(map_3, sampler_3, uv, bumps); }
        default: { return fetch_from_array(map - BOUND_MAPS, uv, u32(material.placements[map].v.w), bumps); }
    }
}

// Where alpha is the opacity, colours are filtered by it, so that those of holes do not show.
fn fetch_map(map: u32, point: Point, bumps: bool) -> vec4f {
    let texel = fetch_stored(map, map_coordinates(map, point), bumps);
    return select(texel, vec4f(texel.rgb / max(texel.a, 1e-4), texel.a), map + 1u == WEIGHTED_MAP);
}

// The weight that mips above 0 have in a read of the opacity's texture.
@if(ray)
fn mask_minification(map: u32, point: Point) -> f32 {
    return 0.0;
}
@else
fn mask_minification(map: u32, point: Point) -> f32 {
    let at = map_coordinates(map, point) * material.mask_size.xy;
    let steps = vec2f(length(dpdx(at)), length(dpdy(at)));
    return saturate(log2(max(max(min(steps.x, steps.y), max(steps.x, steps.y) / material.mask_size.z), 1.0)));
}

// A pixel's width at a position in unit space, for patterns. Samples that are averaged need none.
@if(ray || walk)
fn pixel_footprint(place: vec3f) -> f32 {
    return 0.0;
}
@else
fn pixel_footprint(place: vec3f) -> f32 {
    return max(length(dpdx(place)), length(dpdy(place)));
}

// What a normal's variation over the pixel adds to α² (Kaplanyan et al. 2016). Samples that are averaged need none.
@if(ray || walk)
fn normal_blur(normal: vec3f) -> f32 {
    return 0.0;
}
@else
fn normal_blur(normal: vec3f) -> f32 {
    return blur_of_slopes(dpdx(normal), dpdy(normal));
}
