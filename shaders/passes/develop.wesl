// Copies a tile of a traced picture into the picture that is shown. Blending is left to the pipeline.

import package::passes::screen::Screen;

// Whether the traced picture is smaller than the target, and so is filtered.
override ENLARGED: bool = false;

struct Developing {
    // The traced picture's pixel that `tile` starts with, and that picture's size.
    origin: vec2i,
    size: vec2i,
    // Traced pixels for each of the target's.
    scale: f32,
    // The largest value that the target can hold.
    brightest: f32,
}

@group(0) @binding(0) var<uniform> developing: Developing;
@group(0) @binding(1) var tile: texture_2d<f32>;

fn traced_pixel(at: vec2i) -> vec4f {
    let value = textureLoad(tile, clamp(at, vec2i(0), developing.size - 1) - developing.origin, 0);
    return min(value, vec4f(developing.brightest));
}

@fragment
fn develop_fragment(screen: Screen) -> @location(0) vec4f {
    if !ENLARGED {
        return traced_pixel(vec2i(screen.position.xy));
    }
    // Filtering 32-bit floats in a sampler is an optional feature.
    let position = screen.position.xy * developing.scale - 0.5;
    let at = vec2i(floor(position));
    let t = fract(position);
    let top = mix(traced_pixel(at), traced_pixel(at + vec2i(1, 0)), t.x);
    return mix(top, mix(traced_pixel(at + vec2i(0, 1)), traced_pixel(at + 1), t.x), t.y);
}
