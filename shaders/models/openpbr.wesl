// `openpbr`: the coat of OpenPBR Surface 1.1 over a diffuse base, layered by albedo scaling, with its darkening
// (coat_darkening = 1), view-dependent absorption (coat_color = τ²) and roughening. Under a second coat, the last one
// is the base's specular layer. Coats between those two are dropped. Both may be anisotropic, and the last may bear the
// thin film.

import package::brdf::anisotropy::{mean_alpha, stretch_of, stretched_reflection};
import package::brdf::coat::later_bounce_gain;
import package::brdf::film::{
    Film, facet_cos, film_from, film_of, film_passes, filmed_albedo, filmed_color, filmed_dielectric, filmed_metal,
};
import package::brdf::lobes::{GlossyLobe, dielectric_lobe, scale_lobe, stretch_lobe};
import package::brdf::optics::{
    Highlight, Lobes, MIN_COS, PI, cos_half, dielectric_reflection, fresnel, light_angles, normal_part,
    prepare_highlight,
};
import package::brdf::stack_values::index_ratio;
import package::brdf::table::{has_film, is_anisotropic};
import package::brdf::tables::{Directional, optical_density, read_directional, table_place};
import package::brdf::values::{CoatValues, SurfaceValues};
import package::material::apparent::base_albedo;
import package::material::description::{COATS, METAL, table_traits};
import package::models::interface::{DiffuseLobe, lambert_lobe, typical_cos};
import package::models::microfacet::{
    conductor_light, conductor_lobe, dielectric_light, evaluate_conductor, finished_dielectric_light,
    finished_metal_light,
};
import package::tables::{directional_table, table_sampler};

struct Bsdf {
    coat: Highlight,
    specular: Highlight,
    coat_view: Directional,
    specular_view: Directional,
    // The slab under the coat: its diffuse colour, its metal's colour, and how much of it is metal.
    diffuse: vec3f,
    color: vec3f,
    metallic: f32,
    // What scales everything under the coat, apart from absorption.
    under: vec3f,
    density: vec3f,
    coat_ior: f32,
    coat_weight: f32,
    specular_ior: f32,
    multiple: f32,
    // For the coat and for the last interface, which is the coat if there is only one.
    @if(finishes) stretches: array<vec3f, 2>,
    @if(finishes) film: Film,
    // The factor by which the film changes what that interface lets through, and its mean α.
    @if(finishes) film_passes: vec3f,
    @if(finishes) last_alpha: f32,
}

// E_F, the hemispherical mean of Fresnel's reflectance, by the specification's fit (d'Eon 2021).
fn mean_fresnel(ior: f32) -> f32 {
    let dense = max(ior, 1.0 / ior);
    let outside = log((10893.0 * dense - 1438.2) / (-774.4 * dense * dense + 10212.0 * dense + 1.0));
    return select(outside, 1.0 - ior * ior * (1.0 - outside), ior < 1.0);
}

// Δ = (1 − K) / (1 − E_b K), with K between a smooth base's and a Lambertian one's.
fn darkening(ior: f32, cos_view: f32, base_roughness: f32, base_color: vec3f) -> vec3f {
    let lambertian = 1.0 - (1.0 - mean_fresnel(ior)) / (ior * ior);
    let internal = clamp(mix(fresnel(cos_view, ior), lambertian, base_roughness), 0.0, 0.999);
    return (1.0 - internal) / (1.0 - base_color * internal);
}

fn crossing_toward(lobe: Highlight, ior: f32, alpha: f32, multiple: f32) -> Directional {
    return read_directional(table_place(ior, alpha, multiple), lobe.cos_view, directional_table, table_sampler);
}

// The specular layer's α under a rough coat.
fn roughened_alpha(last: CoatValues, top: CoatValues) -> f32 {
    let covered = sqrt(sqrt(min(last.alpha * last.alpha + 2.0 * top.alpha * top.alpha, 1.0)));
    let roughness = mix(sqrt(last.alpha), covered, top.weight);
    return roughness * roughness;
}

