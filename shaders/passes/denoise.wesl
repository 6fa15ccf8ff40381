// An edge-avoiding à-trous filter, steered by each pixel's variance (Dammertz et al. 2010, Schied et al. 2017).
//
// It filters a signal, with that signal's variance in w. On the mesh the signal is radiance less emission, over
// albedo, so that textures stay sharp. Elsewhere it is the alpha of the ground's shadow.

import package::color::channel_mean;
import package::passes::screen::Screen;
import package::tracing::pixel::{Guides, is_on_mesh, mean_variance, unpack_guides};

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

// How many standard deviations two pixels may differ by and still be blended: on the mesh, and on the ground.
const TOLERANCE = 2.5;
const SHADOW_TOLERANCE = 5.0;
// The square of how many of them the whole filter may move a pixel by.
const EXPLAINED = 20.0;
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

fn raw_signal(at: vec2i, guides: Guides) -> vec4f {
    let radiance = textureLoad(noisy, at, 0);
    let variance = mean_variance(radiance, guides, u32(denoising.samples));
    let albedo = max(guides.albedo, vec3f(1e-6));
    let reflected = radiance.rgb - guides.emission;
    let on_mesh = vec4f(reflected / albedo, variance / (channel_mean(albedo) * channel_mean(albedo)));
    // A shadow's rays are blocked or not, so a pixel whose rays all agree is still unsure by one of them.
    let least = select(0.0, 1.0 / (denoising.samples * denoising.samples), radiance.a > 0.0);
    return select(vec4f(radiance.aaa, max(variance, least)), on_mesh, is_on_mesh(guides));
}

// A pixel's signal, with a variance that its neighbours have had a say in.
fn separate(at: vec2i, own: Guides) -> vec4f {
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
    let signal = raw_signal(at, own);
    return vec4f(signal.rgb, select(max(means.w, 0.5 * signal.w), across_pixels, denoising.samples < FEW_SAMPLES));
}

@fragment
fn separate_fragment(screen: Screen) -> @location(0) vec4f {
    let at = vec2i(screen.position.xy) + denoising.target_origin;
    return separate(at, guides_at(at));
}

// How alike two pixels' surfaces are, from 0 to 1.
fn likeness(own: Guides, other: Guides) -> f32 {
    if !is_on_mesh(own) || !is_on_mesh(other) {
        return f32(is_on_mesh(own) == is_on_mesh(other));
    }
    // The guides are means over the whole pixel, of which the mesh may cover only a part.
    let distances = vec2f(own.distance / own.coverage, other.distance / other.coverage);
    let albedos = mat2x3f(own.albedo / own.coverage, other.albedo / other.coverage);
    let pixel = denoising.footprint.x + denoising.footprint.y * distances.x;
    // A surface that is seen at 85° recedes by twelve pixels in one. The distances have sixteen bits.
    let step = (distances.x - distances.y) / (12.0 * pixel * f32(denoising.stride) + 0.01 * distances.x);
    // An outline's pixel has few paths and few neighbours that face its way, so it takes what it can get.
    let turn = (1.0 - dot(own.normal, other.normal)) * mix(0.2, 1.0, own.coverage * other.coverage);
    let tint = channel_mean(abs(albedos[0] - albedos[1])) / channel_mean(albedos[0] + albedos[1]);
    return exp(-step * step - 40.0 * turn - 3.0 * tint);
}

// The alpha of a pixel that the mesh covers in part. Its shadow is that of its neighbours, which has been filtered.
fn edge_alpha(at: vec2i, own: Guides, raw: f32) -> f32 {
    var sums = vec2f(0.0);
    for (var index = 0; index < select(0, 9, own.coverage < 1.0); index++) {
        let place = neighbour(at, index, 1);
        sums += f32(!is_on_mesh(guides_at(place))) * vec2f(textureLoad(signals, place - denoising.origin, 0).r, 1.0);
    }
    return select(raw, mix(sums.x / max(sums.y, 1.0), 1.0, own.coverage), sums.x > 0.0);
}

@fragment
fn filter_fragment(screen: Screen) -> @location(0) vec4f {
    let at = vec2i(screen.position.xy) + denoising.target_origin;
    let own = guides_at(at);
    let centre = textureLoad(signals, at - denoising.origin, 0);
    let tolerance = select(SHADOW_TOLERANCE, TOLERANCE, is_on_mesh(own));
    var sum = centre;
    var total = 1.0;
    // The background has nothing to filter.
    for (var index = 0; index < select(0, 8, centre.w > 0.0); index++) {
        let tap = index + i32(index >= 4);
        let place = neighbour(at, tap, denoising.stride);
        let signal = textureLoad(signals, place - denoising.origin, 0);
        // Both variances count alike, so that what a bright pixel loses its neighbours gain.
        let gap = abs(channel_mean(signal.rgb - centre.rgb)) / (tolerance * sqrt(centre.w + signal.w) + 1e-12);
        let weight = select(0.4, 0.6, tap % 2 == 1) * likeness(own, guides_at(place)) * exp(-gap);
        sum += vec4f(weight * signal.rgb, weight * weight * signal.w);
        total += weight;
    }
    if !LAST_STEP {
        return vec4f(sum.rgb / total, sum.w / (total * total));
    }
    let raw = textureLoad(noisy, at, 0);
    // A change that is larger than the noise can explain has blurred something real, and is taken back.
    let given = separate(at, own);
    let change = sum.rgb / total - given.rgb;
    let signal = given.rgb + change * min(EXPLAINED * given.w / (dot(change, change) / 3.0 + 1e-30), 1.0);
    let on_mesh = vec4f(max(signal * own.albedo + own.emission, vec3f(0.0)), edge_alpha(at, own, raw.a));
    let filtered = select(vec4f(0.0, 0.0, 0.0, signal.r), on_mesh, is_on_mesh(own));
    return min(mix(raw, filtered, HALF_FADED / (HALF_FADED + denoising.samples)), vec4f(denoising.brightest));
}
