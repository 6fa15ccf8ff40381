// From radiance to a displayed colour.

import package::brdf::optics::TINY;

// Khronos PBR Neutral (2024).
fn pbr_neutral(radiance: vec3f) -> vec3f {
    const KNEE = 0.76;
    let darkest = min(radiance.r, min(radiance.g, radiance.b));
    let color = radiance - select(0.04, darkest - 6.25 * darkest * darkest, darkest < 0.08);
    let peak = max(max(color.r, max(color.g, color.b)), KNEE);
    let compressed = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    return mix(vec3f(compressed), color * (compressed / peak), 1.0 / (0.15 * (peak - compressed) + 1.0));
}

// Sobotka's AgX, with Wrensch's (2023) matrices and polynomial for its default contrast.
fn agx(radiance: vec3f) -> vec3f {
    let inset = mat3x3f(0.842479, 0.042328, 0.042376, 0.078434, 0.878469, 0.078434, 0.079224, 0.079166, 0.879143);
    let outset = mat3x3f(
        1.196879, -0.052897, -0.052972,
        -0.098021, 1.151903, -0.098043,
        -0.099030, -0.098961, 1.151074,
    );
    let x = saturate((log2(max(inset * radiance, vec3f(TINY))) + 12.47393) / 16.5);
    let curve = (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232;
    return pow(max(outset * curve, vec3f(TINY)), vec3f(2.2));
}

fn encode_srgb(linear: vec3f) -> vec3f {
    let color = clamp(linear, vec3f(TINY), vec3f(1.0));
    return select(1.055 * pow(color, vec3f(1.0 / 2.4)) - 0.055, 12.92 * color, color <= vec3f(0.0031308));
}

fn decode_srgb(encoded: vec3f) -> vec3f {
    return select(pow((encoded + 0.055) / 1.055, vec3f(2.4)), encoded / 12.92, encoded <= vec3f(0.04045));
}
