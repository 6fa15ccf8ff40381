// Anisotropic GGX (Heitz 2014), as a change to the isotropic formulas.
//
// A lobe keeps its `Highlight`, whose α is the one across the tangent. It gains a *stretch*: the tangent, with a length
// whose square is what α² has more along it. The stretch of an isotropic lobe is zero.

import package::brdf::optics::{Angles, Highlight, TINY, direction_at, ggx_reflection, smith_root};
import package::brdf::values::CoatValues;

// The isotropic α that stands for an anisotropic interface in every table: the mean of its two.
fn mean_alpha(coat: CoatValues) -> f32 {
    return coat.alpha + 0.5 * (1.0 - coat.alpha) * coat.anisotropy * coat.anisotropy;
}

// α along the tangent is that of KHR_materials_anisotropy.
fn stretch_of(coat: CoatValues, normal: vec3f) -> vec3f {
    let excess = (1.0 - coat.alpha) * coat.anisotropy * coat.anisotropy;
    let tangent = coat.tangent - normal * dot(normal, coat.tangent);
    return tangent * sqrt(excess * (excess + 2.0 * coat.alpha) / (dot(tangent, tangent) + TINY));
}

// `smith_root` for a direction that has this cosine.
fn stretched_root(cosine: f32, alpha_squared: f32, stretch: vec3f, direction: vec3f) -> f32 {
    return length(vec2f(smith_root(cosine, alpha_squared), dot(stretch, direction)));
}

// The factor by which a stretch changes G1.
fn stretched_masking(cosine: f32, alpha_squared: f32, stretch: vec3f, direction: vec3f) -> f32 {
    let root = stretched_root(cosine, alpha_squared, stretch, direction);
    return (cosine + smith_root(cosine, alpha_squared)) / (cosine + root);
}

// The anisotropic D is the isotropic D at these angles, times `gain`.
struct Squeezed {
    angles: Angles,
    gain: f32,
}

// Shrinks the half vector along the tangent by the ratio of the two α. `halfway` has the length that `angles` say.
fn squeeze(angles: Angles, halfway: vec3f, alpha_squared: f32, stretch: vec3f) -> Squeezed {
    let wide_squared = alpha_squared + dot(stretch, stretch);
    let along_tangent = dot(halfway, stretch);
    var squeezed = angles;
    squeezed.across_squared = max(angles.across_squared - along_tangent * along_tangent / wide_squared, TINY);
    return Squeezed(squeezed, sqrt(alpha_squared / wide_squared));
}

// The same for a reflection, with the change to masking and shadowing in its gain. A light's size adds `spread` to α².
fn squeeze_reflection(shape: Highlight, stretch: vec3f, angles: Angles, light: vec3f, spread: f32) -> Squeezed {
    let squeezed = squeeze(angles, 0.5 * (light + shape.view), shape.alpha_squared + spread, stretch);
    let masking = stretched_masking(shape.cos_view, shape.alpha_squared, stretch, shape.view)
        * stretched_masking(angles.cos_light, shape.alpha_squared, stretch, light);
    return Squeezed(squeezed.angles, squeezed.gain * masking);
}

// One microfacet bounce off a perfect mirror, times the light's cosine.
fn stretched_reflection(shape: Highlight, stretch: vec3f, angles: Angles, light: vec3f) -> f32 {
    let squeezed = squeeze_reflection(shape, stretch, angles, light, 0.0);
    return squeezed.gain * ggx_reflection(shape, squeezed.angles, 0.0);
}

// Multiplies a vector's parts along the tangent and across it by the two α. The normal is +z.
fn times_alphas(vector: vec3f, alpha: f32, stretch: vec3f) -> vec3f {
    let wide = sqrt(alpha * alpha + dot(stretch, stretch));
    return vector * vec3f(alpha, alpha, 1.0) + stretch * (dot(stretch, vector) / (wide + alpha));
}

// `sample_visible_normal` with a stretch.
fn sample_stretched_normal(toward: vec3f, alpha: f32, stretch: vec3f, random: vec2f) -> vec3f {
    let stretched = normalize(times_alphas(toward, alpha, stretch));
    let on_cap = direction_at((1.0 - random.x) * (1.0 + stretched.z) - stretched.z, random.y);
    return normalize(times_alphas(on_cap + stretched, alpha, stretch) + vec3f(0.0, 0.0, TINY));
}
