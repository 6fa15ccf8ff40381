// Celadon's BRDF for one to four untextured coats, whose whole response was worked out when the material changed.
// The base may still be textured. One read of the `response` texture serves the view, and one each light, which a lone
// dense coat can do without. A stack takes one more of each for the single lobe that stands for its lower interfaces.

import package::brdf::aim::celadon_buried_aim;
import package::brdf::coat::base_gain;
import package::brdf::optics::{
    Angles, Highlight, Lobes, PI, TINY, dielectric_reflection, highlight_with, light_angles, prepare_highlight,
};
import package::brdf::rectangle::{
    CeladonRectangle, celadon_glint, celadon_glow, celadon_glow_light, celadon_glow_steps,
};
import package::brdf::tables::node_coordinate;

// The uniform half of a collapsed material.
struct Collapsed {
    // T̄01, T̄10 and R̄10 of the whole stack.
    entered: vec3f,
    // The top interface's mean R01 over that of one bounce.
    bounce_gain: f32,
    escaped: vec3f,
    // What later bounces add to R01, over their weight in the response.
    added_scale: f32,
    returned: vec3f,
    // 1 / (π T̄01).
    light_scale: vec3f,
}

// The row `ROW_LIGHT` with no read, for one coat that has no critical angle: a quadratic in 1 / (cosine + knee).
struct CeladonFit {
    intercept: vec4f,
    slope: vec4f,
    curve: vec4f,
    knee: f32,
}

// All that is uniform over a collapsed material.
struct CeladonCoats {
    stack: Collapsed,
    fit: CeladonFit,
    // The top coat's.
    ior: f32,
    alpha: f32,
    // Whether there is more than one coat, and whether the top one's η is at least 1.
    several: bool,
    dense: bool,
}

// Everything that depends only on such a material and the view.
struct CeladonCollapsedPixel {
    top: Highlight,
    // The directional albedos of the indirect lobe, of the top interface, and of all below that.
    indirect_albedo: vec3f,
    direct_albedo: f32,
    lower_albedo: vec3f,
    // For `celadon_buried_aim`.
    lower_width: f32,
}

// The rows of the response. Each holds a function of the cosine.
// T01 and the top interface's R01.
const ROW_VIEW: f32 = 0.125;
// T01 and the weight of the top interface's later bounces.
const ROW_LIGHT: f32 = 0.375;
// The lower lobe's energy and width.
const ROW_LOWER_VIEW: f32 = 0.625;
// The lower lobe's reciprocal weight and its width.
const ROW_LOWER_LIGHT: f32 = 0.875;

fn read_response(cosine: f32, row: f32, response: texture_2d<f32>, table_sampler: sampler) -> vec4f {
    return textureSampleLevel(response, table_sampler, vec2f(node_coordinate(cosine, 256.0), row), 0.0);
}

// The indirect albedo over T01(view).
fn collapsed_gain(stack: Collapsed, albedo: vec3f, apparent: bool) -> vec3f {
    return stack.escaped * base_gain(albedo, apparent, stack.entered * stack.escaped, stack.returned);
}

// The lower lobe on the projected disc, where refraction only scales: it integrates to 1 over the whole plane.
fn disc_lobe(angles: Angles, width_squared: f32) -> f32 {
    let spread = width_squared + 4.0 * angles.across_squared;
    return width_squared / (PI * spread * spread);
}

// The share of that lobe, about the mirror direction of `cosine`, that lies within a circle on the disc. It is the
// form factor from a point to a parallel disc.
fn disc_lobe_within(cosine: f32, width_squared: f32, radius_squared: f32) -> f32 {
    let excess = width_squared + 1.0 - cosine * cosine - radius_squared;
    return 0.5 - 0.5 * excess * inverseSqrt(excess * excess + 4.0 * width_squared * radius_squared + TINY);
}

