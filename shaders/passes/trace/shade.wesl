// Shades one material's hits: each path passes through, or bounces and aims a shadow ray at a light.

import package::brdf::optics::{Lobes, TINY};
import package::brdf::values::SurfaceValues;
import package::color::brightest;
import package::lighting::frame::frame;
import package::lighting::traced::bounce_off;
import package::material::apparent::share_beside_glass;
import package::material::description::{DOUBLE_SIDED, EMISSIVE};
import package::material::glass::passing_light;
import package::material::surface::{arrive_at, read_coverage, read_emission, read_glass, read_surface};
import package::random::seed_random;
import package::tracing::contact::{Contact, reflected_origin, touch_ground, touch_triangle};
import package::tracing::lights::{admit_light, sample_light};
import package::tracing::path::{
    COPY_SHIFT, ONWARD_RAY, SHADE_DISPATCH, SHADOW_RAY, Sampler, draw_bits, draw_pair, meet_ground, path_sampler, paths,
    queue, stretches, tracing,
};

// Whether the material is that of the matte ground.
override GROUND: bool = false;
// Whether light may pass it, or any other region of the same material.
override SEE_THROUGH: bool = false;

// Russian roulette starts after this many bounces, and after this many more it ends even a white path in time.
const SURE_BOUNCES = 2u;
const LONG_PATH = 24u;

// The first bounce is the one that a picture of one lobe picks from. `diffuse` is what glass leaves of the indirect.
fn shown_light(lobes: Lobes, bounces: u32, diffuse: vec3f) -> vec3f {
    let factors = select(vec2f(1.0), frame.show.xy, bounces == 0u);
    return lobes.direct * factors.x + lobes.indirect * (diffuse * factors.y);
}

// `stored` is the factor on the first bounce's light, which says nothing about how much a path matters.
fn survival_chance(weight: vec3f, bounces: u32) -> f32 {
    let stored = max(frame.show.x, frame.show.y);
    let chance = min(brightest(weight) / stored, select(1.0, 0.85, bounces >= LONG_PATH));
    return select(chance, f32(chance > 0.0), bounces < SURE_BOUNCES);
}

fn bounce_path(index: u32, contact: Contact, surface: SurfaceValues, weight: vec3f, own: Sampler, roulette: f32) {
    let bounces = paths[index].bounces;
    let diffuse = share_beside_glass(surface, read_glass(contact.point));
    let choices = draw_pair(own, 1u);
    let light = sample_light(choices.x, draw_bits(own, 2u), false);
    @if(walk) seed_random(own.stream, own.index);
    let numbers = vec3f(draw_pair(own, 3u), choices.y);
    let bounce = bounce_off(surface, contact.point.view, light.direction, light.pdf, numbers);

    if bounces == 0u {
        paths[index].radiance.a = 1.0;
        paths[index].albedo = bounce.albedo;
        paths[index].normal = surface.coats[0].normal;
        paths[index].distance = dot(contact.point.position - tracing.origins[2], -contact.point.view);
    }
    if EMISSIVE {
        let emitted = read_emission(contact.point) * select(tracing.emission_scale, frame.show.z, bounces == 0u);
        paths[index].radiance += vec4f(admit_light(weight * emitted, bounces), 0.0);
    }
    let incident = select(vec3f(0.0), light.radiance / light.pdf, light.pdf > TINY);
    let lit = admit_light(weight * shown_light(bounce.to_light, bounces, diffuse) * incident, bounces + 1u);
    paths[index].shadow_origin = reflected_origin(contact, light.direction);
    paths[index].shadow_direction = light.direction;
    paths[index].shadow_light = vec4f(lit, 0.0);

    let next_weight = weight * shown_light(bounce.weight, bounces, diffuse);
    let chance = survival_chance(next_weight, bounces);
    paths[index].origin = reflected_origin(contact, bounce.direction);
    paths[index].direction = bounce.direction;
    paths[index].passed = 0.0;
    paths[index].pdf = bounce.pdf;
    paths[index].weight = next_weight / max(chance, TINY);
    paths[index].bounces = bounces + 1u;
    paths[index].pending = select(0u, SHADOW_RAY, brightest(lit) > 0.0) | select(0u, ONWARD_RAY, roulette < chance);
}

@compute @workgroup_size(64)
fn shade_paths(@builtin(global_invocation_id) id: vec3u) {
    let stretch = stretches[SHADE_DISPATCH + tracing.material];
    if id.x >= stretch.y {
        return;
    }
    let index = queue[stretch.x + id.x];
    let is_shadow = SEE_THROUGH && (paths[index].pending & SHADOW_RAY) != 0u;
    var direction = paths[index].direction;
    if is_shadow {
        direction = paths[index].shadow_direction;
    }
    var contact: Contact;
    if GROUND {
        contact = touch_ground(meet_ground(paths[index].origin, direction).xyz, direction);
    } else {
        let copy = paths[index].pending >> COPY_SHIFT;
        contact = touch_triangle(paths[index].triangle, copy, paths[index].weights, direction);
    }
    arrive_at(contact.point);
    let coverage = read_coverage(contact.point);
    // Only glass uses this surface, so a shadow ray through anything else does not read it.
    let passing = passing_light(read_surface(contact.point), contact.point, coverage);
    if is_shadow {
        paths[index].shadow_light *= vec4f(passing.rgb, 1.0) * passing.a;
        if passing.a <= 0.0 {
            paths[index].pending &= ~SHADOW_RAY;
            paths[index].passed = 0.0;
        }
        return;
    }
    let events = paths[index].events;
    let own = path_sampler(index, events);
    let numbers = draw_pair(own, 0u);
    paths[index].events = events + 1u;
    // The camera does not see the back of a one-sided surface, but light does.
    let is_culled = !DOUBLE_SIDED && !contact.front && paths[index].bounces == 0u;
    let stopped = 1.0 - passing.a;
    if is_culled || numbers.x >= stopped {
        paths[index].weight *= select(passing.rgb, vec3f(1.0), is_culled);
    } else {
        let surface = read_surface(contact.point);
        bounce_path(index, contact, surface, paths[index].weight * (coverage / stopped), own, numbers.y);
    }
}
