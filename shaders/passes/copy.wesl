// Copies a texture to a target of any size, filtered. At exactly half the size, this makes a mip level.

import package::passes::screen::Screen;

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var source_sampler: sampler;

@fragment
fn copy_fragment(screen: Screen) -> @location(0) vec4f {
    return textureSampleLevel(source, source_sampler, screen.uv, 0.0);
}
