// A complete fragment shader: the exported material, under one directional light and an environment.

layout(std140, binding = 0) uniform Settings {
    // A unit vector toward the light.
    vec3 light;
    float light_irradiance;
    // The radiance map's mip level at alpha 1. Use whatever curve your engine prefilters with.
    float roughest_level;
} settings;

layout(binding = 1) uniform sampler2D response;
layout(binding = 3) uniform samplerCube radiance_map;
layout(binding = 4) uniform samplerCube irradiance_map;

layout(location = 0) in vec3 world_normal;
layout(location = 1) in vec3 to_eye;
layout(location = 0) out vec4 color;

vec3 radiance_at(CeladonAim aim) {
    return textureLod(radiance_map, aim.direction, sqrt(sqrt(aim.alpha_squared)) * settings.roughest_level).rgb;
}

void main() {
    vec3 normal = normalize(world_normal);
    CeladonCoats coats = celadon_material_coats();
    vec3 gain = celadon_material_gain();
    CeladonCollapsedPixel pixel = celadon_collapsed_prepare(coats, gain, normal, normalize(to_eye), 0.0, response);

    Lobes lit = celadon_collapsed_light(coats, pixel, settings.light, response);
    vec3 lower = coats.several ? radiance_at(celadon_buried_aim(pixel.top, pixel.lower_width)) : vec3(0.0);
    vec3 irradiance = textureLod(irradiance_map, normal, 0.0).rgb;
    Lobes ambient = celadon_collapsed_environment(pixel, radiance_at(celadon_aim(pixel.top)), lower, irradiance);
    color = vec4((lit.direct + lit.indirect) * settings.light_irradiance + ambient.direct + ambient.indirect, 1.0);
}
