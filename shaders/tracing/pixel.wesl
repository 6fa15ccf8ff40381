// What a traced pixel keeps beside its mean radiance: means over its paths, packed into one texel.

struct Guides {
    // The mean square of the radiance's mean channel.
    square: f32,
    // These count as 0 where a path found no surface.
    albedo: vec3f,
    distance: f32,
    normal: vec3f,
}

fn pack_guides(guides: Guides) -> vec4u {
    let last = pack2x16float(vec2f(guides.albedo.b, min(guides.distance, 6e4)));
    let normal = pack4x8snorm(vec4f(guides.normal, 0.0));
    return vec4u(bitcast<u32>(guides.square), pack2x16float(guides.albedo.rg), last, normal);
}

fn unpack_guides(texel: vec4u) -> Guides {
    let last = unpack2x16float(texel.z);
    let albedo = vec3f(unpack2x16float(texel.y), last.x);
    return Guides(bitcast<f32>(texel.x), albedo, last.y, unpack4x8snorm(texel.w).xyz);
}
