// Patterns that fill space, so that they need no texture coordinates and have no seams.
//
// Each gives its value from 0 to 1 in w, and in xyz the slope that it has as faint bumps. Detail that a pixel is too
// large to show fades to its mean, which `Motif::mean` repeats. Their sizes were chosen by eye, for a
// pot 2 units across.

import package::brdf::optics::PI;
import package::random::scramble_bits;

// Where a pattern is read.
struct Probe {
    position: vec3f,
    normal: vec3f,
    // A pixel's width.
    footprint: f32,
    seed: u32,
    // What `position` and `footprint` have been multiplied by.
    scale: f32,
}

// A rotation that lines no axis of a lattice up with the world's, or with its own after another turn.
const TWIST = mat3x3f(0.36, 0.48, -0.8, -0.8, 0.6, 0.0, 0.48, 0.64, 0.6);
const LATTICE_PRIMES = vec3u(0x8da6b343u, 0xd8163841u, 0xcb1ab31fu);

// Four numbers from −½ to ½, which follow from four keys.
fn hash_four(keys: vec4u) -> vec4f {
    let mixed = (keys ^ (keys >> vec4u(15u))) * 0x2c1b3c6du;
    return vec4f(bitcast<vec4i>(mixed)) / 4294967296.0;
}

// The same from one well-mixed key, in eight bits each.
fn split_four(bits: u32) -> vec4f {
    return (vec4f(vec4i((vec4u(bits) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u))) - 127.5) / 256.0;
}

fn cell_keys(cell: vec3f) -> vec3u {
    return bitcast<vec3u>(vec3i(cell)) * LATTICE_PRIMES;
}

// Value noise from −½ to ½ in w, and its gradient.
fn value_noise(position: vec3f, seed: u32) -> vec4f {
    let cell = floor(position);
    let inside = position - cell;
    let low = cell_keys(cell) + vec3u(seed, 0u, 0u);
    let high = low + LATTICE_PRIMES;
    let square = vec4u(low.x, high.x, low.x, high.x) ^ vec4u(low.yy, high.yy);
    let near = hash_four(square ^ vec4u(low.z));
    let deeper = hash_four(square ^ vec4u(high.z)) - near;
    let blend = inside * inside * (3.0 - 2.0 * inside);
    let corners = near + blend.z * deeper;
    let edges = mix(corners.xy, corners.zw, blend.y);
    let rises = corners.zw - corners.xy;
    let depths = mix(deeper.xy, deeper.zw, blend.y);
    let steps = vec3f(edges.y - edges.x, mix(rises.x, rises.y, blend.x), mix(depths.x, depths.y, blend.x));
    return vec4f(6.0 * inside * (1.0 - inside) * steps, mix(edges.x, edges.y, blend.x));
}

// How much is kept of noise with this many cells to the unit: all while a cell spans two pixels, and none below one.
fn kept_detail(probe: Probe, frequency: f32) -> f32 {
    return saturate(2.0 - 2.0 * frequency * probe.footprint);
}

fn octave(probe: Probe, axes: mat3x3f, frequency: f32) -> vec4f {
    let noise = value_noise(probe.position * axes * frequency + frequency, probe.seed);
    return vec4f(axes * noise.xyz, noise.w) * kept_detail(probe, frequency);
}

fn around_half(noise: vec4f) -> vec4f {
    return vec4f(0.05 * noise.xyz, saturate(0.5 + noise.w));
}

fn ripple(probe: Probe) -> vec4f {
    return around_half(0.8 * octave(probe, TWIST, 7.3) + 0.4 * octave(probe, transpose(TWIST), 17.9));
}

fn mottle(probe: Probe) -> vec4f {
    let broad = 0.7 * octave(probe, TWIST, 5.3) + 0.5 * octave(probe, transpose(TWIST), 12.7);
    return around_half(broad + 0.35 * octave(probe, TWIST, 31.1));
}

