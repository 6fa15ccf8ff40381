// Makes the next queue: the paths that wait to be shaded, material by material.

import package::tracing::path::{NO_MATERIAL, paths, queue, tracing};

@group(2) @binding(7) var<storage, read> earlier_queue: array<u32>;
// Where each material's paths start.
@group(2) @binding(8) var<storage, read> starts: array<u32>;

@compute @workgroup_size(64)
fn sort_paths(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= tracing.queue_length {
        return;
    }
    let index = earlier_queue[id.x];
    let material = paths[index].material;
    if material != NO_MATERIAL {
        queue[starts[material] + paths[index].rank] = index;
    }
}
