// Reading the table of a material whose coats are textured, partial or over metal.
//
// Each row of the `response` texture is a block of texels, with the cosine along x. Along y lie the nodes of every
// parameter that varies, one axis after another, each solved with the other parameters at typical values. The first
// axis holds the row's values and the others hold ratios, so a row is the product of one read for each axis.
//
// `traits` comes from the solver with the table. Pass it as a constant, so that the compiler drops what is not used.

import package::brdf::anisotropy::mean_alpha;
import package::brdf::axes::{
    AXES_PER_COAT, AXIS_ALPHA, AXIS_HAZE, AXIS_IOR, AXIS_THICKNESS, AXIS_TRANSMITTANCE, AXIS_WEIGHT, DEPTH_KNEE,
    INTERFACE_AXES, TRANSMITTANCE_AXES,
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
    // For metal of a varying colour, the terms of `rational`: for the factor on its lobe, for the square root of the
    // factor on its broad lobe, and for the factor on the haze over it.
    lobe_gain: array<vec4f, 3>,
    broad_root: array<vec4f, 3>,
    haze_gain: array<vec4f, 3>,
    // The scale and the offset from a cosine to x, and the y of the first node.
    places: vec4f,
}

// The y within a block of each of one coat's axes.
struct CoatPlace {
    transmittance: vec3f,
    weight: f32,
    ior: f32,
    alpha: f32,
    @if(hazy) haze: vec3f,
    @if(hazy) thickness: f32,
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
// 1 − R̄10. Where a τ varies and nothing is hazy, these two rows hold T̄01 T̄10 and R̄10 instead, which are products
// over the coats.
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

fn has_haze(traits: vec2u) -> bool {
    return ((traits.y >> 12u) & 15u) != 0u;
}

fn is_anisotropic(traits: vec2u, coat: u32) -> bool {
    return ((traits.y >> (16u + coat)) & 1u) != 0u;
}

fn has_film(traits: vec2u, coat: u32) -> bool {
    return ((traits.y >> (20u + coat)) & 1u) != 0u;
}

fn has_any_film(traits: vec2u) -> bool {
    return ((traits.y >> 20u) & 15u) != 0u;
}

// Whether a coat's interface is anisotropic or bears a film.
fn is_finished(traits: vec2u, coat: u32) -> bool {
    return is_anisotropic(traits, coat) || has_film(traits, coat);
}

// Two rows follow for each lower interface k, and then two for metal under the coats. The first has the lobe's energy,
// and 1 over the integral of its shape against its profile. The second has its reciprocal weight.
fn buried_row(k: u32) -> u32 {
    return 2u + 2u * k;
}

// The next two rows are the same for the metal's broad lobe, whose shape is flat.
fn broad_row(traits: vec2u) -> u32 {
    return buried_row(coat_count(traits) + 1u);
}

// With a haze, two rows follow for its lobe over a black base, and two more for that over metal. The first has the
// lobe's directional albedo, and its lean plus 2. The second has that albedo over its mean.
fn haze_row(traits: vec2u) -> u32 {
    return select(buried_row(coat_count(traits)), broad_row(traits) + 2u, has_buried_metal(traits));
}

fn rational(terms: array<vec4f, 3>, x: vec3f) -> vec3f {
    return (terms[0].rgb + terms[1].rgb * x) / (1.0 - terms[2].rgb * x);
}

fn along_axis(axis: vec4f, coordinate: vec3f) -> vec3f {
    return clamp(axis.x * coordinate + axis.y, axis.zzz, axis.www);
}

fn coat_place(axes: array<vec4f, 32>, k: u32, coat: CoatValues) -> CoatPlace {
    let first = AXES_PER_COAT * k;
    var place: CoatPlace;
    place.transmittance = along_axis(axes[first + AXIS_TRANSMITTANCE], coat.transmittance);
    place.weight = along_axis(axes[first + AXIS_WEIGHT], vec3f(sqrt(coat.weight))).x;
    place.ior = along_axis(axes[first + AXIS_IOR], vec3f(coat.ior)).x;
    place.alpha = along_axis(axes[first + AXIS_ALPHA], vec3f(sqrt(mean_alpha(coat)))).x;
    @if(hazy) {
        // A thickness is measured by the depth that it gives to the haziest channel.
        let depths = vec4f(coat.haze, max(coat.haze.r, max(coat.haze.g, coat.haze.b)));
        let warped = sqrt(depths / (depths + DEPTH_KNEE));
        place.haze = along_axis(axes[first + AXIS_HAZE], warped.rgb);
        place.thickness = along_axis(axes[first + AXIS_THICKNESS], warped.www).x;
    }
    return place;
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

// The same for the axis of a colour, on which each channel has its own y.
fn read_channels(row: vec3f, y: vec3f, response: texture_2d<f32>, table_sampler: sampler) -> vec4f {
    let red = read_block(row, y.r, response, table_sampler);
    let green = read_block(row, y.g, response, table_sampler);
    let blue = read_block(row, y.b, response, table_sampler);
    return vec4f(red.r, green.g, blue.b, red.a);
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
        product *= read_channels(row, place.transmittance, response, table_sampler);
    }
    @if(hazy) if (axes & (1u << AXIS_HAZE)) != 0u {
        product *= read_channels(row, place.haze, response, table_sampler);
    }
    @if(hazy) if (axes & (1u << AXIS_THICKNESS)) != 0u {
        product *= read_block(row, place.thickness, response, table_sampler);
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
    let rows = haze_row(traits) + u32(has_haze(traits)) * select(2u, 4u, has_buried_metal(traits));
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

// Under even light, a base of albedo ρ appears as `haze` + ρ `white` `leaves` / (1 − ρ + ρ `leaves`).
struct Coloring {
    white: vec3f,
    // 1 − R̄10.
    leaves: vec3f,
    haze: vec3f,
}

// The result is the same at every cosine, so pass one at which `ROW_WHITE` is read anyway.
fn read_coloring(
    traits: vec2u,
    at: TablePoint,
    cosine: f32,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> Coloring {
    let count = coat_count(traits);
    let first = read_row(traits, at, ROW_WHITE, count, cosine, response, table_sampler).rgb;
    let second = read_row(traits, at, ROW_LEAVES, count, cosine, response, table_sampler).rgb;
    @if(hazy) if has_haze(traits) {
        let energy = read_row(traits, at, haze_row(traits), count, 1.0, response, table_sampler).rgb;
        let profile = read_row(traits, at, haze_row(traits) + 1u, count, 1.0, response, table_sampler).rgb;
        return Coloring(first, min(second, vec3f(1.0)), energy / (profile + TINY));
    }
    if (traits.x & TRANSMITTANCE_AXES) == 0u {
        return Coloring(first, second, vec3f(0.0));
    }
    let leaves = max(1.0 - second, first + TINY);
    return Coloring(first / leaves, leaves, vec3f(0.0));
}

// What the base adds to the colour under even light.
fn tabulated_color(surface: SurfaceValues, coloring: Coloring) -> vec3f {
    if surface.apparent {
        return clamp(surface.albedo - coloring.haze, vec3f(0.0), coloring.white);
    }
    let gets_out = surface.albedo * coloring.leaves;
    return coloring.white * gets_out / (1.0 - surface.albedo + gets_out + TINY);
}
