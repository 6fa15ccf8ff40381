// One triangle that covers the target.

struct Screen {
    @builtin(position) position: vec4f,
    // 0 to 1, from the top left.
    @location(0) uv: vec2f,
}

@vertex
fn screen_vertex(@builtin(vertex_index) index: u32) -> Screen {
    let uv = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
    return Screen(vec4f(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0), uv);
}

// A number from 0 to 1 that is evenly spread over any few pixels (Roberts 2018).
fn dither(pixel: vec2f) -> f32 {
    return fract(dot(pixel, vec2f(0.7548777, 0.5698403)));
}
