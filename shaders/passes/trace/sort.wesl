// Makes the next queue: the paths that wait to be shaded, material by material.

import package::tracing::path::{NO_MATERIAL, SHADE_DISPATCH, SORT_DISPATCH, paths, queue, stretches};

@group(2) @binding(7) var<storage, read> earlier_queue: array<u32>;

@compute @workgroup_size(64)
fn sort_paths(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= stretches[SORT_DISPATCH].y {
        return;
    }
    let index = earlier_queue[id.x];
    let material = paths[index].material;
    if material != NO_MATERIAL {
        queue[stretches[SHADE_DISPATCH + material].x + paths[index].rank] = index;
    }
}
