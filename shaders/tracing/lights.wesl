// Sampling the environment and the suns, and evaluating them for rays that escape.

import package::brdf::optics::{PI, TINY, frame_around};
import package::lighting::environment_sampling::{look_up_environment, sample_environment};
import package::lighting::frame::{SUN_RADIUS, frame};
import package::random::{power_heuristic, unit_interval};
import package::tracing::path::tracing;

const SUN_SOLID_ANGLE = PI * SUN_RADIUS * SUN_RADIUS;

struct LightSample {
    direction: vec3f,
    radiance: vec3f,
    pdf: f32,
}

fn sun_weight(index: u32, for_ground: bool) -> f32 {
    let sun = frame.suns[index];
    return sun.irradiance * select(1.0, max(sun.direction.y, 0.0), for_ground);
}

fn environment_weight(for_ground: bool) -> f32 {
    return select(tracing.environment_weights.x, tracing.environment_weights.y, for_ground);
}

fn total_light_weight(for_ground: bool) -> f32 {
    var total = environment_weight(for_ground);
    for (var index = 0u; index < tracing.sun_count; index++) {
        total += sun_weight(index, for_ground);
    }
    return max(total, 1e-30);
}

// Picks one light by its weight, and a direction in it. With `for_ground`, directions are drawn just as they light
// level ground, and only the direction is of use.
fn sample_light(choice: f32, bits: vec2u, for_ground: bool) -> LightSample {
    let total = total_light_weight(for_ground);
    let direction = sample_environment(bits, for_ground);
    let incident = look_up_environment(direction);
    var passed = environment_weight(for_ground);
    var light = LightSample(direction, incident.radiance, incident.pdf * passed / total);
    for (var index = 0u; index < tracing.sun_count && choice * total >= passed; index++) {
        let sun = frame.suns[index];
        let turn = 2.0 * PI * unit_interval(bits.y);
        let on_disc = SUN_RADIUS * sqrt(unit_interval(bits.x)) * vec2f(cos(turn), sin(turn));
        light.direction = normalize(frame_around(sun.direction) * vec3f(on_disc, 1.0));
        light.radiance = vec3f(sun.irradiance / SUN_SOLID_ANGLE);
        light.pdf = sun.irradiance / (total * SUN_SOLID_ANGLE);
        passed += sun_weight(index, for_ground);
    }
    return light;
}

// The radiance along a ray that leaves the scene, MIS-weighted against `sample_light`. `pdf` is the ray's own.
fn escaped_radiance(direction: vec3f, pdf: f32) -> vec3f {
    let total = total_light_weight(false);
    let incident = look_up_environment(direction);
    var radiance = incident.radiance * power_heuristic(pdf, incident.pdf * environment_weight(false) / total);
    for (var index = 0u; index < tracing.sun_count; index++) {
        let sun = frame.suns[index];
        let disc = select(0.0, sun.irradiance / SUN_SOLID_ANGLE, distance(direction, sun.direction) < SUN_RADIUS);
        radiance += disc * power_heuristic(pdf, disc / total);
    }
    return radiance;
}

// Applies the clamp, if there is one, to light that has bounced more than once. It also drops a NaN.
fn admit_light(light: vec3f, bounces: u32) -> vec3f {
    let peak = max(light.r, max(light.g, light.b));
    let most = select(1e30, tracing.most_bounced, bounces > 1u);
    let is_finite = all((bitcast<vec3u>(light) & vec3u(0x7f800000u)) != vec3u(0x7f800000u));
    return select(vec3f(0.0), light * min(1.0, most / max(peak, TINY)), is_finite);
}
