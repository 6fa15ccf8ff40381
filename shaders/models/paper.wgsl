// `paper`: de Dinechin and Belcour 2022. One coat is their equation 5, and several are their Algorithm 1 on the
// operators of Belcour 2018. `docs/model.md` lists the misprints that are corrected here.
//
// The model is not reciprocal. Lights use it as written. The environment is prefiltered, so there the view takes the
// light's place, and the indirect lobe is one more read of the prefiltered radiance, along the normal.

// 2 or 4.
override ALPHA_BASES: u32 = 4;
// Whether the indirect lobe is Lambert's and not GGX: the two shapes that the paper's section 6 offers.
override DIFFUSE_LOBE: bool = false;

// The layers of the table, for each kind of scattering.
const BASES = 0;
const LOBE = 1;
const DIFFUSE = 2;
const TRANSMITTED = 3;
const PAPER_LAYERS = 5;

// One coat's entries, rebuilt from their principal components.
struct Statistics {
    // T01, R̄10 and T̄10.
    transmitted: vec3f,
    returned: vec3f,
    escaped: vec3f,
    // α2+, and σ2+ over Lambert's.
    alpha: f32,
    spread: f32,
}

// A GGX lobe for each interface, and one about the normal for the base.
struct Fit {
    energies: array<vec3f, 4>,
    alphas: vec4f,
    indirect: vec3f,
    indirect_alpha: f32,
}

struct Pixel {
    surface: Surface,
    view: vec3f,
    albedo: vec3f,
}

// `at` is counted in texels from the first one's centre.
fn read_paper(at: vec2f, layer: i32, multiple: f32, table: texture_2d_array<f32>, linear: sampler) -> vec4f {
    return textureSampleLevel(table, linear, (at + 0.5) / TABLE_NODES.xy, layer + PAPER_LAYERS * i32(multiple), 0.0);
}

fn statistics(ior: f32, alpha: f32, transmittance: vec3f, cosine: f32, multiple: f32, table: texture_2d_array<f32>, linear: sampler) -> Statistics {
    let place = table_place(ior, alpha, multiple).coordinates * TABLE_NODES.yz - 0.5;
    let last = TABLE_NODES.x - 1.0;
    var by_tau = vec2f(0.0);
    for (var pair = 0; pair < i32(ALPHA_BASES / 2u); pair++) {
        let coefficients = read_paper(vec2f(cosine * last, place.x), TRANSMITTED + pair, multiple, table, linear);
        let terms = coefficients * read_paper(vec2f(place.y, f32(2 + pair)), BASES, multiple, table, linear);
        by_tau += terms.xz + terms.yw;
    }
    let diffuse = read_paper(place.yx, DIFFUSE, multiple, table, linear);
    var result: Statistics;
    for (var channel = 0; channel < 3; channel++) {
        let tau = transmittance[channel] * last;
        let terms = diffuse * read_paper(vec2f(tau, 1.0), BASES, multiple, table, linear);
        result.transmitted[channel] = saturate(dot(by_tau, read_paper(vec2f(tau, 0.0), BASES, multiple, table, linear).xy));
        result.returned[channel] = clamp(terms.x + terms.y, 0.0, 0.999);
        result.escaped[channel] = saturate(terms.z + terms.w);
    }
    let lobe = read_paper(place.yx, LOBE, multiple, table, linear);
    result.alpha = lobe.x;
    result.spread = min(4.0 * lobe.y, 1.0);
    return result;
}

// Belcour's measure of a GGX lobe's variance, which adds under convolution, and its inverse.
fn variance_of(alpha: f32) -> f32 {
    let power = pow(clamp(alpha, 1e-6, 0.99), 1.1);
    return power / (1.0 - power);
}

fn alpha_of(variance: f32) -> f32 {
    return pow(max(variance / (1.0 + variance), TINY), 1.0 / 1.1);
}

fn mean(color: vec3f) -> f32 {
    return (color.r + color.g + color.b) / 3.0;
}

