// Puts the shaded mesh over its background, compares two pictures, and tone-maps.

import package::color::brightest;
import package::environment::lookup::equirectangular_coordinates;
import package::passes::difference::{difference, first, second};
import package::passes::screen::{Screen, dither};
import package::passes::tone_maps::{agx, decode_srgb, encode_srgb, pbr_neutral};

// 0 leaves radiance linear, 1 is PBR Neutral, 2 is AgX, 3 only clips.
override TONE_MAP: u32 = 0;
// 0 shows the first picture, 1 both about a divider, 2 their difference.
override COMPARE: u32 = 0;
// 0 is the environment, 1 a colour, 2 nothing, and 3 a chequerboard that stands for nothing.
override BACKGROUND: u32 = 0;
override BLURRED: bool = false;
// Whether the mesh has coloured glass.
override TINTED: bool = false;
// Whether light may pass any material.
override SEES_THROUGH: bool = false;
// What the pictures hold: 0 is radiance or a colour, 1 a number from 0 to 1, 2 an η, 3 a normal, 4 an angle, and
// 5 a film's thickness.
override SHOWN: u32 = 0;

struct Composition {
    // Takes (u, v, 1) to the direction in the environment that a pixel looks along.
    rays: mat3x3f,
    // A plain one is shown as it is, with no exposure or tone map.
    background: vec3f,
    // From the pictures' stored values to radiance, for the mesh and for the environment.
    mesh_scale: f32,
    environment_scale: f32,
    exposure: f32,
    // Of the pictures, which may be less than that of their textures.
    size: vec2u,
    // The environment's mip level.
    blur: f32,
    divider: f32,
    // The relative error at the hot end of the heat map.
    hottest: f32,
}

@group(0) @binding(0) var<uniform> composition: Composition;
@group(0) @binding(3) var backdrop: texture_2d<f32>;
@group(0) @binding(4) var backdrop_sampler: sampler;
// What the glass in front multiplies the background by.
@group(0) @binding(5) var glass_tint: texture_2d<f32>;

// A cubic B-spline from four bilinear reads, so that a blurred environment shows no texels.
fn smooth_level(uv: vec2f, level: f32) -> vec3f {
    let size = max(floor(vec2f(textureDimensions(backdrop)) / exp2(level)), vec2f(1.0));
    let cell = floor(uv * size - 0.5);
    let t = uv * size - 0.5 - cell;
    let outer = t * t * t / 6.0;
    let inner = 2.0 / 3.0 - t * t + 0.5 * t * t * t;
    let left = (1.0 - t) * (1.0 - t) * (1.0 - t) / 6.0 + inner;
    let low = (cell - 0.5 + inner / left) / size;
    let high = (cell + 1.5 + outer / (1.0 - left)) / size;
    let top = mix(read_level(vec2f(high.x, low.y), level), read_level(low, level), left.x);
    return mix(mix(read_level(high, level), read_level(vec2f(low.x, high.y), level), left.x), top, left.y);
}

fn read_level(uv: vec2f, level: f32) -> vec3f {
    return textureSampleLevel(backdrop, backdrop_sampler, uv, level).rgb;
}

fn backdrop_radiance(uv: vec2f) -> vec3f {
    let at = equirectangular_coordinates(composition.rays * vec3f(uv, 1.0));
    return select(read_level(at, 0.0), smooth_level(at, composition.blur), BLURRED) * composition.environment_scale;
}

fn plain_background(pixel: vec2u) -> vec3f {
    let chequer = select(0.3, 0.45, ((pixel.x ^ pixel.y) & 16u) == 0u);
    return select(composition.background, vec3f(chequer), BACKGROUND == 3u);
}

fn tone_map(radiance: vec3f) -> vec3f {
    let exposed = radiance * composition.exposure;
    switch TONE_MAP {
        case 1u: { return pbr_neutral(exposed); }
        case 2u: { return agx(exposed); }
        default: { return exposed; }
    }
}

// A parameter appears as the grey or the colour that a texture of it would be.
fn as_displayed(value: vec3f) -> vec3f {
    switch SHOWN {
        case 0u: { return tone_map(value); }
        case 1u: { return decode_srgb(saturate(value)); }
        case 2u: { return decode_srgb(saturate(0.5 + 0.25 * log2(value + 1e-12))); }
        case 3u: { return decode_srgb(saturate(0.5 + 0.5 * value)); }
        case 4u: { return decode_srgb(fract(value / radians(180.0))); }
        default: { return decode_srgb(saturate(1e-3 * value)); }
    }
}

// The mesh's displayed colour, times its coverage. Blending after the tone map keeps an edge smooth against a
// background of any brightness. But a highlight on glass is brighter than its small coverage can hold, so as it
// outgrows that, it is tone-mapped as it is and added to what lies behind.
fn displayed_mesh(radiance: vec3f, coverage: f32) -> vec3f {
    let covering = coverage * saturate(as_displayed(radiance / max(coverage, 1e-4)));
    if SHOWN != 0u || !SEES_THROUGH {
        return covering;
    }
    let needed = clamp(brightest(radiance) * composition.exposure, max(coverage, 1e-4), 1.0);
    return mix(saturate(tone_map(radiance)), covering, saturate(coverage / needed));
}

// From black through purple and orange to pale yellow, in sRGB.
fn heat(t: f32) -> vec3f {
    return saturate(vec3f(1.7 * t, 1.5 * t - 0.5, max(min(2.0 * t, 1.0 - 1.4 * t), 3.0 * t - 2.3)));
}

@fragment
fn compose_fragment(screen: Screen) -> @location(0) vec4f {
    let at = vec2u(screen.position.xy);
    var mesh = textureLoad(first, at, 0);
    if COMPARE == 2u {
        let error = difference(max(at, vec2u(1u)) - 1u, composition.size);
        // The floor keeps the noise of nearly black pixels from filling the map.
        let relative = error.x / (error.y + 0.1 / composition.mesh_scale);
        if TONE_MAP == 0u {
            return vec4f(vec3f(relative), mesh.a);
        }
        return vec4f(mix(vec3f(0.16), heat(saturate(relative / composition.hottest)), mesh.a), 1.0);
    }
    if COMPARE == 1u && screen.uv.x > composition.divider {
        mesh = textureLoad(second, at, 0);
    }
    let radiance = mesh.rgb * composition.mesh_scale;
    var behind = plain_background(at);
    if BACKGROUND == 0u {
        behind = backdrop_radiance(screen.uv);
    }
    if TINTED {
        behind *= textureLoad(glass_tint, at, 0).rgb;
    }
    if TONE_MAP == 0u {
        return vec4f(radiance + (1.0 - mesh.a) * behind, mesh.a);
    }
    if BACKGROUND == 0u {
        behind = tone_map(behind);
    }
    let color = displayed_mesh(radiance, mesh.a);
    let grain = (dither(screen.position.xy) - 0.5) / 256.0;
    if BACKGROUND == 2u {
        let alpha = max(mesh.a, brightest(color));
        return vec4f(encode_srgb(color / max(alpha, 1e-4)) + grain, alpha + grain);
    }
    return vec4f(encode_srgb(saturate(color + (1.0 - mesh.a) * saturate(behind))) + grain, 1.0);
}
