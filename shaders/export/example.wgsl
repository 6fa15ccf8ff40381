// A complete fragment shader: one coat, under one directional light and an environment.

struct Settings {
    albedo: vec3f,
    ior: f32,
    transmittance: vec3f,
    alpha: f32,
    // A unit vector toward the light.
    light: vec3f,
    light_irradiance: f32,
    // The radiance map's mip level at α = 1. Use whatever curve your engine prefilters with.
    roughest_level: f32,
}

@group(0) @binding(0) var<uniform> settings: Settings;
@group(0) @binding(1) var directional_table: texture_3d<f32>;
@group(0) @binding(2) var diffuse_table: texture_2d_array<f32>;
@group(0) @binding(3) var radiance_map: texture_cube<f32>;
@group(0) @binding(4) var irradiance_map: texture_cube<f32>;
@group(0) @binding(5) var linear_clamp: sampler;

@fragment
fn main(@location(0) world_normal: vec3f, @location(1) to_eye: vec3f) -> @location(0) vec4f {
    let normal = normalize(world_normal);
    let view = normalize(to_eye);
    var material: CeladonMaterial;
    material.albedo = settings.albedo;
    material.ior = settings.ior;
    material.transmittance = settings.transmittance;
    material.alpha = settings.alpha;
    material.multiple = 1.0;
    let pixel = celadon_prepare(material, normal, view, directional_table, diffuse_table, linear_clamp);

    let lit = celadon_light(pixel, settings.light, directional_table, linear_clamp);
    let aim = celadon_aim(pixel.highlight);
    let level = sqrt(sqrt(aim.alpha_squared)) * settings.roughest_level;
    let radiance = textureSampleLevel(radiance_map, linear_clamp, aim.direction, level).rgb;
    let irradiance = textureSampleLevel(irradiance_map, linear_clamp, normal, 0.0).rgb;
    let ambient = celadon_environment(pixel, radiance, irradiance);
    return vec4f((lit.direct + lit.indirect) * settings.light_irradiance + ambient.direct + ambient.indirect, 1.0);
}
