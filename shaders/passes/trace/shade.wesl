// Shades one material's hits: each path passes through, or bounces and aims a shadow ray at a light.

import package::brdf::optics::{Lobes, TINY};
import package::brdf::values::SurfaceValues;
import package::color::{brightest, channel_mean};
import package::lighting::frame::frame;
import package::lighting::lamp::ENDLESS;
import package::lighting::mirrored::mirror_lobe;
import package::lighting::traced::bounce_off;
import package::material::apparent::{base_color, share_beside_glass};
import package::material::description::{DOUBLE_SIDED, EMISSIVE};
import package::material::glass::passing_light;
import package::material::surface::{arrive_at, read_coverage, read_emission, read_glass, read_surface};
import package::random::seed_random;
import package::tracing::contact::{Contact, reflected_origin, touch_hit};
import package::tracing::lights::{Site, admit_light, emission_share, sample_light};
import package::tracing::path::{
    ONWARD_RAY, SHADE_DISPATCH, SHADOW_RAY, Sampler, draw_bits, draw_pair, path_albedo, path_sampler, paths, queue,
    stretches, tracing,
};

// Whether light may pass it, or any other region of the same material.
override SEE_THROUGH: bool = false;

// Russian roulette starts after this many bounces, and after this many more it ends even a white path in time.
const SURE_BOUNCES = 2u;
const LONG_PATH = 24u;
// A surface that is smoother than this, and has no diffuse light, shows what it mirrors as sharply as a texture.
const MIRROR_ALPHA = 0.01;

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

// The first surface guides the denoiser, or the first one that is seen in a mirror.
fn note_guides(index: u32, contact: Contact, surface: SurfaceValues, albedo: vec3f, is_first: bool) {
    let is_diffuse = brightest(base_color(surface)) * (1.0 - surface.metallic) > 0.005;
    let is_mirror = mirror_lobe(surface).alpha < MIRROR_ALPHA && !is_diffuse;
    let seen = albedo * select(path_albedo(index), vec3f(1.0), is_first);
    paths[index].albedo = vec2u(pack2x16unorm(seen.rg), pack2x16unorm(seen.bb));
    paths[index].normal = pack4x8snorm(vec4f(surface.coats[0].normal, f32(is_mirror)));
    if is_first {
        paths[index].radiance.a = 1.0;
        paths[index].distance = dot(contact.point.position - tracing.origins[2], -contact.point.view);
    }
}

fn bounce_path(index: u32, contact: Contact, surface: SurfaceValues, weight: vec3f, own: Sampler, roulette: f32) {
    let bounces = paths[index].bounces;
    let diffuse = share_beside_glass(surface, read_glass(contact.point));
    let choices = draw_pair(own, 1u);
    let light = sample_light(Site(contact.point.position, false), choices.x, draw_bits(own, 2u));
    @if(walk) seed_random(own.stream, own.index);
    let numbers = vec3f(draw_pair(own, 3u), choices.y);
    let bounce = bounce_off(surface, contact.point.view, light.direction, light.pdf, numbers);

    let is_guide = bounces == 0u || (paths[index].normal >> 24u) != 0u;
    if is_guide {
        note_guides(index, contact, surface, bounce.albedo, bounces == 0u);
    }
    if EMISSIVE {
        var factor = tracing.emission_scale;
        @if(lamps) {
            let cosine = dot(contact.facet, contact.point.view);
            factor *= emission_share(paths[index].origin, paths[index].pdf, paths[index].passed, cosine);
        }
        let own_light = read_emission(contact.point) * select(factor, frame.show.z, bounces == 0u);
        let emitted = admit_light(weight * own_light, bounces);
        paths[index].radiance += vec4f(emitted, 0.0);
        paths[index].emission += select(0.0, channel_mean(emitted), is_guide);
    }
    let incident = select(vec3f(0.0), light.radiance / light.pdf, light.pdf > TINY);
    // An emitter's light is clamped once it is known.
    let clamped_as = select(bounces + 1u, 0u, light.aimed < ENDLESS);
    let lit = admit_light(weight * shown_light(bounce.to_light, bounces, diffuse) * incident, clamped_as);
    let shadow_origin = reflected_origin(contact, light.direction);
    paths[index].shadow_origin = shadow_origin;
    paths[index].shadow_direction = light.direction;
    @if(lamps) {
        // The ray starts a little off the surface, and must still arrive at the point that was drawn.
        let toward = light.direction + (contact.point.position - shadow_origin) / light.reach;
        paths[index].shadow_direction = normalize(toward);
        paths[index].reach = light.reach * length(toward);
        paths[index].aimed = select(ENDLESS, light.aimed * length(toward), light.aimed < ENDLESS);
    }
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
    @if(lamps) let is_shadow = (paths[index].pending & SHADOW_RAY) != 0u;
    @else let is_shadow = SEE_THROUGH && (paths[index].pending & SHADOW_RAY) != 0u;
    var direction = paths[index].direction;
    if is_shadow {
        direction = paths[index].shadow_direction;
    }
    let contact = touch_hit(index, direction);
    arrive_at(contact.point);
    let coverage = read_coverage(contact.point);
    // Only glass uses this surface, so a shadow ray through anything else does not read it.
    let passing = passing_light(read_surface(contact.point), contact.point, coverage);
    if is_shadow {
        @if(lamps) let has_arrived = paths[index].passed > paths[index].aimed;
        @else let has_arrived = false;
        if has_arrived {
            let light = paths[index].shadow_light.rgb * read_emission(contact.point) * coverage;
            paths[index].radiance += vec4f(admit_light(light, paths[index].bounces), 0.0);
        }
        paths[index].shadow_light *= vec4f(passing.rgb, 1.0) * passing.a;
        if passing.a <= 0.0 || has_arrived {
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
