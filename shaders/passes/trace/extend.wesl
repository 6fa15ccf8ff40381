// Traces each path's shadow ray and then its onward ray, until one needs a material. It counts the hits of each.

import package::tracing::geometry::{Hit, NO_TRIANGLE, Ray, find_hit, hit_order, see_through};
import package::tracing::lights::{admit_light, escaped_radiance};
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
    var escaped = false;
    for (var turn = 0; turn < 2 && (pending & (SHADOW_RAY | ONWARD_RAY)) != 0u; turn++) {
        let is_shadow = (pending & SHADOW_RAY) != 0u;
        let ray = Ray(
            select(onward.origin, shadow.origin, is_shadow),
            select(onward.direction, shadow.direction, is_shadow),
            // Only the ray that goes first can be under way already.
            select(0.0, paths[index].passed, turn == 0),
            passed_order,
        );
        let hit = find_hit(ray, tracing.box_low, tracing.box_step, tracing.opaque != 0u, is_shadow);
        let meets_ground = tracing.matte != 0u && meet_ground(ray.origin, ray.direction).w > 0.0;
        if hit.triangle != NO_TRIANGLE && (!is_shadow || see_through[hit.material] != 0u) {
            waiting = hit;
            break;
        }
        if is_shadow {
            gained += select(vec4f(0.0), paths[index].shadow_light, hit.triangle == NO_TRIANGLE && !meets_ground);
            pending &= ~SHADOW_RAY;
        } else if meets_ground {
            waiting.material = tracing.ground_material;
            break;
        } else if (pending & GROUND_RAY) != 0u {
            gained.a += 1.0;
            pending = SHADOW_RAY;
        } else {
            // The camera's own rays leave the background to the composition.
            escaped = bounces > 0u;
            pending = 0u;
        }
    }
    if escaped {
        let radiance = paths[index].weight * escaped_radiance(onward.direction, paths[index].pdf);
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
