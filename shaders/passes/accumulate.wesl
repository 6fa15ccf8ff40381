// Blends one draw of a stochastic model into the mean of those before.

import package::passes::screen::Screen;

@group(0) @binding(0) var earlier: texture_2d<f32>;
@group(0) @binding(1) var latest: texture_2d<f32>;
// x is the share of the latest.
@group(0) @binding(2) var<uniform> share: vec4f;

@fragment
fn accumulate_fragment(screen: Screen) -> @location(0) vec4f {
    let at = vec2u(screen.position.xy);
    return mix(textureLoad(earlier, at, 0), textureLoad(latest, at, 0), share.x);
}
