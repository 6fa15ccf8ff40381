// Turns each material's count of hits into its stretch of the next queue, and sizes the dispatches that follow.

import package::tracing::path::{
    EXTEND_DISPATCH, RESOLVE_DISPATCH, SHADE_DISPATCH, SORT_DISPATCH, stretches, tracing,
};

@group(2) @binding(7) var<storage, read_write> counts: array<u32>;
// The arguments of each indirect dispatch, in the order of `stretches`.
@group(2) @binding(8) var<storage, read_write> workgroups: array<vec4u>;

var<workgroup> queued: atomic<u32>;

fn plan_dispatch(dispatch: u32, start: u32, count: u32) {
    stretches[dispatch] = vec2u(start, count);
    workgroups[dispatch] = vec4u((count + 63u) / 64u, 1u, 1u, 0u);
}

// It runs as one workgroup. The order of the materials in the queue does not matter.
@compute @workgroup_size(64)
fn plan_round(@builtin(local_invocation_index) lane: u32) {
    for (var material = lane; material < arrayLength(&counts); material += 64u) {
        let count = counts[material];
        counts[material] = 0u;
        plan_dispatch(SHADE_DISPATCH + material, atomicAdd(&queued, count), count);
    }
    workgroupBarrier();
    if lane == 0u {
        let live = atomicLoad(&queued);
        plan_dispatch(SORT_DISPATCH, 0u, select(stretches[EXTEND_DISPATCH].y, 0u, live == 0u));
        plan_dispatch(EXTEND_DISPATCH, 0u, live);
        // The pixels take their paths only once the last of those has ended.
        plan_dispatch(RESOLVE_DISPATCH, 0u, select(0u, tracing.pixels, live == 0u));
    }
}