fn fit_lobes(pixel: Pixel, cosine: f32) -> Fit {
    let surface = pixel.surface;
    var fit: Fit;
    var coats: array<Statistics, 4>;
    var ratios: vec4f;
    // The coats so far: transmission down and up, reflection from below, their variances, and the Jacobian upward.
    var down = vec3f(1.0);
    var up = vec3f(1.0);
    var back = vec3f(0.0);
    var down_variance = 0.0;
    var up_variance = 0.0;
    var back_variance = 0.0;
    var jacobian = 1.0;
    var ior = 1.0;

    // Top to bottom.
    for (var k = 0u; k < COATS; k++) {
        let coat = surface.coats[k];
        // The framework has no partial cover, so such a coat is faded out instead.
        let ratio = ior_below(1.0, ior_ratio(coat, ior), coat.weight);
        let transmittance = mix(vec3f(1.0), coat.transmittance, coat.weight);
        let steepness = max(normal_part(cosine, ior), MIN_COS);
        let cos_in = min(steepness / ior, 1.0);
        let crossing = read_directional(table_place(ratio, coat.alpha, surface.multiple), cos_in, directional_table, table_sampler);
        coats[k] = statistics(ratio, coat.alpha, transmittance, cos_in, surface.multiple, paper_table, table_sampler);
        ratios[k] = ratio;
        let last = k + 1u == COATS;
        var reflected = vec3f(crossing.reflected);
        if METAL && last && k > 0u {
            let lobe = Highlight(coat.normal, cos_in, pixel.view, coat.alpha * coat.alpha, 0.0);
            reflected = mix(reflected, conductor(surface.albedo, lobe, surface.multiple, schlick_table, table_sampler).albedo, surface.metallic);
        }

        // Light trapped by total internal reflection moves from upward transmission to reflection.
        let width = 2.0 * max(coat.alpha, MIN_ALPHA) * steepness;
        let free = saturate((disc_lobe_within(cosine, width * width, 1.0) + 1e-6) / (disc_lobe_within(cosine, width * width, ior * ior) + 1e-6));
        back += (1.0 - free) * up;
        up *= free;

        let series = echoes(reflected, back);
        let repeats = mean(reflected * back * series);
        let own = variance_of(coat.alpha);
        fit.energies[k] = down * reflected * up * series;
        fit.alphas[k] = alpha_of(up_variance + jacobian * (down_variance + own + repeats * (own + back_variance)));
        if last {
            fit.indirect = down * coats[k].transmitted;
        }

        // Refraction into a denser coat narrows a lobe, and widens it again on the way out.
        let passes = crossing.transmitted * exp2(-optical_density(transmittance) * crossing.path_length);
        let inward = variance_of(0.5 * coat.alpha * abs(ratio - 1.0) / ratio);
        let outward = variance_of(0.5 * coat.alpha * abs(ratio - 1.0));
        let echo = repeats * (own + back_variance);
        let once = reflected * transmittance * transmittance;
        let twice = passes * passes * back * series;
        let twice_variance = inward + (outward + back_variance + echo) / ratio;
        down_variance = (down_variance + echo) / ratio + inward;
        up_variance += jacobian * (outward + echo);
        back_variance = (mean(once) * own + mean(twice) * twice_variance) / max(mean(once + twice), TINY);
        back = once + twice;
        down *= passes * series;
        up *= passes * series;
        jacobian *= ratio;
        ior *= ratio;
    }

    // Bottom to top, starting from the rough coated Lambertian: ρ2+ = T01 ρ T̄10 / (1 − ρ R̄10).
    var below = pixel.albedo;
    var below_variance = 0.0;
    var variance = 0.0;
    var spread = 1.0;
    fit.indirect *= pixel.albedo * (1.0 - surface.metallic);
    for (var step = 0u; step < COATS; step++) {
        let k = COATS - 1u - step;
        var coat = coats[k];
        let alpha = surface.coats[k].alpha;
        // The tables are for diffuse light. A narrower lobe has more of itself within the escape cone.
        let steepest = max(surface.coats[k].transmittance * (1.0 - fresnel(1.0, ratios[k])), coat.escaped);
        let escaped = min(coat.escaped / spread, steepest);
        coat.returned *= (steepest - escaped + 1e-4) / (steepest - coat.escaped + 1e-4);
        let entered = coat.escaped * ratios[k] * ratios[k];
        coat.escaped = escaped;
        spread = min(spread * ratios[k] * ratios[k], coat.spread);
        let series = echoes(coat.returned, below);
        fit.indirect *= coat.escaped * series;
        let echo = (variance_of(alpha) + below_variance) * mean(coat.returned * below * series);
        let widened = ratios[k] * (variance + echo) + variance_of(0.5 * alpha * abs(ratios[k] - 1.0));
        variance = select(min(widened, variance_of(coat.alpha)), variance_of(coat.alpha), step == 0u);
        let clear = read_diffuse(table_place(ratios[k], alpha, surface.multiple), ratios[k], vec3f(0.0), diffuse_table, table_sampler);
        below = saturate(1.0 - clear.escaped_clear * ratios[k] * ratios[k] + entered * below * coat.escaped * series);
        below_variance = variance_of(alpha);
    }
    fit.indirect_alpha = alpha_of(variance);
    return fit;
}

