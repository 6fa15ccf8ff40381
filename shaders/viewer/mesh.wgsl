// Draws a mesh with whichever model this file is joined to. The result is linear, with premultiplied coverage.

// 0 is opaque, 1 masked, 2 blended.
override BLEND: u32 = 0;
override DOUBLE_SIDED: bool = false;
override EMISSIVE: bool = false;

// The largest half float, less a margin.
const BRIGHTEST = 65000.0;

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uvs: vec4f,
    @location(3) tangent: vec4f,
    @location(4) color: vec4f,
    // The columns of `world_from_part`.
    @location(5) x: vec3f,
    @location(6) y: vec3f,
    @location(7) z: vec3f,
    @location(8) origin: vec3f,
}

struct Fragment {
    @builtin(position) position: vec4f,
    // At the centroid, because extrapolating past a thin triangle's edge makes sparkles under MSAA.
    @location(0) @interpolate(perspective, centroid) view: vec3f,
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
    @location(2) uvs: vec4f,
    @location(3) tangent: vec4f,
    @location(4) color: vec4f,
}

fn unit_or_zero(vector: vec3f) -> vec3f {
    return vector * inverseSqrt(max(dot(vector, vector), 1e-30));
}

@vertex
fn mesh_vertex(vertex: Vertex) -> Fragment {
    let world = mat3x3f(vertex.x, vertex.y, vertex.z) * vertex.position + vertex.origin;
    // Scaled to about 1, so that the products below hold for a mesh in any unit.
    let size = abs(vertex.x) + abs(vertex.y) + abs(vertex.z);
    let axes = frame.environment_from_world * mat3x3f(vertex.x, vertex.y, vertex.z) * (1.0 / max(size.x + size.y + size.z, 1e-30));
    let cofactors = mat3x3f(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
    let handedness = select(1.0, -1.0, dot(axes[0], cofactors[0]) < 0.0);
    return Fragment(
        frame.clip_from_world * vec4f(world, 1.0),
        frame.environment_from_world * (frame.eye.xyz - world * frame.eye.w),
        unit_or_zero(cofactors * vertex.normal) * handedness,
        vertex.uvs,
        vec4f(unit_or_zero(axes * vertex.tangent.xyz), vertex.tangent.w * handedness),
        vertex.color,
    );
}

// Radiance toward the view, with the lobes that the frame shows. Occlusion dims only the environment.
fn shade(surface: Surface, view: vec3f, occlusion: f32) -> vec3f {
    let pixel = prepare(surface, view);
    var total = ambient(pixel);
    total = Lobes(total.direct * occlusion, total.indirect * occlusion);
    for (var index = 0u; index < SUNS; index++) {
        let sun = frame.suns[index];
        let lobes = light(pixel, sun.direction);
        total = Lobes(total.direct + lobes.direct * sun.irradiance, total.indirect + lobes.indirect * sun.irradiance);
    }
    return total.direct * frame.show.x + total.indirect * indirect_gain(surface) * frame.show.y;
}

@fragment
fn mesh_fragment(fragment: Fragment, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let side = select(1.0, -1.0, DOUBLE_SIDED && !front);
    let point = Point(normalize(fragment.view), side * fragment.normal, side * fragment.tangent, fragment.uvs, fragment.color);
    let surface = read_surface(point);
    let occlusion = read_number(OCCLUSION, point.uvs, 0.0, 1.0);
    var color = vec3f(0.0);
    if EMISSIVE {
        color = read_color(EMISSION, point.uvs, 0.0, 1e9) * frame.show.z;
    }
    let opacity = read_number(OPACITY, point.uvs, 0.0, 1.0) * select(1.0, point.color.a, VERTEX_COLORS);
    if BLEND == 1u && opacity < material.cutoff {
        discard;
    }
    seed_random(fragment.position.xy);
    let samples = select(1u, frame.samples, STOCHASTIC);
    for (var sample = 0u; sample < samples; sample++) {
        color += shade(surface, point.view, occlusion) / f32(samples);
    }
    return vec4f(min(color, vec3f(BRIGHTEST)), 1.0) * select(1.0, opacity, BLEND == 2u);
}
