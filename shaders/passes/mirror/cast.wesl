// Casts the ray of each pixel that has a guide. Those that hit anything become paths, which wait to be shaded.

import package::brdf::optics::{MIN_COS, frame_around, sample_visible_normal};
import package::tracing::geometry::{FAR, NO_TRIANGLE, Ray, find_hit};
import package::tracing::path::{COPY_SHIFT, EXTEND_DISPATCH, ONWARD_RAY, meet_ground, path_pixel, paths, tracing};
import package::tracing::reflection::{
    MirrorLobe, USUAL_DISTANCE, pack_reflection, smoothing_width, toward_eye, unpack_lobe, view_depth,
};

// The numbers of `stretches`, so that the first round's length can be counted.
@group(2) @binding(4) var<storage, read_write> stretch_ends: array<atomic<u32>>;
@group(2) @binding(7) var<storage, read_write> counts: array<atomic<u32>>;
@group(2) @binding(9) var<storage, read_write> earlier_queue: array<u32>;
@group(2) @binding(10) var guides: texture_storage_2d<rgba32uint, read>;
@group(2) @binding(11) var reflections: texture_storage_2d<rgba32uint, write>;

// Takes a pixel to two numbers. Of 200,000 such lattices, it leaves the least error under a Gaussian filter.
const LATTICE = mat2x2f(0.27879, 0.39057, 0.34047, 0.95361);
// The share of the lobe that rays are drawn from. The tail beyond it would only add speckles.
const CORE = 0.93;

// The α that a pixel's ray is drawn with. On a curved surface the neighbours that it is averaged with mirror other
// directions anyway, and so stand for a part of its lobe with no noise.
fn drawn_alpha(pixel: vec2u, origin: vec3f, lobe: MirrorLobe) -> f32 {
    // Only its own row is sure to hold guides.
    let across = textureLoad(guides, pixel ^ vec2u(1u, 0u));
    let turn = select(0.0, distance(unpack_lobe(across.w).normal, lobe.normal), across.w != 0u);
    let width = smoothing_width(lobe.alpha, USUAL_DISTANCE, distance(bitcast<vec3f>(across.xyz), origin));
    let squared = lobe.alpha * lobe.alpha;
    return squared * inverseSqrt(squared + 4.0 * turn * turn * width * width + 1e-12);
}

@compute @workgroup_size(64)
fn cast_reflections(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= tracing.pixels {
        return;
    }
    let pixel = path_pixel(id.x);
    let guide = textureLoad(guides, pixel);
    var texel = vec4u(0u);
    if guide.w != 0u {
        let origin = bitcast<vec3f>(guide.xyz);
        let lobe = unpack_lobe(guide.w);
        let axes = frame_around(lobe.normal);
        var view = normalize(toward_eye(origin)) * axes;
        view.z = max(view.z, MIN_COS);
        let numbers = fract(LATTICE * vec2f(vec2i(tracing.corner + pixel)) + 0.5) * vec2f(CORE, 1.0);
        let reflected = reflect(-view, sample_visible_normal(view, drawn_alpha(pixel, origin, lobe), numbers));
        let direction = axes * vec3f(reflected.xy, abs(reflected.z));
        texel = pack_reflection(vec4f(0.0), FAR, view_depth(origin), guide.w);

        let ray = Ray(origin, direction, 0.0, 0u);
        let hit = find_hit(ray, tracing.box_low, tracing.box_step, FAR, false);
        if hit.triangle != NO_TRIANGLE || (tracing.matte != 0u && meet_ground(origin, direction).w > 0.0) {
            let material = select(hit.material, tracing.ground_material, hit.triangle == NO_TRIANGLE);
            paths[id.x].origin = origin;
            paths[id.x].direction = direction;
            paths[id.x].pending = ONWARD_RAY | (hit.copy << COPY_SHIFT);
            paths[id.x].weight = vec3f(1.0);
            paths[id.x].bounces = 0u;
            paths[id.x].events = pixel.x | (pixel.y << 16u);
            paths[id.x].radiance = vec4f(0.0);
            paths[id.x].triangle = hit.triangle;
            paths[id.x].weights = hit.weights;
            paths[id.x].passed = hit.distance;
            paths[id.x].material = material;
            paths[id.x].rank = atomicAdd(&counts[material], 1u);
            earlier_queue[atomicAdd(&stretch_ends[2u * EXTEND_DISPATCH + 1u], 1u)] = id.x;
        }
    }
    textureStore(reflections, pixel, texel);
}
