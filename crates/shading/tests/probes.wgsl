// Each entry point reads a pair of vectors, and leaves its answer in the first.

@group(0) @binding(0) var<storage, read_write> pairs: array<array<vec4f, 2>>;
@group(0) @binding(1) var directional_table: texture_3d<f32>;
@group(0) @binding(2) var diffuse_table: texture_2d_array<f32>;
@group(0) @binding(3) var table_sampler: sampler;
@group(0) @binding(4) var radiance_map: texture_cube<f32>;
@group(0) @binding(5) var radiance_sampler: sampler;

// From η, α, the view's cosine and ρ.
fn pixel_of(values: vec4f) -> CeladonPixel {
    let material = CeladonMaterial(vec3f(values.w), values.x, vec3f(1.0), values.y, 0.0, 1.0, 0.0);
    return celadon_prepare(material, vec3f(0.0, 0.0, 1.0), direction_at(values.z, 0.1), directional_table, diffuse_table, table_sampler);
}

// A direction, and the weight of a path along it.
@compute @workgroup_size(64)
fn draw(@builtin(global_invocation_id) id: vec3u) {
    let pixel = pixel_of(pairs[id.x][1]);
    let light = celadon_sample(pixel, pairs[id.x][0].xyz);
    let lobes = celadon_light(pixel, light, directional_table, table_sampler);
    pairs[id.x][0] = vec4f(light, (lobes.direct.x + lobes.indirect.x) / max(celadon_density(pixel, light), TINY));
}

@compute @workgroup_size(64)
fn density(@builtin(global_invocation_id) id: vec3u) {
    pairs[id.x][0] = vec4f(celadon_density(pixel_of(pairs[id.x][1]), pairs[id.x][0].xyz));
}

// What a rectangle about this centre gives, which faces the origin: the direct and the indirect lobe by
// `celadon_rectangle`, and the same as sums over a grid of lights.
@compute @workgroup_size(64)
fn rectangle(@builtin(global_invocation_id) id: vec3u) {
    const SIDE = 96;
    let pixel = pixel_of(pairs[id.x][1]);
    let centre = pairs[id.x][0].xyz;
    let right = 0.8 * normalize(cross(centre, vec3f(0.3, 1.0, 0.0)));
    let up = 0.4 * normalize(cross(right, centre));
    let whole = celadon_rectangle(pixel, CeladonRectangle(centre, right, up), directional_table, table_sampler);
    var sums = vec2f(0.0);
    for (var cell = 0; cell < SIDE * SIDE; cell++) {
        let at = (2.0 * vec2f(f32(cell % SIDE), f32(cell / SIDE)) + 1.0) / SIDE - 1.0;
        let toward = centre + at.x * right + at.y * up;
        let solid_angle = -4.0 * dot(toward, cross(right, up)) / (SIDE * SIDE * pow(length(toward), 3.0));
        let lobes = celadon_light(pixel, normalize(toward), directional_table, table_sampler);
        sums += solid_angle * vec2f(lobes.direct.x, lobes.indirect.x);
    }
    pairs[id.x][0] = vec4f(whole.direct.x, whole.indirect.x, sums);
}

@compute @workgroup_size(64)
fn radiance(@builtin(global_invocation_id) id: vec3u) {
    pairs[id.x][0] = textureSampleLevel(radiance_map, radiance_sampler, pairs[id.x][0].xyz, pairs[id.x][0].w);
}

@group(0) @binding(6) var response: texture_2d<f32>;
@group(0) @binding(7) var directional: texture_3d<f32>;
@group(0) @binding(8) var schlick: texture_2d<f32>;
@group(0) @binding(9) var linear_clamp: sampler;
@group(0) @binding(10) var<uniform> table: CeladonTable;

override TRAITS_X: u32 = 0;
override TRAITS_Y: u32 = 0;

// The number of glossy lobes, for traits whose halves are given as numbers.
@compute @workgroup_size(64)
fn count_lobes(@builtin(global_invocation_id) id: vec3u) {
    let halves = vec4u(pairs[id.x][1]);
    pairs[id.x][0].x = f32(celadon_tabulated_lobes(halves.xz + (halves.yw << vec2u(16u))));
}

// The directional albedo of two coats, from the top one's α and the view's cosine.
@compute @workgroup_size(64)
fn tabulated_albedo(@builtin(global_invocation_id) id: vec3u) {
    var surface: CeladonSurfaceValues;
    surface.albedo = vec3f(0.8);
    surface.multiple = 1.0;
    surface.coats[0].normal = vec3f(0.0, 0.0, 1.0);
    surface.coats[0].weight = 1.0;
    surface.coats[0].ior = 1.5;
    surface.coats[0].alpha = pairs[id.x][1].x;
    let traits = vec2u(TRAITS_X, TRAITS_Y);
    let view = direction_at(pairs[id.x][1].y, 0.1);
    let pixel = celadon_tabulated_prepare(traits, table, surface, view, response, linear_clamp);
    var albedo = pixel.indirect_albedo;
    for (var index = 0u; index < celadon_tabulated_lobes(traits); index++) {
        albedo += celadon_tabulated_lobe(traits, pixel, index, response, directional, schlick, linear_clamp).albedo;
    }
    pairs[id.x][0] = vec4f(albedo, 0.0);
}
