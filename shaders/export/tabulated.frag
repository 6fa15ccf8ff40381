// A complete fragment shader: the exported material, under one directional light and an environment.

layout(std140, binding = 0) uniform Settings {
    // A unit vector toward the light.
    vec3 light;
    float light_irradiance;
    // The radiance map's mip level at alpha 1. Use whatever curve your engine prefilters with.
    float roughest_level;
} settings;

layout(binding = 1) uniform sampler2D response;
layout(binding = 2) uniform sampler3D directional;
layout(binding = 3) uniform sampler2DArray diffuse;
layout(binding = 4) uniform sampler2D schlick;
layout(binding = 5) uniform samplerCube radiance_map;
layout(binding = 6) uniform samplerCube irradiance_map;

layout(location = 0) in vec3 world_normal;
layout(location = 1) in vec3 to_eye;
layout(location = 0) out vec4 color;

vec3 radiance_at(CeladonAim aim) {
    return textureLod(radiance_map, aim.direction, sqrt(sqrt(aim.alpha_squared)) * settings.roughest_level).rgb;
}

void main() {
    vec3 normal = normalize(world_normal);
    uvec2 traits = celadon_material_traits();
    CeladonSurfaceValues surface = celadon_material_surface(normal);
    // Set the fields of the surface that vary here, from your own textures.
    CeladonTable table = celadon_material_table();
    CeladonTabulatedPixel pixel = celadon_tabulated_prepare(traits, table, surface, normalize(to_eye), response);

    Lobes lit = celadon_tabulated_light(traits, pixel, settings.light, response, directional, diffuse, schlick);
    vec3 ambient = pixel.indirect_albedo * textureLod(irradiance_map, normal, 0.0).rgb;
    for (uint index = 0u; index < celadon_tabulated_lobes(traits); index++) {
        CeladonGlossyLobe lobe = celadon_tabulated_lobe(traits, pixel, index, response, directional, schlick);
        ambient += lobe.albedo * radiance_at(lobe.aim);
    }
    color = vec4((lit.direct + lit.indirect) * settings.light_irradiance + ambient, 1.0);
}
