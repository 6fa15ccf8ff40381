// The camera and the lights. Everything is in the world.

import package::environment::lookup::Source;

// How many sources the environment has, and how many spots stand for its lamps in highlights.
override SOURCES: u32 = 0;
override SPOTS: u32 = 0;
// How many suns there are.
override SUNS: u32 = 0;
// Whether the environment may be rotated.
override ROTATED: bool = false;

// The angular radius that gives a sun's shadows their penumbra: that of our own.
const SUN_RADIUS = 0.00465;

struct Sun {
    direction: vec3f,
    irradiance: f32,
}

struct Frame {
    clip_from_world: mat4x4f,
    // A point, or with w = 0 the direction toward an orthographic camera.
    eye: vec4f,
    // Unit space is (world − xyz) · w.
    unit: vec4f,
    // Factors on the direct lobe, the indirect lobe and emission.
    show: vec3f,
    seed: u32,
    // The sources, with the long ones cut into round pieces, and then any further lamps.
    spots: array<Source, 16>,
    suns: array<Sun, 8>,
    // The cosine and the sine of the environment's turn about +Y.
    rotation: vec2f,
    // For the reference, the samples in one draw.
    samples: u32,
    // The height of the mesh's lowest point in unit space.
    floor: f32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(6) var environment_sampler: sampler;

fn turn_about_y(direction: vec3f, turn: vec2f) -> vec3f {
    if !ROTATED {
        return direction;
    }
    return vec3f(turn.x * direction.x + turn.y * direction.z, direction.y, turn.x * direction.z - turn.y * direction.x);
}

fn environment_from_world(direction: vec3f) -> vec3f {
    return turn_about_y(direction, vec2f(frame.rotation.x, -frame.rotation.y));
}

fn world_from_environment(direction: vec3f) -> vec3f {
    return turn_about_y(direction, frame.rotation);
}
