// What a model is. Its file defines the following, which others import from `package::model`. The renderer links that
// name to the chosen file.
//
//     struct Bsdf
//     fn prepare_bsdf(surface: SurfaceValues, view: vec3f) -> Bsdf      once for each point
//     fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes         the BRDF times the light's cosine
//     fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe
//     fn glossy_count() -> u32                                    constant in a pipeline: up to five; nine if tabulated
//     fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe
//     fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f
//
// `glossy_light` is lobe k times the light's cosine, over the lobe's `gain`, for a round light whose squared angular
// radius is 4 `spread`. `shape` is that lobe's. Sampling and its pdf follow from the lobes' albedos and widths: see
// `sampling.wesl`.
//
// A model knows no light and no environment. `reference.wesl` has no pdf, and so an interface of its own.

import package::brdf::optics::Lobes;

// The lobe about the normal, which is indirect. It gathers light by a kernel: the cosine, or something narrower.
struct DiffuseLobe {
    // Its directional albedo toward the view.
    albedo: vec3f,
    normal: vec3f,
    // The least index among the coats. Below 1, light enters only by a cone whose half angle has this sine.
    least_ior: f32,
    // The top coat's α, which blurs that cone.
    alpha: f32,
    // The direction that it gathers an environment about. It is the normal, unless a haze makes the lobe lean.
    aim: vec3f,
}

fn lambert_lobe(albedo: vec3f, normal: vec3f) -> DiffuseLobe {
    return DiffuseLobe(albedo, normal, 1.0, 0.0, normal);
}

// The `aim` of a lobe that is separable times 1 + `lean` sin θi sin θo cos Δφ. Its mean direction is ⅔ along the normal
// and a quarter of the lean across it.
fn leaning_aim(normal: vec3f, view: vec3f, lean: f32) -> vec3f {
    return normal - (0.375 * lean) * (view - normal * dot(normal, view));
}

// The cosine that stands for all incident light, in models that have no kernel of their own: the mean over the cone
// that can enter a coat of this index.
fn typical_cos(ior: f32) -> f32 {
    return mix(sqrt(max(1.0 - ior * ior, 0.0)), 1.0, 2.0 / 3.0);
}

fn add_lobes(first: Lobes, second: Lobes) -> Lobes {
    return Lobes(first.direct + second.direct, first.indirect + second.indirect);
}

fn scale_lobes(lobes: Lobes, factor: vec3f) -> Lobes {
    return Lobes(lobes.direct * factor, lobes.indirect * factor);
}
