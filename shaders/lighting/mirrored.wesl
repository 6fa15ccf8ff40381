// What glossy lobes see of the scene, in real time. One lobe at each pixel has had a ray, and the rays' results have
// been filtered over the picture.

import package::brdf::anisotropy::mean_alpha;
import package::brdf::lobes::GlossyLobe;
import package::brdf::values::{CoatValues, SurfaceValues};
import package::lighting::frame::frame;
import package::material::description::{COATS, METAL, SPLIT_NORMALS};
import package::material::point::Point;
import package::tracing::reflection::{MirrorLobe, ROUGHEST_MIRROR, unpack_reflection, view_depth};

// It is a storage texture because the sixteen sampled ones are taken.
@group(0) @binding(18) var mirrored_map: texture_storage_2d<rgba32uint, read>;

// Two bits for each of nine taps, which hold its offset plus 1: first the nearest texel, then the other three that a
// bilinear filter reads, and then the rest.
const TAP_ORDER = vec2u(0x8499u, 0x21a5u);

struct MirrorImage {
    // The lobe's mean radiance from surfaces, the share of it that they block, and how far away they are.
    radiance: vec3f,
    blocked: f32,
    distance: f32,
    // The lobe's α, and how far all that is to be trusted over the cache.
    alpha: f32,
    weight: f32,
    // 1 if the rays can tell how much of a lamp is hidden, and 0 where the pixel's normals vary too much for that.
    sharpness: f32,
}

fn blurred_alpha(coat: CoatValues) -> f32 {
    return sqrt(mean_alpha(coat) * mean_alpha(coat) + coat.blur);
}

// The lobe that gets the ray: that of glossy metal, which is by far the brighter, or else the top coat's.
fn mirror_lobe(surface: SurfaceValues) -> MirrorLobe {
    let top = surface.coats[0];
    let last = surface.coats[COATS - 1u];
    // Refraction widens a buried lobe.
    let buried = blurred_alpha(last) * select(1.0, mix(1.0, max(top.ior, 1.0), top.weight), COATS > 1u);
    let is_metal = METAL && !SPLIT_NORMALS && surface.metallic > 0.5 && buried < 0.7 * ROUGHEST_MIRROR;
    let takes_last = is_metal || top.weight < 0.5 || buried < blurred_alpha(top);
    return MirrorLobe(select(top.normal, last.normal, takes_last), select(blurred_alpha(top), buried, takes_last));
}

// How much of a lobe's light is taken from the rays. One that is far rougher than theirs is left to the cache.
fn mirrored_share(mirrored: MirrorImage, lobe: GlossyLobe) -> f32 {
    let widest = 2.0 * mirrored.alpha + 0.1;
    let share = mirrored.weight * saturate(1.5 - 0.5 * lobe.shape.alpha_squared / (widest * widest));
    return select(share, 0.0, lobe.indirect);
}

// At an edge the pixel's own ray may be another surface's, and then its neighbours stand in.
fn read_mirrored(pixel: vec2f, surface: SurfaceValues, point: Point) -> MirrorImage {
    let lobe = mirror_lobe(surface);
    let at = pixel * frame.mirror_scale;
    let depth = view_depth(point.position);
    let tolerance = 3.0 * point.footprint / max(frame.mirror_scale.y, 0.1) + 1e-3;
    let is_enlarged = any(frame.mirror_scale < vec2f(1.0));
    let has_ray = lobe.alpha < ROUGHEST_MIRROR * min(frame.mirror_size.x, 1.0);
    let toward = select(vec2f(-1.0), vec2f(1.0), fract(at) >= vec2f(0.5));
    var light = vec4f(0.0);
    var nearest = 1e9;
    var total = 0.0;
    var tap = 0u;
    while has_ray && tap < 9u && (total < 0.5 || (is_enlarged && tap < 4u)) {
        let offset = vec2f(vec2i((TAP_ORDER >> vec2u(2u * tap)) & vec2u(3u)) - 1);
        let place = clamp(floor(at) + offset * toward, vec2f(0.0), frame.mirror_size - 1.0);
        let texel = textureLoad(mirrored_map, vec2i(place));
        let other = unpack_reflection(texel);
        let tent = max(1.0 - abs(place + 0.5 - at), vec2f(0.1));
        let turn = other.lobe.normal - lobe.normal;
        let is_alike = texel.w != 0u && abs(other.depth - depth) < tolerance;
        let weight = select(0.0, tent.x * tent.y / (1.0 + 50.0 * dot(turn, turn)), is_alike);
        nearest = min(nearest, select(nearest, other.distance, is_alike));
        total += weight;
        light += weight * other.light;
        tap++;
    }
    light /= max(total, 1e-9);
    let weight = select(0.0, saturate(3.5 * (1.0 - lobe.alpha / ROUGHEST_MIRROR)), total > 0.0);
    let sharpness = saturate(1.5 - 2.5 * surface.coats[0].blur / (lobe.alpha * lobe.alpha + 1e-3));
    return MirrorImage(light.rgb, light.a, nearest, lobe.alpha, weight, sharpness);
}
