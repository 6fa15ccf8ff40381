// The glossy lobes of a tabulated material, as a prefiltered environment or a rectangle lights them.

import package::brdf::aim::{CeladonAim, celadon_aim};
import package::brdf::anisotropy::mean_alpha;
import package::brdf::axes::TAPS;
import package::brdf::band::banded_lobe;
import package::brdf::buried::buried_glossy;
import package::brdf::coat::later_bounce_gain;
import package::brdf::finishes::{buried_facing, buried_tint, finish_exposed};
import package::brdf::lobes::{
    GlossyLobe, dielectric_lobe, outer_stretch, round_lobe, scale_lobe, stretch_lobe, tapped_lobe,
};
import package::brdf::optics::{Lobes, dielectric_reflection, highlight_with, light_angles};
import package::brdf::rectangle::{
    CeladonRectangle, celadon_glint, celadon_glow, celadon_glow_light, celadon_glow_steps,
};
import package::brdf::table::{
    broad_row, buried_row, coat_count, exposed_count, has_any_film, has_buried_metal, is_anisotropic, read_row,
};
import package::brdf::tables::{read_directional, table_place};
import package::brdf::tabulated::{
    CeladonTabulatedPixel, bare_metal_lobe, celadon_tabulated_light, dielectric_share, exposed_chance,
    filmed_metal_gain, has_bare_metal, is_metal_at, lower_light, metal_band, passes_to_metal, shape_at,
};

// The lobes are numbered: first the exposed interfaces, then the buried ones, then the broad lobe, and then bare metal.
fn broad_index(traits: vec2u) -> u32 {
    return exposed_count(traits) + coat_count(traits) - 1u;
}

// From one to nine.
fn whole_lobes(traits: vec2u) -> u32 {
    return broad_index(traits) + u32(has_buried_metal(traits)) + u32(has_bare_metal(traits));
}

// The interface that a buried lobe belongs to. The bounds only keep the indices of untaken branches in range.
fn buried_interface(traits: vec2u, lobe: u32) -> u32 {
    return min(max(lobe + 1u, exposed_count(traits)) - exposed_count(traits), 3u);
}

// R01 of exposed interface k, and that divided by the R01 of one bounce.
fn exposed_reflectance(
    pixel: CeladonTabulatedPixel,
    k: u32,
    directional_table: texture_3d<f32>,
    table_sampler: sampler,
) -> vec2f {
    if k == 0u {
        return pixel.reflected;
    }
    let place = table_place(pixel.surface.coats[k].ior, mean_alpha(pixel.surface.coats[k]), pixel.surface.multiple);
    let crossing = read_directional(place, pixel.interfaces[k].highlight.cos_view, directional_table, table_sampler);
    return vec2f(crossing.reflected, later_bounce_gain(crossing));
}

// Whether a lobe is anisotropic, and so takes `TAPS` reads.
fn is_stretched(traits: vec2u, lobe: u32) -> bool {
    let inner = select(coat_count(traits) - 1u, buried_interface(traits, lobe), lobe < broad_index(traits));
    return is_anisotropic(traits, select(inner, lobe, lobe < exposed_count(traits)));
}

// Gives the lobe of exposed interface k its finish, and the chance that it is exposed.
fn exposed_lobe(traits: vec2u, pixel: CeladonTabulatedPixel, k: u32, plain: GlossyLobe) -> GlossyLobe {
    var lobe = plain;
    @if(finishes) { lobe = finish_exposed(lobe, pixel.finishes[k], is_anisotropic(traits, k)); }
    return scale_lobe(lobe, vec3f(exposed_chance(traits, pixel, k)));
}

