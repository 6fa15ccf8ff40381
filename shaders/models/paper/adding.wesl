// The paper's Algorithm 1, on the operators of Belcour 2018: energies and variances are added down through the coats,
// and then up from the base. `docs/model.md` lists the misprints that are corrected here.

import package::brdf::conductor::conductor;
import package::brdf::optics::{Highlight, MIN_ALPHA, MIN_COS, TINY, fresnel, normal_part};
import package::brdf::stack::{echoes, escape_share, ior_below};
import package::brdf::stack_values::index_ratio;
import package::brdf::tables::{optical_density, reaches_base, read_diffuse, read_directional, table_place};
import package::brdf::values::{CoatValues, SurfaceValues};
import package::color::channel_mean;
import package::material::description::{COATS, METAL};
import package::models::paper::statistics::{Statistics, read_statistics};
import package::tables::{diffuse_table, directional_table, schlick_table, table_sampler};

// A GGX lobe for each interface, and one about the normal for the base.
struct Fit {
    energies: array<vec3f, 4>,
    alphas: vec4f,
    indirect: vec3f,
    indirect_alpha: f32,
}

// One coat, as the light meets it.
struct Slab {
    // Its index over the one above.
    ratio: f32,
    alpha: f32,
    transmittance: vec3f,
    // n cos θ above it.
    steepness: f32,
    // Its interface's reflectance, and what gets through to its lower side.
    reflected: vec3f,
    passes: vec3f,
    statistics: Statistics,
}

// The coats above an interface, taken together.
struct Above {
    // Transmission down and up, and reflection from below, each with its variance.
    down: vec3f,
    up: vec3f,
    back: vec3f,
    down_variance: f32,
    up_variance: f32,
    back_variance: f32,
    // What scales a variance on the way up.
    jacobian: f32,
    ior: f32,
}

// The base and the coats below an interface, taken together.
struct Below {
    // Their albedo for diffuse light from above, and the variance that one more echo adds.
    albedo: vec3f,
    echo_variance: f32,
    // The indirect lobe so far: its energy, its variance, and that on the projected disc over Lambert's.
    energy: vec3f,
    variance: f32,
    spread: f32,
}

// Belcour's measure of a GGX lobe's variance, which adds under convolution, and its inverse.
fn variance_of(alpha: f32) -> f32 {
    let power = pow(clamp(alpha, 1e-6, 0.99), 1.1);
    return power / (1.0 - power);
}

fn alpha_of(variance: f32) -> f32 {
    return pow(max(variance / (1.0 + variance), TINY), 1.0 / 1.1);
}

// `cosine` is the light's, outside.
fn meet_coat(surface: SurfaceValues, k: u32, ior_above: f32, cosine: f32) -> Slab {
    let coat = surface.coats[k];
    var slab: Slab;
    // The framework has no partial cover, so such a coat is faded out instead.
    slab.ratio = ior_below(1.0, index_ratio(coat, ior_above), coat.weight);
    slab.transmittance = mix(vec3f(1.0), coat.transmittance, coat.weight);
    slab.alpha = coat.alpha;
    slab.steepness = max(normal_part(cosine, ior_above), MIN_COS);
    let cos_in = min(slab.steepness / ior_above, 1.0);
    let place = table_place(slab.ratio, coat.alpha, surface.multiple);
    let crossing = read_directional(place, cos_in, directional_table, table_sampler);
    slab.statistics = read_statistics(slab.ratio, coat.alpha, slab.transmittance, cos_in, surface.multiple);
    slab.passes = reaches_base(crossing, optical_density(slab.transmittance));
    slab.reflected = vec3f(crossing.reflected);
    if METAL && k + 1u == COATS && k > 0u {
        let lobe = Highlight(coat.normal, cos_in, vec3f(0.0), coat.alpha * coat.alpha, 0.0);
        let metal = conductor(surface.albedo, lobe, surface.multiple, schlick_table, table_sampler);
        slab.reflected = mix(slab.reflected, metal.albedo, surface.metallic);
    }
    return slab;
}

// Light that total internal reflection traps moves from upward transmission to reflection.
fn trap_light(above: Above, slab: Slab, cosine: f32) -> Above {
    let width = 2.0 * max(slab.alpha, MIN_ALPHA) * slab.steepness;
    let free = escape_share(cosine, width * width, above.ior);
    var trapped = above;
    trapped.back += (1.0 - free) * above.up;
    trapped.up *= free;
    return trapped;
}

// The variance that echoes between an interface and the coats above it add.
fn echo_variance(above: Above, slab: Slab) -> f32 {
    let repeats = channel_mean(slab.reflected * above.back * echoes(slab.reflected, above.back));
    return repeats * (variance_of(slab.alpha) + above.back_variance);
}

