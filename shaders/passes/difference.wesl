// The difference between two pictures, and the noise in a traced one.

import package::color::channel_mean;
import package::passes::screen::Screen;
import package::tracing::pixel::{is_on_mesh, mean_variance, unpack_guides};

// Whether `sum_fragment` sums the noise of `first`, and not its difference from `second`.
override NOISE: bool = false;

@group(0) @binding(1) var first: texture_2d<f32>;
@group(0) @binding(2) var second: texture_2d<f32>;
// x and y are the size of the pictures, which may be less than that of their textures. z is the first one's samples.
@group(0) @binding(6) var<uniform> measured: vec4u;
@group(0) @binding(7) var first_guides: texture_2d<u32>;

// Errors are taken between means over squares of this many pixels, which removes most of the reference's noise.
const BLOCK = 4u;

// Over the square from `corner`, counting pixels that the mesh covers alike in both pictures: the absolute difference
// of their sums, and the second's sum.
fn difference(corner: vec2u, size: vec2u) -> vec2f {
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

// Over the same square: the standard deviation of its sum, and that sum.
fn noise(corner: vec2u, size: vec2u) -> vec2f {
    var sums = vec2f(0.0);
    for (var index = 0u; index < BLOCK * BLOCK; index++) {
        let at = corner + vec2u(index % BLOCK, index / BLOCK);
        let radiance = textureLoad(first, min(at, size - 1u), 0);
        let guides = unpack_guides(textureLoad(first_guides, min(at, size - 1u), 0));
        let counts = f32(all(at < size) && is_on_mesh(guides));
        sums += counts * vec2f(mean_variance(radiance, guides, measured.z), channel_mean(radiance.rgb));
    }
    return vec2f(sqrt(sums.x), sums.y);
}

const SUMS_ACROSS = 64u;

// Sums one of those over a share of the squares.
@fragment
fn sum_fragment(screen: Screen) -> @location(0) vec4f {
    let size = measured.xy;
    var sum = vec2f(0.0);
    for (var y = BLOCK * u32(screen.position.y); y < size.y; y += BLOCK * SUMS_ACROSS) {
        for (var x = BLOCK * u32(screen.position.x); x < size.x; x += BLOCK * SUMS_ACROSS) {
            if NOISE {
                sum += noise(vec2u(x, y), size);
            } else {
                sum += difference(vec2u(x, y), size);
            }
        }
    }
    return vec4f(sum, 0.0, 0.0);
}
