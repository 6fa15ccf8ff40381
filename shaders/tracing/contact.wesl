// What the mesh supplies at a ray's hit, and where the next ray may start.

import package::material::point::{Point, place_frame, unit_or_zero};
import package::tracing::geometry::{TWO_LEVELS, hierarchy_texel, texel_place};
import package::tracing::path::{COPY_SHIFT, meet_ground, paths};

// Whether the material is that of the matte ground.
override GROUND: bool = false;

// Records of three texels: one for each vertex, for each instance's transform, and for each copy's. A transform has a
// column in each texel, and a copy's has its translation in their w.
@group(2) @binding(2) var vertices: texture_storage_2d<rgba32uint, read>;

struct Contact {
    point: Point,
    // The triangle's own normal, on the side that was hit, and whether that is its front.
    facet: vec3f,
    front: bool,
    // How far from the triangle a ray must start, for rounding not to put it on the wrong side.
    clearance: f32,
    // From the triangle to the smooth surface that its normals stand for.
    lift: vec3f,
}

struct Corner {
    normal: vec3f,
    tangent: vec4f,
    uvs: vec4f,
    color: vec4f,
    sides: vec2f,
}

fn vertex_texel(index: u32) -> vec4u {
    return textureLoad(vertices, texel_place(index));
}

fn read_corner(index: u32, transform: mat3x3f) -> Corner {
    let first = vertex_texel(3u * index);
    let last = vertex_texel(3u * index + 2u);
    let tangent = vec4f(unpack2x16snorm(last.x), unpack2x16snorm(last.y));
    let placed = place_frame(transform, bitcast<vec3f>(first.xyz), tangent);
    let uvs = bitcast<vec4f>(vertex_texel(3u * index + 1u));
    let color = vec4f(unpack2x16unorm(last.z), unpack2x16unorm(last.w));
    return Corner(placed.normal, placed.tangent, uvs, color, unpack2x16unorm(first.w));
}

fn read_transform(first: u32) -> mat3x3f {
    return mat3x3f(
        bitcast<vec3f>(vertex_texel(first).xyz),
        bitcast<vec3f>(vertex_texel(first + 1u).xyz),
        bitcast<vec3f>(vertex_texel(first + 2u).xyz),
    );
}

// The move that takes a point up to a corner's tangent plane, if it is below (Hanika 2021).
fn lift_to_plane(from_corner: vec3f, normal: vec3f) -> vec3f {
    return -min(dot(from_corner, normal), 0.0) * normal;
}

fn touch_triangle(triangle: u32, copy: u32, weights: vec2f, direction: vec3f) -> Contact {
    var corner = bitcast<vec3f>(hierarchy_texel(4u * triangle).xyz);
    let placed_edge = hierarchy_texel(4u * triangle + 1u);
    var first = bitcast<vec3f>(placed_edge.xyz);
    var second = bitcast<vec3f>(hierarchy_texel(4u * triangle + 2u).xyz);
    let indices = hierarchy_texel(4u * triangle + 3u);
    var transform = read_transform(placed_edge.w);
    var handedness = 1.0;
    if TWO_LEVELS {
        let outer = read_transform(3u * copy);
        let shift = vec3u(vertex_texel(3u * copy).w, vertex_texel(3u * copy + 1u).w, vertex_texel(3u * copy + 2u).w);
        corner = outer * corner + bitcast<vec3f>(shift);
        first = outer * first;
        second = outer * second;
        transform = outer * transform;
        handedness = select(1.0, -1.0, dot(outer[0], cross(outer[1], outer[2])) < 0.0);
    }
    let a = read_corner(indices.x, transform);
    let b = read_corner(indices.y, transform);
    let c = read_corner(indices.z, transform);
    let shares = vec3f(1.0 - weights.x - weights.y, weights);
    let along = weights.x * first + weights.y * second;
    let facet = handedness * unit_or_zero(cross(unit_or_zero(first), unit_or_zero(second)));

    var contact: Contact;
    contact.front = dot(facet, direction) < 0.0;
    let side = select(-1.0, 1.0, contact.front);
    contact.facet = side * facet;
    contact.point.position = corner + along;
    contact.point.view = -direction;
    contact.point.normal = side * (mat3x3f(a.normal, b.normal, c.normal) * shares);
    contact.point.tangent = side * (mat3x4f(a.tangent, b.tangent, c.tangent) * shares);
    contact.point.uvs = mat3x4f(a.uvs, b.uvs, c.uvs) * shares;
    contact.point.color = mat3x4f(a.color, b.color, c.color) * shares;
    let sides = mat3x2f(a.sides, b.sides, c.sides) * shares;
    contact.point.inside = select(sides.y, sides.x, contact.front);
    // Rounding grows with the coordinates, but only those along the normal move a point off the triangle.
    contact.clearance = 2e-5 + 2e-6 * dot(abs(corner) + abs(first) + abs(second), abs(facet));
    contact.lift = shares.x * lift_to_plane(along, side * a.normal)
        + shares.y * lift_to_plane(along - first, side * b.normal)
        + shares.z * lift_to_plane(along - second, side * c.normal);
    return contact;
}

fn touch_ground(position: vec3f, direction: vec3f) -> Contact {
    var contact: Contact;
    contact.facet = vec3f(0.0, 1.0, 0.0);
    contact.front = true;
    contact.point.position = position;
    contact.point.view = -direction;
    contact.point.normal = contact.facet;
    contact.point.color = vec4f(1.0);
    return contact;
}

// The hit that a path waits with, which its ray in this direction has made.
fn touch_hit(path: u32, direction: vec3f) -> Contact {
    if GROUND {
        return touch_ground(meet_ground(paths[path].origin, direction).xyz, direction);
    }
    return touch_triangle(paths[path].triangle, paths[path].pending >> COPY_SHIFT, paths[path].weights, direction);
}

// The origin of a ray that is reflected. A grazing one leaves from the smooth surface, or the facets of a coarse mesh
// would shadow it in steps.
fn reflected_origin(contact: Contact, direction: vec3f) -> vec3f {
    let grazing = saturate(1.0 - 4.0 * dot(contact.facet, direction));
    return contact.point.position + contact.clearance * contact.facet + grazing * contact.lift;
}
