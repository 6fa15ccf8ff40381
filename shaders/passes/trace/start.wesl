// Starts each path at the camera.

import package::tracing::lights::sample_light;
import package::tracing::path::{
    GROUND_RAY, ONWARD_RAY, Path, draw_bits, draw_pair, meet_ground, path_pixel, path_sampler,
    paths, queue, tracing,
};

// Whether the ground is one that shows only shadows.
override CATCHES_SHADOWS: bool = false;

@compute @workgroup_size(64)
fn start_paths(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= tracing.pixels * tracing.samples {
        return;
    }
    let own = path_sampler(id.x, 0u);
    let at = vec3f(vec2f(path_pixel(id.x)) + draw_pair(own, 0u), 1.0);
    var path: Path;
    path.origin = tracing.origins * at;
    path.direction = normalize(tracing.directions * at);
    path.weight = vec3f(1.0);
    path.pending = ONWARD_RAY;
    path.events = 1u;
    if CATCHES_SHADOWS {
        // The shadow's alpha is the chance that a direction, drawn as it lights the ground, is blocked.
        let ground = meet_ground(path.origin, path.direction);
        path.pending |= select(0u, GROUND_RAY, ground.w > 0.0);
        path.shadow_origin = ground.xyz;
        path.shadow_direction = sample_light(draw_pair(own, 1u).x, draw_bits(own, 2u), true).direction;
        path.shadow_light = vec4f(0.0, 0.0, 0.0, -1.0);
    }
    paths[id.x] = path;
    queue[id.x] = id.x;
}
