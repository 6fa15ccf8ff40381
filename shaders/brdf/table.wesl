// Reading the table of a material whose coats are textured, partial or over metal.
//
// Each row of the `response` texture is a block of texels, with the cosine along x. Along y lie the nodes of every
// parameter that varies, one axis after another, each solved with the other parameters at typical values. The first
// axis holds the row's values and the others hold ratios, so a row is the product of one read for each axis.
//
// `traits` comes from the solver with the table. Pass it as a constant, so that the compiler drops what is not used.

import package::brdf::axes::{
    AXES_PER_COAT, AXIS_ALPHA, AXIS_IOR, AXIS_TRANSMITTANCE, AXIS_WEIGHT, INTERFACE_AXES, TRANSMITTANCE_AXES,
};
import package::brdf::collapsed::CeladonFit;
import package::brdf::optics::TINY;
import package::brdf::values::{CoatValues, SurfaceValues};

// The constants that go with a table.
struct CeladonTable {
    // For each axis: the scale and the offset from its coordinate to y within a block, and the least and greatest y.
    axes: array<vec4f, 32>,
    // A rough fit of each lower interface's reciprocal weight and of the broad lobe's, which saves reads for spots.
    profiles: CeladonFit,
    // For metal of a varying colour, the terms of `rational`: for the factor on its lobe, and for the square root of
    // the factor on its broad lobe.
    lobe_gain: array<vec4f, 3>,
    broad_root: array<vec4f, 3>,
    // The scale and the offset from a cosine to x, and the y of the first node.
    places: vec4f,
}

// The y within a block of each of one coat's axes.
struct CoatPlace {
    transmittance: vec3f,
    weight: f32,
    ior: f32,
    alpha: f32,
}

// Where one point of the surface lies in the table.
struct TablePoint {
    places: vec4f,
    coats: array<CoatPlace, 4>,
}

// The indirect lobe's profile, whose mean is 1, and the top interface's R01.
const ROW_PROFILE = 0u;
// The profile again, and the weight of the top interface's later bounces.
const ROW_PROFILE_LIGHT = 1u;
// The colour of a white base, and the top interface's R01 divided by that of one bounce.
const ROW_WHITE = 2u;
// 1 − R̄10. Where a τ varies, these two rows hold T̄01 T̄10 and R̄10 instead, which are products over the coats.
const ROW_LEAVES = 3u;

fn coat_count(traits: vec2u) -> u32 {
    return traits.y & 7u;
}

// How many interfaces from the top down have no coat above them somewhere.
fn exposed_count(traits: vec2u) -> u32 {
    return min(((traits.y >> 3u) & 7u) + 1u, coat_count(traits));
}

fn has_metal(traits: vec2u) -> bool {
    return (traits.y & 64u) != 0u;
}

fn has_buried_metal(traits: vec2u) -> bool {
    return has_metal(traits) && coat_count(traits) > 1u;
}

fn has_split_normals(traits: vec2u) -> bool {
    return (traits.y & 128u) != 0u;
}

fn has_varying_base(traits: vec2u) -> bool {
    return (traits.y & 256u) != 0u;
}

// Two rows follow for each lower interface k, and then two for metal under the coats. The first has the lobe's energy,
// and 1 over the integral of its shape against its profile. The second has its reciprocal weight.
fn buried_row(k: u32) -> u32 {
    return 2u + 2u * k;
}

// The last two rows are the same for the metal's broad lobe, whose shape is flat.
fn broad_row(traits: vec2u) -> u32 {
    return buried_row(coat_count(traits) + 1u);
}

fn rational(terms: array<vec4f, 3>, x: vec3f) -> vec3f {
    return (terms[0].rgb + terms[1].rgb * x) / (1.0 - terms[2].rgb * x);
}

fn along_axis(axis: vec4f, coordinate: vec3f) -> vec3f {
    return clamp(axis.x * coordinate + axis.y, axis.zzz, axis.www);
}

fn coat_place(axes: array<vec4f, 32>, k: u32, coat: CoatValues) -> CoatPlace {
    let first = AXES_PER_COAT * k;
    return CoatPlace(
        along_axis(axes[first + AXIS_TRANSMITTANCE], coat.transmittance),
        along_axis(axes[first + AXIS_WEIGHT], vec3f(sqrt(coat.weight))).x,
        along_axis(axes[first + AXIS_IOR], vec3f(coat.ior)).x,
        along_axis(axes[first + AXIS_ALPHA], vec3f(sqrt(coat.alpha))).x,
    );
}

