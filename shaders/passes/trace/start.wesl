// Starts each path at the camera.

import package::lighting::frame::shadow_fade;
import package::tracing::lights::{Site, sample_light, total_light_weight};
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
        let light = sample_light(Site(ground.xyz, true), draw_pair(own, 1u).x, draw_bits(own, 2u));
        path.shadow_direction = light.direction;
        path.reach = light.reach;
        path.aimed = light.aimed;
        // Where no light falls there is no shadow.
        let is_lit = total_light_weight(Site(ground.xyz, true)) > 1e-30 && light.direction.y > 0.0;
        path.shadow_light = vec4f(0.0, 0.0, 0.0, -select(0.0, shadow_fade(at.xy, ground.xyz), is_lit));
    }
    paths[id.x] = path;
    queue[id.x] = id.x;
}
