// Celadon under URP's own lights, shadows and probes. Not yet run in Unity; celadon.md has the steps.
#ifndef CELADON_UNITY_URP_INCLUDED
#define CELADON_UNITY_URP_INCLUDED

#include "unity.hlsl"

#ifndef SHADERGRAPH_PREVIEW
// URP gives a light as the radiance that a white matt surface facing it sends back, which is its irradiance over pi.
float3 CeladonUrpLight(CeladonPixel pixel, Light light, UnityTexture3D table, UnitySamplerState state) {
    Lobes lit = celadon_light(pixel, light.direction, table.tex, state.samplerstate);
    float reaching = light.distanceAttenuation * light.shadowAttenuation;
    return (lit.direct + lit.indirect) * light.color * (reaching * CELADON_PI);
}
#endif

// A Shader Graph custom function. Position, Normal and View are in world space, and ScreenUV runs from 0 to 1.
// BakedGI is that node's output. It needs a Lit graph, whose passes have the keywords for lights and shadows.
void CeladonURP_float(
    float3 Albedo,
    float Ior,
    float Alpha,
    float3 Transmittance,
    float3 Position,
    float3 Normal,
    float3 View,
    float2 ScreenUV,
    float3 BakedGI,
    UnityTexture3D DirectionalTable,
    UnityTexture2DArray DiffuseTable,
    UnitySamplerState LinearClamp,
    out float3 Color
) {
    CeladonPixel pixel =
        CeladonUnityPixel(Albedo, Ior, Alpha, Transmittance, Normal, View, DirectionalTable, DiffuseTable, LinearClamp);
#if defined(SHADERGRAPH_PREVIEW)
    // A node's preview has no pipeline, so it shows the material under even light.
    Color = pixel.direct_albedo + pixel.indirect_albedo;
#elif SHADERPASS == SHADERPASS_META
    // The lightmapper would take any colour here for light that the surface gives off.
    Color = 0.0;
#else
    CeladonAim aim = celadon_aim(pixel.highlight);
    float roughness = sqrt(sqrt(saturate(aim.alpha_squared)));
    float3 radiance = GlossyEnvironmentReflection(normalize(aim.direction), Position, roughness, 1.0, ScreenUV);
    Lobes ambient = celadon_environment(pixel, radiance, BakedGI);
    Color = ambient.direct + ambient.indirect;

    half4 unmasked = half4(1.0, 1.0, 1.0, 1.0);
    Light sun = GetMainLight(TransformWorldToShadowCoord(Position), Position, unmasked);
    Color += CeladonUrpLight(pixel, sun, DirectionalTable, LinearClamp);
#if defined(_ADDITIONAL_LIGHTS) || USE_FORWARD_PLUS || USE_CLUSTER_LIGHT_LOOP
    // URP's light loop looks for this name.
    InputData inputData = (InputData)0;
    inputData.positionWS = Position;
    inputData.normalizedScreenSpaceUV = ScreenUV;
#if USE_FORWARD_PLUS || USE_CLUSTER_LIGHT_LOOP
    // Forward+ keeps further directional lights out of that loop.
    for (uint index = 0; index < min(URP_FP_DIRECTIONAL_LIGHTS_COUNT, MAX_VISIBLE_LIGHTS); index++) {
        Color += CeladonUrpLight(pixel, GetAdditionalLight(index, Position, unmasked), DirectionalTable, LinearClamp);
    }
#endif
    uint count = GetAdditionalLightsCount();
    LIGHT_LOOP_BEGIN(count)
        Light light = GetAdditionalLight(lightIndex, Position, unmasked);
        Color += CeladonUrpLight(pixel, light, DirectionalTable, LinearClamp);
    LIGHT_LOOP_END
#endif
#endif
}

#endif