fn prepare_bsdf(surface: SurfaceValues, view: vec3f) -> Bsdf {
    let top = surface.coats[0];
    let last = surface.coats[COATS - 1u];
    var bsdf: Bsdf;
    bsdf.coat = prepare_highlight(top.normal, view, top.alpha, top.blur);
    bsdf.coat_view = crossing_toward(bsdf.coat, top.ior, mean_alpha(top), surface.multiple);
    bsdf.specular = bsdf.coat;
    bsdf.diffuse = base_albedo(surface, view);
    bsdf.color = surface.albedo;
    bsdf.metallic = surface.metallic;
    bsdf.density = optical_density(top.transmittance);
    bsdf.coat_ior = top.ior;
    bsdf.coat_weight = top.weight;
    bsdf.multiple = surface.multiple;
    var base_color = bsdf.diffuse;
    var base_roughness = 1.0;
    if COATS > 1u {
        // The ratio of indices is inverted where it would reflect totally, as the specification says.
        let ratio = index_ratio(last, top.ior);
        let alpha = roughened_alpha(last, top);
        bsdf.specular_ior = mix(last.ior, max(ratio, 1.0 / ratio), top.weight);
        bsdf.specular = prepare_highlight(last.normal, view, alpha, last.blur);
        bsdf.specular_view =
            crossing_toward(bsdf.specular, bsdf.specular_ior, max(alpha, mean_alpha(last)), surface.multiple);
        // The specular layer neither darkens nor absorbs, so its look along the normal goes into the base colour.
        let inner = select(last.transmittance * last.transmittance, vec3f(1.0), last.weight == 0.0);
        bsdf.diffuse *= inner * darkening(ratio, 1.0, 1.0, bsdf.diffuse) * (1.0 - bsdf.specular_view.reflected);
        let reflectance = fresnel(1.0, bsdf.specular_ior);
        base_color = mix(bsdf.diffuse + reflectance, bsdf.color, bsdf.metallic);
        base_roughness = mix(mix(1.0, sqrt(last.alpha), reflectance), sqrt(last.alpha), bsdf.metallic);
    }
    let darkened = darkening(top.ior, bsdf.coat.cos_view, base_roughness, saturate(base_color));
    bsdf.under = mix(vec3f(1.0), darkened, top.weight) * (1.0 - top.weight * bsdf.coat_view.reflected);
    @if(finishes) {
        bsdf.stretches = array(stretch_of(top, top.normal), stretch_of(last, last.normal));
        let above = select(1.0, mix(1.0, top.ior, top.weight), COATS > 1u);
        bsdf.film = film_from(film_of(last, has_film(table_traits(), COATS - 1u)), above);
        bsdf.last_alpha = mean_alpha(last);
        bsdf.film_passes = film_passes(bsdf.film, bsdf.specular.cos_view, ior_at(bsdf, COATS - 1u), bsdf.last_alpha);
        bsdf.diffuse *= bsdf.film_passes;
    }
    return bsdf;
}

// Interface 0 is the coat, and any other is the specular layer.
fn ior_at(bsdf: Bsdf, k: u32) -> f32 {
    return select(bsdf.specular_ior, bsdf.coat_ior, k == 0u);
}

@if(finishes)
fn film_at(bsdf: Bsdf, k: u32) -> Film {
    return Film(bsdf.film.is_there && (k > 0u || COATS == 1u), bsdf.film.ior, bsdf.film.thickness, bsdf.film.weight);
}

// One bounce off one of those interfaces, times the light's cosine.
fn reflection(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f) -> vec3f {
    let angles = light_angles(shape, light);
    @if(finishes) {
        let mirrored = stretched_reflection(shape, bsdf.stretches[k], angles, light);
        return mirrored * filmed_dielectric(film_at(bsdf, k), cos_half(angles), ior_at(bsdf, k));
    }
    @else return vec3f(dielectric_reflection(shape, angles, ior_at(bsdf, k), 0.0));
}

fn metal_lobe_of(bsdf: Bsdf) -> GlossyLobe {
    var color = bsdf.color;
    @if(finishes) { color = filmed_color(bsdf.film, facet_cos(bsdf.specular.cos_view, bsdf.last_alpha), color); }
    return conductor_lobe(bsdf.specular, color, bsdf.multiple);
}

fn metal_reflection(bsdf: Bsdf, light: vec3f) -> vec3f {
    @if(finishes) {
        let angles = light_angles(bsdf.specular, light);
        let mirrored = stretched_reflection(bsdf.specular, bsdf.stretches[1], angles, light);
        return metal_lobe_of(bsdf).gain * mirrored * filmed_metal(bsdf.film, cos_half(angles), bsdf.color);
    }
    @else return evaluate_conductor(bsdf.specular, bsdf.color, bsdf.multiple, light);
}