// Noise that is stretched upright. On a slope that makes blots, so there it is smeared downhill too.
fn streaks(probe: Probe) -> vec4f {
    const FINE = 34.0;
    const BROAD = 11.0;
    // Its rows run across the lattice at an angle, or a flat wall would show them.
    const UPRIGHT = mat3x3f(0.8, 0.0, 0.6, 0.0, 0.06, 0.0, -0.6, 0.0, 0.8);
    let at = probe.position * UPRIGHT;
    let downhill = 2.2 * probe.normal.y * (probe.normal * UPRIGHT) * vec3f(1.0, 0.0, 1.0);
    let fine = value_noise(FINE * at - downhill, probe.seed) + value_noise(FINE * at, probe.seed)
        + value_noise(FINE * at + downhill, probe.seed);
    let broad = value_noise(BROAD * at + 0.5, probe.seed);
    let noise = 0.28 * kept_detail(probe, FINE) * fine + 0.55 * kept_detail(probe, BROAD) * broad;
    return around_half(vec4f(UPRIGHT * noise.xyz, noise.w));
}

// One ball in each cell of a lattice: how much of it covers the point, and the way out of it times that.
fn specks(probe: Probe, axes: mat3x3f, frequency: f32) -> vec4f {
    // The balls' mean volume, and the widest edge that still fits a cell.
    const MEAN = 0.01243;
    const SOFTEST = 0.3;
    let position = probe.position * axes * frequency;
    let keys = cell_keys(floor(position));
    let numbers = split_four(scramble_bits((keys.x + probe.seed) ^ keys.y ^ keys.z));
    let radius = 0.05 + 0.2 * (numbers.w + 0.5) * (numbers.w + 0.5);
    let offset = fract(position) - 0.5 - numbers.xyz * (1.0 - SOFTEST - 2.0 * radius);
    let pixel = frequency * probe.footprint;
    let edge = clamp(pixel, 0.7 * radius, SOFTEST);
    // A softer ball is paler, and so stains as much in all.
    let stain = radius * radius / (radius * radius + 0.25 * edge * edge);
    let cover = stain * saturate(0.5 + (radius - length(offset)) / edge);
    return mix(vec4f(axes * offset / radius, 1.0) * cover, vec4f(0.0, 0.0, 0.0, MEAN), saturate(1.4 * pixel - 0.4));
}

fn speckle(probe: Probe) -> vec4f {
    let cover = specks(probe, TWIST, 17.0) + specks(probe, transpose(TWIST), 41.0);
    return vec4f(0.3 * cover.xyz, saturate(1.0 - cover.w));
}

// A glaze cracks in generations, and each crack ends on an older one. So each generation cuts every cell of the last
// by planes of that cell's own, across its parent's. Older cracks are wider and more deeply stained.
fn crackle(probe: Probe) -> vec4f {
    // Bends the planes.
    let turned = probe.position * TWIST;
    let bend = 0.035 * sin(6.1 * turned + 1.3 * sin(8.3 * turned.yzx)) + 0.003 * sin(47.0 * turned.zxy);
    let position = probe.position + bend;
    let pixel = max(probe.footprint, 1e-5);
    var cell = scramble_bits(probe.seed + 1u);
    var across = vec3f(0.6, 0.0, 0.8);
    // The spacing, the width and the stain.
    var generation = vec3f(0.75, 0.0065, 1.0);
    var field = vec4f(0.0, 0.0, 0.0, 1.0);
    for (var count = 0; count < 8; count++) {
        let numbers = split_four(cell);
        across = normalize(cross(across, numbers.xyz) + 0.2 * numbers.xyz);
        let along = dot(position, across) / generation.x + numbers.w;
        let offset = along - round(along);
        // Measured in the surface, so that a plane which grazes it draws no wider a line.
        let cosine = dot(across, probe.normal);
        let apart = abs(offset) * generation.x * inverseSqrt(max(1.0 - cosine * cosine, 0.01));
        let line = clamp((0.5 * (generation.y + pixel) - apart) / pixel, 0.0, min(generation.y / pixel, 1.0));
        let faded = saturate(3.0 * pixel / generation.x - 1.0);
        let cover = generation.z * mix(line, 0.25 * PI * generation.y / generation.x, faded);
        field = vec4f(field.xyz + 0.3 * (1.0 - faded) * sign(offset) * cover * across, field.w * (1.0 - cover));
        cell = scramble_bits(cell * 747796405u + bitcast<u32>(i32(floor(along))) * LATTICE_PRIMES.x + 1u);
        generation *= vec3f(0.8, 0.88, 0.88);
    }
    return field;
}

// Cells to the unit, and the width of the range of a flake's slopes.
const FLAKE_FREQUENCY = 80.0;
const FLAKE_TILT = 0.7;

