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
@group(0) @binding(3) var radiance_map: texture_cube<f32>;
@group(0) @binding(4) var irradiance_map: texture_cube<f32>;
@group(0) @binding(5) var linear_clamp: sampler;

fn radiance_at(aim: CeladonAim) -> vec3f {
    let level = sqrt(sqrt(aim.alpha_squared)) * settings.roughest_level;
    return textureSampleLevel(radiance_map, linear_clamp, aim.direction, level).rgb;
}

@fragment
fn main(@location(0) world_normal: vec3f, @location(1) to_eye: vec3f) -> @location(0) vec4f {
    let normal = normalize(world_normal);
    let coats = celadon_material_coats();
    let gain = celadon_material_gain();
    let pixel = celadon_collapsed_prepare(coats, gain, normal, normalize(to_eye), 0.0, response, linear_clamp);

    let lit = celadon_collapsed_light(coats, pixel, settings.light, response, linear_clamp);
    var lower = vec3f(0.0);
    if coats.several {
        lower = radiance_at(celadon_buried_aim(pixel.top, pixel.lower_width));
    }
    let irradiance = textureSampleLevel(irradiance_map, linear_clamp, normal, 0.0).rgb;
    let ambient = celadon_collapsed_environment(pixel, radiance_at(celadon_aim(pixel.top)), lower, irradiance);
    return vec4f((lit.direct + lit.indirect) * settings.light_irradiance + ambient.direct + ambient.indirect, 1.0);
}
