// Importance sampling of any model, as a mixture of its lobes by their albedos: visible normals for each glossy lobe,
// and a cosine lobe that is partly confined to the cone that light can enter by.

import package::brdf::optics::{
    Highlight, PI, direction_at, frame_around, light_angles, sample_visible_normal, visible_reflection_pdf,
};
import package::brdf::sampling::{CONE_SHARE, LEAST_CHANCE};
import package::color::brightest;
import package::model::{Bsdf, diffuse_lobe, glossy_count, glossy_lobe};
import package::models::interface::{DiffuseLobe, GlossyLobe};

struct Mixture {
    diffuse: DiffuseLobe,
    // The glossy lobes' shapes and chances. A fifth is always as wide as the fourth, or diffuse, and is left to those.
    shapes: array<Highlight, 4>,
    glossy: vec4f,
    cone: f32,
    hemisphere: f32,
    // Of all the lobes together.
    albedo: vec3f,
}

// A highlight is brighter than it is likely, and a lobe's true shape is not quite GGX's. So each glossy lobe is drawn
// more often than its albedo says, and a share of that albedo goes to the hemisphere. Neither number adds bias.
const GLOSSY_FAVOUR: f32 = 2.0;
const GLOSSY_SPILL: f32 = 0.15;

fn mix_in(mixture: ptr<function, Mixture>, lobe: GlossyLobe) -> f32 {
    (*mixture).hemisphere += GLOSSY_SPILL * brightest(lobe.albedo);
    (*mixture).albedo += lobe.albedo;
    return GLOSSY_FAVOUR * brightest(lobe.albedo);
}

fn prepare_mixture(bsdf: Bsdf) -> Mixture {
    var mixture: Mixture;
    mixture.diffuse = diffuse_lobe(bsdf);
    mixture.albedo = mixture.diffuse.albedo;
    mixture.cone = CONE_SHARE * brightest(mixture.diffuse.albedo);
    mixture.hemisphere = (1.0 - CONE_SHARE) * brightest(mixture.diffuse.albedo) + LEAST_CHANCE;
    if glossy_count() > 0u {
        mixture.shapes[0] = glossy_lobe(bsdf, 0u).shape;
        mixture.glossy.x = mix_in(&mixture, glossy_lobe(bsdf, 0u));
    }
    if glossy_count() > 1u {
        mixture.shapes[1] = glossy_lobe(bsdf, 1u).shape;
        mixture.glossy.y = mix_in(&mixture, glossy_lobe(bsdf, 1u));
    }
    if glossy_count() > 2u {
        mixture.shapes[2] = glossy_lobe(bsdf, 2u).shape;
        mixture.glossy.z = mix_in(&mixture, glossy_lobe(bsdf, 2u));
    }
    if glossy_count() > 3u {
        mixture.shapes[3] = glossy_lobe(bsdf, 3u).shape;
        mixture.glossy.w = mix_in(&mixture, glossy_lobe(bsdf, 3u));
    }
    if glossy_count() > 4u {
        let fifth = glossy_lobe(bsdf, 4u);
        mixture.albedo += fifth.albedo;
        mixture.glossy.w += select(brightest(fifth.albedo), 0.0, fifth.indirect);
        mixture.hemisphere += select(0.0, brightest(fifth.albedo), fifth.indirect);
    }
    let total = dot(mixture.glossy, vec4f(1.0)) + mixture.cone + mixture.hemisphere;
    mixture.glossy /= total;
    mixture.cone /= total;
    mixture.hemisphere /= total;
    return mixture;
}

// The squared sine of the cone's half angle.
fn cone_reach(mixture: Mixture) -> f32 {
    return min(mixture.diffuse.least_ior * mixture.diffuse.least_ior, 1.0);
}

// Draws a direction of light from three uniform numbers in [0, 1). One below the horizon carries no light.
fn sample_bsdf(mixture: Mixture, numbers: vec3f) -> vec3f {
    let chances = mixture.glossy;
    var shape = mixture.shapes[0];
    if glossy_count() > 1u && numbers.z >= chances.x {
        shape = mixture.shapes[1];
    }
    if glossy_count() > 2u && numbers.z >= chances.x + chances.y {
        shape = mixture.shapes[2];
    }
    if glossy_count() > 3u && numbers.z >= chances.x + chances.y + chances.z {
        shape = mixture.shapes[3];
    }
    let glossy = dot(chances, vec4f(1.0));
    if numbers.z < glossy {
        let axes = frame_around(shape.normal);
        let facet = sample_visible_normal(shape.view * axes, sqrt(shape.alpha_squared), numbers.xy);
        return reflect(-shape.view, axes * facet);
    }
    let reach = select(1.0, cone_reach(mixture), numbers.z < glossy + mixture.cone);
    return frame_around(mixture.diffuse.normal) * direction_at(sqrt(1.0 - reach * numbers.x), numbers.y);
}

// Visible normals can reflect below the lobe's own horizon, where another coat's normal may still see the light.
fn glossy_pdf(shape: Highlight, light: vec3f) -> f32 {
    let faces_up = dot(light + shape.view, shape.normal) > 0.0;
    return select(0.0, visible_reflection_pdf(shape, light_angles(shape, light)), faces_up);
}

// The pdf of `sample_bsdf`, in 1/sr.
fn bsdf_pdf(mixture: Mixture, light: vec3f) -> f32 {
    let cosine = saturate(dot(mixture.diffuse.normal, light));
    let reach = cone_reach(mixture);
    let cone = select(0.0, mixture.cone / reach, cosine * cosine >= 1.0 - reach);
    var pdf = (cone + mixture.hemisphere) * cosine / PI;
    if glossy_count() > 0u {
        pdf += mixture.glossy.x * glossy_pdf(mixture.shapes[0], light);
    }
    if glossy_count() > 1u {
        pdf += mixture.glossy.y * glossy_pdf(mixture.shapes[1], light);
    }
    if glossy_count() > 2u {
        pdf += mixture.glossy.z * glossy_pdf(mixture.shapes[2], light);
    }
    if glossy_count() > 3u {
        pdf += mixture.glossy.w * glossy_pdf(mixture.shapes[3], light);
    }
    return pdf;
}
