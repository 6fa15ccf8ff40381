// What the mesh supplies at a fragment or a ray's hit. Directions are in the world.

struct Point {
    // In unit space, where the mesh without its floor just fits the cube from −1 to 1.
    position: vec3f,
    // The unit vector toward the eye, or back along the ray.
    view: vec3f,
    // As interpolated, and on the side that is seen.
    normal: vec3f,
    // With the bitangent's sign in w.
    tangent: vec4f,
    // Both sets of texture coordinates.
    uvs: vec4f,
    color: vec4f,
    // For shadow maps: how far the smooth surface that the normals stand for lies above the triangle, in unit space.
    bulge: f32,
    // The width that patterns are to be filtered over.
    footprint: f32,
    // For zones: above a half where the side that is seen is inside a vessel.
    inside: f32,
}

// The footprint of a point of no mesh.
const BOUNDLESS = 1e6;

// A point of no mesh: its normal is +z, anisotropy runs along +x, normal maps have no tangent to lean along, and
// patterns are at their means.
fn bare_point(uv: vec2f) -> Point {
    let up = vec3f(0.0, 0.0, 1.0);
    return Point(vec3f(0.0), up, up, vec4f(0.0), vec4f(uv, uv), vec4f(1.0), 0.0, BOUNDLESS, 0.0);
}

struct TangentFrame {
    normal: vec3f,
    tangent: vec4f,
}

fn unit_or_zero(vector: vec3f) -> vec3f {
    return vector * inverseSqrt(max(dot(vector, vector), 1e-30));
}

// A vertex's normal and tangent under an instance's transform, which may mirror.
fn place_frame(transform: mat3x3f, normal: vec3f, tangent: vec4f) -> TangentFrame {
    // Scaled to about 1, so that the products below hold for a mesh in any unit.
    let size = abs(transform[0]) + abs(transform[1]) + abs(transform[2]);
    let axes = transform * (1.0 / max(size.x + size.y + size.z, 1e-30));
    let cofactors = mat3x3f(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
    let handedness = select(1.0, -1.0, dot(axes[0], cofactors[0]) < 0.0);
    let placed_tangent = vec4f(unit_or_zero(axes * tangent.xyz), tangent.w * handedness);
    return TangentFrame(unit_or_zero(cofactors * normal) * handedness, placed_tangent);
}
