// `gltf`: metallic-roughness with KHR_materials_ior and KHR_materials_clearcoat, lit as Filament lights it. Its base
// takes KHR_materials_anisotropy and KHR_materials_iridescence.
//
// The material was converted before drawing: the albedo is the apparent colour, the last coat is the base's
// highlight, and a coat above it is the clearcoat. The only table is the split-sum one that every engine has. Patterns
// and pooling fit in no texture, so with the feature `converts` the colour is worked out here.

import package::brdf::aim::celadon_aim;
import package::brdf::anisotropy::{mean_alpha, squeeze, stretch_of, stretched_root};
import package::brdf::film::{Film, facet_cos, film_from, film_of, filmed_color, filmed_metal};
import package::brdf::lobes::{GlossyLobe, dielectric_lobe, round_lobe, stretch_lobe};
import package::brdf::optics::{
    Angles, Highlight, Lobes, PI, TINIEST, cos_half, ggx_d_fraction, light_angles, prepare_highlight, schlick_edge,
    smith_root, source_angles,
};
import package::brdf::table::{has_film, is_anisotropic};
import package::brdf::tables::read_schlick;
import package::brdf::values::{CoatValues, SurfaceValues};
import package::color::brightest;
import package::material::apparent::base_color;
import package::material::description::{COATS, METAL, PARTIAL, VARYING_COATS, material, table_traits};
import package::models::interface::{DiffuseLobe, lambert_lobe};
import package::models::microfacet::ggx_falloff;
import package::tables::{schlick_table, table_sampler};

const CLEARCOAT_REFLECTANCE = 0.04;

struct Bsdf {
    base: Highlight,
    clearcoat: Highlight,
    diffuse: vec3f,
    cover: f32,
    reflectance: vec3f,
    // The highlight's directional albedo, and Filament's compensation for later bounces.
    albedo: vec3f,
    compensation: vec3f,
    @if(finishes) stretch: vec3f,
    @if(finishes) film: Film,
}

// Filament makes the base at least as rough as the clearcoat, in perceptual roughness and as far as that covers.
fn base_alpha(last: CoatValues, top: CoatValues) -> f32 {
    if COATS == 1u {
        return last.alpha;
    }
    let raised = max(last.alpha, top.alpha);
    let roughness = mix(sqrt(last.alpha), sqrt(raised), top.weight);
    return select(raised, roughness * roughness, PARTIAL);
}

fn prepare_bsdf(surface: SurfaceValues, view: vec3f) -> Bsdf {
    let top = surface.coats[0];
    let last = surface.coats[COATS - 1u];
    let base = prepare_highlight(last.normal, view, base_alpha(last, top), last.blur);
    let ratio = select(last.ior, last.ior / top.ior, COATS > 1u && !last.relative);
    let amplitude = (ratio - 1.0) / (ratio + 1.0);
    var reflectance = vec3f(select(material.reflectance, amplitude * amplitude, VARYING_COATS));
    var diffuse = surface.albedo;
    @if(converts || (matched && hazy)) { diffuse = base_color(surface); }
    if METAL {
        reflectance = mix(reflectance, diffuse, surface.metallic);
        diffuse *= 1.0 - surface.metallic;
    }
    var bsdf: Bsdf;
    var alpha = sqrt(base.alpha_squared);
    var seen = reflectance;
    @if(finishes) {
        bsdf.stretch = stretch_of(last, base.normal);
        // The specification has its film in air. This one has the same contrast and the same optical thickness.
        let film = film_from(film_of(last, has_film(table_traits(), COATS - 1u)), select(1.0, top.ior, COATS > 1u));
        let ior = max(film.ior, 1.0 / film.ior);
        bsdf.film = Film(film.is_there, ior, film.thickness * film.ior / ior, film.weight);
        alpha = max(alpha, mean_alpha(last));
        seen = filmed_color(bsdf.film, facet_cos(base.cos_view, alpha), reflectance);
    }
    let factors = read_schlick(base.cos_view, sqrt(alpha), schlick_table, table_sampler).xy;
    bsdf.base = base;
    bsdf.clearcoat = prepare_highlight(top.normal, view, top.alpha, top.blur);
    bsdf.diffuse = diffuse;
    bsdf.cover = top.weight;
    bsdf.reflectance = reflectance;
    bsdf.albedo = seen * factors.x + factors.y;
    bsdf.compensation = 1.0 + seen * (1.0 / (factors.x + factors.y) - 1.0);
    return bsdf;
}

// D V times the cosine, given the product of their denominators.
fn mirrored(lobe: Highlight, angles: Angles, denominator: f32) -> f32 {
    let numerator = (0.5 / PI * lobe.alpha_squared) * angles.cos_light * angles.length_squared * angles.length_squared;
    return numerator / (denominator + TINIEST);
}

