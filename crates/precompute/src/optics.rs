//! Closed forms: Fresnel's equations and the GGX microsurface.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

/// Unpolarised reflectance of a smooth dielectric. `ior` is the far side's index over the near side's.
pub fn fresnel(cos: f32, ior: f32) -> f32 {
    let g_squared = ior * ior - 1.0 + cos * cos;
    if g_squared <= 0.0 {
        return 1.0;
    }
    let g = g_squared.sqrt();
    let perpendicular = (cos - g) / (cos + g);
    let parallel = (ior * ior * cos - g) / (ior * ior * cos + g);
    0.5 * (perpendicular * perpendicular + parallel * parallel)
}

/// The reflectance of a dielectric under a clear film, averaged over the film's thickness so that no interference is
/// left. Both indices are over the near side's.
pub(crate) fn film_mean_reflectance(cos: f32, film_ior: f32, ior: f32) -> f32 {
    let [film, far] = [film_ior, ior].map(|index| index * index - 1.0 + cos * cos);
    if film.min(far) <= 0.0 {
        return 1.0;
    }
    // Fresnel's amplitudes follow from n cos θ for one polarisation, and from cos θ / n for the other.
    let polarised = |film: f32, far: f32| {
        let [upper, lower] = [(cos - film) / (cos + film), (film - far) / (film + far)].map(|own| own * own);
        1.0 - (1.0 - upper) * (1.0 - lower) / (1.0 - upper * lower).max(1e-12)
    };
    let (film, far) = (film.sqrt(), far.sqrt());
    0.5 * (polarised(film, far) + polarised(film / (film_ior * film_ior), far / (ior * ior)))
}

/// The isotropic α that stands for an anisotropic interface in every table: the mean of its α along the tangent and
/// across it.
pub(crate) fn mean_alpha(alpha: f32, anisotropy: f32) -> f32 {
    alpha + 0.5 * (1.0 - alpha) * anisotropy * anisotropy
}

/// The GGX density of normals in 1/sr (Walter et al. 2007, equation 33).
pub fn ggx(normal: Vec3, alpha: f32) -> f32 {
    let stretched = normal.truncate().length_squared() + (alpha * normal.z).powi(2);
    alpha * alpha / (PI * stretched * stretched)
}

/// Smith's Λ for GGX. Below the horizon it is −1 − Λ(−cos), as the microsurface walk needs.
pub fn smith_lambda(cos: f32, alpha: f32) -> f32 {
    let slope = alpha * alpha * (1.0 - cos * cos).max(0.0);
    let root = (cos * cos + slope).sqrt();
    // Two forms of (root / cos − 1) / 2, each free of cancellation on its side.
    if cos > 0.0 { slope / (2.0 * cos * (root + cos)) } else { -0.5 * (root / (-cos).max(1e-12) + 1.0) }
}

/// The share of the microsurface that a direction above the horizon sees.
pub fn smith_g1(cos: f32, alpha: f32) -> f32 {
    1.0 / (1.0 + smith_lambda(cos, alpha))
}

/// Draws a normal among those that `toward` sees (Dupuy and Benyoub 2023). `toward` may be below the horizon.
pub fn sample_visible_normal(toward: Vec3, alpha: f32, random: Vec2) -> Vec3 {
    let stretched = (toward * Vec3::new(alpha, alpha, 1.0)).normalize_or(Vec3::Z);
    let z = (1.0 - random.x) * (1.0 + stretched.z) - stretched.z;
    let on_cap = (Vec2::from_angle(TAU * random.y) * (1.0 - z * z).max(0.0).sqrt()).extend(z);
    ((on_cap + stretched) * Vec3::new(alpha, alpha, 1.0)).normalize_or(Vec3::Z)
}

/// Draws an upward direction with density cos / π.
pub fn sample_cosine(random: Vec2) -> Vec3 {
    (Vec2::from_angle(TAU * random.y) * random.x.sqrt()).extend((1.0 - random.x).sqrt())
}

/// The direction in the +x half of the xz plane that has this cosine.
pub fn direction(cos: f32) -> Vec3 {
    Vec3::new((1.0 - cos * cos).max(0.0).sqrt(), 0.0, cos)
}

/// Point `index` of `count` that cover the unit cube evenly: stratified in x, a Kronecker sequence in y and z.
pub(crate) fn even_point(index: u32, count: u32) -> Vec3 {
    let step = |increment: u32| (index.wrapping_mul(increment).wrapping_add(1 << 31) >> 8) as f32 / (1 << 24) as f32;
    // The fractional parts of the golden ratio and of √2, as fixed point.
    Vec3::new((index as f32 + 0.5) / count as f32, step(0x9E37_79B9), step(0x6A09_E667))
}
