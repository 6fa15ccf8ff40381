// Celadon's BRDF for coats that are textured, partial or over metal, combined per pixel.
//
// The indirect lobe keeps its exact form. The stack's T01 follows the refracted ray down, summing the echoes between
// each interface and all above it; T̄01 is a quadrature of that; and what the coats absorb of the base's light comes
// from adding their diffuse quantities. Each step conserves energy, so clear stacks pass the furnace.
//
// The large loops over coats are written out. Compilers decline to unroll them, and their arrays would leave registers.

import package::brdf::coat::{added_lobe_scale, added_reflectance, base_gain};
import package::brdf::collapsed::disc_lobe_within;
import package::brdf::conductor::{Conductor, conductor};
import package::brdf::optics::{
    Highlight, Lobes, MIN_ALPHA, MIN_COS, PI, TINY, conductor_reflection, dielectric_reflection, light_angles,
    normal_part, prepare_highlight, refract_inward,
};
import package::brdf::tables::{
    Directional, optical_density, reaches_base, read_diffuse, read_directional, table_place,
};

// One coat at one point.
struct Coat {
    transmittance: vec3f,
    // Over the outside, or with `relative` over what lies above.
    ior: f32,
    normal: vec3f,
    alpha: f32,
    // The share of the surface that it covers.
    weight: f32,
    // Added to α² in its highlight.
    blur: f32,
    relative: bool,
}

// A whole material at one point.
struct Surface {
    albedo: vec3f,
    metallic: f32,
    normal: vec3f,
    multiple: f32,
    // Whether `albedo` is the colour to appear.
    apparent: bool,
    // How many coats there are, from the top down.
    count: u32,
    coats: array<Coat, 4>,
}

// A coat in its place in the stack.
struct Layer {
    density: vec3f,
    // The index above it, and its own over that.
    above: f32,
    ratio: f32,
    alpha: f32,
    weight: f32,
    mean_added: f32,
}

// Light on its way down, with what the interface that it last met did to it.
struct Descent {
    // What has come through so far, with and without absorption.
    through: vec3f,
    clear: f32,
    // Its squared width on the projected disc.
    width_squared: f32,
    crossing: Directional,
    // Of what that interface reflects, the shares that get out and that come back down.
    escapes: vec3f,
    returns: vec3f,
}

// The whole stack, as seen from one side.
struct Passage {
    // T01.
    transmitted: vec3f,
    // For each interface: what arrives, and what became of it.
    arriving: array<Descent, 4>,
    leaving: array<Descent, 4>,
}

struct StackPixel {
    surface: Surface,
    layers: array<Layer, 4>,
    view: vec3f,
    to_view: Passage,
    // The albedo of the base, as it is or as solved from the colour.
    albedo: vec3f,
    // T̄01.
    entered: vec3f,
    indirect_albedo: vec3f,
    mean_cos: f32,
    // The η and α of the coat that has the narrowest cone.
    guide: vec2f,
}

// A coat's index over that of the medium above.
fn ior_ratio(coat: Coat, above: f32) -> f32 {
    return clamp(select(coat.ior / above, coat.ior, coat.relative), 0.25, 4.0);
}

// The index under a coat that may cover only a part. 1/n² is what light's flux is linear in.
fn ior_below(above: f32, ratio: f32, weight: f32) -> f32 {
    return above * inverseSqrt(mix(1.0, 1.0 / (ratio * ratio), weight));
}

// The sum of the echoes between an interface of this reflectance and the coats above.
fn echoes(reflected: vec3f, returns: vec3f) -> vec3f {
    return 1.0 / max(1.0 - reflected * returns, vec3f(1e-4));
}

// Of a lobe on the projected disc that is reflected inside a medium of this index, the share within the escape cone.
// The millionths make it 1 for a lobe that has left the disc altogether.
fn escape_share(cosine: f32, width_squared: f32, ior: f32) -> f32 {
    let in_cone = disc_lobe_within(cosine, width_squared, 1.0) + 1e-6;
    let in_medium = disc_lobe_within(cosine, width_squared, ior * ior) + 1e-6;
    return saturate(in_cone / in_medium);
}

