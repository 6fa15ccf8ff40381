// Celadon as a Shader Graph custom function for one light that the graph supplies. unity_urp.hlsl finds URP's lights
// itself. Not yet run in Unity; celadon.md has the steps.
#ifndef CELADON_UNITY_INCLUDED
#define CELADON_UNITY_INCLUDED

#include "celadon.hlsl"

CeladonPixel CeladonUnityPixel(
    float3 Albedo, float Ior, float Alpha, float3 Transmittance, float3 Normal, float3 View,
    UnityTexture3D DirectionalTable, UnityTexture2DArray DiffuseTable, UnitySamplerState LinearClamp
) {
    CeladonMaterial material = (CeladonMaterial)0;
    material.albedo = Albedo;
    material.ior = clamp(Ior, 0.25, 4.0);
    material.transmittance = Transmittance;
    material.alpha = Alpha;
    material.multiple = 1.0;
    return celadon_prepare(
        material, normalize(Normal), normalize(View), DirectionalTable.tex, DiffuseTable.tex, LinearClamp.samplerstate
    );
}

// Directions are in world space and point away from the surface. LightColor is as Unity gives it: the radiance that a
// white matt surface facing the light sends back. Radiance is the reflection probe at this roughness, and Irradiance
// is the light probe or baked GI.
void Celadon_float(
    float3 Albedo,
    float Ior,
    float Alpha,
    float3 Transmittance,
    float3 Normal,
    float3 View,
    float3 LightDirection,
    float3 LightColor,
    float3 Radiance,
    float3 Irradiance,
    UnityTexture3D DirectionalTable,
    UnityTexture2DArray DiffuseTable,
    UnitySamplerState LinearClamp,
    out float3 Color
) {
    CeladonPixel pixel =
        CeladonUnityPixel(Albedo, Ior, Alpha, Transmittance, Normal, View, DirectionalTable, DiffuseTable, LinearClamp);
    Lobes lit = celadon_light(pixel, normalize(LightDirection), DirectionalTable.tex, LinearClamp.samplerstate);
    Lobes ambient = celadon_environment(pixel, Radiance, Irradiance);
    Color = (lit.direct + lit.indirect) * LightColor * CELADON_PI + ambient.direct + ambient.indirect;
}

#endif
