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
    metal::texturecube<float> radiance_map [[texture(3)]],
    metal::texturecube<float> irradiance_map [[texture(4)]],
    metal::sampler linear_clamp [[sampler(5)]]
) {
    metal::float3 normal = metal::normalize(varyings.world_normal);
    metal::float3 view = metal::normalize(varyings.to_eye);
    CeladonCoats coats = celadon_material_coats();
    metal::float3 gain = celadon_material_gain();
    CeladonCollapsedPixel pixel = celadon_collapsed_prepare(coats, gain, normal, view, 0.0, response, linear_clamp);

    Lobes lit = celadon_collapsed_light(coats, pixel, metal::float3(settings.light), response, linear_clamp);
    metal::float3 radiance = radiance_at(celadon_aim(pixel.top), settings.roughest_level, radiance_map, linear_clamp);
    metal::float3 lower = metal::float3(0.0);
    if (coats.several) {
        CeladonAim aim = celadon_buried_aim(pixel.top, pixel.lower_width);
        lower = radiance_at(aim, settings.roughest_level, radiance_map, linear_clamp);
    }
    metal::float3 irradiance = irradiance_map.sample(linear_clamp, normal, metal::level(0.0)).rgb;
    Lobes ambient = celadon_collapsed_environment(pixel, radiance, lower, irradiance);
    metal::float3 color = (lit.direct + lit.indirect) * settings.light_irradiance + ambient.direct + ambient.indirect;
    return metal::float4(color, 1.0);
}