// D G / (4 cos), lit along the normal and scaled to integrate to 1 against the cosine.
fn indirect_lobe(normal: vec3f, alpha: f32, toward: vec3f, spread: f32, multiple: f32) -> f32 {
    if DIFFUSE_LOBE {
        return 1.0 / PI;
    }
    let lobe = prepare_highlight(normal, normal, alpha, 0.0);
    let angles = source_angles(lobe, toward);
    let energy = read_paper(vec2f(alpha * (TABLE_NODES.x - 1.0), 0.0), LOBE, multiple, paper_table, table_sampler).z;
    return ggx_reflection(lobe, angles, spread) / (energy * max(angles.cos_light, TINY));
}

fn prepare(surface: Surface, view: vec3f) -> Pixel {
    return Pixel(surface, view, base_albedo(surface, view));
}

fn top_highlight(pixel: Pixel) -> Highlight {
    let top = pixel.surface.coats[0];
    return prepare_highlight(top.normal, pixel.view, top.alpha, top.blur);
}

fn top_ior(pixel: Pixel) -> f32 {
    return ior_below(1.0, pixel.surface.coats[0].ior, pixel.surface.coats[0].weight);
}

fn light(pixel: Pixel, toward: vec3f) -> Lobes {
    let surface = pixel.surface;
    let cos_light = saturate(dot(surface.normal, toward));
    let fit = fit_lobes(pixel, max(cos_light, MIN_COS));
    let top = top_highlight(pixel);
    var direct = vec3f(dielectric_reflection(top, light_angles(top, toward), top_ior(pixel), 0.0));
    if METAL && COATS == 1u {
        direct = mix(direct, conductor_light(top, surface.albedo, surface.multiple, toward), surface.metallic);
    }
    for (var k = 1u; k < COATS; k++) {
        let lobe = prepare_highlight(surface.coats[k].normal, pixel.view, fit.alphas[k], surface.coats[k].blur);
        direct += fit.energies[k] * ggx_reflection(lobe, light_angles(lobe, toward), 0.0);
    }
    return Lobes(direct, fit.indirect * cos_light * indirect_lobe(surface.normal, fit.indirect_alpha, pixel.view, 0.0, surface.multiple));
}

fn ambient(pixel: Pixel) -> Lobes {
    let surface = pixel.surface;
    let fit = fit_lobes(pixel, clamp(dot(surface.normal, pixel.view), MIN_COS, 1.0));
    let top = top_highlight(pixel);
    var direct = dielectric_ambient(top, top_ior(pixel), fit.energies[0].x, 1.0);
    if METAL && COATS == 1u {
        direct = mix(direct, conductor_ambient(top, surface.albedo, surface.multiple), surface.metallic);
    }
    for (var k = 1u; k < COATS; k++) {
        let lobe = prepare_highlight(surface.coats[k].normal, pixel.view, fit.alphas[k], surface.coats[k].blur);
        direct += fit.energies[k] * conductor_ambient(lobe, vec3f(1.0), 1.0);
    }
    if DIFFUSE_LOBE {
        return Lobes(direct, fit.indirect * irradiance(surface.normal));
    }
    let level = radiance_level(sqrt(fit.indirect_alpha));
    var gathered = radiance(surface.normal, level);
    for (var index = 0u; index < SOURCES; index++) {
        let source = frame.sources[index];
        let lobe = indirect_lobe(surface.normal, fit.indirect_alpha, source.direction, source.spread, surface.multiple);
        gathered += source.irradiance * source_share(source, level) * lobe * saturate(dot(surface.normal, source.direction));
    }
    return Lobes(direct, fit.indirect * gathered);
}
