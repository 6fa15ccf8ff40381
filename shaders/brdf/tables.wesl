// Reading the baked tables. They take a linear, clamping sampler, and have no mip levels.

import package::brdf::optics::TINY;

// Nodes along the cosine, η and α.
const TABLE_NODES: vec3f = vec3f(32.0, 49.0, 20.0);

// Where one interface lies in the tables.
struct TablePlace {
    // The texture coordinates along η and α.
    coordinates: vec2f,
    // 0 for one microfacet bounce, 1 for all of them.
    multiple: f32,
    // The cosine of the critical angle, and the scale and offset of the axis that is warped about it.
    warp: vec3f,
}

// What an interface does to light from outside at one angle.
struct Directional {
    // R01.
    reflected: f32,
    // T01 of a clear coat.
    transmitted: f32,
    // How many thicknesses that light travels to the base.
    path_length: f32,
    // The part of R01 that took one bounce.
    reflected_once: f32,
}

// What one coat does to diffuse light.
struct Diffuse {
    // T̄10: of the base's light, what gets out.
    escaped: vec3f,
    // R̄10: what comes back to it.
    returned: vec3f,
    // T̄10 of a clear coat, and how many thicknesses the light that gets out has travelled.
    escaped_clear: f32,
    escaped_length: vec3f,
    // The mean of what later bounces add to R01.
    added: f32,
    // The mean cosine, outside, of the light that reaches the base, in the channel that is absorbed least.
    mean_cos: f32,
}

// The square root of the magnitude, with the sign kept.
fn signed_sqrt(value: f32) -> f32 {
    return value * inverseSqrt(max(abs(value), TINY));
}

// Puts 0 and 1 at the centres of the first and last of `nodes` texels.
fn node_coordinate(position: f32, nodes: f32) -> f32 {
    return position * ((nodes - 1.0) / nodes) + 0.5 / nodes;
}

// η from 0.25 to 4, α from 0 to 1.
fn table_place(ior: f32, alpha: f32, multiple: f32) -> TablePlace {
    let along_ior = node_coordinate(0.5 + 0.5 * signed_sqrt(0.5 * log2(ior)), TABLE_NODES.y);
    let critical = sqrt(max(1.0 - ior * ior, 0.0));
    let below = sqrt(critical);
    let scale = 1.0 / (below + sqrt(1.0 - critical));
    let coordinates = vec2f(along_ior, node_coordinate(sqrt(saturate(alpha)), TABLE_NODES.z));
    return TablePlace(coordinates, multiple, vec3f(critical, scale, below * scale));
}

// The same for η of at least 1, where there is no critical angle to find.
fn dense_table_place(ior: f32, alpha: f32, multiple: f32) -> TablePlace {
    let along_ior = node_coordinate(0.5 + sqrt(0.125 * abs(log2(ior))), TABLE_NODES.y);
    let coordinates = vec2f(along_ior, node_coordinate(sqrt(saturate(alpha)), TABLE_NODES.z));
    return TablePlace(coordinates, multiple, vec3f(0.0, 1.0, 0.0));
}

// One read of the `directional` table.
fn read_directional(
    place: TablePlace,
    cosine: f32,
    directional_table: texture_3d<f32>,
    table_sampler: sampler,
) -> Directional {
    let along_cos = node_coordinate(signed_sqrt(cosine - place.warp.x) * place.warp.y + place.warp.z, TABLE_NODES.x);
    let coordinates = vec3f(along_cos, place.coordinates.x, 0.5 * (place.coordinates.y + place.multiple));
    let texel = textureSampleLevel(directional_table, table_sampler, coordinates, 0.0);
    return Directional(texel.x, texel.y, texel.z, texel.w);
}

// −log2 τ: absorption over a path is then one exp2.
fn optical_density(transmittance: vec3f) -> vec3f {
    return -log2(max(transmittance, vec3f(TINY)));
}

// T01: what reaches the base.
fn reaches_base(crossing: Directional, density: vec3f) -> vec3f {
    return crossing.transmitted * exp2(-density * crossing.path_length);
}

// The L for which τ^L of diffuse light survives, when its paths are at least `shortest` thicknesses long. `fit` is how
// much longer they are on average, and how quickly absorption weeds out the long ones.
fn diffuse_length(density: vec3f, shortest: f32, fit: vec2f) -> vec3f {
    return shortest + fit.x / (1.0 + fit.y * density);
}

// Two reads of the `diffuse` table.
fn read_diffuse(
    place: TablePlace,
    ior: f32,
    density: vec3f,
    diffuse_table: texture_2d_array<f32>,
    table_sampler: sampler,
) -> Diffuse {
    let layer = 2 * i32(place.multiple);
    let totals = textureSampleLevel(diffuse_table, table_sampler, place.coordinates, layer, 0.0);
    let fits = textureSampleLevel(diffuse_table, table_sampler, place.coordinates, layer + 1, 0.0);
    return diffuse_from(totals, fits, ior, density);
}

// From a texel of each of its two layers.
fn diffuse_from(totals: vec4f, fits: vec4f, ior: f32, density: vec3f) -> Diffuse {
    // R̄10 is what neither escapes nor is lost, so a lossless coat passes the furnace by construction.
    let escaped = totals.x / max(ior * ior, 1.0);
    let returned = max(1.0 - escaped - totals.y, 0.0);
    // Absorption favours steep light, the more so where slanted paths are much longer. The factor is fitted to
    // the exponential integrals that give this exactly at η = 1.
    let mean_cos = 1.0 - (1.0 - totals.w) / (1.0 + 0.4 * fits.x * min(density.x, min(density.y, density.z)));
    let way_out = diffuse_length(density, 1.0, fits.xy);
    let way_back = diffuse_length(density, 2.0, fits.zw);

    var diffuse: Diffuse;
    diffuse.escaped = escaped * exp2(-density * way_out);
    diffuse.returned = returned * exp2(-density * way_back);
    diffuse.escaped_clear = escaped;
    diffuse.escaped_length = way_out;
    diffuse.added = totals.z;
    diffuse.mean_cos = mean_cos;
    return diffuse;
}

// Scale and bias on F0 for a GGX lobe's energy: xy with height-correlated shadowing, zw with separable.
fn read_schlick(cosine: f32, alpha_root: f32, schlick_table: texture_2d<f32>, table_sampler: sampler) -> vec4f {
    let coordinates = vec2f(node_coordinate(cosine, 64.0), node_coordinate(alpha_root, 32.0));
    return textureSampleLevel(schlick_table, table_sampler, coordinates, 0.0);
}
