// A complete pixel shader: the exported material, under one directional light and an environment.

cbuffer Settings : register(b0) {
    // A unit vector toward the light.
    float3 light_direction;
    float light_irradiance;
    // The radiance map's mip level at alpha 1. Use whatever curve your engine prefilters with.
    float roughest_level;
};

Texture2D<float4> response : register(t1);
Texture3D<float4> directional : register(t2);
TextureCube<float4> radiance_map : register(t3);
TextureCube<float4> irradiance_map : register(t4);
SamplerState linear_clamp : register(s5);
Texture2DArray<float4> diffuse : register(t6);
Texture2D<float4> schlick : register(t7);

float3 radiance_at(CeladonAim aim) {
    return radiance_map.SampleLevel(linear_clamp, aim.direction, sqrt(sqrt(aim.alpha_squared)) * roughest_level).rgb;
}

float4 main(float3 world_normal : TEXCOORD0, float3 to_eye : TEXCOORD1) : SV_Target {
    float3 normal = normalize(world_normal);
    float3 view = normalize(to_eye);
    uint2 traits = celadon_material_traits();
    CeladonSurfaceValues surface = celadon_material_surface(normal);
    // Set the fields of the surface that vary here, from your own textures.
    CeladonTable table = celadon_material_table();
    CeladonTabulatedPixel pixel = celadon_tabulated_prepare(traits, table, surface, view, response, linear_clamp);

    Lobes lit =
        celadon_tabulated_light(traits, pixel, light_direction, response, directional, diffuse, schlick, linear_clamp);
    float3 ambient = pixel.indirect_albedo * irradiance_map.SampleLevel(linear_clamp, normal, 0.0).rgb;
    [unroll] for (uint index = 0; index < celadon_tabulated_lobes(traits); index++) {
        CeladonGlossyLobe lobe =
            celadon_tabulated_lobe(traits, pixel, index, response, directional, schlick, linear_clamp);
        ambient += lobe.albedo * radiance_at(lobe.aim);
    }
    return float4((lit.direct + lit.indirect) * light_irradiance + ambient, 1.0);
}
