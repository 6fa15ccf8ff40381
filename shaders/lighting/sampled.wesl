// Lights the reference's walk locally, by sampling the lights. The result is the mean of `frame.samples` paths.

import package::brdf::optics::{Lobes, PI, TINY, direction_at};
import package::brdf::values::SurfaceValues;
import package::color::brightest;
import package::lighting::environment_sampling::{Incident, look_up_environment, sample_environment};
import package::lighting::frame::{POINTS, RECTANGLES, SUNS, frame};
import package::lighting::lamp::{Lamp, meet_lamp, sample_lamp};
import package::material::point::Point;
import package::models::interface::{add_lobes, scale_lobes};
import package::models::reference::{Walk, begin_walk, direct_exit, estimate_bsdf};
import package::random::{power_heuristic, random, random_bits};

// Directions drawn for each path: half by the environment's brightness, half by the cosine.
const CANDIDATES = 4;

// With the pdf of a candidate.
fn look_up_candidate(walk: Walk, direction: vec3f) -> Incident {
    let incident = look_up_environment(direction);
    return Incident(incident.radiance, 0.5 * (incident.pdf + max(dot(direction, walk.axes[2]), 0.0) / PI));
}

fn estimate_environment(walk: Walk) -> Lobes {
    // One walk serves the best of a few directions (resampled importance sampling, Talbot et al. 2005).
    let normal = walk.axes[2];
    var light = -normal;
    var chosen = Incident(vec3f(0.0), 0.0);
    var total = 0.0;
    for (var index = 0; index < CANDIDATES; index++) {
        let by_cosine = walk.axes * direction_at(sqrt(random()), random());
        let by_brightness = sample_environment(vec2u(random_bits(), random_bits()), false);
        let candidate = select(by_cosine, by_brightness, index % 2 == 0);
        let found = look_up_candidate(walk, candidate);
        let weight = brightest(found.radiance) * max(dot(candidate, normal), 0.0) / max(found.pdf, TINY);
        total += weight;
        if random() * total < weight {
            light = candidate;
            chosen = found;
        }
    }
    let importance = max(brightest(chosen.radiance) * dot(light, normal), 1e-30);
    let incident = chosen.radiance * total / (f32(CANDIDATES) * importance);
    let lobes = scale_lobes(estimate_bsdf(walk, light, chosen.pdf), incident);

    let exit = direct_exit(walk);
    let mirrored = look_up_candidate(walk, exit.direction);
    let share = 1.0 - power_heuristic(mirrored.pdf, exit.pdf);
    return Lobes(lobes.direct + exit.weight * mirrored.radiance * share, lobes.indirect);
}

// The eye's walk can find a rectangle by itself, and MIS weighs that against sampling it.
fn estimate_lamp(walk: Walk, lamp: Lamp, position: vec3f) -> Lobes {
    let beam = sample_lamp(lamp, position, vec2f(random(), random()));
    let lobes = scale_lobes(estimate_bsdf(walk, beam.direction, 1.0 / beam.solid_angle), beam.irradiance);
    let exit = direct_exit(walk);
    let met = meet_lamp(lamp, position, exit.direction);
    let radiance = met.irradiance * (power_heuristic(exit.pdf, 1.0 / met.solid_angle) / met.solid_angle);
    return Lobes(lobes.direct + exit.weight * radiance, lobes.indirect);
}

// Radiance toward the view. The material's occlusion dims only the environment.
fn shade(surface: SurfaceValues, point: Point, occlusion: f32) -> Lobes {
    var total = Lobes(vec3f(0.0), vec3f(0.0));
    for (var sample = 0u; sample < frame.samples; sample++) {
        let walk = begin_walk(surface, point.view);
        total = add_lobes(total, scale_lobes(estimate_environment(walk), vec3f(occlusion)));
        for (var index = 0u; index < SUNS; index++) {
            let sun = frame.lamps[index];
            total = add_lobes(total, scale_lobes(estimate_bsdf(walk, sun.position, 0.0), sun.power));
        }
        @if(lamps) for (var index = SUNS; index < SUNS + POINTS + RECTANGLES; index++) {
            total = add_lobes(total, estimate_lamp(walk, frame.lamps[index], point.position));
        }
    }
    return scale_lobes(total, vec3f(1.0 / f32(frame.samples)));
}
