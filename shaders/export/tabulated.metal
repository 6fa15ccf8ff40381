// A complete fragment function: the exported material, under one directional light and an environment.

struct Settings {
    // A unit vector toward the light.
    metal::packed_float3 light;
    float light_irradiance;
    // The radiance map's mip level at alpha 1. Use whatever curve your engine prefilters with.
    float roughest_level;
};

struct Varyings {
    metal::float3 world_normal [[user(loc0)]];
    metal::float3 to_eye [[user(loc1)]];
};

metal::float3 radiance_at(CeladonAim aim, float roughest_level, metal::texturecube<float> map, metal::sampler linear) {
    float level = metal::sqrt(metal::sqrt(aim.alpha_squared)) * roughest_level;
    return map.sample(linear, aim.direction, metal::level(level)).rgb;
}

fragment metal::float4 example(
    Varyings varyings [[stage_in]],
    constant Settings& settings [[buffer(0)]],
    metal::texture2d<float> response [[texture(1)]],
    metal::texture3d<float> directional [[texture(2)]],
    metal::texturecube<float> radiance_map [[texture(3)]],
    metal::texturecube<float> irradiance_map [[texture(4)]],
    metal::texture2d_array<float> diffuse [[texture(6)]],
    metal::texture2d<float> schlick [[texture(7)]],
    metal::sampler linear_clamp [[sampler(5)]]
) {
    metal::float3 normal = metal::normalize(varyings.world_normal);
    metal::float3 view = metal::normalize(varyings.to_eye);
    metal::uint2 traits = celadon_material_traits();
    CeladonSurfaceValues surface = celadon_material_surface(normal);
    // Set the fields of the surface that vary here, from your own textures.
    CeladonTable table = celadon_material_table();
    CeladonTabulatedPixel pixel = celadon_tabulated_prepare(traits, table, surface, view, response, linear_clamp);

    metal::float3 light = metal::float3(settings.light);
    Lobes lit = celadon_tabulated_light(traits, pixel, light, response, directional, diffuse, schlick, linear_clamp);
    metal::float3 ambient = pixel.indirect_albedo * irradiance_map.sample(linear_clamp, normal, metal::level(0.0)).rgb;
    for (uint index = 0; index < celadon_tabulated_lobes(traits); index++) {
        CeladonGlossyLobe lobe =
            celadon_tabulated_lobe(traits, pixel, index, response, directional, schlick, linear_clamp);
        ambient += lobe.albedo * radiance_at(lobe.aim, settings.roughest_level, radiance_map, linear_clamp);
    }
    return metal::float4((lit.direct + lit.indirect) * settings.light_irradiance + ambient, 1.0);
}
