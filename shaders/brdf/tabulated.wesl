// Celadon's BRDF for coats that are textured, partial or over metal. The lobes' energies come from the material's
// table, which `table.wesl` reads, and their shapes come from each pixel's own values.
//
// An interface is *exposed* where every coat above it is absent, and there it has its exact lobe. Elsewhere it is
// *buried*. Metal takes the last interface's place, and the light that the coats trap over it leaves in a *broad* lobe.

import package::brdf::aim::CeladonAim;
import package::brdf::buried::{BuriedShape, Overburden, buried_glossy, buried_lobe, buried_shape, under_coat};
import package::brdf::coat::{added_lobe_scale, added_reflectance, later_bounce_gain};
import package::brdf::lobes::{GlossyLobe, dielectric_lobe, metal_lobe, scale_lobe};
import package::brdf::optics::{
    Highlight, Lobes, PI, conductor_reflection, dielectric_reflection, highlight_with, light_angles, prepare_highlight,
};
import package::brdf::table::{
    CeladonTable, ROW_PROFILE, ROW_PROFILE_LIGHT, ROW_WHITE, TablePoint, broad_row, buried_row, coat_count,
    exposed_count, has_buried_metal, has_metal, has_split_normals, has_varying_base, rational, read_coloring, read_row,
    table_point, tabulated_color,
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
}

fn interface_at(traits: vec2u, top_normal: vec3f, coat: CoatValues, above: Overburden, view: vec3f) -> Interface {
    let normal = select(top_normal, coat.normal, has_split_normals(traits));
    return Interface(prepare_highlight(normal, view, coat.alpha, coat.blur), above);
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
    return CeladonTabulatedPixel(
        surface, at, array(first, second, third, fourth), cos_view, profile.rgb * color * (1.0 - surface.metallic),
        vec2f(profile.a, bounce_gain), surface.metallic * lobe_gain, surface.metallic * (broad_root * broad_root),
    );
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
    let lobe = metal_lobe(last.highlight, pixel.surface.albedo, pixel.surface.multiple, schlick_table, table_sampler);
    return scale_lobe(lobe, vec3f((1.0 - last.above.cover) * pixel.surface.metallic));
}

