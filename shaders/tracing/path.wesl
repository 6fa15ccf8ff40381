// The paths of one slice of a picture, between one pass and the next.

import package::random::{scramble_bits, unit_interval};
import package::tracing::sobol::sobol_bits;

// Positions are in unit space.
struct Tracing {
    // These take (x, y, 1) in the film's pixels to a camera ray.
    origins: mat3x3f,
    directions: mat3x3f,
    box_low: vec3f,
    ground_height: f32,
    box_step: vec3f,
    // Whether the ground is matte.
    matte: u32,
    // Where the film lies in the whole picture, its width, and the slice's first row.
    corner: vec2u,
    width: u32,
    first_row: u32,
    // Each pixel has `samples` paths, which are stored next to each other. This is the index of its first.
    first_sample: u32,
    samples: u32,
    // The material that stands for matte ground.
    ground_material: u32,
    // The factor from radiance to the units that the environment is stored in.
    emission_scale: f32,
    // The environment's weight against the lamps when a light is picked: for any surface, and for level ground.
    environment_weights: vec2f,
    // The most that a path may add after its first bounce.
    most_bounced: f32,
    lamp_count: u32,
    // How many pixels the slice has.
    pixels: u32,
    // The material that this dispatch shades.
    material: u32,
    // If that has zones, the material of its first region.
    first_region: u32,
    // The emissive triangles' weight when a light is picked, and the pdf by area with which this material's are drawn.
    emitters_weight: f32,
    emitter_density: f32,
}

// The bits of `Path.pending`: a ray to go on with; a shadow ray, which goes first; and a shadow ray that is traced only
// if the camera's ray finds nothing but the ground.
const ONWARD_RAY = 1u;
const SHADOW_RAY = 2u;
const GROUND_RAY = 4u;
// A further bit says that a hit's region has been chosen, so that it needs no ray. The bits above hold the hit's copy.
const CHOSEN = 8u;
const COPY_SHIFT = 4u;
const NO_MATERIAL = 0xffffffffu;

struct Path {
    origin: vec3f,
    // The pdf of the direction, or 0 for a camera ray.
    pdf: f32,
    direction: vec3f,
    pending: u32,
    weight: vec3f,
    bounces: u32,
    shadow_origin: vec3f,
    // How many surfaces it has met, which picks its dimensions of the sequence. A real-time reflection has its pixel.
    events: u32,
    shadow_direction: vec3f,
    triangle: u32,
    // What the shadow ray adds to `radiance` if nothing stops it.
    shadow_light: vec4f,
    // The path's radiance, with coverage in alpha.
    radiance: vec4f,
    // The hit that waits to be shaded, and its place among that material's.
    weights: vec2f,
    material: u32,
    rank: u32,
    // The first surface, to guide the denoiser: its albedo in sixteen bits a channel, and its emission's mean channel.
    albedo: vec2u,
    emission: f32,
    distance: f32,
    // Its normal in three bytes. The fourth is 1 while it is a mirror, and the next surface is to guide in its place.
    normal: u32,
    // With the feature `lamps`: how far the shadow ray goes, and how far from its start a hit is the emitter itself.
    reach: f32,
    aimed: f32,
    // The distance to `triangle` along the ray that is under way, or 0 if that has met nothing yet.
    passed: f32,
}

// `material/description.wesl` says why the walk has no uniform buffer to branch on. Real-time light has its three.
@if(walk || realtime) @group(2) @binding(3) var<storage, read> tracing: Tracing;
@else @group(2) @binding(3) var<uniform> tracing: Tracing;
@group(2) @binding(5) var<storage, read_write> paths: array<Path>;
// The paths that go on, material by material.
@group(2) @binding(6) var<storage, read_write> queue: array<u32>;
// The stretch of the queue that each dispatch of a round works on, as its start and its length. `plan_round` writes
// them, so that the CPU never has to know how many paths are left. The last of these is the first of one per material.
@group(2) @binding(4) var<storage, read_write> stretches: array<vec2u>;
const EXTEND_DISPATCH = 0u;
const SORT_DISPATCH = 1u;
const RESOLVE_DISPATCH = 2u;
const SHADE_DISPATCH = 3u;

fn path_albedo(path: u32) -> vec3f {
    return vec3f(unpack2x16unorm(paths[path].albedo.x), unpack2x16unorm(paths[path].albedo.y).x);
}

// A path's pixel in the film.
fn path_pixel(path: u32) -> vec2u {
    let index = path / tracing.samples;
    return vec2u(index % tracing.width, tracing.first_row + index / tracing.width);
}

// A pixel's sequence, and a place in it. Neither depends on how the picture is sliced or tiled.
struct Sampler {
    stream: u32,
    index: u32,
}

fn path_sampler(path: u32, events: u32) -> Sampler {
    let pixel = tracing.corner + path_pixel(path);
    let stream = scramble_bits(scramble_bits(pixel.x + (pixel.y << 16u)) + 0x9e3779b9u * (events + 1u));
    return Sampler(stream, tracing.first_sample + path % tracing.samples);
}

// One of the pairs of dimensions that an event has.
fn draw_bits(own: Sampler, pair: u32) -> vec2u {
    let seed = scramble_bits(own.stream + 0x632be5abu * pair);
    return sobol_bits(own.index, vec3u(seed * 0x85ebca6bu, scramble_bits(seed), seed));
}

fn draw_pair(own: Sampler, pair: u32) -> vec2f {
    let bits = draw_bits(own, pair);
    return vec2f(unit_interval(bits.x), unit_interval(bits.y));
}

// Where a ray from above meets the ground, and in w whether it does.
fn meet_ground(origin: vec3f, direction: vec3f) -> vec4f {
    let height = origin.y - tracing.ground_height;
    let meets = height > 0.0 && direction.y < -1e-6;
    let at = origin.xz + direction.xz * height / select(1.0, -direction.y, meets);
    return vec4f(at.x, tracing.ground_height, at.y, f32(meets));
}