fn descend(
    light: Descent,
    layer: Layer,
    cosine: f32,
    multiple: f32,
    directional_table: texture_3d<f32>,
    table_sampler: sampler,
) -> Descent {
    let steepness = max(normal_part(cosine, layer.above), MIN_COS);
    // To light that is already spread, an interface looks rougher. Under one bounce that would also add to the loss.
    let alpha = sqrt(layer.alpha * layer.alpha + multiple * light.width_squared / (steepness * steepness));
    let place = table_place(layer.ratio, alpha, multiple);
    let crossing = read_directional(place, min(steepness / layer.above, 1.0), directional_table, table_sampler);

    // The part of the reflection that lies outside the escape cone is trapped, and comes back.
    let reflection = 2.0 * max(layer.alpha, MIN_ALPHA) * steepness;
    let spread = 2.0 * light.width_squared + reflection * reflection;
    let free = escape_share(cosine, spread, layer.above);
    let surviving = light.through / max(light.clear, TINY);
    let returns_clear = max(1.0 - light.clear * free, 0.0);
    let returns = returns_clear * surviving * surviving;

    let passes = reaches_base(crossing, layer.density) * echoes(vec3f(crossing.reflected), returns);
    let passes_clear = crossing.transmitted * echoes(vec3f(crossing.reflected), vec3f(returns_clear)).x;
    let bend = layer.alpha * (normal_part(cosine, layer.above * layer.ratio) - steepness);

    var below: Descent;
    below.through = light.through * mix(vec3f(1.0), min(passes, vec3f(1.0)), layer.weight);
    below.clear = light.clear * mix(1.0, min(passes_clear, 1.0), layer.weight);
    below.width_squared = light.width_squared + layer.weight * bend * bend;
    below.crossing = crossing;
    below.escapes = light.through * free;
    below.returns = returns;
    return below;
}

// `cosines` holds the light's cosine with each coat's own normal.
fn pass_stack(
    surface: Surface,
    layers: array<Layer, 4>,
    cosines: vec4f,
    directional_table: texture_3d<f32>,
    table_sampler: sampler,
) -> Passage {
    let outside = Descent(vec3f(1.0), 1.0, 0.0, Directional(), vec3f(0.0), vec3f(0.0));
    let first = descend(outside, layers[0], cosines.x, surface.multiple, directional_table, table_sampler);
    var second = first;
    if surface.count > 1u {
        second = descend(first, layers[1], cosines.y, surface.multiple, directional_table, table_sampler);
    }
    var third = second;
    if surface.count > 2u {
        third = descend(second, layers[2], cosines.z, surface.multiple, directional_table, table_sampler);
    }
    var fourth = third;
    if surface.count > 3u {
        fourth = descend(third, layers[3], cosines.w, surface.multiple, directional_table, table_sampler);
    }
    return Passage(fourth.through, array(outside, first, second, third), array(first, second, third, fourth));
}

// One mean cosine for three channels, by how bright each is.
fn blend_channels(values: vec3f, brightness: vec3f) -> f32 {
    let weights = brightness + TINY;
    return dot(values, weights) / (weights.x + weights.y + weights.z);
}

fn coat_cosines(surface: Surface, direction: vec3f) -> vec4f {
    let coats = surface.coats;
    let normals = mat4x3f(coats[0].normal, coats[1].normal, coats[2].normal, coats[3].normal);
    return clamp(direction * normals, vec4f(MIN_COS), vec4f(1.0));
}

