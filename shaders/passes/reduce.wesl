// Makes a smaller picture, each of whose texels is the mean of exactly what it covers, whatever the two sizes are.

import package::material::bumps::{alpha_from_variance, variance_from_alpha};
import package::passes::screen::Screen;

// Whether it is a normal map.
override NORMALS: bool = false;
// The channel, plus 1, that becomes the share of texels at or above a threshold.
override CUT: u32 = 0;
// Whether its colours are stored times its alpha.
override WEIGHTED: bool = false;

@group(0) @binding(0) var source: texture_2d<f32>;
// The old size over the new, and the threshold.
@group(0) @binding(1) var<uniform> reduction: vec4f;

fn read_source(at: vec2f) -> vec4f {
    let texel = textureLoad(source, min(vec2u(at), textureDimensions(source) - 1u), 0);
    if CUT == 0u {
        return texel;
    }
    let is_cut = vec4u(1u, 2u, 3u, 4u) == vec4u(CUT);
    let kept = step(reduction.z, dot(texel, vec4f(is_cut)));
    return select(texel * select(1.0, kept / max(texel.a, 1e-4), WEIGHTED), vec4f(kept), is_cut);
}

@fragment
fn reduce_fragment(screen: Screen) -> @location(0) vec4f {
    let low = floor(screen.position.xy) * reduction.xy;
    let high = low + reduction.xy;
    // Moments are taken about one of the texels, which keeps those of an even map at exactly 0.
    let first = read_source(low).xy;
    var sum = vec4f(0.0);
    var moments = vec3f(0.0);
    var area = 0.0;
    for (var y = floor(low.y); y < high.y; y += 1.0) {
        for (var x = floor(low.x); x < high.x; x += 1.0) {
            let overlap = min(vec2f(x, y) + 1.0, high) - max(vec2f(x, y), low);
            let texel = read_source(vec2f(x, y));
            let apart = texel.xy - first;
            area += overlap.x * overlap.y;
            sum += overlap.x * overlap.y * texel;
            moments += overlap.x * overlap.y * vec3f(apart, dot(apart, apart) + variance_from_alpha(texel.a));
        }
    }
    moments /= area;
    let alpha = select(sum.a / area, alpha_from_variance(moments.z - dot(moments.xy, moments.xy)), NORMALS);
    return vec4f(sum.rgb / area, alpha);
}

// The next mip level of an 8-bit picture with even sides. A bilinear read would do, but some drivers filter such a
// picture in 8 bits and round each half up, which adds half a step at every level.
@fragment
fn halve_fragment(screen: Screen) -> @location(0) vec4f {
    let at = floor(screen.position.xy);
    let upper = read_source(2.0 * at) + read_source(2.0 * at + vec2f(1.0, 0.0));
    let lower = read_source(2.0 * at + vec2f(0.0, 1.0)) + read_source(2.0 * at + 1.0);
    // One mean in four lies halfway between two steps. Those go up and down by turns.
    let nudge = select(-1e-4, 1e-4, ((u32(at.x) ^ u32(at.y)) & 1u) == 0u);
    return 0.25 * (upper + lower) * (1.0 + nudge);
}
