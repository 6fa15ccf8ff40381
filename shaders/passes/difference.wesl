// The difference between two pictures.

import package::passes::screen::Screen;

@group(0) @binding(1) var first: texture_2d<f32>;
@group(0) @binding(2) var second: texture_2d<f32>;

// Errors are taken between means over squares of this many pixels, which removes most of the reference's noise.
const BLOCK = 4u;

// Over the square from `corner`, counting pixels that the mesh covers alike in both pictures: the absolute difference
// of their sums, and the second's sum.
fn difference(corner: vec2u) -> vec2f {
    let size = textureDimensions(first);
    var excess = vec3f(0.0);
    var whole = vec3f(0.0);
    for (var index = 0u; index < BLOCK * BLOCK; index++) {
        let at = corner + vec2u(index % BLOCK, index / BLOCK);
        let a = textureLoad(first, min(at, size - 1u), 0);
        let b = textureLoad(second, min(at, size - 1u), 0);
        let counts = f32(abs(a.a - b.a) < 0.01 && all(at < size));
        excess += counts * (a.rgb - b.rgb);
        whole += counts * b.rgb;
    }
    return vec2f(dot(abs(excess), vec3f(1.0)), dot(whole, vec3f(1.0)));
}

const SUMS_ACROSS = 64u;

// Sums `difference` over a share of the squares.
@fragment
fn sum_fragment(screen: Screen) -> @location(0) vec4f {
    let size = textureDimensions(first);
    var sum = vec2f(0.0);
    for (var y = BLOCK * u32(screen.position.y); y < size.y; y += BLOCK * SUMS_ACROSS) {
        for (var x = BLOCK * u32(screen.position.x); x < size.x; x += BLOCK * SUMS_ACROSS) {
            sum += difference(vec2u(x, y));
        }
    }
    return vec4f(sum, 0.0, 0.0);
}
