// The anisotropy and the film of one interface of a tabulated material.
//
// A table knows neither. It was solved at the interface's mean α, with no film where the interface is exposed, and with
// the film's mean reflectance over all thicknesses where it is buried. These functions give the factors on it.

import package::brdf::anisotropy::{mean_alpha, stretch_of};
import package::brdf::buried::Overburden;
import package::brdf::film::{
    Film, facet_cos, film_from, film_of, film_passes, film_reflectance, filmed_albedo, filmed_dielectric, passes_over,
};
import package::brdf::lobes::{GlossyLobe, stretch_lobe};
import package::brdf::optics::{TINY, normal_part};
import package::brdf::table::{exposed_count, has_film, is_anisotropic};
import package::brdf::values::CoatValues;

struct Finish {
    stretch: vec3f,
    // The film from outside, and the coat's index, for where the interface is exposed.
    film: Film,
    ior: f32,
    // For where it is buried: the index above it, and its own over that.
    above: f32,
    ratio: f32,
    // Its mean α, the chance that it is there, and the chance that it is then buried.
    alpha: f32,
    weight: f32,
    cover: f32,
    // These are constants.
    can_be_exposed: bool,
    can_be_buried: bool,
}

fn finish_of(traits: vec2u, k: u32, coat: CoatValues, normal: vec3f, overburden: Overburden) -> Finish {
    let stretch = select(vec3f(0.0), stretch_of(coat, normal), is_anisotropic(traits, k));
    let above = 1.0 + overburden.excess / max(overburden.cover, TINY);
    let ratio = clamp(select(coat.ior / above, coat.ior, coat.relative), 0.25, 4.0);
    return Finish(
        stretch, film_of(coat, has_film(traits, k)), coat.ior, above, ratio, mean_alpha(coat), coat.weight,
        overburden.cover, (k < exposed_count(traits)), k != 0u,
    );
}

fn buried_film(finish: Finish) -> Film {
    return film_from(finish.film, finish.above);
}

// The typical cosine with the buried interface's facets, of light that has this cosine outside.
fn buried_facing(finish: Finish, cosine: f32) -> f32 {
    return facet_cos(normal_part(cosine, finish.above) / finish.above, finish.alpha);
}

// The reflectance that the table has for the buried interface.
fn solved_reflectance(finish: Finish, facing: f32) -> vec3f {
    return film_reflectance(buried_film(finish), facing, vec3f(finish.ratio), 0.0);
}

// The factor on the buried interface's lobe, for facets that have this cosine with the light.
fn buried_tint(finish: Finish, facing: f32) -> vec3f {
    if !finish.film.is_there {
        return vec3f(1.0);
    }
    let reflectance = filmed_dielectric(buried_film(finish), facing, finish.ratio);
    return (reflectance + 1e-6) / (solved_reflectance(finish, facing) + 1e-6);
}

// The factor on the light that crosses the interface, for this cosine outside.
fn finish_passes(finish: Finish, cosine: f32) -> vec3f {
    var passes = vec3f(1.0);
    if finish.film.is_there && finish.can_be_exposed {
        passes = film_passes(finish.film, cosine, finish.ior, finish.alpha);
    }
    if finish.film.is_there && finish.can_be_buried {
        let facing = buried_facing(finish, cosine);
        let reflectance = filmed_dielectric(buried_film(finish), facing, finish.ratio);
        passes = mix(passes, passes_over(reflectance, solved_reflectance(finish, facing)), finish.cover);
    }
    return select(vec3f(1.0), mix(vec3f(1.0), passes, finish.weight), finish.film.is_there);
}

// The product of that over the first 0 to 4 interfaces. Films are dear to compile as well as to run, so call this once
// for each direction.
fn passes_down(finishes: array<Finish, 4>, cosine: f32) -> array<vec3f, 5> {
    let first = finish_passes(finishes[0], cosine);
    let second = first * finish_passes(finishes[1], cosine);
    let third = second * finish_passes(finishes[2], cosine);
    return array(vec3f(1.0), first, second, third, third * finish_passes(finishes[3], cosine));
}

// Its mean over all of them, for the light that the base sends out. This is Gauss's three-point rule, weighted by what
// a coat of η 1.5 passes.
fn mean_passes(finishes: array<Finish, 4>) -> vec3f {
    var mean = vec3f(0.0);
    for (var node = 0u; node < 3u; node++) {
        mean += vec3f(0.1045, 0.471, 0.4245)[node] * passes_down(finishes, vec3f(0.2123, 0.5905, 0.9114)[node])[4];
    }
    return mean;
}

// What films keep from leaving goes back down, where a share `albedo` of it is reflected again. This sums that series.
fn recycled(passes: vec3f, albedo: vec3f) -> vec3f {
    return 1.0 / (1.0 - saturate(albedo) * (1.0 - passes) + TINY);
}

// Gives an exposed interface's lobe its stretch and its film's colour.
fn finish_exposed(lobe: GlossyLobe, finish: Finish, is_stretched: bool) -> GlossyLobe {
    var finished = lobe;
    if finish.film.is_there {
        let passes = film_passes(finish.film, lobe.shape.cos_view, finish.ior, finish.alpha);
        finished.albedo = filmed_albedo(lobe.albedo, passes);
    }
    if is_stretched {
        finished = stretch_lobe(finished, finish.stretch, 0.0);
    }
    return finished;
}
