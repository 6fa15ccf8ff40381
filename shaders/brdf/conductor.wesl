// A rough conductor with Schlick's Fresnel, from the split-sum table.

import package::brdf::optics::Highlight;
import package::brdf::tables::read_schlick;

// The directional albedo of a conductor, and the factor by which later bounces raise it (Turquin 2019).
struct Conductor {
    albedo: vec3f,
    gain: vec3f,
}

fn conductor(
    color: vec3f,
    lobe: Highlight,
    multiple: f32,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Conductor {
    let factors = read_schlick(lobe.cos_view, sqrt(sqrt(lobe.alpha_squared)), schlick_table, table_sampler).zw;
    let gain = 1.0 + multiple * color * (1.0 / (factors.x + factors.y) - 1.0);
    return Conductor((color * factors.x + factors.y) * gain, gain);
}