fn kept_flakes(probe: Probe) -> f32 {
    return saturate(2.0 - 1.2 * FLAKE_FREQUENCY * probe.footprint);
}

// Half the cells of a lattice are flakes, each with a tilt of its own. The surface cuts them into angular chips.
fn flakes(probe: Probe) -> vec4f {
    let turned = probe.position * TWIST * FLAKE_FREQUENCY;
    // The shear hides the lattice's rows.
    let position = turned + 0.45 * sin(1.3 * turned.yzx + 0.7 * turned.zxy);
    let keys = cell_keys(floor(position));
    let numbers = split_four(scramble_bits((keys.x + probe.seed) ^ keys.y ^ keys.z));
    let inside = 0.5 - abs(fract(position) - 0.5);
    let edge = saturate(2.0 * min(inside.x, min(inside.y, inside.z)) / (FLAKE_FREQUENCY * probe.footprint + 1e-6));
    let is_flake = f32(numbers.w > 0.0);
    let kept = kept_flakes(probe);
    return vec4f(FLAKE_TILT * kept * is_flake * numbers.xyz, mix(0.5, is_flake, kept * mix(0.4, 1.0, edge)));
}

// The variance of the flakes' slopes that has faded from them, and so belongs in α².
fn lost_variance(probe: Probe) -> f32 {
    let kept = kept_flakes(probe);
    return (1.0 - kept * kept) * FLAKE_TILT * FLAKE_TILT / 12.0;
}

// The ball that a point lies deepest in, of one in each cell of a lattice.
struct Ball {
    // From its centre to the point, over its radius.
    offset: vec3f,
    radius: f32,
    key: u32,
}

// Radii run from `least` to 0.6, at which the eight nearest cells hold every ball that reaches the point.
fn deepest_ball(position: vec3f, seed: u32, least: f32) -> Ball {
    let corner = floor(position - 0.5);
    var deepest = Ball(vec3f(2.0), 1.0, 0u);
    for (var index = 0u; index < 8u; index++) {
        let cell = corner + vec3f((vec3u(index) >> vec3u(0u, 1u, 2u)) & vec3u(1u));
        let keys = cell_keys(cell);
        let key = scramble_bits((keys.x + seed) ^ keys.y ^ keys.z);
        let numbers = split_four(key);
        let radius = mix(least, 0.6, numbers.w + 0.5);
        let offset = (position - cell - 0.5 - 0.8 * numbers.xyz) / radius;
        if dot(offset, offset) < dot(deepest.offset, deepest.offset) {
            deepest = Ball(offset, radius, key);
        }
    }
    return deepest;
}

// Where bubbles have burst and healed: crowded round spots, each faintly dished, that are drawn out a little downhill.
fn oil_spots(probe: Probe) -> vec4f {
    const FREQUENCY = 17.0;
    const MEAN = 0.24;
    let ball = deepest_ball(probe.position * vec3f(1.0, 0.8, 1.0) * TWIST * FREQUENCY, probe.seed, 0.3);
    let pixel = FREQUENCY * probe.footprint;
    let cover = saturate(0.5 + (0.88 - length(ball.offset)) / clamp(pixel / ball.radius, 0.16, 0.24));
    let spot = cover * mix(0.75, 1.0, dot(ball.offset, ball.offset));
    let dished = vec4f(0.06 * cover * (TWIST * ball.offset), spot);
    return mix(dished, vec4f(0.0, 0.0, 0.0, MEAN), saturate(1.4 * pixel - 0.4));
}

// Rosettes of needles that have grown from seeds until they met, with the rings that changes of heat have left in them.
fn crystals(probe: Probe) -> vec4f {
    const FREQUENCY = 3.4;
    const MEAN = 0.22;
    let ball = deepest_ball(probe.position * TWIST * FREQUENCY, probe.seed, 0.3);
    let normal = probe.normal * TWIST;
    let outward = ball.offset - normal * dot(normal, ball.offset);
    let reach = length(outward) + 1e-4;
    let pixel = FREQUENCY * probe.footprint / ball.radius;
    let needles = 0.6 * value_noise(outward * (4.0 / reach), ball.key).w * saturate(2.0 - 8.0 * pixel / reach)
        + 0.6 * value_noise(outward * (17.0 / reach), ball.key).w * saturate(2.0 - 34.0 * pixel / reach);
    let distance = length(ball.offset) * (1.04 + 0.1 * needles);
    let cover = saturate(0.5 + (0.96 - distance) / clamp(pixel, 0.03, 0.08));
    let rings = 0.16 * smoothstep(0.7, 0.9, distance) * cos(45.0 * distance) * saturate(2.0 - 20.0 * pixel);
    let slope = (0.25 * cover * needles / reach) * (TWIST * cross(normal, outward));
    let rosette = vec4f(slope, cover * saturate(0.7 + 0.7 * needles + rings));
    return mix(rosette, vec4f(0.0, 0.0, 0.0, MEAN), saturate(1.4 * FREQUENCY * probe.footprint - 0.4));
}

