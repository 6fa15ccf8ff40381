// A mesh's vertex, with its instance.

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uvs: vec4f,
    @location(3) tangent: vec4f,
    @location(4) color: vec4f,
    // How far its front and its back are inside a vessel.
    @location(9) sides: vec2f,
    // The columns of `world_from_part`.
    @location(5) x: vec3f,
    @location(6) y: vec3f,
    @location(7) z: vec3f,
    @location(8) origin: vec3f,
}

fn world_position(vertex: Vertex) -> vec3f {
    return mat3x3f(vertex.x, vertex.y, vertex.z) * vertex.position + vertex.origin;
}