// Refraction into a denser coat narrows a lobe, and widens it again on the way out.
fn add_below(above: Above, slab: Slab) -> Above {
    let series = echoes(slab.reflected, above.back);
    let echo = echo_variance(above, slab);
    let inward = variance_of(0.5 * slab.alpha * abs(slab.ratio - 1.0) / slab.ratio);
    let outward = variance_of(0.5 * slab.alpha * abs(slab.ratio - 1.0));

    // From below, light comes back off this interface, or crosses it twice and comes back off the coats above.
    let once = slab.reflected * slab.transmittance * slab.transmittance;
    let twice = slab.passes * slab.passes * above.back * series;
    let twice_variance = inward + (outward + above.back_variance + echo) / slab.ratio;
    let back_moment = channel_mean(once) * variance_of(slab.alpha) + channel_mean(twice) * twice_variance;

    var sum: Above;
    sum.down = above.down * slab.passes * series;
    sum.up = above.up * slab.passes * series;
    sum.back = once + twice;
    sum.down_variance = (above.down_variance + echo) / slab.ratio + inward;
    sum.up_variance = above.up_variance + above.jacobian * (outward + echo);
    sum.back_variance = back_moment / max(channel_mean(once + twice), TINY);
    sum.jacobian = above.jacobian * slab.ratio;
    sum.ior = above.ior * slab.ratio;
    return sum;
}

// One step up. For the last coat this is the rough coated Lambertian: ρ2+ = T01 ρ T̄10 / (1 − ρ R̄10).
fn add_above(below: Below, coat: CoatValues, ratio: f32, diffuse: Statistics, is_last: bool, multiple: f32) -> Below {
    // The tables are for diffuse light. A narrower lobe has more of itself within the escape cone.
    let steepest = max(coat.transmittance * (1.0 - fresnel(1.0, ratio)), diffuse.escaped);
    let escaped = min(diffuse.escaped / below.spread, steepest);
    let returned = diffuse.returned * ((steepest - escaped + 1e-4) / (steepest - diffuse.escaped + 1e-4));
    let entered = diffuse.escaped * ratio * ratio;
    let series = echoes(returned, below.albedo);

    let echo = (variance_of(coat.alpha) + below.echo_variance) * channel_mean(returned * below.albedo * series);
    let widened = ratio * (below.variance + echo) + variance_of(0.5 * coat.alpha * abs(ratio - 1.0));
    let widest = variance_of(diffuse.alpha);
    let clear = read_diffuse(table_place(ratio, coat.alpha, multiple), ratio, vec3f(0.0), diffuse_table, table_sampler);
    let reflected = 1.0 - clear.escaped_clear * ratio * ratio;

    var sum: Below;
    sum.albedo = saturate(reflected + entered * below.albedo * escaped * series);
    sum.echo_variance = variance_of(coat.alpha);
    sum.energy = below.energy * escaped * series;
    sum.variance = select(min(widened, widest), widest, is_last);
    // Under a denser coat, a rough interface lets light out well beyond the cone that refraction alone would.
    sum.spread = min(below.spread * max(ratio * ratio, diffuse.spread), diffuse.spread);
    return sum;
}

// `albedo` is ρ, and `cosine` the light's.
fn fit_lobes(surface: SurfaceValues, albedo: vec3f, cosine: f32) -> Fit {
    var energies: array<vec3f, 4>;
    var alphas: vec4f;
    var statistics: array<Statistics, 4>;
    var ratios: vec4f;
    var at_base: vec3f;

    var above = Above(vec3f(1.0), vec3f(1.0), vec3f(0.0), 0.0, 0.0, 0.0, 1.0, 1.0);
    for (var k = 0u; k < COATS; k++) {
        let slab = meet_coat(surface, k, above.ior, cosine);
        above = trap_light(above, slab, cosine);
        let inner_variance = above.down_variance + variance_of(slab.alpha) + echo_variance(above, slab);
        energies[k] = above.down * slab.reflected * above.up * echoes(slab.reflected, above.back);
        // A store into a vector at a variable index makes FXC unroll this loop and every loop around it.
        let is_own = vec4u(0u, 1u, 2u, 3u) == vec4u(k);
        alphas = select(alphas, vec4f(alpha_of(above.up_variance + above.jacobian * inner_variance)), is_own);
        statistics[k] = slab.statistics;
        ratios = select(ratios, vec4f(slab.ratio), is_own);
        at_base = above.down * slab.statistics.transmitted;
        above = add_below(above, slab);
    }

    var below = Below(albedo, 0.0, at_base * albedo * (1.0 - surface.metallic), 0.0, 1.0);
    for (var step = 0u; step < COATS; step++) {
        let k = COATS - 1u - step;
        below = add_above(below, surface.coats[k], ratios[k], statistics[k], step == 0u, surface.multiple);
    }
    return Fit(energies, alphas, below.energy, alpha_of(below.variance));
}