// Gives the lobe of one of those interfaces its stretch, and unless it is metal its film's colour.
fn finished(bsdf: Bsdf, k: u32, plain: GlossyLobe, is_metal: bool) -> GlossyLobe {
    var lobe = plain;
    @if(finishes) if film_at(bsdf, k).is_there && !is_metal {
        lobe.albedo = filmed_albedo(lobe.albedo, bsdf.film_passes);
    }
    @if(finishes) if is_anisotropic(table_traits(), k * (COATS - 1u)) {
        lobe = stretch_lobe(lobe, bsdf.stretches[k], 0.0);
    }
    return lobe;
}

// What scales everything under the coat, with what survives the way in and the way out.
fn under_coat(bsdf: Bsdf, cos_light: f32) -> vec3f {
    let way_in = 1.0 / max(normal_part(cos_light, bsdf.coat_ior), MIN_COS);
    let way_out = 1.0 / max(normal_part(bsdf.coat.cos_view, bsdf.coat_ior), MIN_COS);
    let survives = exp2(-bsdf.density * bsdf.coat_ior * (way_in + way_out));
    return bsdf.under * mix(vec3f(1.0), survives, bsdf.coat_weight);
}

// With one coat, metal takes the coat's place.
fn coat_share(bsdf: Bsdf) -> f32 {
    return bsdf.coat_weight * select(1.0, 1.0 - bsdf.metallic, COATS == 1u);
}

fn metal_share(bsdf: Bsdf, under: vec3f) -> vec3f {
    return bsdf.metallic * select(under, vec3f(1.0), COATS == 1u);
}

fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes {
    let top = light_angles(bsdf.coat, light);
    let last = light_angles(bsdf.specular, light);
    let under = under_coat(bsdf, top.cos_light);
    let coat = reflection(bsdf, 0u, bsdf.coat, light) * later_bounce_gain(bsdf.coat_view);
    var direct = coat_share(bsdf) * coat;
    if COATS > 1u {
        let once = reflection(bsdf, 1u, bsdf.specular, light);
        direct += under * ((1.0 - bsdf.metallic) * once * later_bounce_gain(bsdf.specular_view));
    }
    if METAL {
        direct += metal_share(bsdf, under) * metal_reflection(bsdf, light);
    }
    return Lobes(direct, under * bsdf.diffuse * ((1.0 - bsdf.metallic) * last.cos_light / PI));
}

fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe {
    let under = under_coat(bsdf, typical_cos(bsdf.coat_ior));
    return lambert_lobe(under * bsdf.diffuse * (1.0 - bsdf.metallic), bsdf.specular.normal);
}

// The coat, the specular layer and the metal, of those that there are.
fn glossy_count() -> u32 {
    return min(COATS, 2u) + u32(METAL);
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    let under = under_coat(bsdf, typical_cos(bsdf.coat_ior));
    if k == 0u {
        let lobe = dielectric_lobe(bsdf.coat, bsdf.coat_view.reflected, later_bounce_gain(bsdf.coat_view));
        return scale_lobe(finished(bsdf, 0u, lobe, false), vec3f(coat_share(bsdf)));
    }
    if k == 1u && COATS > 1u {
        let lobe = dielectric_lobe(bsdf.specular, bsdf.specular_view.reflected, later_bounce_gain(bsdf.specular_view));
        return scale_lobe(finished(bsdf, 1u, lobe, false), under * (1.0 - bsdf.metallic));
    }
    return scale_lobe(finished(bsdf, 1u, metal_lobe_of(bsdf), true), metal_share(bsdf, under));
}

fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    if k < min(COATS, 2u) {
        let own = min(k, 1u);
        @if(finishes)
        return finished_dielectric_light(shape, bsdf.stretches[own], film_at(bsdf, k), ior_at(bsdf, k), light, spread);
        @else return dielectric_light(shape, ior_at(bsdf, own), light, spread);
    }
    @if(finishes) return finished_metal_light(shape, bsdf.stretches[1], bsdf.film, bsdf.color, light, spread);
    @else return conductor_light(shape, bsdf.color, light, spread);
}
