// Normals and tangents that vary. A normal map's mip levels keep, in their alpha, how much the normals vary within
// each texel.

// The variance is that of red and green together, whose root is at most 1 over this.
const DEVIATION_SCALE = 1.4;

fn variance_from_alpha(alpha: f32) -> f32 {
    let deviation = (1.0 - alpha) / DEVIATION_SCALE;
    return deviation * deviation;
}

fn alpha_from_variance(variance: f32) -> f32 {
    return 1.0 - DEVIATION_SCALE * sqrt(max(variance, 0.0));
}

// What a normal adds to α² if it changes so much from one pixel to the next, across and down.
fn blur_of_slopes(across: vec3f, down: vec3f) -> f32 {
    // A box filter would give 1/12; a little more also hides the steps between pixels.
    return min(0.12 * (dot(across, across) + dot(down, down)), 0.1);
}

// A normal that faces away is tipped until it just faces the eye.
fn facing(normal: vec3f, view: vec3f) -> vec3f {
    return normalize(normal + view * max(1e-3 - dot(normal, view), 0.0));
}

// The tangent of a mesh that has no UVs. It runs up the profile of a pot, or from the axis where the pot is level.
// `outward` is any vector from the pot's axis to the point.
fn profile_tangent(normal: vec3f, up: vec3f, outward: vec3f) -> vec3f {
    let by_normal = cross(up, normal);
    let by_position = cross(up, outward);
    let side = select(-0.02, 0.02, dot(by_normal, by_position) >= 0.0);
    return cross(normal, by_normal + side * by_position * inverseSqrt(dot(by_position, by_position) + 1e-12));
}

// Turns a direction in the tangent plane anticlockwise.
fn turn_direction(direction: vec2f, angle: f32) -> vec2f {
    return direction * cos(angle) + vec2f(-direction.y, direction.x) * sin(angle);
}