fn lower_lobe(
    traits: vec2u,
    pixel: CeladonTabulatedPixel,
    k: u32,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> GlossyLobe {
    var gain = vec3f(dielectric_share(traits, pixel, k));
    var metal_gain = pixel.lobe_gain;
    @if(finishes) if has_any_film(traits) {
        let facing = buried_facing(pixel.finishes[k], pixel.cos_view);
        let passes = pixel.view_passes[k];
        let to_metal = passes_to_metal(traits, pixel, pixel.view_passes);
        gain *= buried_tint(pixel.finishes[k], facing) * passes * passes;
        metal_gain = filmed_metal_gain(traits, pixel, facing) * to_metal * to_metal;
    }
    let row = read_row(traits, pixel.at, buried_row(k), k, pixel.cos_view, response, table_sampler);
    var albedo = gain * row.rgb;
    if is_metal_at(traits, k) {
        albedo += metal_gain
            * read_row(traits, pixel.at, buried_row(k + 1u), k, pixel.cos_view, response, table_sampler).rgb;
    }
    let shape = shape_at(pixel, k);
    let lobe = buried_glossy(shape, albedo, albedo * row.a);
    @if(finishes) if is_anisotropic(traits, k) {
        return stretch_lobe(lobe, pixel.finishes[k].stretch, shape.contrast);
    }
    return lobe;
}

// One of `whole_lobes`.
fn whole_lobe(
    traits: vec2u,
    pixel: CeladonTabulatedPixel,
    index: u32,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> GlossyLobe {
    if index < exposed_count(traits) {
        let k = min(index, 3u);
        let reflected = exposed_reflectance(pixel, k, directional_table, table_sampler);
        return exposed_lobe(traits, pixel, k, dielectric_lobe(pixel.interfaces[k].highlight, reflected.x, reflected.y));
    }
    if index < broad_index(traits) {
        return lower_lobe(traits, pixel, buried_interface(traits, index), response, table_sampler);
    }
    if index == broad_index(traits) && has_buried_metal(traits) {
        // The roughest GGX lobe gathers light by the cosine about its normal.
        let k = coat_count(traits) - 1u;
        let last = pixel.interfaces[k].highlight;
        let row = read_row(traits, pixel.at, broad_row(traits), k, pixel.cos_view, response, table_sampler);
        var albedo = pixel.broad_gain * row.rgb;
        @if(finishes) if has_any_film(traits) {
            let passes = passes_to_metal(traits, pixel, pixel.view_passes);
            albedo *= passes * passes;
        }
        let even = round_lobe(highlight_with(last, 1.0), CeladonAim(last.normal, 1.0), albedo, albedo * row.a);
        @if(finishes) if is_anisotropic(traits, k) {
            return banded_lobe(even, metal_band(traits, pixel));
        }
        return even;
    }
    var lobe = bare_metal_lobe(traits, pixel, schlick_table, table_sampler);
    @if(finishes) if is_anisotropic(traits, coat_count(traits) - 1u) {
        lobe.aim = celadon_aim(lobe.shape);
        lobe = stretch_lobe(lobe, pixel.finishes[coat_count(traits) - 1u].stretch, 0.0);
    }
    return lobe;
}

fn taps_of(traits: vec2u, lobe: u32) -> u32 {
    return select(1u, TAPS, is_stretched(traits, lobe));
}

// How many glossy lobes `celadon_tabulated_lobe` gives. An anisotropic one is given as several.
fn celadon_tabulated_lobes(traits: vec2u) -> u32 {
    var count = 0u;
    for (var lobe = 0u; lobe < whole_lobes(traits); lobe++) {
        count += taps_of(traits, lobe);
    }
    return count;
}

// One glossy lobe, for an environment: add its `albedo` times the radiance that is read at its `aim`.
fn celadon_tabulated_lobe(
    traits: vec2u,
    pixel: CeladonTabulatedPixel,
    index: u32,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> GlossyLobe {
    var whole = index;
    var first = 0u;
    @if(finishes) {
        var start = 0u;
        for (var other = 0u; other < whole_lobes(traits); other++) {
            whole = select(whole, other, index >= start);
            first = select(first, start, index >= start);
            start += taps_of(traits, other);
        }
    }
    let lobe = whole_lobe(traits, pixel, whole, response, directional_table, schlick_table, table_sampler);
    @if(finishes) if is_stretched(traits, whole) {
        return tapped_lobe(lobe, index - first);
    }
    return lobe;
}

// The light that is reflected from a rectangle. Multiply by the rectangle's radiance.
fn celadon_tabulated_rectangle(
    traits: vec2u,
    pixel: CeladonTabulatedPixel,
    rectangle: CeladonRectangle,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    var lobes = Lobes(vec3f(0.0), vec3f(0.0));
    let ior = pixel.surface.coats[0].ior;
    for (var index = 0u; index < whole_lobes(traits); index++) {
        let lobe = whole_lobe(traits, pixel, index, response, directional_table, schlick_table, table_sampler);
        let glint = celadon_glint(rectangle, lobe.shape, outer_stretch(lobe));
        // A lobe that has GGX's shape and nearly the same Fresnel factor all over needs only its albedo.
        var reflected = lobe.albedo * glint.filled;
        let light = glint.direction;
        let k = buried_interface(traits, index);
        if index == 0u && !is_anisotropic(traits, 0u) && !has_any_film(traits) {
            let once = dielectric_reflection(lobe.shape, light_angles(lobe.shape, light), ior, 0.0);
            reflected = lobe.gain * (once * glint.irradiance) + lobe.albedo * glint.albedo_share;
        } else if k >= exposed_count(traits) && index < broad_index(traits) && !has_any_film(traits) {
            let cos_top = light_angles(pixel.interfaces[0].highlight, light).cos_light;
            let passes = array(vec3f(1.0), vec3f(1.0), vec3f(1.0), vec3f(1.0), vec3f(1.0));
            reflected = lobe.albedo * glint.albedo_share + glint.irradiance * lower_light(
                traits, pixel, k, light, cos_top, passes, response, directional_table, diffuse_table, table_sampler,
            );
        }
        lobes.direct += reflected;
    }
    let glow = celadon_glow(rectangle, pixel.surface.normal);
    let steps = celadon_glow_steps(ior < 1.0);
    for (var index = 0.0; index < steps; index += 1.0) {
        let light = celadon_glow_light(glow, index, steps);
        lobes.indirect += light.w * celadon_tabulated_light(
            traits, pixel, light.xyz, response, directional_table, diffuse_table, schlick_table, table_sampler,
        ).indirect;
    }
    return lobes;
}
