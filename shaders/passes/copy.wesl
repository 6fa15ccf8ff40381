// Copies a texture to a target of any size, filtered. At exactly half the size, this makes a mip level.

import package::passes::screen::Screen;

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var source_sampler: sampler;
// In UVs: the far corner of the part that `stretch_fragment` copies, and the centre of its last texel.
@group(0) @binding(2) var<uniform> part: vec4f;

@fragment
fn copy_fragment(screen: Screen) -> @location(0) vec4f {
    return textureSampleLevel(source, source_sampler, screen.uv, 0.0);
}

// Copies only the top left corner of the source.
@fragment
fn stretch_fragment(screen: Screen) -> @location(0) vec4f {
    return textureSampleLevel(source, source_sampler, min(screen.uv * part.xy, part.zw), 0.0);
}
