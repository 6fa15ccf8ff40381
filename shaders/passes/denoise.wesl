// An edge-avoiding à-trous filter, steered by each pixel's variance (Dammertz et al. 2010, Schied et al. 2017).
//
// It filters a signal, with that signal's variance in w. On the mesh the signal is radiance over albedo, so that
// textures stay sharp. Elsewhere it is the alpha of the ground's shadow.

import package::color::channel_mean;
import package::material::point::unit_or_zero;
import package::passes::screen::Screen;
import package::tracing::pixel::{Guides, unpack_guides};

// Whether this step is the last, and gives radiance.
override LAST_STEP: bool = false;

struct Denoising {
    samples: f32,
    // Between the pixels that this step reads.
    stride: i32,
    // The size of a pixel at distance d, in unit space, is x + y · d.
    footprint: vec2f,
    // The picture is filtered tile by tile. These are its pixels that `signals` and the target start with.
    origin: vec2i,
    target_origin: vec2i,
    size: vec2i,
    // The largest value that the target can hold.
    brightest: f32,
}

@group(0) @binding(0) var<uniform> denoising: Denoising;
@group(0) @binding(1) var noisy: texture_2d<f32>;
@group(0) @binding(2) var guide_map: texture_2d<u32>;
@group(0) @binding(3) var signals: texture_2d<f32>;

// How many standard deviations two pixels may differ by and still be blended.
const TOLERANCE = 2.5;
// With fewer samples than this, a pixel's neighbours say more about its variance than its own paths do.
const FEW_SAMPLES = 4.0;
// At this many samples, half of the filter's work is kept.
const HALF_FADED = 1024.0;

fn neighbour(at: vec2i, index: i32, stride: i32) -> vec2i {
    return clamp(at + stride * vec2i(index % 3 - 1, index / 3 - 1), vec2i(0), denoising.size - 1);
}

fn guides_at(at: vec2i) -> Guides {
    return unpack_guides(textureLoad(guide_map, at, 0));
}

fn is_on_mesh(guides: Guides) -> bool {
    return guides.albedo.r > 0.0;
}

// With the variance of one path.
fn raw_signal(at: vec2i, guides: Guides) -> vec4f {
    let radiance = textureLoad(noisy, at, 0);
    if !is_on_mesh(guides) {
        return vec4f(radiance.aaa, radiance.a * (1.0 - radiance.a));
    }
    let mean = channel_mean(radiance.rgb);
    let albedo = max(guides.albedo, vec3f(1e-6));
    return vec4f(radiance.rgb / albedo, max(guides.square - mean * mean, 0.0) / pow(channel_mean(albedo), 2.0));
}

@fragment
fn separate_fragment(screen: Screen) -> @location(0) vec4f {
    let at = vec2i(screen.position.xy) + denoising.target_origin;
    let own = guides_at(at);
    // The neighbours' count, and their sums of the signal, its square and its variance.
    var sums = vec4f(0.0);
    for (var index = 0; index < 9; index++) {
        let place = neighbour(at, index, 1);
        let guides = guides_at(place);
        let signal = raw_signal(place, guides);
        let mean = channel_mean(signal.rgb);
        sums += select(vec4f(0.0), vec4f(1.0, mean, mean * mean, signal.w), is_on_mesh(guides) == is_on_mesh(own));
    }
    let means = sums / sums.x;
    let across_pixels = max(means.z - means.y * means.y, 0.0);
    let across_paths = means.w / max(denoising.samples - 1.0, 1.0);
    return vec4f(raw_signal(at, own).rgb, select(across_paths, across_pixels, denoising.samples < FEW_SAMPLES));
}

// How alike two pixels' surfaces are, from 0 to 1.
fn likeness(own: Guides, other: Guides) -> f32 {
    if !is_on_mesh(own) || !is_on_mesh(other) {
        return f32(is_on_mesh(own) == is_on_mesh(other));
    }
    let pixel = denoising.footprint.x + denoising.footprint.y * own.distance;
    // A surface that is seen at 85° recedes by twelve pixels in one. The distances have sixteen bits.
    let step = abs(own.distance - other.distance) / (12.0 * pixel * f32(denoising.stride) + 0.01 * own.distance);
    let turn = 1.0 - dot(unit_or_zero(own.normal), unit_or_zero(other.normal));
    let tint = channel_mean(abs(own.albedo - other.albedo)) / channel_mean(own.albedo + other.albedo);
    return exp(-step * step - 40.0 * turn - 3.0 * tint);
}

@fragment
fn filter_fragment(screen: Screen) -> @location(0) vec4f {
    let at = vec2i(screen.position.xy) + denoising.target_origin;
    let own = guides_at(at);
    let centre = textureLoad(signals, at - denoising.origin, 0);
    var sum = centre;
    var total = 1.0;
    // The background has nothing to filter.
    for (var index = 0; index < select(0, 8, centre.w > 0.0); index++) {
        let tap = index + i32(index >= 4);
        let place = neighbour(at, tap, denoising.stride);
        let signal = textureLoad(signals, place - denoising.origin, 0);
        // Both variances count alike, so that what a bright pixel loses its neighbours gain.
        let gap = abs(channel_mean(signal.rgb - centre.rgb)) / (TOLERANCE * sqrt(centre.w + signal.w) + 1e-12);
        let weight = select(0.4, 0.6, tap % 2 == 1) * likeness(own, guides_at(place)) * exp(-gap);
        sum += vec4f(weight * signal.rgb, weight * weight * signal.w);
        total += weight;
    }
    if !LAST_STEP {
        return vec4f(sum.rgb / total, sum.w / (total * total));
    }
    let raw = textureLoad(noisy, at, 0);
    let signal = sum.rgb / total;
    let filtered = select(vec4f(0.0, 0.0, 0.0, signal.r), vec4f(signal * own.albedo, raw.a), is_on_mesh(own));
    return min(mix(raw, filtered, HALF_FADED / (HALF_FADED + denoising.samples)), vec4f(denoising.brightest));
}
