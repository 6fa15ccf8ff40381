// What a traced pixel keeps beside its mean radiance, packed into one texel.

import package::color::channel_mean;
import package::tracing::packing::{from_octahedral, from_octaves, to_octahedral, to_octaves};

struct Guides {
    // Its `brightness` when it last had a power of two of samples, and at the power before that. Stratified paths are
    // far less noisy together than their variance says, so noise is told from how far the mean has moved since.
    snapshots: vec2f,
    // These are means over its paths, in which a path that found no surface counts as 0.
    albedo: vec3f,
    emission: f32,
    distance: f32,
    coverage: f32,
    // Only its direction is kept.
    normal: vec3f,
}

const BRIGHTNESS_OCTAVES = 48.0;
const DEPTH_OCTAVES = 24.0;

fn pack_guides(guides: Guides) -> vec4u {
    let snapshots = guides.snapshots;
    let normal = pack4x8snorm(vec4f(to_octahedral(guides.normal), 0.0, 0.0));
    // Ten bits for each channel's square root.
    let albedo = vec3u(1023.0 * sqrt(saturate(guides.albedo)) + 0.5) << vec3u(0u, 10u, 20u);
    let emission = to_octaves(guides.emission, BRIGHTNESS_OCTAVES);
    return vec4u(
        pack2x16unorm(vec2f(to_octaves(snapshots.x, BRIGHTNESS_OCTAVES), to_octaves(snapshots.y, BRIGHTNESS_OCTAVES))),
        albedo.r | albedo.g | albedo.b,
        pack2x16unorm(vec2f(emission, to_octaves(abs(guides.distance), DEPTH_OCTAVES))),
        normal | pack2x16unorm(vec2f(0.0, guides.coverage)),
    );
}

fn unpack_guides(texel: vec4u) -> Guides {
    let snapshots = unpack2x16unorm(texel.x);
    let third = unpack2x16unorm(texel.z);
    let root = vec3f(vec3i((texel.yyy >> vec3u(0u, 10u, 20u)) & vec3u(1023u))) / 1023.0;
    return Guides(
        vec2f(from_octaves(snapshots.x, BRIGHTNESS_OCTAVES), from_octaves(snapshots.y, BRIGHTNESS_OCTAVES)),
        root * root,
        from_octaves(third.x, BRIGHTNESS_OCTAVES),
        from_octaves(third.y, DEPTH_OCTAVES),
        unpack2x16unorm(texel.w).y,
        from_octahedral(unpack4x8snorm(texel.w).xy),
    );
}

fn is_on_mesh(guides: Guides) -> bool {
    return guides.coverage > 0.0;
}

// The one number whose noise is measured: the mean channel of what it reflects, or off the mesh the alpha of the
// ground's shadow.
fn brightness(radiance: vec4f, guides: Guides) -> f32 {
    return max(select(radiance.a, channel_mean(radiance.rgb) - guides.emission, is_on_mesh(guides)), 0.0);
}

// An estimate of that number's variance after this many samples, which must be at least two. It is very noisy itself.
fn mean_variance(radiance: vec4f, guides: Guides, samples: u32) -> f32 {
    let earlier = f32(1u << (firstLeadingBit(max(samples, 2u)) - 1u));
    let moved = brightness(radiance, guides) - guides.snapshots.y;
    return moved * moved * earlier / max(f32(samples) - earlier, 1.0);
}
