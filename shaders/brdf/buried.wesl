// The shape of an interface's reflection under other coats: GGX between the refracted directions, widened by the rough
// refractions on the way. Times the index, a direction's part across the normal is the same in every coat, so only the
// part along it changes. The solver integrates the same shape, to scale it to the right energy.

import package::brdf::aim::celadon_buried_aim;
import package::brdf::anisotropy::{mean_alpha, squeeze};
import package::brdf::lobes::{GlossyLobe, round_lobe};
import package::brdf::optics::{Angles, Highlight, PI, TINIEST, TINY, highlight_with};
import package::brdf::values::CoatValues;

// What lies above an interface, summed over the ways in which partial coats can lie.
struct Overburden {
    // The chance that anything does.
    cover: f32,
    // The mean index next to the interface, less 1.
    excess: f32,
    // Each refraction's α times its step in the index, all together.
    blur: f32,
}

struct BuriedShape {
    // With the interface's own α.
    highlight: Highlight,
    // n² − 1 above it.
    contrast: f32,
    // The width that refraction adds, times the sum of n cos θ inside and outside.
    blur: f32,
}

// GGX lobes have heavy tails, so under convolution their widths add by a power of about 1.4. This is close to that sum.
fn widen_squared(first: f32, second: f32) -> f32 {
    return first * first + second * second + 0.69 * first * second;
}

fn under_coat(above: Overburden, coat: CoatValues) -> Overburden {
    let step = coat.weight * (coat.ior * select(1.0, 1.0 + above.excess, coat.relative) - 1.0 - above.excess);
    let blur = sqrt(widen_squared(above.blur, mean_alpha(coat) * abs(step)));
    return Overburden(mix(above.cover, 1.0, coat.weight), above.excess + step, blur);
}

fn buried_shape(above: Overburden, highlight: Highlight) -> BuriedShape {
    let cover = max(above.cover, TINY);
    let ior = 1.0 + above.excess / cover;
    // A refraction turns light half as far as a reflection would, and there are two: ½ · 2^(1/1.4).
    return BuriedShape(highlight, ior * ior - 1.0, 0.82 * above.blur * (ior + 1.0) / cover);
}

// The mean n cos θ of the light and the view inside, and the square of the lobe's width across the normal.
fn buried_width(shape: BuriedShape, cos_light: f32) -> vec2f {
    let cosines = vec2f(cos_light, shape.highlight.cos_view);
    let inside = sqrt(max(shape.contrast + cosines * cosines, vec2f(0.01)));
    let along = 0.5 * (inside.x + inside.y);
    let blur = shape.blur / (along + 0.5 * (cosines.x + cosines.y));
    return vec2f(along, min(widen_squared(sqrt(shape.highlight.alpha_squared) * along, blur), along * along));
}

// `falloff` is (w² + across²)².
fn buried_with(angles: Angles, width: vec2f, falloff: f32) -> f32 {
    let along_squared = width.x * width.x;
    let length_squared = along_squared + angles.across_squared;
    let numerator = (0.25 / PI) * width.y * length_squared * length_squared;
    return numerator / (along_squared * along_squared * falloff + TINIEST);
}

// In 1/sr, and with an integral near 1. `angles` are those outside.
fn buried_lobe(shape: BuriedShape, angles: Angles) -> f32 {
    let width = buried_width(shape, angles.cos_light);
    let falloff = width.y + angles.across_squared;
    return buried_with(angles, width, falloff * falloff);
}

// The same for an anisotropic interface. `halfway` is the mean of the light and the view outside.
fn stretched_buried_lobe(shape: BuriedShape, angles: Angles, halfway: vec3f, stretch: vec3f) -> f32 {
    let width = buried_width(shape, angles.cos_light);
    let squeezed = squeeze(angles, halfway, width.y, stretch * width.x);
    let falloff = width.y + squeezed.angles.across_squared;
    return squeezed.gain * buried_with(angles, width, falloff * falloff);
}

// The cosine, inside, between the view and the half vector.
fn buried_cos_half(shape: BuriedShape, angles: Angles) -> f32 {
    let along = buried_width(shape, angles.cos_light).x;
    return sqrt(saturate((along * along + angles.across_squared) / (shape.contrast + 1.0)));
}

// For a lobe of this squared width. A GGX lobe outside is α cos wide across one axis and α across the other.
fn lobe_of_width(top: Highlight, width_squared: f32, albedo: vec3f, gain: vec3f) -> GlossyLobe {
    let shape = highlight_with(top, min(width_squared / max(top.cos_view, 0.1), 1.0));
    return round_lobe(shape, celadon_buried_aim(top, sqrt(width_squared)), albedo, gain);
}

fn buried_glossy(shape: BuriedShape, albedo: vec3f, gain: vec3f) -> GlossyLobe {
    return lobe_of_width(shape.highlight, buried_width(shape, shape.highlight.cos_view).y, albedo, gain);
}
