// Unit space, in which the mesh without its floor just fits the cube from −1 to 1, and the lamps that light it.

// How many lamps are narrow, and so have a layer of the shadow maps each.
override NARROW_LAMPS: u32 = 0;

// One of the environment's sources, or a sun.
struct Lamp {
    direction: vec3f,
    // In radians.
    radius: f32,
    irradiance: vec3f,
    // Which of the sources it is, or 4 for a sun.
    source: u32,
    // 0 if matte ground hides it, or else 1.
    risen: f32,
}

// Where the light cache lies in its textures.
struct Atlas {
    // A position's place among a volume's nodes is position · per_unit + origin.
    origin: vec3f,
    per_unit: f32,
    nodes: vec3f,
    // The width of the floor's map in texels. The whole plane is contracted into it.
    floor_side: f32,
    texel: vec3f,
    floor_reach: f32,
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
    sources: array<Lamp, 4>,
    // The narrow sources, and then the suns.
    narrow: array<Lamp, 12>,
    atlas: Atlas,
    // 1 if light can pass some of the mesh, which is then dithered into the shadow maps.
    dithered: f32,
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

// The sources' visibilities, with this lamp's replaced if it is one of the sources.
fn with_lamp_seen(shares: vec4f, lamp: Lamp, seen: f32) -> vec4f {
    return select(shares, vec4f(seen), vec4u(0u, 1u, 2u, 3u) == vec4u(lamp.source));
}

fn is_sun(lamp: Lamp) -> bool {
    return lamp.source == 4u;
}
