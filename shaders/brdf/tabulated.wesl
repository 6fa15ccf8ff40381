// Celadon's BRDF for coats that are textured, partial or over metal. The lobes' energies come from the material's
// table, which `table.wesl` reads, and their shapes come from each pixel's own values.
//
// An interface is *exposed* where every coat above it is absent, and there it has its exact lobe. Elsewhere it is
// *buried*. Metal takes the last interface's place, and the light that the coats trap over it leaves in a *broad* lobe.
// A haze adds a lobe to the indirect light. Anisotropy and films are in `finishes.wesl`.

import package::brdf::anisotropy::{mean_alpha, stretched_reflection};
import package::brdf::band::{Band, band_factor, band_of};
import package::brdf::buried::{
    BuriedShape, Overburden, buried_cos_half, buried_lobe, buried_shape, stretched_buried_lobe, under_coat,
};
import package::brdf::coat::{added_lobe_scale, added_reflectance};
import package::brdf::film::{facet_cos, filmed_color, filmed_dielectric, filmed_metal};
import package::brdf::finishes::{Finish, buried_film, buried_tint, finish_of, mean_passes, passes_down, recycled};
import package::brdf::lobes::{GlossyLobe, metal_lobe, scale_lobe};
import package::brdf::optics::{
    Angles, Highlight, Lobes, PI, TINY, conductor_reflection, cos_half, dielectric_reflection, highlight_with,
    light_angles, prepare_highlight,
};
import package::brdf::table::{
    CeladonTable, ROW_PROFILE, ROW_PROFILE_LIGHT, ROW_WHITE, TablePoint, broad_row, buried_row, coat_count,
    exposed_count, has_any_film, has_buried_metal, has_haze, has_metal, has_split_normals, has_varying_base, haze_row,
    is_anisotropic, is_finished, rational, read_coloring, read_row, table_point, tabulated_color,
};
import package::brdf::tables::{read_diffuse, read_directional, table_place};
import package::brdf::values::{CoatValues, SurfaceValues};

struct Interface {
    highlight: Highlight,
    above: Overburden,
}

// Everything that depends only on a point of a tabulated material and the view.
struct CeladonTabulatedPixel {
    surface: SurfaceValues,
    at: TablePoint,
    interfaces: array<Interface, 4>,
    // The view's cosine with the top coat's normal, which decides how much light gets in.
    cos_view: f32,
    // The indirect lobe's directional albedo. Under an environment, multiply it by the irradiance.
    indirect_albedo: vec3f,
    // The top interface's R01, and that divided by the R01 of one bounce.
    reflected: vec2f,
    // The factors on the metal's lobe and on its broad lobe.
    lobe_gain: vec3f,
    broad_gain: vec3f,
    // The part of `indirect_albedo` that has met a diffuse base.
    base_albedo: vec3f,
    // The rest of it, which the haze has scattered over that base and over metal, each with its lean in w.
    @if(hazy) haze: vec4f,
    @if(hazy) metal_haze: vec4f,
    @if(finishes) finishes: array<Finish, 4>,
    // The mean factor by which films change what leaves from the base.
    @if(finishes) mean_passes: vec3f,
    // The factors by which they change the light on its way to the view, from each depth.
    @if(finishes) view_passes: array<vec3f, 5>,
    // The table's `lobe_gain`, since a film changes a metal's colour from one light to the next.
    @if(finishes) lobe_terms: array<vec4f, 3>,
}

fn interface_at(traits: vec2u, top_normal: vec3f, coat: CoatValues, above: Overburden, view: vec3f) -> Interface {
    let normal = select(top_normal, coat.normal, has_split_normals(traits));
    return Interface(prepare_highlight(normal, view, coat.alpha, coat.blur), above);
}

