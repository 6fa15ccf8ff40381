// A complete fragment shader: one coat, under one directional light and an environment.

layout(std140, binding = 0) uniform Settings {
    vec3 albedo;
    float ior;
    vec3 transmittance;
    float alpha;
    // A unit vector toward the light.
    vec3 light;
    float light_irradiance;
    // The radiance map's mip level at alpha 1. Use whatever curve your engine prefilters with.
    float roughest_level;
} settings;

layout(binding = 1) uniform sampler3D directional_table;
layout(binding = 2) uniform sampler2DArray diffuse_table;
layout(binding = 3) uniform samplerCube radiance_map;
layout(binding = 4) uniform samplerCube irradiance_map;

layout(location = 0) in vec3 world_normal;
layout(location = 1) in vec3 to_eye;
layout(location = 0) out vec4 color;

void main() {
    vec3 normal = normalize(world_normal);
    vec3 view = normalize(to_eye);
    CeladonMaterial material = CeladonMaterial(
        settings.albedo, settings.ior, settings.transmittance, settings.alpha,
        0.0, // blur
        1.0, // multiple
        0.0  // apparent
    );
    CeladonPixel pixel = celadon_prepare(material, normal, view, directional_table, diffuse_table);

    Lobes lit = celadon_light(pixel, settings.light, directional_table);
    CeladonAim aim = celadon_aim(pixel.highlight);
    float level = sqrt(sqrt(aim.alpha_squared)) * settings.roughest_level;
    vec3 radiance = textureLod(radiance_map, aim.direction, level).rgb;
    Lobes ambient = celadon_environment(pixel, radiance, textureLod(irradiance_map, normal, 0.0).rgb);
    color = vec4((lit.direct + lit.indirect) * settings.light_irradiance + ambient.direct + ambient.indirect, 1.0);
}
