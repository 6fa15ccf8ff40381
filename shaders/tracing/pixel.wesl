// What a traced pixel keeps beside its mean radiance: means over its paths, packed into one texel.

struct Guides {
    // The mean square of the radiance's mean channel.
    square: f32,
    // These count as 0 where a path found no surface.
    albedo: vec3f,
    distance: f32,
    normal: vec3f,
}

// Packing half floats is an optional feature, so a distance is stored as its logarithm, which spans this many octaves.
const MOST_DOUBLINGS = 16.0;

fn pack_guides(guides: Guides) -> vec4u {
    let last = pack2x16unorm(vec2f(guides.albedo.b, log2(1.0 + abs(guides.distance)) / MOST_DOUBLINGS));
    let normal = pack4x8snorm(vec4f(guides.normal, 0.0));
    return vec4u(bitcast<u32>(guides.square), pack2x16unorm(guides.albedo.rg), last, normal);
}

fn unpack_guides(texel: vec4u) -> Guides {
    let last = unpack2x16unorm(texel.z);
    let albedo = vec3f(unpack2x16unorm(texel.y), last.x);
    return Guides(bitcast<f32>(texel.x), albedo, exp2(MOST_DOUBLINGS * last.y) - 1.0, unpack4x8snorm(texel.w).xyz);
}
