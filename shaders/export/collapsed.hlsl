// A complete pixel shader: the exported material, under one directional light and an environment.

cbuffer Settings : register(b0) {
    // A unit vector toward the light.
    float3 light_direction;
    float light_irradiance;
    // The radiance map's mip level at alpha 1. Use whatever curve your engine prefilters with.
    float roughest_level;
};

Texture2D<float4> response : register(t1);
TextureCube<float4> radiance_map : register(t3);
TextureCube<float4> irradiance_map : register(t4);
SamplerState linear_clamp : register(s5);

float3 radiance_at(CeladonAim aim) {
    return radiance_map.SampleLevel(linear_clamp, aim.direction, sqrt(sqrt(aim.alpha_squared)) * roughest_level).rgb;
}

float4 main(float3 world_normal : TEXCOORD0, float3 to_eye : TEXCOORD1) : SV_Target {
    float3 normal = normalize(world_normal);
    float3 view = normalize(to_eye);
    CeladonCoats coats = celadon_material_coats();
    float3 gain = celadon_material_gain();
    CeladonCollapsedPixel pixel = celadon_collapsed_prepare(coats, gain, normal, view, 0.0, response, linear_clamp);

    Lobes lit = celadon_collapsed_light(coats, pixel, light_direction, response, linear_clamp);
    float3 lower = 0.0;
    if (coats.several) {
        lower = radiance_at(celadon_buried_aim(pixel.top, pixel.lower_width));
    }
    float3 irradiance = irradiance_map.SampleLevel(linear_clamp, normal, 0.0).rgb;
    Lobes ambient = celadon_collapsed_environment(pixel, radiance_at(celadon_aim(pixel.top)), lower, irradiance);
    return float4((lit.direct + lit.indirect) * light_irradiance + ambient.direct + ambient.indirect, 1.0);
}