fn shape_at(pixel: CeladonTabulatedPixel, k: u32) -> BuriedShape {
    return buried_shape(pixel.interfaces[k].above, pixel.interfaces[k].highlight);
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

// The BRDF of lower interface k, times the light's cosine. `cos_top` is that cosine with the top coat's normal.
fn lower_light(
    traits: vec2u,
    pixel: CeladonTabulatedPixel,
    k: u32,
    light: vec3f,
    cos_top: f32,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    table_sampler: sampler,
) -> vec3f {
    let highlight = pixel.interfaces[k].highlight;
    let angles = light_angles(highlight, light);
    var weights = dielectric_share(traits, pixel, k)
        * both_weights(traits, pixel, buried_row(k) + 1u, k, cos_top, response, table_sampler);
    if is_metal_at(traits, k) {
        let row = buried_row(k + 1u) + 1u;
        weights += pixel.lobe_gain * both_weights(traits, pixel, row, k, cos_top, response, table_sampler);
    }
    let buried = weights * (buried_lobe(shape_at(pixel, k), angles) * angles.cos_light);
    if k >= exposed_count(traits) {
        return buried;
    }
    let coat = pixel.surface.coats[k];
    let place = table_place(coat.ior, coat.alpha, pixel.surface.multiple);
    let mean_added = read_diffuse(place, coat.ior, vec3f(0.0), diffuse_table, table_sampler).added;
    let to_view = read_directional(place, highlight.cos_view, directional_table, table_sampler);
    let added = added_lobe_scale(to_view, mean_added)
        * added_reflectance(read_directional(place, angles.cos_light, directional_table, table_sampler));
    let bare = dielectric_reflection(highlight, angles, coat.ior, 0.0) + added * angles.cos_light;
    return buried + exposed_chance(traits, pixel, k) * bare;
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
    let highlight = dielectric_reflection(top, angles, pixel.surface.coats[0].ior, 0.0);
    var direct = vec3f(exposed_chance(traits, pixel, 0u) * (highlight + from_light.a * to_view.a * cos_top));
    // This loop is written out because compilers decline to unroll it, and its arrays would then leave the registers.
    if count > 1u {
        direct += lower_light(
            traits, pixel, 1u, light, cos_top, response, directional_table, diffuse_table, table_sampler,
        );
    }
    if count > 2u {
        direct += lower_light(
            traits, pixel, 2u, light, cos_top, response, directional_table, diffuse_table, table_sampler,
        );
    }
    if count > 3u {
        direct += lower_light(
            traits, pixel, 3u, light, cos_top, response, directional_table, diffuse_table, table_sampler,
        );
    }
    if has_bare_metal(traits) {
        let metal = bare_metal_lobe(traits, pixel, schlick_table, table_sampler);
        let once = conductor_reflection(metal.shape, light_angles(metal.shape, light), pixel.surface.albedo, 0.0);
        direct += metal.gain * once;
    }
    let cos_base = select(cos_top, saturate(dot(light, pixel.surface.normal)), has_split_normals(traits));
    if has_buried_metal(traits) {
        let weights = both_weights(traits, pixel, broad_row(traits) + 1u, count - 1u, cos_top, response, table_sampler);
        direct += pixel.broad_gain * weights * cos_base;
    }
    return Lobes(direct, pixel.indirect_albedo * from_light.rgb * (cos_base / PI));
}

// The lobes are numbered: first the exposed interfaces, then the buried ones, then the broad lobe, and then bare metal.
fn broad_index(traits: vec2u) -> u32 {
    return exposed_count(traits) + coat_count(traits) - 1u;
}

// How many glossy lobes `celadon_tabulated_lobe` gives: from one to nine.
fn celadon_tabulated_lobes(traits: vec2u) -> u32 {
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
    let place = table_place(pixel.surface.coats[k].ior, pixel.surface.coats[k].alpha, pixel.surface.multiple);
    let crossing = read_directional(place, pixel.interfaces[k].highlight.cos_view, directional_table, table_sampler);
    return vec2f(crossing.reflected, later_bounce_gain(crossing));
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
    if index < exposed_count(traits) {
        let k = min(index, 3u);
        let reflected = exposed_reflectance(pixel, k, directional_table, table_sampler);
        let lobe = dielectric_lobe(pixel.interfaces[k].highlight, reflected.x, reflected.y);
        return scale_lobe(lobe, vec3f(exposed_chance(traits, pixel, k)));
    }
    if index < broad_index(traits) {
        let k = buried_interface(traits, index);
        let row = read_row(traits, pixel.at, buried_row(k), k, pixel.cos_view, response, table_sampler);
        var albedo = dielectric_share(traits, pixel, k) * row.rgb;
        if is_metal_at(traits, k) {
            let metal = read_row(traits, pixel.at, buried_row(k + 1u), k, pixel.cos_view, response, table_sampler);
            albedo += pixel.lobe_gain * metal.rgb;
        }
        return buried_glossy(shape_at(pixel, k), albedo, albedo * row.a);
    }
    if index == broad_index(traits) && has_buried_metal(traits) {
        // The roughest GGX lobe gathers light by the cosine about its normal.
        let k = coat_count(traits) - 1u;
        let last = pixel.interfaces[k].highlight;
        let row = read_row(traits, pixel.at, broad_row(traits), k, pixel.cos_view, response, table_sampler);
        let albedo = pixel.broad_gain * row.rgb;
        return GlossyLobe(highlight_with(last, 1.0), CeladonAim(last.normal, 1.0), albedo, albedo * row.a, false);
    }
    return bare_metal_lobe(traits, pixel, schlick_table, table_sampler);
}