// Adds the haze's lobes. `metal_gain` is the factor on the one over metal.
@if(hazy) fn with_haze(
    traits: vec2u,
    clear: CeladonTabulatedPixel,
    metal_gain: vec3f,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> CeladonTabulatedPixel {
    var pixel = clear;
    let count = coat_count(traits);
    let over_base = read_row(traits, pixel.at, haze_row(traits), count, pixel.cos_view, response, table_sampler);
    pixel.haze = vec4f(over_base.rgb * (1.0 - pixel.surface.metallic), over_base.a - 2.0);
    if has_buried_metal(traits) {
        let row = read_row(traits, pixel.at, haze_row(traits) + 2u, count, pixel.cos_view, response, table_sampler);
        pixel.metal_haze = vec4f(row.rgb * metal_gain * pixel.surface.metallic, row.a - 2.0);
    }
    pixel.indirect_albedo += pixel.haze.rgb + pixel.metal_haze.rgb;
    return pixel;
}

// The albedo of all that lies under the interfaces: the indirect light, over what they let through to it. It is taken
// at one cosine, so that the BRDF stays reciprocal.
@if(finishes) fn albedo_beneath(
    traits: vec2u,
    pixel: CeladonTabulatedPixel,
    color: vec3f,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> vec3f {
    const TYPICAL = 0.6667;
    let count = coat_count(traits);
    let profile = read_row(traits, pixel.at, ROW_PROFILE, count, TYPICAL, response, table_sampler);
    var indirect = profile.rgb * color;
    if has_haze(traits) {
        indirect += read_row(traits, pixel.at, haze_row(traits), count, TYPICAL, response, table_sampler).rgb;
    }
    var entering = vec3f(1.0 - pixel.surface.coats[0].weight * profile.a);
    for (var k = 1u; k < count; k++) {
        entering -= read_row(traits, pixel.at, buried_row(k), k, TYPICAL, response, table_sampler).rgb;
    }
    return indirect / max(entering, vec3f(1e-3));
}

// Adds each interface's anisotropy and film. `color` is what the base adds to the colour under even light.
@if(finishes) fn with_finishes(
    traits: vec2u,
    plain: CeladonTabulatedPixel,
    color: vec3f,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> CeladonTabulatedPixel {
    var pixel = plain;
    let coats = plain.surface.coats;
    let interfaces = plain.interfaces;
    pixel.finishes = array(
        finish_of(traits, 0u, coats[0], interfaces[0].highlight.normal, interfaces[0].above),
        finish_of(traits, 1u, coats[1], interfaces[1].highlight.normal, interfaces[1].above),
        finish_of(traits, 2u, coats[2], interfaces[2].highlight.normal, interfaces[2].above),
        finish_of(traits, 3u, coats[3], interfaces[3].highlight.normal, interfaces[3].above),
    );
    if has_any_film(traits) {
        pixel.mean_passes = mean_passes(pixel.finishes);
        pixel.view_passes = passes_down(pixel.finishes, pixel.cos_view);
        let gain = recycled(pixel.mean_passes, albedo_beneath(traits, plain, color, response, table_sampler));
        let factor = pixel.view_passes[4] * pixel.mean_passes * gain;
        pixel.indirect_albedo *= factor;
        pixel.base_albedo *= factor;
        @if(hazy) { pixel.haze *= vec4f(factor, 1.0); }
        @if(hazy) { pixel.metal_haze *= vec4f(factor, 1.0); }
    }
    return pixel;
}

// Call once a pixel.
fn celadon_tabulated_prepare(
    traits: vec2u,
    table: CeladonTable,
    surface: SurfaceValues,
    view: vec3f,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> CeladonTabulatedPixel {
    let coats = surface.coats;
    let first = interface_at(traits, coats[0].normal, coats[0], Overburden(0.0, 0.0, 0.0), view);
    let second = interface_at(traits, coats[0].normal, coats[1], under_coat(first.above, coats[0]), view);
    let third = interface_at(traits, coats[0].normal, coats[2], under_coat(second.above, coats[1]), view);
    let fourth = interface_at(traits, coats[0].normal, coats[3], under_coat(third.above, coats[2]), view);
    let cos_view = first.highlight.cos_view;
    let at = table_point(table, surface);
    let profile = read_row(traits, at, ROW_PROFILE, coat_count(traits), cos_view, response, table_sampler);
    let bounce_gain = read_row(traits, at, ROW_WHITE, coat_count(traits), cos_view, response, table_sampler).a;
    let color = tabulated_color(surface, read_coloring(traits, at, cos_view, response, table_sampler));
    let lobe_gain = select(vec3f(1.0), rational(table.lobe_gain, surface.albedo), has_varying_base(traits));
    let broad_root = select(vec3f(1.0), rational(table.broad_root, surface.albedo), has_varying_base(traits));

    var pixel: CeladonTabulatedPixel;
    pixel.surface = surface;
    pixel.at = at;
    pixel.interfaces = array(first, second, third, fourth);
    pixel.cos_view = cos_view;
    pixel.base_albedo = profile.rgb * color * (1.0 - surface.metallic);
    pixel.indirect_albedo = pixel.base_albedo;
    pixel.reflected = vec2f(profile.a, bounce_gain);
    pixel.lobe_gain = surface.metallic * lobe_gain;
    pixel.broad_gain = surface.metallic * (broad_root * broad_root);
    @if(hazy) if has_haze(traits) {
        let metal_gain = select(vec3f(1.0), rational(table.haze_gain, surface.albedo), has_varying_base(traits));
        pixel = with_haze(traits, pixel, metal_gain, response, table_sampler);
    }
    @if(finishes) {
        pixel.lobe_terms = table.lobe_gain;
        pixel = with_finishes(traits, pixel, color, response, table_sampler);
    }
    @if(finishes) if has_any_film(traits) && has_buried_metal(traits) {
        // Trapped light meets the metal at every angle.
        let film = buried_film(pixel.finishes[coat_count(traits) - 1u]);
        let root = rational(table.broad_root, filmed_color(film, 0.7, surface.albedo));
        pixel.broad_gain = surface.metallic * root * root;
    }
    return pixel;
}

fn has_bare_metal(traits: vec2u) -> bool {
    return has_metal(traits) && exposed_count(traits) == coat_count(traits);
}

fn is_metal_at(traits: vec2u, k: u32) -> bool {
    return has_metal(traits) && k + 1u == coat_count(traits);
}

// The share of interface k that is not metal.
fn dielectric_share(traits: vec2u, pixel: CeladonTabulatedPixel, k: u32) -> f32 {
    return select(1.0, 1.0 - pixel.surface.metallic, is_metal_at(traits, k));
}

fn exposed_chance(traits: vec2u, pixel: CeladonTabulatedPixel, k: u32) -> f32 {
    return (1.0 - pixel.interfaces[k].above.cover) * pixel.surface.coats[k].weight * dielectric_share(traits, pixel, k);
}

fn bare_metal_lobe(
    traits: vec2u,
    pixel: CeladonTabulatedPixel,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> GlossyLobe {
    let last = pixel.interfaces[coat_count(traits) - 1u];
    var shape = last.highlight;
    var color = pixel.surface.albedo;
    @if(finishes) if is_finished(traits, coat_count(traits) - 1u) {
        let finish = pixel.finishes[coat_count(traits) - 1u];
        shape = highlight_with(shape, max(shape.alpha_squared, finish.alpha * finish.alpha));
        color = filmed_color(finish.film, facet_cos(shape.cos_view, finish.alpha), color);
    }
    var lobe = metal_lobe(shape, color, pixel.surface.multiple, schlick_table, table_sampler);
    lobe.shape = last.highlight;
    return scale_lobe(lobe, vec3f((1.0 - last.above.cover) * pixel.surface.metallic));
}

fn shape_at(pixel: CeladonTabulatedPixel, k: u32) -> BuriedShape {
    return buried_shape(pixel.interfaces[k].above, pixel.interfaces[k].highlight);
}

@if(finishes) fn metal_band(traits: vec2u, pixel: CeladonTabulatedPixel) -> Band {
    let k = coat_count(traits) - 1u;
    return band_of(shape_at(pixel, k), pixel.finishes[k].stretch);
}

// The product of a row's reciprocal weights for the light and for the view.
fn both_weights(
    traits: vec2u,
    pixel: CeladonTabulatedPixel,
    row: u32,
    depth: u32,
    cos_light: f32,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> vec3f {
    return read_row(traits, pixel.at, row, depth, cos_light, response, table_sampler).rgb
        * read_row(traits, pixel.at, row, depth, pixel.cos_view, response, table_sampler).rgb;
}

// The factor by which the films above it change light on its way to or from a metal. What they keep from leaving, the
// metal reflects again.
@if(finishes) fn passes_to_metal(traits: vec2u, pixel: CeladonTabulatedPixel, down: array<vec3f, 5>) -> vec3f {
    let tint = pixel.surface.coats[0].transmittance;
    let passes = down[coat_count(traits) - 1u];
    return passes * sqrt(recycled(passes, pixel.surface.albedo * tint * tint));
}

// The factor on the lobe of buried metal, for facets that have this cosine with the light.
@if(finishes) fn filmed_metal_gain(traits: vec2u, pixel: CeladonTabulatedPixel, facing: f32) -> vec3f {
    let film = buried_film(pixel.finishes[coat_count(traits) - 1u]);
    let gain = pixel.surface.metallic * rational(pixel.lobe_terms, filmed_color(film, facing, pixel.surface.albedo));
    return select(pixel.lobe_gain, gain, film.is_there);
}

// One microfacet bounce off interface k where it is exposed, times the light's cosine.
fn exposed_reflection(traits: vec2u, pixel: CeladonTabulatedPixel, k: u32, angles: Angles, light: vec3f) -> vec3f {
    let highlight = pixel.interfaces[k].highlight;
    let ior = pixel.surface.coats[k].ior;
    @if(finishes) if is_finished(traits, k) {
        let mirrored = stretched_reflection(highlight, pixel.finishes[k].stretch, angles, light);
        return mirrored * filmed_dielectric(pixel.finishes[k].film, cos_half(angles), ior);
    }
    return vec3f(dielectric_reflection(highlight, angles, ior, 0.0));
}

// The same off bare metal.
fn metal_reflection(traits: vec2u, pixel: CeladonTabulatedPixel, light: vec3f) -> vec3f {
    let k = coat_count(traits) - 1u;
    let highlight = pixel.interfaces[k].highlight;
    let angles = light_angles(highlight, light);
    @if(finishes) if is_finished(traits, k) {
        let mirrored = stretched_reflection(highlight, pixel.finishes[k].stretch, angles, light);
        return mirrored * filmed_metal(pixel.finishes[k].film, cos_half(angles), pixel.surface.albedo);
    }
    return conductor_reflection(highlight, angles, pixel.surface.albedo, 0.0);
}

// The BRDF of lower interface k, times the light's cosine. `cos_top` is that cosine with the top coat's normal, and
// `passes` is what films do to the light on its way down.
fn lower_light(
    traits: vec2u,
    pixel: CeladonTabulatedPixel,
    k: u32,
    light: vec3f,
    cos_top: f32,
    passes: array<vec3f, 5>,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    table_sampler: sampler,
) -> vec3f {
    let highlight = pixel.interfaces[k].highlight;
    let angles = light_angles(highlight, light);
    let shape = shape_at(pixel, k);
    var gain = vec3f(dielectric_share(traits, pixel, k));
    var metal_gain = pixel.lobe_gain;
    var lobe = buried_lobe(shape, angles);
    @if(finishes) if has_any_film(traits) {
        let facing = buried_cos_half(shape, angles);
        gain *= buried_tint(pixel.finishes[k], facing) * passes[k] * pixel.view_passes[k];
        metal_gain = filmed_metal_gain(traits, pixel, facing) * passes_to_metal(traits, pixel, passes)
            * passes_to_metal(traits, pixel, pixel.view_passes);
    }
    @if(finishes) if is_anisotropic(traits, k) {
        lobe = stretched_buried_lobe(shape, angles, 0.5 * (light + highlight.view), pixel.finishes[k].stretch);
    }
    var weights = gain * both_weights(traits, pixel, buried_row(k) + 1u, k, cos_top, response, table_sampler);
    if is_metal_at(traits, k) {
        let row = buried_row(k + 1u) + 1u;
        weights += metal_gain * both_weights(traits, pixel, row, k, cos_top, response, table_sampler);
    }
    let buried = weights * (lobe * angles.cos_light);
    if k >= exposed_count(traits) {
        return buried;
    }
    let coat = pixel.surface.coats[k];
    let place = table_place(coat.ior, mean_alpha(coat), pixel.surface.multiple);
    let mean_added = read_diffuse(place, coat.ior, vec3f(0.0), diffuse_table, table_sampler).added;
    let to_view = read_directional(place, highlight.cos_view, directional_table, table_sampler);
    let added = added_lobe_scale(to_view, mean_added)
        * added_reflectance(read_directional(place, angles.cos_light, directional_table, table_sampler));
    let bare = exposed_reflection(traits, pixel, k, angles, light) + added * angles.cos_light;
    return buried + exposed_chance(traits, pixel, k) * bare;
}

// A lobe of the haze over its directional albedo, times π. `lean` is its κ.
@if(hazy) fn haze_shape(
    traits: vec2u,
    pixel: CeladonTabulatedPixel,
    row: u32,
    lean: f32,
    light: vec3f,
    cos_top: f32,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> vec3f {
    let across = dot(light, pixel.interfaces[0].highlight.view) - cos_top * pixel.cos_view;
    let profile = read_row(traits, pixel.at, row + 1u, coat_count(traits), cos_top, response, table_sampler).rgb;
    return profile * max(1.0 - lean * across, 0.0);
}

// The BRDF times the light's cosine. Multiply by the irradiance that the light gives to a surface facing it.
fn celadon_tabulated_light(
    traits: vec2u,
    pixel: CeladonTabulatedPixel,
    light: vec3f,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let count = coat_count(traits);
    let top = pixel.interfaces[0].highlight;
    let angles = light_angles(top, light);
    let cos_top = angles.cos_light;
    let from_light = read_row(traits, pixel.at, ROW_PROFILE_LIGHT, count, cos_top, response, table_sampler);
    let to_view = read_row(traits, pixel.at, ROW_PROFILE_LIGHT, 0u, pixel.cos_view, response, table_sampler);
    let highlight = exposed_reflection(traits, pixel, 0u, angles, light);
    var direct = exposed_chance(traits, pixel, 0u) * (highlight + from_light.a * to_view.a * cos_top);
    // glslang cannot parse the HLSL for an array that has no initialiser.
    var passes = array(vec3f(1.0), vec3f(1.0), vec3f(1.0), vec3f(1.0), vec3f(1.0));
    @if(finishes) if has_any_film(traits) {
        passes = passes_down(pixel.finishes, cos_top);
    }
    // This loop is written out because compilers decline to unroll it, and its arrays would then leave the registers.
    if count > 1u {
        direct += lower_light(
            traits, pixel, 1u, light, cos_top, passes, response, directional_table, diffuse_table, table_sampler,
        );
    }
    if count > 2u {
        direct += lower_light(
            traits, pixel, 2u, light, cos_top, passes, response, directional_table, diffuse_table, table_sampler,
        );
    }
    if count > 3u {
        direct += lower_light(
            traits, pixel, 3u, light, cos_top, passes, response, directional_table, diffuse_table, table_sampler,
        );
    }
    if has_bare_metal(traits) {
        let gain = bare_metal_lobe(traits, pixel, schlick_table, table_sampler).gain;
        direct += gain * metal_reflection(traits, pixel, light);
    }
    let cos_base = select(cos_top, saturate(dot(light, pixel.surface.normal)), has_split_normals(traits));
    if has_buried_metal(traits) {
        var weights = both_weights(traits, pixel, broad_row(traits) + 1u, count - 1u, cos_top, response, table_sampler);
        @if(finishes) if has_any_film(traits) {
            weights *= passes_to_metal(traits, pixel, passes) * passes_to_metal(traits, pixel, pixel.view_passes);
        }
        @if(finishes) if is_anisotropic(traits, count - 1u) {
            weights *= band_factor(metal_band(traits, pixel), top.view, light);
        }
        direct += pixel.broad_gain * weights * cos_base;
    }
    var indirect = pixel.base_albedo * from_light.rgb * (cos_base / PI);
    @if(hazy) if has_haze(traits) {
        let row = haze_row(traits);
        var haze = pixel.haze.rgb
            * haze_shape(traits, pixel, row, pixel.haze.a, light, cos_top, response, table_sampler);
        if has_buried_metal(traits) {
            let own = pixel.metal_haze;
            haze += own.rgb * haze_shape(traits, pixel, row + 2u, own.a, light, cos_top, response, table_sampler);
        }
        indirect += haze * (cos_top / PI);
    }
    @if(finishes) if has_any_film(traits) {
        indirect *= passes[4] / (pixel.mean_passes + TINY);
    }
    return Lobes(direct, indirect);
}