// GGX with height-correlated Smith visibility and Schlick's Fresnel, times the cosine. `falloff` is D's denominator.
fn specular(bsdf: Bsdf, angles: Angles, falloff: f32) -> vec3f {
    let lobe = bsdf.base;
    let shadowing = angles.cos_light * smith_root(lobe.cos_view, lobe.alpha_squared)
        + lobe.cos_view * smith_root(angles.cos_light, lobe.alpha_squared);
    return mirrored(lobe, angles, falloff * shadowing)
        * mix(bsdf.reflectance, vec3f(1.0), schlick_edge(cos_half(angles)));
}

// The same with the anisotropy and the film, for a light of this size.
@if(finishes)
fn finished_specular(bsdf: Bsdf, angles: Angles, light: vec3f, spread: f32) -> vec3f {
    let lobe = bsdf.base;
    let squeezed = squeeze(angles, 0.5 * (light + lobe.view), lobe.alpha_squared + spread, bsdf.stretch);
    let shadowing = angles.cos_light * stretched_root(lobe.cos_view, lobe.alpha_squared, bsdf.stretch, lobe.view)
        + lobe.cos_view * stretched_root(angles.cos_light, lobe.alpha_squared, bsdf.stretch, light);
    let falloff = ggx_falloff(squeezed.angles, lobe.alpha_squared, spread) / squeezed.gain;
    return mirrored(lobe, angles, falloff * shadowing) * filmed_metal(bsdf.film, cos_half(angles), bsdf.reflectance);
}

fn clearcoat_fresnel(bsdf: Bsdf, cosine: f32) -> f32 {
    return bsdf.cover * mix(CLEARCOAT_REFLECTANCE, 1.0, schlick_edge(cosine));
}

// GGX with Kelemen's visibility, 1 / (4 cos_half²), times the cosine.
fn clearcoat_specular(bsdf: Bsdf, angles: Angles, falloff: f32) -> f32 {
    let numerator = (0.25 / PI * bsdf.clearcoat.alpha_squared) * angles.cos_light * angles.length_squared;
    return clearcoat_fresnel(bsdf, cos_half(angles)) * numerator / (falloff + TINIEST);
}

fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes {
    let angles = light_angles(bsdf.base, light);
    @if(finishes) let highlight = finished_specular(bsdf, angles, light, 0.0);
    @else let highlight = specular(bsdf, angles, ggx_d_fraction(angles, bsdf.base.alpha_squared).y);
    var lobes = Lobes(highlight * bsdf.compensation, bsdf.diffuse * (angles.cos_light / PI));
    // The specification takes a film's brightest channel from the diffuse light.
    @if(finishes) if bsdf.film.is_there {
        lobes.indirect *= 1.0 - brightest(filmed_metal(bsdf.film, cos_half(angles), bsdf.reflectance));
    }
    if COATS == 1u {
        return lobes;
    }
    let passes = 1.0 - clearcoat_fresnel(bsdf, cos_half(angles));
    let top = light_angles(bsdf.clearcoat, light);
    let clearcoat = clearcoat_specular(bsdf, top, ggx_d_fraction(top, bsdf.clearcoat.alpha_squared).y);
    return Lobes(lobes.direct * passes + clearcoat, lobes.indirect * passes);
}

// What the clearcoat lets through, toward the view.
fn under_clearcoat(bsdf: Bsdf) -> f32 {
    return select(1.0, 1.0 - clearcoat_fresnel(bsdf, bsdf.clearcoat.cos_view), COATS > 1u);
}

fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe {
    var reflected = bsdf.albedo;
    @if(finishes) { reflected = select(reflected, vec3f(brightest(reflected)), bsdf.film.is_there); }
    return lambert_lobe(bsdf.diffuse * (1.0 - reflected) * under_clearcoat(bsdf), bsdf.base.normal);
}

// The base's highlight, and then the clearcoat's.
fn glossy_count() -> u32 {
    return min(COATS, 2u);
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    if k == 0u {
        let gain = bsdf.compensation * under_clearcoat(bsdf);
        let lobe = round_lobe(bsdf.base, celadon_aim(bsdf.base), bsdf.albedo * gain, gain);
        @if(finishes) if is_anisotropic(table_traits(), COATS - 1u) {
            return stretch_lobe(lobe, bsdf.stretch, 0.0);
        }
        return lobe;
    }
    return dielectric_lobe(bsdf.clearcoat, clearcoat_fresnel(bsdf, bsdf.clearcoat.cos_view), 1.0);
}

fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    let angles = source_angles(shape, light);
    let falloff = ggx_falloff(angles, shape.alpha_squared, spread);
    if k == 0u {
        @if(finishes) return finished_specular(bsdf, angles, light, spread);
        @else return specular(bsdf, angles, falloff);
    }
    return vec3f(clearcoat_specular(bsdf, angles, falloff));
}
