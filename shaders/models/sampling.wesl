// Importance sampling of any model, as a mixture of its lobes by their albedos: visible normals for each glossy lobe,
// and a cosine lobe that is partly confined to the cone that light can enter by.

import package::brdf::anisotropy::{sample_stretched_normal, squeeze, stretched_masking};
import package::brdf::lobes::{GlossyLobe, outer_stretch};
import package::brdf::optics::{
    Highlight, PI, direction_at, frame_around, light_angles, sample_visible_normal, visible_reflection_pdf,
};
import package::brdf::sampling::{CONE_SHARE, LEAST_CHANCE};
import package::color::brightest;
import package::model::{Bsdf, diffuse_lobe, glossy_count, glossy_lobe};
import package::models::interface::DiffuseLobe;

@if(tabulated) const MOST_LOBES = 9;
@else const MOST_LOBES = 5;

struct Mixture {
    diffuse: DiffuseLobe,
    glossy: array<GlossyLobe, MOST_LOBES>,
    // A glossy lobe's chance over its brightest albedo.
    glossy_scale: f32,
    cone: f32,
    hemisphere: f32,
    // Of all the lobes together.
    albedo: vec3f,
}

// A highlight is brighter than it is likely, and a lobe's true shape is not quite GGX's. So each glossy lobe is drawn
// more often than its albedo says, and a share of that albedo goes to the hemisphere. Neither number adds bias.
const GLOSSY_FAVOUR: f32 = 2.0;
const GLOSSY_SPILL: f32 = 0.15;

fn lobe_if_any(bsdf: Bsdf, k: u32) -> GlossyLobe {
    if k < glossy_count() {
        return glossy_lobe(bsdf, k);
    }
    return GlossyLobe();
}

// Written out, because compilers decline to unroll so large a loop.
@if(tabulated)
fn glossy_lobes(bsdf: Bsdf) -> array<GlossyLobe, MOST_LOBES> {
    return array(
        lobe_if_any(bsdf, 0u), lobe_if_any(bsdf, 1u), lobe_if_any(bsdf, 2u), lobe_if_any(bsdf, 3u),
        lobe_if_any(bsdf, 4u), lobe_if_any(bsdf, 5u), lobe_if_any(bsdf, 6u), lobe_if_any(bsdf, 7u),
        lobe_if_any(bsdf, 8u),
    );
}
@else
fn glossy_lobes(bsdf: Bsdf) -> array<GlossyLobe, MOST_LOBES> {
    return array(
        lobe_if_any(bsdf, 0u), lobe_if_any(bsdf, 1u), lobe_if_any(bsdf, 2u), lobe_if_any(bsdf, 3u),
        lobe_if_any(bsdf, 4u),
    );
}

fn prepare_mixture(bsdf: Bsdf) -> Mixture {
    let diffuse = diffuse_lobe(bsdf);
    let lobes = glossy_lobes(bsdf);
    var albedo = diffuse.albedo;
    var glossy = 0.0;
    for (var k = 0u; k < glossy_count(); k++) {
        albedo += lobes[k].albedo;
        glossy += brightest(lobes[k].albedo);
    }
    let cone = CONE_SHARE * brightest(diffuse.albedo);
    let hemisphere = (1.0 - CONE_SHARE) * brightest(diffuse.albedo) + GLOSSY_SPILL * glossy + LEAST_CHANCE;
    let total = GLOSSY_FAVOUR * glossy + cone + hemisphere;
    return Mixture(diffuse, lobes, GLOSSY_FAVOUR / total, cone / total, hemisphere / total, albedo);
}

fn glossy_chance(mixture: Mixture, k: u32) -> f32 {
    return mixture.glossy_scale * brightest(mixture.glossy[k].albedo);
}

// The squared sine of the cone's half angle.
fn cone_reach(mixture: Mixture) -> f32 {
    return min(mixture.diffuse.least_ior * mixture.diffuse.least_ior, 1.0);
}

// Draws a direction of light from three uniform numbers in [0, 1). One below the horizon carries no light.
fn sample_bsdf(mixture: Mixture, numbers: vec3f) -> vec3f {
    var lobe = mixture.glossy[0];
    var glossy = 0.0;
    for (var k = 0u; k < glossy_count(); k++) {
        if numbers.z >= glossy {
            lobe = mixture.glossy[k];
        }
        glossy += glossy_chance(mixture, k);
    }
    if numbers.z < glossy {
        let shape = lobe.shape;
        let axes = frame_around(shape.normal);
        let alpha = sqrt(shape.alpha_squared);
        @if(finishes)
        let facet = sample_stretched_normal(shape.view * axes, alpha, outer_stretch(lobe) * axes, numbers.xy);
        @else let facet = sample_visible_normal(shape.view * axes, alpha, numbers.xy);
        return reflect(-shape.view, axes * facet);
    }
    let reach = select(1.0, cone_reach(mixture), numbers.z < glossy + mixture.cone);
    return frame_around(mixture.diffuse.normal) * direction_at(sqrt(1.0 - reach * numbers.x), numbers.y);
}

// Visible normals can reflect below the lobe's own horizon, where another coat's normal may still see the light.
fn glossy_pdf(lobe: GlossyLobe, light: vec3f) -> f32 {
    let shape = lobe.shape;
    let angles = light_angles(shape, light);
    var pdf = visible_reflection_pdf(shape, angles);
    @if(finishes) {
        let stretch = outer_stretch(lobe);
        let squeezed = squeeze(angles, 0.5 * (light + shape.view), shape.alpha_squared, stretch);
        let masking = stretched_masking(shape.cos_view, shape.alpha_squared, stretch, shape.view);
        pdf = squeezed.gain * masking * visible_reflection_pdf(shape, squeezed.angles);
    }
    return select(0.0, pdf, dot(light + shape.view, shape.normal) > 0.0);
}

// The pdf of `sample_bsdf`, in 1/sr.
fn bsdf_pdf(mixture: Mixture, light: vec3f) -> f32 {
    let cosine = saturate(dot(mixture.diffuse.normal, light));
    let reach = cone_reach(mixture);
    let cone = select(0.0, mixture.cone / reach, cosine * cosine >= 1.0 - reach);
    var pdf = (cone + mixture.hemisphere) * cosine / PI;
    for (var k = 0u; k < glossy_count(); k++) {
        pdf += glossy_chance(mixture, k) * glossy_pdf(mixture.glossy[k], light);
    }
    return pdf;
}
