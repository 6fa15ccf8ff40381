// Between glTF's base colour and the colour that appears. Metallic-roughness shows only the share of its base colour
// that its highlights leave, so export divides by that share and import multiplies by it.

import package::brdf::optics::fresnel;
import package::brdf::stack::ior_below;
import package::brdf::stack_values::index_ratio;
import package::brdf::values::SurfaceValues;

// The mean over all views of Schlick's Fresnel at a clearcoat's index of 1.5: 0.04 + 0.96 / 21.
const CLEARCOAT_REFLECTS = 0.0857;

// The share under even light. The base's highlight has this reflectance along the normal, weight and perceptual
// roughness, and a clearcoat covers `cover` of it.
fn diffuse_share(reflectance: vec3f, weight: f32, roughness: f32, cover: f32) -> vec3f {
    // Cubic fits to the means over all views of the split sum's scale and bias, and of those times the clearcoat's
    // Fresnel.
    let higher = vec4f(-1.1816, -0.1332, -0.0338, -0.0212) + roughness * vec4f(0.2798, 0.1075, -0.0138, 0.0253);
    let slope = vec4f(0.3577, -0.0187, 0.0224, -0.0202) + roughness * higher;
    let means = weight * (vec4f(0.9351, 0.0495, 0.068, 0.0177) + roughness * slope);
    return 1.0 - (reflectance * means.x + means.y) - cover * (CLEARCOAT_REFLECTS - (reflectance * means.z + means.w));
}

// The colour that appears, for a surface whose albedo is glTF's base colour. `kept` is the share that is metal or
// glass, which has that colour as it is.
fn color_from_gltf(given: SurfaceValues, kept: f32) -> vec3f {
    var surface = given;
    var above = 1.0;
    for (var k = 0u; k + 1u < surface.count; k++) {
        above = ior_below(above, index_ratio(surface.coats[k], above), surface.coats[k].weight);
    }
    let last = surface.coats[surface.count - 1u];
    let reflectance = fresnel(1.0, index_ratio(last, above));
    let cover = select(0.0, surface.coats[0].weight, surface.count > 1u);
    let share = diffuse_share(vec3f(reflectance), highlight_weight(reflectance, last.weight), sqrt(last.alpha), cover);
    return surface.albedo * mix(share, vec3f(1.0), kept);
}

// Schlick's Fresnel would give a rim to an interface that is not there.
fn highlight_weight(reflectance: f32, weight: f32) -> f32 {
    return select(weight, 0.0, reflectance < 1e-6);
}
