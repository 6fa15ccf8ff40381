// Numbers in fewer bits. Packing half floats is an optional feature, so wide ranges are stored as logarithms.

// Takes a number that is not negative to 0 to 1, evenly over this many octaves about 1. 0 stays exactly 0.
fn to_octaves(number: f32, octaves: f32) -> f32 {
    return log2(1.0 + number * exp2(0.5 * octaves)) / octaves;
}

fn from_octaves(share: f32, octaves: f32) -> f32 {
    return (exp2(share * octaves) - 1.0) * exp2(-0.5 * octaves);
}

// A direction as a point of the square from −1 to 1 (Cigolle et al. 2014).
fn to_octahedral(direction: vec3f) -> vec2f {
    let flat = direction.xz / (abs(direction.x) + abs(direction.y) + abs(direction.z) + 1e-20);
    let folded = (1.0 - abs(flat.yx)) * select(vec2f(-1.0), vec2f(1.0), flat >= vec2f(0.0));
    return select(folded, flat, direction.y >= 0.0);
}

fn from_octahedral(at: vec2f) -> vec3f {
    let height = 1.0 - abs(at.x) - abs(at.y);
    let flat = at + select(vec2f(-1.0), vec2f(1.0), at >= vec2f(0.0)) * min(height, 0.0);
    return normalize(vec3f(flat.x, height, flat.y));
}

// Ward's RGBE: three channels of eight bits, and an exponent that they share.
fn pack_color(color: vec3f) -> u32 {
    let exponent = clamp(ceil(log2(max(max(color.r, color.g), max(color.b, 1e-30)))), -100.0, 100.0);
    return pack4x8unorm(vec4f(color * exp2(-exponent), (exponent + 128.0) / 255.0));
}

fn unpack_color(bits: u32) -> vec3f {
    return unpack4x8unorm(bits).rgb * exp2(f32(bits >> 24u) - 128.0);
}
