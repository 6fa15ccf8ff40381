// One bounce of a path off any model, or off the reference's walk.

import package::brdf::optics::{Lobes, TINY};
import package::brdf::values::SurfaceValues;
import package::material::apparent::base_color;
import package::model::{evaluate_bsdf, prepare_bsdf};
import package::models::interface::scale_lobes;
import package::models::matching::indirect_gain;
import package::models::reference::{begin_walk, direct_exit, estimate_bsdf, indirect_exit, indirect_pdf};
import package::models::sampling::{bsdf_pdf, prepare_mixture, sample_bsdf};
import package::random::power_heuristic;

struct Bounce {
    // The BRDF times the cosine toward the light, MIS-weighted against sampling `direction`.
    to_light: Lobes,
    // The direction in which the path continues, its pdf, and the factor on the path's throughput.
    direction: vec3f,
    pdf: f32,
    weight: Lobes,
    // Roughly the directional albedo.
    albedo: vec3f,
}

// The light was drawn with `light_pdf`. `numbers` are uniform; the walk needs more, and draws its own.
@if(walk)
fn bounce_off(surface: SurfaceValues, view: vec3f, light: vec3f, light_pdf: f32, numbers: vec3f) -> Bounce {
    let walk = begin_walk(surface, view);
    let lobes = estimate_bsdf(walk, light, max(light_pdf, TINY));
    let direct = direct_exit(walk);
    let indirect = indirect_exit(walk);
    let reached_base = any(indirect.weight > vec3f(0.0));

    var bounce: Bounce;
    bounce.to_light = Lobes(lobes.direct, lobes.indirect * power_heuristic(light_pdf, indirect_pdf(walk, light)));
    bounce.direction = select(direct.direction, indirect.direction, reached_base);
    bounce.pdf = select(direct.pdf, indirect.pdf, reached_base);
    bounce.weight = Lobes(direct.weight, indirect.weight);
    bounce.albedo = base_color(surface);
    return bounce;
}
@else
fn bounce_off(surface: SurfaceValues, view: vec3f, light: vec3f, light_pdf: f32, numbers: vec3f) -> Bounce {
    let bsdf = prepare_bsdf(surface, view);
    let mixture = prepare_mixture(bsdf);
    let gain = indirect_gain(surface);

    var bounce: Bounce;
    let share = power_heuristic(light_pdf, bsdf_pdf(mixture, light));
    bounce.to_light = scale_lobes(evaluate_bsdf(bsdf, light), vec3f(share));
    bounce.to_light.indirect *= gain;
    bounce.direction = sample_bsdf(mixture, numbers);
    bounce.pdf = bsdf_pdf(mixture, bounce.direction);
    let inverse_pdf = select(0.0, 1.0 / bounce.pdf, bounce.pdf > TINY);
    bounce.weight = scale_lobes(evaluate_bsdf(bsdf, bounce.direction), vec3f(inverse_pdf));
    bounce.weight.indirect *= gain;
    bounce.albedo = mixture.albedo;
    return bounce;
}