fn stack_prepare(
    surface: Surface,
    view: vec3f,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    table_sampler: sampler,
) -> StackPixel {
    var layers: array<Layer, 4>;
    var ior = 1.0;
    // Of diffuse light going up through the coats so far, what gets out and what comes back.
    var escaped = vec3f(1.0);
    var returned = vec3f(0.0);
    // The index and α of the thinnest coat that mostly covers. It has the narrowest cone, so it steers the quadrature.
    var guide = vec2f(1.0, 0.0);
    var thinnest = 1e9;
    for (var k = 0u; k < surface.count; k++) {
        let coat = surface.coats[k];
        let ratio = ior_ratio(coat, ior);
        let density = optical_density(coat.transmittance);
        let own_place = table_place(ratio, coat.alpha, surface.multiple);
        let own = read_diffuse(own_place, ratio, density, diffuse_table, table_sampler);
        layers[k] = Layer(density, ior, ratio, coat.alpha, coat.weight, own.added);
        let upward = own.escaped * echoes(vec3f(saturate(1.0 - own.escaped_clear * ratio * ratio)), returned);
        escaped = mix(escaped, upward * escaped, coat.weight);
        returned = mix(returned, own.returned + upward * returned * own.escaped * ratio * ratio, coat.weight);
        if coat.weight > 0.5 && ior * ratio < thinnest {
            thinnest = ior * ratio;
            guide = vec2f(clamp(thinnest, 0.25, 4.0), coat.alpha);
        }
        ior = ior_below(ior, ratio, coat.weight);
    }

    // Gauss's three-point rule for the weight μ, corrected by its own error on the guide, whose mean is in the table.
    let nodes = vec3f(0.2123405, 0.5905331, 0.9114120);
    let weights = vec3f(0.1396540, 0.4584822, 0.4018638);
    let place = table_place(guide.x, guide.y, surface.multiple);
    var sum = vec3f(0.0);
    var moment = vec3f(0.0);
    var guide_sums = vec2f(TINY);
    for (var node = 0; node < 3; node++) {
        let cosine = mix(place.warp.x, 1.0, nodes[node]);
        let passage = pass_stack(surface, layers, vec4f(cosine), directional_table, table_sampler);
        let transmitted = weights[node] * passage.transmitted;
        sum += transmitted;
        moment += transmitted * cosine;
        let guide_crossing = read_directional(place, cosine, directional_table, table_sampler);
        guide_sums += vec2f(1.0, cosine) * weights[node] * guide_crossing.transmitted;
    }
    let exact = read_diffuse(place, guide.x, vec3f(0.0), diffuse_table, table_sampler);
    let entered = max(sum * (exact.escaped_clear * guide.x * guide.x / guide_sums.x), vec3f(TINY));
    // The nodes lie inside the cone, and miss what roughness lets in beyond it.
    let beyond_cone = select(0.0, exact.mean_cos - guide_sums.y / guide_sums.x, guide.x < 1.0);

    // Reciprocity gives T̄10, and conservation R̄10.
    let absorbed = max(1.0 - escaped - returned, vec3f(0.0));
    escaped = min(entered / (ior * ior), 1.0 - absorbed);
    returned = 1.0 - escaped - absorbed;
    let gain = base_gain(surface.albedo, surface.apparent, entered * escaped, returned);
    let to_view = pass_stack(surface, layers, coat_cosines(surface, view), directional_table, table_sampler);

    var pixel: StackPixel;
    pixel.surface = surface;
    pixel.layers = layers;
    pixel.view = view;
    pixel.to_view = to_view;
    pixel.albedo = gain / (1.0 + gain * returned);
    pixel.entered = entered;
    pixel.indirect_albedo = to_view.transmitted * escaped * gain;
    pixel.mean_cos = blend_channels(moment / max(sum, vec3f(TINY)), pixel.indirect_albedo) + beyond_cone;
    pixel.guide = guide;
    return pixel;
}

// One interface's reflection, as a GGX lobe between the refracted directions.
struct StackLobe {
    highlight: Highlight,
    above: f32,
    ratio: f32,
    // How much of each kind there is.
    dielectric: f32,
    metallic: f32,
    metal: Conductor,
}

