// Closed forms that every model shares.
//
//   ior            η  the coat's index over the index outside
//   alpha          α  GGX roughness
//   transmittance  τ  what one crossing along the normal lets through
//   albedo         ρ  of the base
//   cos_*          μ  a cosine with the normal
//   density           optical density, −log2 τ
//   pdf               a probability density, over solid angle unless it says otherwise
//
// Directions are unit vectors that point away from the surface, all in one space.

const PI: f32 = 3.14159265;
// Keeps a mirror's peak finite.
const MIN_ALPHA: f32 = 0.002;
// Keeps divisions by a cosine finite at the silhouette.
const MIN_COS: f32 = 1e-4;
// Keeps a logarithm or a reciprocal finite, and is too small to see.
const TINY: f32 = 1e-12;
// The same for a product of several small factors.
const TINIEST: f32 = 1e-36;

// Light that never reached the base, and light that did.
struct Lobes {
    direct: vec3f,
    indirect: vec3f,
}

// What a GGX lobe needs that does not depend on the light.
struct Highlight {
    normal: vec3f,
    cos_view: f32,
    view: vec3f,
    alpha_squared: f32,
    // G1(view) / (2π cos_view).
    masking: f32,
}

// How one light lies to a highlight. The half vector is left unnormalised, which saves a division.
struct Angles {
    cos_light: f32,
    // The squared length of (light + view) / 2, which is the squared cosine of the angle from either to it, and the
    // squares of its parts along and across the normal.
    length_squared: f32,
    along_squared: f32,
    across_squared: f32,
}

// Unpolarised reflectance of a smooth dielectric, as a numerator and a denominator; 1 beyond the critical angle.
// Fresnel's two amplitudes over one denominator need the cosines only as squares and as one product, so this exact
// form takes a single square root, as Schlick's approximation does.
fn fresnel_fraction(cos_squared: f32, ior: f32) -> vec2f {
    let contrast = ior * ior - 1.0;
    // At the critical angle it is 1.
    let within = max(cos_squared, -contrast);
    let product_squared = within * (within + contrast);
    let sin_squared = 1.0 - within;
    let total = (contrast + 2.0) * (within + sqrt(product_squared)) + contrast;
    return vec2f(contrast * contrast * (sin_squared * sin_squared + product_squared), total * total);
}

// The same as one number.
fn fresnel(cosine: f32, ior: f32) -> f32 {
    let fraction = fresnel_fraction(cosine * cosine, ior);
    return fraction.x / (fraction.y + TINIEST);
}

// The weight of white in Schlick's (1994) Fresnel.
fn schlick_edge(cosine: f32) -> f32 {
    let rest = 1.0 - cosine;
    let squared = rest * rest;
    return squared * squared * rest;
}

// cos · (1 + 2Λ) for Smith's Λ of GGX (Heitz 2014).
fn smith_root(cosine: f32, alpha_squared: f32) -> f32 {
    return sqrt(alpha_squared + (1.0 - alpha_squared) * cosine * cosine);
}

// `blur` is added to α², for the normals that one pixel averages over.
fn prepare_highlight(normal: vec3f, view: vec3f, alpha: f32, blur: f32) -> Highlight {
    let cos_view = clamp(dot(normal, view), MIN_COS, 1.0);
    let alpha_squared = clamp(alpha * alpha + blur, MIN_ALPHA * MIN_ALPHA, 1.0);
    return highlight_with(Highlight(normal, cos_view, view, 0.0, 0.0), alpha_squared);
}

// The same lobe with another α².
fn highlight_with(lobe: Highlight, alpha_squared: f32) -> Highlight {
    let masking = 1.0 / (PI * (lobe.cos_view + smith_root(lobe.cos_view, alpha_squared)));
    return Highlight(lobe.normal, lobe.cos_view, lobe.view, alpha_squared, masking);
}

// Exact to the peak of the narrowest lobe.
fn light_angles(lobe: Highlight, light: vec3f) -> Angles {
    let halfway = 0.5 * light + 0.5 * lobe.view;
    let along = dot(halfway, lobe.normal);
    let across = halfway - along * lobe.normal;
    let across_squared = dot(across, across) + TINY;
    // Several lights share the view's cosine, so the light's comes cheaper from that.
    let cos_light = saturate(2.0 * along - dot(lobe.normal, lobe.view));
    return Angles(cos_light, along * along + across_squared, along * along, across_squared);
}

// Cheaper, and exact enough for a light that has a size.
fn source_angles(lobe: Highlight, light: vec3f) -> Angles {
    let cos_light = saturate(dot(lobe.normal, light));
    let length_squared = saturate(0.5 + 0.5 * dot(lobe.view, light));
    let along = 0.5 * cos_light + 0.5 * lobe.cos_view;
    return Angles(cos_light, length_squared, along * along, max(length_squared - along * along, TINY));
}

