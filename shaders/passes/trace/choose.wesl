// Passes the hits of a material with zones on to their regions' own materials, which shade them in the next round.

import package::material::surface::arrive_at;
import package::material::zones::find_regions;
import package::tracing::contact::touch_triangle;
import package::tracing::path::{CHOSEN, COPY_SHIFT, SHADE_DISPATCH, SHADOW_RAY, paths, queue, stretches, tracing};

@compute @workgroup_size(64)
fn choose_regions(@builtin(global_invocation_id) id: vec3u) {
    let stretch = stretches[SHADE_DISPATCH + tracing.material];
    if id.x >= stretch.y {
        return;
    }
    let index = queue[stretch.x + id.x];
    let pending = paths[index].pending;
    let direction = select(paths[index].direction, paths[index].shadow_direction, (pending & SHADOW_RAY) != 0u);
    let point = touch_triangle(paths[index].triangle, pending >> COPY_SHIFT, paths[index].weights, direction).point;
    arrive_at(point);
    paths[index].material = tracing.first_region + find_regions(point).own;
    paths[index].pending = pending | CHOSEN;
}
