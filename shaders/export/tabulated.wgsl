// A complete fragment shader: the exported material, under one directional light and an environment.

struct Settings {
    // A unit vector toward the light.
    light: vec3f,
    light_irradiance: f32,
    // The radiance map's mip level at α = 1. Use whatever curve your engine prefilters with.
    roughest_level: f32,
}

@group(0) @binding(0) var<uniform> settings: Settings;
@group(0) @binding(1) var response: texture_2d<f32>;
@group(0) @binding(2) var directional: texture_3d<f32>;
@group(0) @binding(3) var radiance_map: texture_cube<f32>;
@group(0) @binding(4) var irradiance_map: texture_cube<f32>;
@group(0) @binding(5) var linear_clamp: sampler;
@group(0) @binding(6) var diffuse: texture_2d_array<f32>;
@group(0) @binding(7) var schlick: texture_2d<f32>;

fn radiance_at(aim: CeladonAim) -> vec3f {
    let level = sqrt(sqrt(aim.alpha_squared)) * settings.roughest_level;
    return textureSampleLevel(radiance_map, linear_clamp, aim.direction, level).rgb;
}

@fragment
fn main(@location(0) world_normal: vec3f, @location(1) to_eye: vec3f) -> @location(0) vec4f {
    let normal = normalize(world_normal);
    let traits = celadon_material_traits();
    var surface = celadon_material_surface(normal);
    // Set the fields of the surface that vary here, from your own textures.
    let table = celadon_material_table();
    let pixel = celadon_tabulated_prepare(traits, table, surface, normalize(to_eye), response, linear_clamp);

    let lit = celadon_tabulated_light(
        traits, pixel, settings.light, response, directional, diffuse, schlick, linear_clamp,
    );
    var ambient = pixel.indirect_albedo * textureSampleLevel(irradiance_map, linear_clamp, normal, 0.0).rgb;
    for (var index = 0u; index < celadon_tabulated_lobes(traits); index++) {
        let lobe = celadon_tabulated_lobe(traits, pixel, index, response, directional, schlick, linear_clamp);
        ambient += lobe.albedo * radiance_at(lobe.aim);
    }
    return vec4f((lit.direct + lit.indirect) * settings.light_irradiance + ambient, 1.0);
}