// The BRDF times the light's cosine. `indirect_albedo` is T01(view) times `collapsed_gain`.
fn collapsed_light(
    stack: Collapsed,
    top: Highlight,
    top_ior: f32,
    indirect_albedo: vec3f,
    several: bool,
    light: vec3f,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let angles = light_angles(top, light);
    let from_light = read_response(angles.cos_light, ROW_LIGHT, response, table_sampler);
    var broad = vec3f(from_light.a * read_response(top.cos_view, ROW_LIGHT, response, table_sampler).a);
    if several {
        let lower_in = read_response(angles.cos_light, ROW_LOWER_LIGHT, response, table_sampler);
        let lower_out = read_response(top.cos_view, ROW_LOWER_LIGHT, response, table_sampler);
        let width = 0.5 * (lower_in.a + lower_out.a);
        broad += lower_in.rgb * lower_out.rgb * disc_lobe(angles, width * width);
    }
    let direct = dielectric_reflection(top, angles, top_ior, 0.0) + broad * angles.cos_light;
    return Lobes(direct, indirect_albedo * stack.light_scale * from_light.rgb * angles.cos_light);
}

// Call once a pixel. `gain` is from `collapsed_gain`, and `blur` is added to α² in the highlight.
fn celadon_collapsed_prepare(
    coats: CeladonCoats,
    gain: vec3f,
    normal: vec3f,
    view: vec3f,
    blur: f32,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> CeladonCollapsedPixel {
    let top = prepare_highlight(normal, view, coats.alpha, blur);
    let to_view = read_response(top.cos_view, ROW_VIEW, response, table_sampler);
    var lower = vec4f(0.0, 0.0, 0.0, 1.0);
    if coats.several {
        lower = read_response(top.cos_view, ROW_LOWER_VIEW, response, table_sampler);
    }
    return CeladonCollapsedPixel(top, to_view.rgb * gain, to_view.a, lower.rgb, 0.5 * lower.a);
}

// The fit, times factors that several lights share.
fn celadon_fitted(fit: CeladonFit, factors: vec4f, cosine: f32) -> vec4f {
    let x = 1.0 / (cosine + fit.knee);
    return saturate((factors * fit.curve * x + factors * fit.slope) * x + factors * fit.intercept);
}

// The BRDF times the light's cosine. Multiply by the irradiance that the light gives to a surface facing it.
fn celadon_collapsed_light(
    coats: CeladonCoats,
    pixel: CeladonCollapsedPixel,
    light: vec3f,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let top = pixel.top;
    let albedo = pixel.indirect_albedo;
    if coats.several || !coats.dense {
        return collapsed_light(coats.stack, top, coats.ior, albedo, coats.several, light, response, table_sampler);
    }
    let angles = light_angles(top, light);
    let factors = vec4f(albedo * coats.stack.light_scale, celadon_fitted(coats.fit, vec4f(1.0), top.cos_view).a);
    let broad = celadon_fitted(coats.fit, factors, angles.cos_light) * angles.cos_light;
    return Lobes(vec3f(dielectric_reflection(top, angles, coats.ior, 0.0) + broad.a), broad.rgb);
}

// The light that is reflected from a rectangle. Multiply by the rectangle's radiance.
fn celadon_collapsed_rectangle(
    coats: CeladonCoats,
    pixel: CeladonCollapsedPixel,
    rectangle: CeladonRectangle,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let top = pixel.top;
    let glint = celadon_glint(rectangle, top, vec3f(0.0));
    let once = dielectric_reflection(top, light_angles(top, glint.direction), coats.ior, 0.0);
    let direct = coats.stack.bounce_gain * once * glint.irradiance + pixel.direct_albedo * glint.albedo_share;
    var lobes = Lobes(vec3f(direct), vec3f(0.0));
    if coats.several {
        let lower = highlight_with(top, celadon_buried_aim(top, pixel.lower_width).alpha_squared);
        lobes.direct += pixel.lower_albedo * celadon_glint(rectangle, lower, vec3f(0.0)).filled;
    }
    let glow = celadon_glow(rectangle, top.normal);
    let steps = celadon_glow_steps(!coats.dense);
    for (var index = 0.0; index < steps; index += 1.0) {
        let light = celadon_glow_light(glow, index, steps);
        lobes.indirect += light.w * celadon_collapsed_light(coats, pixel, light.xyz, response, table_sampler).indirect;
    }
    return lobes;
}

// Radiance toward the view under an environment, which is read as for `celadon_environment`. `lower_radiance` is read
// at `celadon_buried_aim`; for one coat, pass 0.
fn celadon_collapsed_environment(
    pixel: CeladonCollapsedPixel,
    radiance: vec3f,
    lower_radiance: vec3f,
    irradiance: vec3f,
) -> Lobes {
    let direct = pixel.direct_albedo * radiance + pixel.lower_albedo * lower_radiance;
    return Lobes(direct, pixel.indirect_albedo * irradiance);
}
