// Unit space, in which the mesh without its floor just fits the cube from −1 to 1, and the sources that light it.

import package::lighting::lamp::Lamp;

// How many of the environment's sources are narrow, and so have a layer of the shadow maps each.
override NARROW_SOURCES: u32 = 0;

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
    // How many atlases of visibility there are, and the factor from the stored light to radiance.
    count: f32,
    light_scale: f32,
}

struct Stage {
    // Unit space is (world − centre) · scale.
    centre: vec3f,
    scale: f32,
    // The height of the mesh's floor, and how far above that it may lie.
    floor: f32,
    floor_tolerance: f32,
    // A shadow map reaches this far from the centre: across, and toward its lamp.
    shadow_reach: vec2f,
    sources: array<Lamp, 4>,
    narrow: array<Lamp, 4>,
    atlas: Atlas,
    // 1 if light can pass some of the mesh, which is then dithered into the shadow maps.
    dithered: f32,
}

@group(0) @binding(11) var<uniform> stage: Stage;

fn unit_from_world(position: vec3f) -> vec3f {
    return (position - stage.centre) * stage.scale;
}

// The sources' visibilities, with one's replaced.
fn with_lamp_seen(shares: vec4f, lamp: Lamp, seen: f32) -> vec4f {
    return select(shares, vec4f(seen), vec4u(0u, 1u, 2u, 3u) == vec4u(lamp.source));
}
