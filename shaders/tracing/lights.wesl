// Sampling the environment, the lamps and the emissive triangles, and evaluating them for rays that meet them.
//
// Without the feature `lamps` there are only suns, and no triangle is aimed at.

import package::brdf::optics::{PI, TINY};
import package::color::channel_mean;
import package::lighting::environment_sampling::{look_up_environment, sample_environment};
import package::lighting::frame::frame;
import package::lighting::lamp::{ENDLESS, Lamp, meet_lamp, sample_lamp, see_lamp};
import package::random::{power_heuristic, unit_interval};
import package::tracing::emitters::{emitter_pdf, sample_emitters};
import package::tracing::path::tracing;

// An emitter is met within this share of the distance that it was aimed at.
const AIM_TOLERANCE = 1e-3;

struct LightSample {
    direction: vec3f,
    // For an emitter, only the factor on its emission, which is read once the shadow ray has met it.
    radiance: vec3f,
    pdf: f32,
    // As a `Path` has them.
    reach: f32,
    aimed: f32,
}

// Where a light is picked for: a position, and whether that is on level ground.
struct Site {
    position: vec3f,
    is_ground: bool,
}

// Roughly its irradiance. Close to a rectangle, that is bounded by the rectangle's radiance.
fn lamp_weight(lamp: Lamp, site: Site) -> f32 {
    let beam = see_lamp(lamp, site.position, vec3f(0.0));
    let inverse = 1.0 / beam.distance;
    let rise = max(beam.direction.y + 0.25 * inverse * (abs(lamp.right.y) + abs(lamp.up.y)), 0.0);
    let nearness = lamp.area * inverse * inverse / PI;
    return channel_mean(beam.irradiance) * select(1.0, rise, site.is_ground) / (1.0 + nearness);
}

fn tracer_lamp(index: u32) -> Lamp {
    let given = frame.lamps[index];
    @if(lamps) return given;
    // Constants let the compiler drop all that only near lamps need.
    @else return Lamp(
        given.position, 0.0, given.power, given.radius, given.facing, 0.0,
        vec3f(0.0), 0.0, vec3f(0.0), 1.0, 0.0, 0u, 1.0, 0.0,
    );
}

fn environment_weight(site: Site) -> f32 {
    return select(tracing.environment_weights.x, tracing.environment_weights.y, site.is_ground);
}

// The ground's shadow is of the lights alone.
fn emitters_weight(site: Site) -> f32 {
    return select(tracing.emitters_weight, 0.0, site.is_ground);
}

fn total_light_weight(site: Site) -> f32 {
    var total = environment_weight(site) + emitters_weight(site);
    for (var index = 0u; index < tracing.lamp_count; index++) {
        total += lamp_weight(tracer_lamp(index), site);
    }
    return max(total, 1e-30);
}

// Picks one light by its weight, and a direction in it. For the ground, directions are drawn just as they light that,
// and only the direction and the reach are of use.
fn sample_light(site: Site, choice: f32, bits: vec2u) -> LightSample {
    let total = total_light_weight(site);
    let direction = sample_environment(bits, site.is_ground);
    let incident = look_up_environment(direction);
    var passed = environment_weight(site);
    var light = LightSample(direction, incident.radiance, incident.pdf * passed / total, ENDLESS, ENDLESS);
    @if(lamps) if choice * total >= passed && emitters_weight(site) > 0.0 {
        let own = sample_emitters(site.position, bits);
        let ends = own.distance * (1.0 + vec2f(AIM_TOLERANCE, -AIM_TOLERANCE)) + vec2f(1e-4, -1e-4);
        let pdf = own.pdf * emitters_weight(site) / total;
        light = LightSample(own.direction, vec3f(tracing.emission_scale), pdf, ends.x, ends.y);
    }
    passed += emitters_weight(site);
    for (var index = 0u; index < tracing.lamp_count && choice * total >= passed; index++) {
        let lamp = tracer_lamp(index);
        let weight = lamp_weight(lamp, site);
        let beam = sample_lamp(lamp, site.position, vec2f(unit_interval(bits.x), unit_interval(bits.y)));
        let pdf = weight / (total * beam.solid_angle);
        light = LightSample(beam.direction, beam.irradiance / beam.solid_angle, pdf, beam.distance, ENDLESS);
        passed += weight;
    }
    return light;
}

// The radiance of the lamps that a ray meets between two distances, MIS-weighted against `sample_light`. `pdf` is the
// ray's own. A ray that leaves the scene also meets the environment.
fn radiance_along(origin: vec3f, direction: vec3f, pdf: f32, stretch: vec2f) -> vec3f {
    let site = Site(origin, false);
    let total = total_light_weight(site);
    var radiance = vec3f(0.0);
    if stretch.y >= ENDLESS {
        let incident = look_up_environment(direction);
        radiance = incident.radiance * power_heuristic(pdf, incident.pdf * environment_weight(site) / total);
    }
    for (var index = 0u; index < tracing.lamp_count; index++) {
        let lamp = tracer_lamp(index);
        let beam = meet_lamp(lamp, origin, direction);
        let share = power_heuristic(pdf, lamp_weight(lamp, site) / (total * beam.solid_angle)) / beam.solid_angle;
        radiance += beam.irradiance * select(0.0, share, beam.distance > stretch.x && beam.distance <= stretch.y);
    }
    return radiance;
}

// The MIS weight of the emission that a ray meets at this distance and cosine.
fn emission_share(origin: vec3f, pdf: f32, distance: f32, cosine: f32) -> f32 {
    let chance = tracing.emitters_weight / total_light_weight(Site(origin, false));
    return power_heuristic(pdf, chance * emitter_pdf(tracing.emitter_density, distance, cosine));
}

// Applies the clamp, if there is one, to light that has bounced more than once. It also drops a NaN.
fn admit_light(light: vec3f, bounces: u32) -> vec3f {
    let peak = max(light.r, max(light.g, light.b));
    let most = select(1e30, tracing.most_bounced, bounces > 1u);
    let is_finite = all((bitcast<vec3u>(light) & vec3u(0x7f800000u)) != vec3u(0x7f800000u));
    return select(vec3f(0.0), light * min(1.0, most / max(peak, TINY)), is_finite);
}
