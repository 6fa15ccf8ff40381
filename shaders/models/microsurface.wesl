// One random passage through one rough interface, with +z up: a single bounce (Walter et al. 2007), or the walk on
// the microsurface (Heitz et al. 2016).

import package::brdf::anisotropy::{sample_stretched_normal, squeeze};
import package::brdf::film::{Film, film_from, filmed_dielectric, filmed_metal};
import package::brdf::optics::{Angles, MIN_COS, TINY, fresnel, ggx_d, sample_visible_normal, schlick_edge, smith_root};
import package::color::channel_mean;
import package::random::random;

// Far more than any walk that carries measurable energy takes.
const MAX_BOUNCES = 64;

struct Boundary {
    // The index below over the index above. At exactly 1 a dielectric is not there.
    ior: f32,
    alpha: f32,
    // A conductor has this colour, and lets nothing through.
    metal: bool,
    color: vec3f,
    multiple: bool,
    // Its anisotropy, and its film as that is seen from above.
    @if(finishes) stretch: vec3f,
    @if(finishes) film: Film,
}

struct Scattered {
    direction: vec3f,
    weight: vec3f,
    // An unbiased estimate of the BRDF toward the direction that was asked about, times its cosine.
    toward: vec3f,
}

// The isotropic α that has the same masking toward a direction.
fn alpha_toward(boundary: Boundary, direction: vec3f) -> f32 {
    @if(finishes)
    return length(vec2f(boundary.alpha, dot(boundary.stretch, direction) / (length(direction.xy) + TINY)));
    @else return boundary.alpha;
}

// The microsurface's area as seen from a direction, which may be below the horizon.
fn projected_area(cosine: f32, alpha: f32) -> f32 {
    let root = smith_root(cosine, alpha * alpha);
    // Two forms of (cos + root) / 2, each free of cancellation on its side.
    let from_below = alpha * alpha * max(1.0 - cosine * cosine, 1e-8) / (root - cosine);
    return 0.5 * select(from_below, cosine + root, cosine > 0.0);
}

// Smith's Λ; below the horizon it is −1 − Λ(−cos).
fn smith_lambda(cosine: f32, alpha: f32) -> f32 {
    return projected_area(-cosine, alpha) / select(min(cosine, -1e-8), max(cosine, 1e-8), cosine > 0.0);
}

// `ior` is the far side's index over the near side's.
@if(finishes)
fn facet_reflectance(boundary: Boundary, cosine: f32, ior: f32, from_below: bool) -> vec3f {
    if boundary.metal {
        return filmed_metal(boundary.film, cosine, boundary.color);
    }
    return filmed_dielectric(film_from(boundary.film, select(1.0, boundary.ior, from_below)), cosine, ior);
}
@else
fn facet_reflectance(boundary: Boundary, cosine: f32, ior: f32, from_below: bool) -> vec3f {
    return select(vec3f(fresnel(cosine, ior)), mix(boundary.color, vec3f(1.0), schlick_edge(cosine)), boundary.metal);
}

fn facet_density(boundary: Boundary, facet: vec3f) -> f32 {
    let angles = Angles(0.0, 1.0, facet.z * facet.z, dot(facet.xy, facet.xy) + TINY);
    let alpha_squared = boundary.alpha * boundary.alpha;
    @if(finishes) {
        let squeezed = squeeze(angles, facet, alpha_squared, boundary.stretch);
        return squeezed.gain * ggx_d(squeezed.angles, alpha_squared);
    }
    @else return ggx_d(angles, alpha_squared);
}

fn draw_facet(boundary: Boundary, back: vec3f) -> vec3f {
    @if(finishes) return sample_stretched_normal(back, boundary.alpha, boundary.stretch, vec2f(random(), random()));
    @else return sample_visible_normal(back, boundary.alpha, vec2f(random(), random()));
}

// The pdf with which the facets that `back` sees send light along `onward`, which crosses them if `through`.
fn facet_phase(boundary: Boundary, ior: f32, back: vec3f, onward: vec3f, through: bool) -> vec3f {
    let sum = back + select(1.0, ior, through) * onward;
    let length_squared = dot(sum, sum) + TINY;
    let facet = sum * inverseSqrt(length_squared) * select(1.0, sign(sum.z), through);
    let facing = dot(back, facet);
    let seen = facet_density(boundary, facet) / projected_area(back.z, alpha_toward(boundary, back));
    let visible = select(0.0, seen, facet.z > 0.0 && facing > 0.0);
    let reflectance = facet_reflectance(boundary, saturate(facing), ior, through);
    let refracted = (1.0 - reflectance) * ior * ior * facing * max(-dot(onward, facet), 0.0) / length_squared;
    return visible * select(0.25 * reflectance, refracted, through);
}

// `direction` is where the light travels, from either side. `asked` points up, or is zero if nothing is asked.
// The first facet reflects with at least the chance `favour`, and the weight makes up for that.
fn scatter(boundary: Boundary, direction: vec3f, asked: vec3f, favour: f32) -> Scattered {
    var result = Scattered(direction, vec3f(1.0), vec3f(0.0));
    var is_absent = boundary.ior == 1.0 && !boundary.metal;
    @if(finishes) { is_absent = is_absent && !(boundary.film.is_there && boundary.film.weight > 0.0); }
    if is_absent {
        return result;
    }
    // The frame is mirrored as needed, so that the ray is always above the facets. `height` is the share below it.
    var side = select(-1.0, 1.0, direction.z < 0.0);
    var ray = vec3f(direction.xy, direction.z * side);
    var height = 1.0;
    let asked_lambda = smith_lambda(max(asked.z, MIN_COS), alpha_toward(boundary, asked));
    for (var bounce = 0; bounce < MAX_BOUNCES; bounce++) {
        let lambda = smith_lambda(ray.z, alpha_toward(boundary, ray));
        if !boundary.multiple && bounce == 1 {
            result.weight *= select(0.0, 1.0 / (1.0 + lambda), ray.z > 0.0);
            break;
        }
        height = max(height, 1e-30) * exp(min(-log(random()) / lambda, 80.0));
        if ray.z > 0.0 && height >= 1.0 {
            break;
        }
        let ior = select(1.0 / boundary.ior, boundary.ior, side > 0.0);
        if asked.z > 0.0 {
            let above = max(select(1.0 - height, height, side > 0.0), 1e-30);
            let unshadowed = select(1.0 / (1.0 + asked_lambda), pow(above, asked_lambda), boundary.multiple);
            let onward = vec3f(asked.xy, asked.z * side);
            result.toward += result.weight * unshadowed * facet_phase(boundary, ior, -ray, onward, side < 0.0);
        }
        let facet = draw_facet(boundary, -ray);
        let reflectance = facet_reflectance(boundary, saturate(-dot(ray, facet)), ior, side < 0.0);
        @if(finishes) let typical = channel_mean(reflectance);
        @else let typical = reflectance.x;
        let chance = select(max(typical, select(0.0, favour, bounce == 0)), 1.0, boundary.metal);
        let refracted = refract(ray, facet, 1.0 / ior);
        if random() < chance || dot(refracted, refracted) == 0.0 {
            result.weight *= reflectance / max(chance, TINY);
            ray = normalize(reflect(ray, facet));
        } else {
            result.weight *= (1.0 - reflectance) / (1.0 - chance);
            ray = normalize(vec3f(refracted.xy, -refracted.z));
            side = -side;
            height = 1.0 - height;
        }
    }
    result.weight *= select(0.0, 1.0, ray.z > 0.0);
    result.direction = vec3f(ray.xy, ray.z * side);
    return result;
}
