// Reading the table of a material whose coats are textured, partial or over metal.
//
// Each row of `response` is a block of texels, with the cosine along x. Along y lie the nodes of every number that
// varies, one axis after another, each with the other numbers at typical values. The first axis holds the row's values
// and the others hold ratios, so a row is the product of one read for each axis.

import package::brdf::optics::TINY;
import package::brdf::stack::{Coat, Surface};
import package::material::description::{COATS, METAL, Rational, has_bit, material, response};
import package::tables::table_sampler;

// Four bits for each coat, for whether its weight, η, α and τ vary.
override AXES: u32 = 0;

// The indirect lobe's profile, whose mean is 1, and the top interface's R01.
const ROW_PROFILE = 0u;
// The profile again, and the weight of the top interface's later bounces.
const ROW_PROFILE_LIGHT = 1u;
// The colour of a white base, and the top interface's R01 over that of one bounce.
const ROW_WHITE = 2u;
// 1 − R̄10. Where a τ varies, these two rows hold T̄01 T̄10 and R̄10 instead, which are products over the coats.
const ROW_LEAVES = 3u;

// Two rows follow for each lower interface, and with k = `COATS` for metal under the coats. The first has the lobe's
// energy and 1 over its shape's integral against its profile, and the second its reciprocal weight.
fn buried_row(k: u32) -> u32 {
    return 2u + 2u * k;
}

// The last two are the same for the metal's broad part, whose shape is flat.
fn broad_row() -> u32 {
    return buried_row(COATS + 1u);
}

fn rational(function: Rational, x: vec3f) -> vec3f {
    return (function.constant.rgb + function.slope.rgb * x) / (1.0 - function.pole.rgb * x);
}

// `at` is the texture coordinate of the cosine, and the row.
fn read_block(at: vec2f, y: f32) -> vec4f {
    let rows = select(buried_row(COATS), broad_row() + 2u, METAL && COATS > 1u);
    return textureSampleLevel(response, table_sampler, vec2f(at.x, (at.y + y) / f32(rows)), 0.0);
}

fn read_axis(at: vec2f, axis: u32, position: f32) -> vec4f {
    let own = material.tabulated.axes[axis];
    return read_block(at, clamp(own.x * position + own.y, own.z, own.w));
}

// The product over those of coat k's numbers that are among the `axes`.
fn read_coat_axes(at: vec2f, axes: u32, k: u32, coat: Coat) -> vec4f {
    var product = vec4f(1.0);
    let first = 4u * k;
    if has_bit(axes, first) {
        product *= read_axis(at, first, sqrt(coat.weight));
    }
    if has_bit(axes, first + 1u) {
        product *= read_axis(at, first + 1u, coat.ior);
    }
    if has_bit(axes, first + 2u) {
        product *= read_axis(at, first + 2u, sqrt(coat.alpha));
    }
    if has_bit(axes, first + 3u) {
        let red = read_axis(at, first + 3u, coat.transmittance.r);
        let green = read_axis(at, first + 3u, coat.transmittance.g);
        let blue = read_axis(at, first + 3u, coat.transmittance.b);
        product *= vec4f(red.r, green.g, blue.b, red.a);
    }
    return product;
}

// A row that depends on nothing below interface `depth`; with `COATS`, on everything.
fn read_row(surface: Surface, row: u32, depth: u32, cosine: f32) -> vec4f {
    let at = vec2f(cosine * material.tabulated.cosine_scale + material.tabulated.cosine_offset, f32(row));
    let axes = AXES & ((8u << (4u * depth)) - 1u);
    if axes == 0u {
        return read_block(at, material.tabulated.first_node);
    }
    return read_coat_axes(at, axes, 0u, surface.coats[0]) * read_coat_axes(at, axes, 1u, surface.coats[1])
        * read_coat_axes(at, axes, 2u, surface.coats[2]) * read_coat_axes(at, axes, 3u, surface.coats[3]);
}

// What the coats make of the base.
struct Coloring {
    white: vec3f,
    leaves: vec3f,
}

// `cosine` is any at which `ROW_WHITE` is read anyway.
fn read_coloring(surface: Surface, cosine: f32) -> Coloring {
    let first = read_row(surface, ROW_WHITE, COATS, cosine).rgb;
    let second = read_row(surface, ROW_LEAVES, COATS, cosine).rgb;
    if (AXES & 0x8888u) == 0u {
        return Coloring(first, second);
    }
    let leaves = max(1.0 - second, first + TINY);
    return Coloring(first / leaves, leaves);
}

// The base's colour under even light.
fn tabulated_color(surface: Surface, coloring: Coloring) -> vec3f {
    if surface.apparent {
        return min(surface.albedo, coloring.white);
    }
    let gets_out = surface.albedo * coloring.leaves;
    return coloring.white * gets_out / (1.0 - surface.albedo + gets_out + TINY);
}

// The ρ that has the surface's apparent colour, or 1 if that is out of reach.
fn tabulated_albedo(surface: Surface) -> vec3f {
    let coloring = read_coloring(surface, 1.0);
    let color = min(surface.albedo, coloring.white);
    return color / (color + (coloring.white - color) * coloring.leaves + TINY);
}
