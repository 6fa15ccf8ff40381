// The camera and the lights. Directions are in the world, and lamps stand in unit space.

import package::environment::lookup::Source;
import package::lighting::lamp::Lamp;

// How many sources the environment has, and how many spots stand for its lamps in highlights.
override SOURCES: u32 = 0;
override SPOTS: u32 = 0;
// How many lamps of each kind there are, in the order that they are listed in. Spots count as points.
override SUNS: u32 = 0;
override POINTS: u32 = 0;
override RECTANGLES: u32 = 0;
// Whether any sun has a colour.
override COLORED_SUNS: bool = false;
// Whether the environment may be rotated.
override ROTATED: bool = false;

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
    lamps: array<Lamp, 24>,
    // Takes a pixel to the whole picture from −1 to 1, by a scale and an offset. It is zero unless shadows fade.
    fading: vec4f,
    // Half the width and the depth of the mesh without its floor, in unit space.
    footing: vec2f,
    // The traced reflections' pixels for one of the film's, and how many they have. Both are zero if there are none.
    mirror_scale: vec2f,
    mirror_size: vec2f,
    // The cosine and the sine of the environment's turn about +Y.
    rotation: vec2f,
    // For the reference, the samples in one draw.
    samples: u32,
    // The height of the mesh's floor in unit space.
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

// A grey sun's highlight stays one number.
fn sun_irradiance(index: u32) -> vec3f {
    return select(frame.lamps[index].power.xxx, frame.lamps[index].power, COLORED_SUNS);
}

// The factor on the shadow at a point of a sweep, which ends before the picture's edge. Close to the mesh it ends more
// abruptly, so that a tightly framed pot does not float.
fn shadow_fade(pixel: vec2f, ground: vec3f) -> f32 {
    let at = pixel * frame.fading.xy + frame.fading.zw;
    let width = mix(0.04, 0.5, saturate(1.5 * length(max(abs(ground.xz) - 0.7 * frame.footing, vec2f(0.0)))));
    let fades = smoothstep(vec2f(0.0), vec2f(1.0), (0.99 - abs(at)) / width);
    return fades.x * fades.y;
}
