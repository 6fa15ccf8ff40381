// Unit space, in which the mesh without its floor just fits the cube from −1 to 1, and the lamps that light it.

// The value of `Lamp.source` for a sun, and of `Lamp.layer` for a lamp with no shadow map.
const SUN = 4u;
const NO_LAYER = -1;

// One of the environment's sources, or a sun.
struct Lamp {
    direction: vec3f,
    // In radians.
    radius: f32,
    irradiance: vec3f,
    source: u32,
    layer: i32,
}

struct Stage {
    // Unit space is (world − centre) · scale.
    centre: vec3f,
    scale: f32,
    // The height of the mesh's lowest point, and how near to that its own floor lies.
    floor: f32,
    floor_tolerance: f32,
    // A shadow map reaches this far from the centre: across, and toward its lamp.
    shadow_reach: vec2f,
    lamps: array<Lamp, 12>,
    lamp_count: u32,
}

@group(0) @binding(11) var<uniform> stage: Stage;

fn unit_from_world(position: vec3f) -> vec3f {
    return (position - stage.centre) * stage.scale;
}

// The cosine of a lamp that has a size, and so still lights a surface while its centre is just below the horizon.
fn lamp_cosine(lamp: Lamp, normal: vec3f) -> f32 {
    let cosine = dot(normal, lamp.direction);
    let above = max(cosine + lamp.radius, 0.0);
    return select(cosine, above * above / (4.0 * lamp.radius), cosine < lamp.radius);
}
