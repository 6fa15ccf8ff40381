// A complete pixel shader: one coat, under one directional light and an environment.

cbuffer Settings : register(b0) {
    float3 material_albedo;
    float material_ior;
    float3 material_transmittance;
    float material_alpha;
    // A unit vector toward the light.
    float3 light_direction;
    float light_irradiance;
    // The radiance map's mip level at alpha 1. Use whatever curve your engine prefilters with.
    float roughest_level;
};

Texture3D<float4> directional_table : register(t1);
Texture2DArray<float4> diffuse_table : register(t2);
TextureCube<float4> radiance_map : register(t3);
TextureCube<float4> irradiance_map : register(t4);
SamplerState linear_clamp : register(s5);

float4 main(float3 world_normal : TEXCOORD0, float3 to_eye : TEXCOORD1) : SV_Target {
    float3 normal = normalize(world_normal);
    float3 view = normalize(to_eye);
    CeladonMaterial material = (CeladonMaterial)0;
    material.albedo = material_albedo;
    material.ior = material_ior;
    material.transmittance = material_transmittance;
    material.alpha = material_alpha;
    material.multiple = 1.0;
    CeladonPixel pixel = celadon_prepare(material, normal, view, directional_table, diffuse_table, linear_clamp);

    Lobes lit = celadon_light(pixel, light_direction, directional_table, linear_clamp);
    CeladonAim aim = celadon_aim(pixel.highlight);
    float level = sqrt(sqrt(aim.alpha_squared)) * roughest_level;
    float3 radiance = radiance_map.SampleLevel(linear_clamp, aim.direction, level).rgb;
    Lobes ambient = celadon_environment(pixel, radiance, irradiance_map.SampleLevel(linear_clamp, normal, 0.0).rgb);
    return float4((lit.direct + lit.indirect) * light_irradiance + ambient.direct + ambient.indirect, 1.0);
}