fn table_point(table: CeladonTable, surface: SurfaceValues) -> TablePoint {
    let coats = array(
        coat_place(table.axes, 0u, surface.coats[0]), coat_place(table.axes, 1u, surface.coats[1]),
        coat_place(table.axes, 2u, surface.coats[2]), coat_place(table.axes, 3u, surface.coats[3]),
    );
    return TablePoint(table.places, coats);
}

// `row` holds the cosine's texture coordinate, the row's index and the number of rows.
fn read_block(row: vec3f, y: f32, response: texture_2d<f32>, table_sampler: sampler) -> vec4f {
    return textureSampleLevel(response, table_sampler, vec2f(row.x, (row.y + y) / row.z), 0.0);
}

// The product of one read for each of a coat's axes that has its bit set.
fn read_axes(row: vec3f, axes: u32, place: CoatPlace, response: texture_2d<f32>, table_sampler: sampler) -> vec4f {
    var product = vec4f(1.0);
    if (axes & (1u << AXIS_WEIGHT)) != 0u {
        product *= read_block(row, place.weight, response, table_sampler);
    }
    if (axes & (1u << AXIS_IOR)) != 0u {
        product *= read_block(row, place.ior, response, table_sampler);
    }
    if (axes & (1u << AXIS_ALPHA)) != 0u {
        product *= read_block(row, place.alpha, response, table_sampler);
    }
    if (axes & (1u << AXIS_TRANSMITTANCE)) != 0u {
        let red = read_block(row, place.transmittance.r, response, table_sampler);
        let green = read_block(row, place.transmittance.g, response, table_sampler);
        let blue = read_block(row, place.transmittance.b, response, table_sampler);
        product *= vec4f(red.r, green.g, blue.b, red.a);
    }
    return product;
}

// Reads a row that depends on nothing below interface `depth`. With `coat_count`, it depends on every axis.
fn read_row(
    traits: vec2u,
    at: TablePoint,
    index: u32,
    depth: u32,
    cosine: f32,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> vec4f {
    let rows = select(buried_row(coat_count(traits)), broad_row(traits) + 2u, has_buried_metal(traits));
    let row = vec3f(cosine * at.places.x + at.places.y, f32(index), f32(rows));
    let shift = AXES_PER_COAT * min(depth, 3u);
    let axes = select(traits.x & ((INTERFACE_AXES << shift) | ((1u << shift) - 1u)), traits.x, depth > 3u);
    if axes == 0u {
        return read_block(row, at.places.z, response, table_sampler);
    }
    return read_axes(row, axes, at.coats[0], response, table_sampler)
        * read_axes(row, axes >> AXES_PER_COAT, at.coats[1], response, table_sampler)
        * read_axes(row, axes >> (2u * AXES_PER_COAT), at.coats[2], response, table_sampler)
        * read_axes(row, axes >> (3u * AXES_PER_COAT), at.coats[3], response, table_sampler);
}

// The colour of a white base under the coats, and 1 − R̄10.
struct Coloring {
    white: vec3f,
    leaves: vec3f,
}

// These rows are the same at every cosine, so pass one at which `ROW_WHITE` is read anyway.
fn read_coloring(
    traits: vec2u,
    at: TablePoint,
    cosine: f32,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> Coloring {
    let first = read_row(traits, at, ROW_WHITE, coat_count(traits), cosine, response, table_sampler).rgb;
    let second = read_row(traits, at, ROW_LEAVES, coat_count(traits), cosine, response, table_sampler).rgb;
    if (traits.x & TRANSMITTANCE_AXES) == 0u {
        return Coloring(first, second);
    }
    let leaves = max(1.0 - second, first + TINY);
    return Coloring(first / leaves, leaves);
}

// The base's colour under even light.
fn tabulated_color(surface: SurfaceValues, coloring: Coloring) -> vec3f {
    if surface.apparent {
        return min(surface.albedo, coloring.white);
    }
    let gets_out = surface.albedo * coloring.leaves;
    return coloring.white * gets_out / (1.0 - surface.albedo + gets_out + TINY);
}
