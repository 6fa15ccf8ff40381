// A complete fragment function: one coat, under one directional light and an environment.

struct Settings {
    metal::packed_float3 albedo;
    float ior;
    metal::packed_float3 transmittance;
    float alpha;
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

fragment metal::float4 example(
    Varyings varyings [[stage_in]],
    constant Settings& settings [[buffer(0)]],
    metal::texture3d<float> directional_table [[texture(1)]],
    metal::texture2d_array<float> diffuse_table [[texture(2)]],
    metal::texturecube<float> radiance_map [[texture(3)]],
    metal::texturecube<float> irradiance_map [[texture(4)]],
    metal::sampler linear_clamp [[sampler(5)]]
) {
    metal::float3 normal = metal::normalize(varyings.world_normal);
    metal::float3 view = metal::normalize(varyings.to_eye);
    CeladonMaterial material = {};
    material.albedo = settings.albedo;
    material.ior = settings.ior;
    material.transmittance = settings.transmittance;
    material.alpha = settings.alpha;
    material.multiple = 1.0;
    CeladonPixel pixel = celadon_prepare(material, normal, view, directional_table, diffuse_table, linear_clamp);

    Lobes lit = celadon_light(pixel, metal::float3(settings.light), directional_table, linear_clamp);
    CeladonAim aim = celadon_aim(pixel.highlight);
    float level = metal::sqrt(metal::sqrt(aim.alpha_squared)) * settings.roughest_level;
    metal::float3 radiance = radiance_map.sample(linear_clamp, aim.direction, metal::level(level)).rgb;
    metal::float3 irradiance = irradiance_map.sample(linear_clamp, normal, metal::level(0.0)).rgb;
    Lobes ambient = celadon_environment(pixel, radiance, irradiance);
    metal::float3 color = (lit.direct + lit.indirect) * settings.light_irradiance + ambient.direct + ambient.indirect;
    return metal::float4(color, 1.0);
}