// The cosine between the view and the half vector.
fn cos_half(angles: Angles) -> f32 {
    return sqrt(angles.length_squared);
}

// π D, for GGX's distribution of normals D (Walter et al. 2007, equation 33), as a numerator and a denominator.
fn ggx_d_fraction(angles: Angles, alpha_squared: f32) -> vec2f {
    let stretched = angles.across_squared + angles.along_squared * alpha_squared;
    return vec2f(alpha_squared * angles.length_squared * angles.length_squared, stretched * stretched);
}

// D in 1/sr.
fn ggx_d(angles: Angles, alpha_squared: f32) -> f32 {
    let distribution = ggx_d_fraction(angles, alpha_squared);
    return distribution.x / (PI * distribution.y);
}

// D G cos_light / (4 cos_light cos_view) with separable shadowing, times a fraction, in one division.
// π D is α² `length_squared`² / `falloff`.
fn microfacet_reflection(lobe: Highlight, angles: Angles, alpha_squared: f32, falloff: f32, fraction: vec2f) -> f32 {
    let shadowing = angles.cos_light + smith_root(angles.cos_light, lobe.alpha_squared);
    let numerator = (lobe.masking * alpha_squared) * angles.cos_light * angles.length_squared * angles.length_squared;
    return numerator * fraction.x / (falloff * shadowing * fraction.y + TINIEST);
}

// The same with GGX's D. A light's size adds `spread` to α² in that.
fn ggx_reflection_times(lobe: Highlight, angles: Angles, spread: f32, fraction: vec2f) -> f32 {
    let alpha_squared = lobe.alpha_squared + spread;
    return microfacet_reflection(lobe, angles, alpha_squared, ggx_d_fraction(angles, alpha_squared).y, fraction);
}

// One microfacet bounce off a perfect mirror, times the light's cosine.
fn ggx_reflection(lobe: Highlight, angles: Angles, spread: f32) -> f32 {
    return ggx_reflection_times(lobe, angles, spread, vec2f(1.0));
}

// One microfacet bounce off a dielectric, times the light's cosine.
fn dielectric_reflection(lobe: Highlight, angles: Angles, ior: f32, spread: f32) -> f32 {
    return ggx_reflection_times(lobe, angles, spread, fresnel_fraction(angles.length_squared, ior));
}

// One microfacet bounce off a conductor of this colour, times the light's cosine.
fn conductor_reflection(lobe: Highlight, angles: Angles, color: vec3f, spread: f32) -> vec3f {
    return ggx_reflection(lobe, angles, spread) * mix(color, vec3f(1.0), schlick_edge(cos_half(angles)));
}

// n cos θ inside a medium of index n, for light that has this cosine outside. 0 if it cannot enter.
fn normal_part(cosine: f32, ior: f32) -> f32 {
    return sqrt(max(ior * ior - 1.0 + cosine * cosine, 0.0));
}

// The direction, inside a medium, that leaves it as `direction`.
fn refract_inward(direction: vec3f, normal: vec3f, ior: f32) -> vec3f {
    let cosine = dot(direction, normal);
    return normalize(direction + (max(normal_part(cosine, ior), MIN_COS) - cosine) * normal);
}

// A matrix whose third column is the normal (Duff et al. 2017).
fn frame_around(normal: vec3f) -> mat3x3f {
    let side = select(-1.0, 1.0, normal.z >= 0.0);
    let scale = -1.0 / (side + normal.z);
    let shear = normal.x * normal.y * scale;
    let tangent = vec3f(1.0 + side * normal.x * normal.x * scale, side * shear, -side * normal.x);
    return mat3x3f(tangent, vec3f(shear, side + normal.y * normal.y * scale, -normal.y), normal);
}

// The direction about +z that has this cosine, turned by a share of a full turn.
fn direction_at(cosine: f32, turn: f32) -> vec3f {
    let sine = sqrt(max(1.0 - cosine * cosine, 0.0));
    return vec3f(sine * cos(2.0 * PI * turn), sine * sin(2.0 * PI * turn), cosine);
}

// Draws a normal among those that `toward` sees, about +z (Dupuy and Benyoub 2023).
fn sample_visible_normal(toward: vec3f, alpha: f32, random: vec2f) -> vec3f {
    let stretch = vec3f(alpha, alpha, 1.0);
    let stretched = normalize(toward * stretch);
    let on_cap = direction_at((1.0 - random.x) * (1.0 + stretched.z) - stretched.z, random.y);
    return normalize((on_cap + stretched) * stretch + vec3f(0.0, 0.0, TINY));
}

// The pdf, over directions of light, of reflecting the view in a visible normal.
fn visible_reflection_pdf(lobe: Highlight, angles: Angles) -> f32 {
    let distribution = ggx_d_fraction(angles, lobe.alpha_squared);
    return 0.5 * lobe.masking * distribution.x / distribution.y;
}