// A point's direction from the up axis, and its height as the object has it, from −1 to 1. Noise along those follows a
// pot's profile as glaze does when it runs, however wide the pot is there. In w is a pixel's width round that circle.
fn round_the_pot(probe: Probe) -> vec4f {
    let radius = length(probe.position.xz) + 0.05 * probe.scale;
    return vec4f(probe.position.x, probe.position.y * radius / probe.scale, probe.position.z, probe.footprint) / radius;
}

// Glaze that has run. It sags in curtains that are thickest along their scalloped hems, breaks into rivulets, and
// gathers lower down.
fn runs(probe: Probe) -> vec4f {
    let around = round_the_pot(probe);
    let pixel = probe.scale * around.w;
    let waver = value_noise(around.xyz * vec3f(3.1, 2.6, 3.1) * probe.scale + 7.5, probe.seed);
    let bent = (around.xyz + vec3f(0.02, 0.0, 0.02) * waver.zyx) * probe.scale;
    let broad = value_noise(bent * vec3f(2.9, 0.9, 2.9), probe.seed + 1u);
    let rivulets = value_noise(bent * vec3f(9.3, 0.8, 9.3) + 0.5, probe.seed + 2u) * saturate(2.0 - 19.0 * pixel);
    // A rivulet drags the hem down with it.
    let fall = fract(-1.5 * bent.y - 1.1 * broad.w - 1.7 * rivulets.w * abs(rivulets.w) - 0.35 * rivulets.w);
    let hem = clamp(3.0 * probe.footprint, 0.12, 0.5);
    let curtain = smoothstep(0.0, 1.0 - hem, fall) * smoothstep(0.0, hem, 1.0 - fall) - 0.5;
    let noise = (0.3 * broad + 0.4 * rivulets) * vec4f(1.0, 0.3, 1.0, 1.0);
    let thicker = 0.3 * (0.7 + waver.w) * curtain - 0.2 * around.y;
    return around_half(saturate(2.0 - 5.8 * pixel) * (noise + vec4f(0.0, 0.0, 0.0, thicker)));
}

// Hare's fur: fine, soft hairs that start and stop, crowd near the rim, and thin out toward the foot.
fn fur(probe: Probe) -> vec4f {
    const MEAN = 0.3;
    let around = round_the_pot(probe);
    let at = around.xyz * probe.scale;
    let pixel = probe.scale * around.w;
    let tufts = value_noise(at * vec3f(13.0, 2.2, 13.0) + 3.5, probe.seed + 1u).w;
    let hairs = 0.5 * saturate(2.0 - 110.0 * pixel) * value_noise(at * vec3f(71.0, 6.5, 71.0), probe.seed)
        + 0.5 * saturate(2.0 - 200.0 * pixel) * value_noise(at * vec3f(131.0, 15.0, 131.0) + 0.5, probe.seed + 2u);
    let crowd = (0.3 * around.y + 0.12 * tufts) * saturate(2.0 - 13.0 * pixel);
    return vec4f(0.005 * hairs.xyz, saturate((MEAN + crowd) * (1.0 + 2.6 * hairs.w)));
}

const FLAKES = 5u;

// `motif` counts as `Motif` does.
fn read_motif(motif: u32, probe: Probe) -> vec4f {
    switch motif {
        case 0u: { return crackle(probe); }
        case 1u: { return speckle(probe); }
        case 2u: { return streaks(probe); }
        case 3u: { return mottle(probe); }
        case 4u: { return ripple(probe); }
        case FLAKES: { return flakes(probe); }
        case 6u: { return oil_spots(probe); }
        case 7u: { return crystals(probe); }
        case 8u: { return runs(probe); }
        default: { return fur(probe); }
    }
}
