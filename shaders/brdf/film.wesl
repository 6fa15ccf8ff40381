// The reflectance of an interface under a clear, thin film, as Rec. 709 under D65.
//
// Airy's sum over the reflections inside the film is a Fourier series in the optical path difference. So its colour
// needs only the cosine transform of each channel's spectral weight (Belcour and Barla 2017). `docs/model.md` has it.

import package::brdf::optics::{TINY, fresnel, schlick_edge};
import package::brdf::values::CoatValues;

// A film as it is seen from one medium.
struct Film {
    // Pass a constant, so that the compiler drops the film where there is none.
    is_there: bool,
    // Its index over the medium's, and its thickness in micrometres times the medium's index.
    ior: f32,
    thickness: f32,
    weight: f32,
}

// A coat's film, as it is seen from outside.
fn film_of(coat: CoatValues, is_there: bool) -> Film {
    return Film(is_there, max(coat.film_ior, 1.0), 1e-3 * coat.film_thickness, coat.film_weight);
}

// The same film from a medium that is this many times as dense.
fn film_from(film: Film, ior: f32) -> Film {
    return Film(film.is_there, film.ior / ior, film.thickness * ior, film.weight);
}

// Takes four damped waves to the three channels. They are Gaussians in wavenumber, fitted to the CIE 1931 observer.
fn spectral_mean(waves: vec4f) -> vec3f {
    return vec3f(
        dot(waves, vec4f(1.2915, 1.3033, -1.6844, 0.0896)),
        dot(waves, vec4f(-0.2742, 0.1818, 1.2087, -0.1163)),
        dot(waves, vec4f(0.0167, -0.1173, -0.0338, 1.1344)),
    );
}

// The transmittance for one polarisation. Fresnel's amplitudes follow from n cos θ in the three media, or for the other
// polarisation from cos θ / n. `first` and `second` are the spectral means of the series' first two cosines.
fn film_transmittance(near: f32, inside: f32, far: vec3f, first: vec3f, second: vec3f) -> vec3f {
    let upper = (near - inside) / (near + inside + TINY);
    let lower = (inside - far) / (inside + far + TINY);
    let ratio = -upper * lower;
    // The later terms are taken to fall off as the first does, which is exact for a film that is very thin.
    let series = 1.0 + 2.0 * ratio * (first + ratio * second / max(1.0 - ratio * first, vec3f(1e-4)));
    return (1.0 - upper * upper) * (1.0 - lower * lower) * series / (1.0 - ratio * ratio + TINY);
}

// The reflectance of the film over a medium of index `ior`. A `coherence` of 0 gives its mean over all thicknesses.
fn film_reflectance(film: Film, cosine: f32, ior: vec3f, coherence: f32) -> vec3f {
    let sin_squared = 1.0 - cosine * cosine;
    let inside = sqrt(max(film.ior * film.ior - sin_squared, 0.0));
    let far = sqrt(max(ior * ior - sin_squared, vec3f(0.0)));
    let path = 2.0 * film.thickness * inside;
    let waves = cos(path * vec4f(10.354, 11.151, 11.5693, 13.8688));
    let damping = coherence * exp2(-path * path * vec4f(0.1564, 0.3406, 0.4455, 0.3136));
    let first = spectral_mean(damping * waves);
    let second = spectral_mean(damping * damping * damping * damping * (2.0 * waves * waves - 1.0));
    let transmitted = film_transmittance(cosine, inside, far, first, second)
        + film_transmittance(cosine, inside / (film.ior * film.ior), far / (ior * ior), first, second);
    return saturate(1.0 - 0.5 * transmitted);
}

// The reflectance of a dielectric that may bear a film.
fn filmed_dielectric(film: Film, cosine: f32, ior: f32) -> vec3f {
    let bare = vec3f(fresnel(cosine, ior));
    if !film.is_there {
        return bare;
    }
    // Beyond its own critical angle a film reflects totally, unless it is thin enough for green light to tunnel.
    let decay = sqrt(max(1.0 - cosine * cosine - film.ior * film.ior, 0.0));
    let blocks = select(1.0, 1.0 - exp(-22.8 * decay * film.thickness), decay > 0.0);
    return mix(bare, film_reflectance(film, cosine, vec3f(ior), 1.0), film.weight * blocks);
}

// The reflectance of a conductor of this colour that may bear a film. Under one, it has the real index that reflects
// that colour along the normal, as in KHR_materials_iridescence.
fn filmed_metal(film: Film, cosine: f32, color: vec3f) -> vec3f {
    let bare = mix(color, vec3f(1.0), schlick_edge(cosine));
    if !film.is_there {
        return bare;
    }
    let amplitude = sqrt(min(color, vec3f(0.9999)));
    let filmed = film_reflectance(film, cosine, (1.0 + amplitude) / (1.0 - amplitude), 1.0);
    // At a slant that index does not give Schlick's curve, so the first 10 nm fade from one to the other.
    return mix(bare, filmed, film.weight * saturate(100.0 * film.thickness));
}

// The colour at which Schlick's Fresnel gives that reflectance at this cosine.
fn filmed_color(film: Film, cosine: f32, color: vec3f) -> vec3f {
    if !film.is_there {
        return color;
    }
    let edge = min(schlick_edge(cosine), 0.999);
    return saturate((filmed_metal(film, cosine, color) - edge) / (1.0 - edge));
}

// The typical cosine between a direction and the facets that it sees.
fn facet_cos(cosine: f32, alpha: f32) -> f32 {
    return sqrt(mix(cosine * cosine, 0.6, 0.8 * alpha));
}

// What an interface lets through, over what it would if it reflected `assumed`. Both can be 0 together.
fn passes_over(reflectance: vec3f, assumed: vec3f) -> vec3f {
    return (1.001 - reflectance) / (1.001 - assumed);
}

// The factor by which a film changes what a rough dielectric lets through.
fn film_passes(film: Film, cosine: f32, ior: f32, alpha: f32) -> vec3f {
    let facing = facet_cos(cosine, alpha);
    return passes_over(filmed_dielectric(film, facing, ior), vec3f(fresnel(facing, ior)));
}

// R01 of an interface whose transmission has changed by that factor: it reflects what it no longer lets through.
fn filmed_albedo(reflected: vec3f, passes: vec3f) -> vec3f {
    return saturate(1.0 - (1.0 - reflected) * passes);
}
