// Reading a prefiltered environment. Directions are in its own space: +Y is up.

import package::brdf::aim::celadon_aim;
import package::brdf::optics::{Highlight, PI, TINY};

// A bright, compact part of the environment, which rough lobes shade as a light.
struct Source {
    direction: vec3f,
    // What its size adds to α²: a quarter of its squared angular radius.
    spread: f32,
    irradiance: vec3f,
    // The last level of the prefiltered radiance that still holds it.
    level: f32,
}

const RADIANCE_LEVELS: f32 = 7.0;
const IRRADIANCE_NODES: f32 = 65.0;
const KERNELS: f32 = 12.0;
const CONES: f32 = 36.0;

// The level of the prefiltered radiance for √α. The curve is Unity's (`PerceptualRoughnessToMipmapLevel`), which
// spends most levels on smooth lobes. Prefiltering inverts it exactly, so it fits nothing and adds no error.
fn radiance_level(alpha_root: f32) -> f32 {
    return (RADIANCE_LEVELS - 1.0) * alpha_root * (1.7 - 0.7 * alpha_root);
}

fn highlight_level(lobe: Highlight) -> f32 {
    return radiance_level(sqrt(sqrt(lobe.alpha_squared)));
}

// Where a lobe gathers most: the mirror direction, drawn toward the normal as it roughens. Not normalised.
fn dominant_direction(lobe: Highlight) -> vec3f {
    return celadon_aim(lobe).direction;
}

// How much of a source is missing from the radiance at this level. Levels are blended linearly too, so the two
// always add up to the whole source, and nothing pops as α changes.
fn source_share(source: Source, level: f32) -> f32 {
    return saturate(level - source.level);
}

// Octahedral coordinates about +Y, with the outer texels' centres on the fold, so that filtering has no seam.
fn irradiance_coordinates(direction: vec3f) -> vec2f {
    let flat = direction.xz / (abs(direction.x) + abs(direction.y) + abs(direction.z));
    let folded = (1.0 - abs(flat.yx)) * select(vec2f(-1.0), vec2f(1.0), flat >= vec2f(0.0));
    return select(folded, flat, direction.y >= 0.0) * (0.5 * (IRRADIANCE_NODES - 1.0) / IRRADIANCE_NODES) + 0.5;
}

// How sharp the edge of a coat's kernel is: 1 for the cone of a smooth coat of η below 1, and 0 where there is none.
// Both ramps are set by hand, against the reference's indirect lobe under a lone sun: the edge forms as η falls from 1
// to 0.95, and blurs away as α rises from 0.04 to 0.29.
fn kernel_sharpness(ior: f32, alpha: f32) -> f32 {
    return saturate(20.0 * (1.0 - ior)) * saturate(1.15 - 4.0 * alpha);
}

// The environment's mean under a kernel about the normal with this mean cosine: 2/3 is Lambert's.
fn read_kernels(
    normal: vec3f,
    mean_cos: f32,
    sharpness: f32,
    kernels: texture_3d<f32>,
    table_sampler: sampler,
) -> vec3f {
    let at = irradiance_coordinates(normal);
    // The soft kernels come first and then the cones, each from Lambert's to the narrowest.
    let narrowness = sqrt(saturate(3.0 * mean_cos - 2.0));
    let slices = (narrowness * vec2f(KERNELS - 1.0, CONES - 1.0) + vec2f(0.5, KERNELS + 0.5)) / (KERNELS + CONES);
    let soft = textureSampleLevel(kernels, table_sampler, vec3f(at, slices.x), 0.0).rgb;
    if sharpness <= 0.0 {
        return soft;
    }
    return mix(soft, textureSampleLevel(kernels, table_sampler, vec3f(at, slices.y), 0.0).rgb, sharpness);
}

// The top row is +Y, the centre column +X, and three quarters across +Z.
fn equirectangular_coordinates(direction: vec3f) -> vec2f {
    let azimuth = atan2(direction.z, direction.x + TINY);
    return vec2f(0.5 + azimuth / (2.0 * PI), atan2(length(direction.xz), direction.y) / PI);
}