// `width_squared` is the blur of refraction in and out, and `steepness` the mean n cos θ of the two directions.
fn stack_lobe(
    pixel: StackPixel,
    k: u32,
    width_squared: f32,
    steepness: f32,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> StackLobe {
    let coat = pixel.surface.coats[k];
    let layer = pixel.layers[k];
    let blur = coat.blur + width_squared / max(4.0 * steepness * steepness, TINY);
    let inner_view = refract_inward(pixel.view, coat.normal, layer.above);
    let highlight = prepare_highlight(coat.normal, inner_view, coat.alpha, blur);
    let metallic = select(0.0, pixel.surface.metallic, k + 1u == pixel.surface.count);
    var metal: Conductor;
    if metallic > 0.0 {
        metal = conductor(pixel.surface.albedo, highlight, pixel.surface.multiple, schlick_table, table_sampler);
    }
    return StackLobe(highlight, layer.above, layer.ratio, layer.weight * (1.0 - metallic), metallic, metal);
}

// The lobe's BRDF times the cosine outside, before any transmission. `gain` scales the dielectric's part.
fn stack_reflection(lobe: StackLobe, color: vec3f, light: vec3f, spread: f32, gain: vec3f, metal_gain: vec3f) -> vec3f {
    let angles = light_angles(lobe.highlight, refract_inward(light, lobe.highlight.normal, lobe.above));
    let narrowed = spread / (lobe.above * lobe.above);
    var reflection = lobe.dielectric * gain * dielectric_reflection(lobe.highlight, angles, lobe.ratio, narrowed);
    if lobe.metallic > 0.0 {
        let once = conductor_reflection(lobe.highlight, angles, color, narrowed);
        reflection += lobe.metallic * metal_gain * lobe.metal.gain * once;
    }
    let cos_outside = saturate(dot(light, lobe.highlight.normal));
    return reflection * cos_outside / (max(angles.cos_light, MIN_COS) * lobe.above * lobe.above);
}

// Interface k's part of the direct lobes, times the light's cosine.
fn interface_light(
    pixel: StackPixel,
    from_light: Passage,
    k: u32,
    light: vec3f,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> vec3f {
    let layer = pixel.layers[k];
    let down = from_light.leaving[k];
    let up = pixel.to_view.leaving[k];
    let width_squared = from_light.arriving[k].width_squared + pixel.to_view.arriving[k].width_squared;
    let cosines = vec2f(coat_cosines(pixel.surface, light)[k], coat_cosines(pixel.surface, pixel.view)[k]);
    let steepness = 0.5 * (normal_part(cosines.x, layer.above) + normal_part(cosines.y, layer.above));
    let lobe = stack_lobe(pixel, k, width_squared, steepness, schlick_table, table_sampler);
    let echoes_down = echoes(vec3f(down.crossing.reflected), down.returns);
    let gain = sqrt(echoes_down * echoes(vec3f(up.crossing.reflected), up.returns));
    let metal_gain = sqrt(echoes(lobe.metal.albedo, down.returns) * echoes(lobe.metal.albedo, up.returns));
    // Under a rough coat an interface looks rougher, and its later bounces add far more than its own mean.
    let least_mean = select(0.0, 0.5 * (added_reflectance(up.crossing) + added_reflectance(down.crossing)), k > 0u);
    let added = added_lobe_scale(up.crossing, max(layer.mean_added, least_mean)) * added_reflectance(down.crossing);
    let cos_outside = saturate(dot(light, lobe.highlight.normal));
    let broad = lobe.dielectric * gain * added * cos_outside / (layer.above * layer.above);
    let both_ways = from_light.arriving[k].through * pixel.to_view.arriving[k].through;
    return both_ways * (stack_reflection(lobe, pixel.surface.albedo, light, 0.0, gain, metal_gain) + broad);
}

// The BRDF times the light's cosine.
fn stack_light(
    pixel: StackPixel,
    light: vec3f,
    directional_table: texture_3d<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let cosines = coat_cosines(pixel.surface, light);
    let from_light = pass_stack(pixel.surface, pixel.layers, cosines, directional_table, table_sampler);
    var direct = interface_light(pixel, from_light, 0u, light, schlick_table, table_sampler);
    if pixel.surface.count > 1u {
        direct += interface_light(pixel, from_light, 1u, light, schlick_table, table_sampler);
    }
    if pixel.surface.count > 2u {
        direct += interface_light(pixel, from_light, 2u, light, schlick_table, table_sampler);
    }
    if pixel.surface.count > 3u {
        direct += interface_light(pixel, from_light, 3u, light, schlick_table, table_sampler);
    }
    let cosine = saturate(dot(light, pixel.surface.normal)) * (1.0 - pixel.surface.metallic);
    return Lobes(direct, pixel.indirect_albedo * from_light.transmitted * cosine / (PI * pixel.entered));
}
