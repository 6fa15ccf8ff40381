// Traces each path's shadow ray and then its onward ray, until one needs a material. It counts the hits of each.

import package::lighting::lamp::ENDLESS;
import package::tracing::geometry::{Hit, NO_TRIANGLE, Ray, find_hit, hit_order, see_through};
import package::tracing::lights::{admit_light, radiance_along};
import package::tracing::path::{
    CHOSEN, COPY_SHIFT, EXTEND_DISPATCH, GROUND_RAY, NO_MATERIAL, ONWARD_RAY, SHADOW_RAY, meet_ground, paths, queue,
    stretches, tracing,
};

@group(2) @binding(7) var<storage, read_write> counts: array<atomic<u32>>;
// A copy of the queue, from which the next one is sorted.
@group(2) @binding(9) var<storage, read_write> earlier_queue: array<u32>;

@compute @workgroup_size(64)
fn extend_paths(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= stretches[EXTEND_DISPATCH].y {
        return;
    }
    let index = queue[id.x];
    earlier_queue[id.x] = index;
    let onward = Ray(paths[index].origin, paths[index].direction, 0.0, 0u);
    let shadow = Ray(paths[index].shadow_origin, paths[index].shadow_direction, 0.0, 0u);
    let bounces = paths[index].bounces;
    let is_chosen = (paths[index].pending & CHOSEN) != 0u;
    let passed_order = hit_order(paths[index].triangle, paths[index].pending >> COPY_SHIFT);
    var pending = select(paths[index].pending & (CHOSEN - 1u), 0u, is_chosen);
    var waiting = Hit(NO_TRIANGLE, select(NO_MATERIAL, paths[index].material, is_chosen), vec2f(0.0), 0.0, 0u);
    var gained = vec4f(0.0);
    // The stretch of the onward ray that has been traced.
    var traced = vec2f(0.0);
    // Rounding may have taken a reach beyond `ENDLESS`, which stands for the distance to no ground at all.
    @if(lamps) let ends = vec2f(min(paths[index].reach, ENDLESS), paths[index].aimed);
    @else let ends = vec2f(ENDLESS);
    for (var turn = 0; turn < 2 && (pending & (SHADOW_RAY | ONWARD_RAY)) != 0u; turn++) {
        let is_shadow = (pending & SHADOW_RAY) != 0u;
        let ray = Ray(
            select(onward.origin, shadow.origin, is_shadow),
            select(onward.direction, shadow.direction, is_shadow),
            // Only the ray that goes first can be under way already.
            select(0.0, paths[index].passed, turn == 0),
            passed_order,
        );
        let reach = select(ENDLESS, ends.x, is_shadow);
        // A ray that is aimed at an emitter must find out whether that is the first thing that it meets.
        let is_aimed = ends.y < ENDLESS;
        let hit = find_hit(ray, tracing.box_low, tracing.box_step, reach, is_shadow && !is_aimed);
        let ground = meet_ground(ray.origin, ray.direction);
        let to_ground = select(ENDLESS, distance(ground.xyz, ray.origin), tracing.matte != 0u && ground.w > 0.0);
        // The camera sees only the shadow on a sweep.
        let meets_ground = to_ground < reach && (pending & GROUND_RAY) == 0u;
        traced = select(vec2f(ray.passed, min(hit.distance, to_ground)), traced, is_shadow);
        if hit.triangle != NO_TRIANGLE && (!is_shadow || see_through[hit.material] != 0u || hit.distance > ends.y) {
            waiting = hit;
            break;
        }
        if is_shadow {
            let arrives = hit.triangle == NO_TRIANGLE && !meets_ground && !is_aimed;
            gained += select(vec4f(0.0), paths[index].shadow_light, arrives);
            pending &= ~SHADOW_RAY;
        } else if meets_ground {
            waiting.material = tracing.ground_material;
            break;
        } else if (pending & GROUND_RAY) != 0u {
            gained.a -= paths[index].shadow_light.a;
            pending = SHADOW_RAY;
        } else {
            pending = 0u;
        }
    }
    // The camera sees no lamp, and leaves the background to the composition.
    @if(lamps) let may_meet_light = traced.y > 0.0;
    @else let may_meet_light = traced.y >= ENDLESS;
    if may_meet_light && bounces > 0u {
        let radiance = paths[index].weight * radiance_along(onward.origin, onward.direction, paths[index].pdf, traced);
        gained += vec4f(admit_light(radiance, bounces), 0.0);
    }
    paths[index].radiance += gained;
    paths[index].material = waiting.material;
    if waiting.material != NO_MATERIAL {
        paths[index].pending = select(pending | (waiting.copy << COPY_SHIFT), paths[index].pending ^ CHOSEN, is_chosen);
        paths[index].rank = atomicAdd(&counts[waiting.material], 1u);
        if !is_chosen {
            paths[index].triangle = waiting.triangle;
            paths[index].passed = waiting.distance;
            paths[index].weights = waiting.weights;
        }
    }
}
