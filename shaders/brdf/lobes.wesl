// Glossy lobes as a prefiltered environment lights them.

import package::brdf::aim::{CeladonAim, celadon_aim};
import package::brdf::conductor::conductor;
import package::brdf::optics::Highlight;

// A lobe about the mirror direction. Under an environment, it gives `albedo` times the radiance that is read at `aim`.
struct GlossyLobe {
    // The GGX lobe, outside the coats, that is most like it.
    shape: Highlight,
    aim: CeladonAim,
    // Its directional albedo toward the view.
    albedo: vec3f,
    // The factor on its single-scattering BRDF that does not depend on the light.
    gain: vec3f,
    // Whether its light has reached the base.
    indirect: bool,
}

// `albedo` is the directional albedo, and `gain` is that divided by the albedo of one microfacet bounce.
fn dielectric_lobe(shape: Highlight, albedo: f32, gain: f32) -> GlossyLobe {
    return GlossyLobe(shape, celadon_aim(shape), vec3f(albedo), vec3f(gain), false);
}

fn metal_lobe(
    shape: Highlight,
    color: vec3f,
    multiple: f32,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> GlossyLobe {
    let metal = conductor(color, shape, multiple, schlick_table, table_sampler);
    return GlossyLobe(shape, celadon_aim(shape), metal.albedo, metal.gain, false);
}

fn scale_lobe(lobe: GlossyLobe, factor: vec3f) -> GlossyLobe {
    return GlossyLobe(lobe.shape, lobe.aim, lobe.albedo * factor, lobe.gain * factor, lobe.indirect);
}
