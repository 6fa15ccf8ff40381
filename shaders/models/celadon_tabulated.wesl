// `celadon` for coats that are textured, partial or over metal. Energies come from `material/tabulated.wesl`, and
// shapes from each pixel's own numbers.
//
// An interface is *exposed* where every coat above it is absent, and there it has its exact lobe. Elsewhere it is
// *buried*. Metal takes the last interface's place, and what the coats trap of its light leaves in a *broad* lobe.

import package::brdf::aim::CeladonAim;
import package::brdf::coat::{added_lobe_scale, added_reflectance, later_bounce_gain};
import package::brdf::collapsed::celadon_fitted;
import package::brdf::optics::{
    Highlight, Lobes, PI, dielectric_reflection, highlight_with, light_angles, prepare_highlight,
    source_angles,
};
import package::brdf::stack::{Coat, Surface};
import package::brdf::tables::{read_diffuse, read_directional, table_place};
import package::material::description::{COATS, METAL, OPEN_COATS, SPLIT_NORMALS, VARYING_BASE, material};
import package::material::tabulated::{
    ROW_PROFILE, ROW_PROFILE_LIGHT, ROW_WHITE, broad_row, buried_row, rational, read_coloring, read_row,
    tabulated_color,
};
import package::models::buried::{
    BuriedShape, Overburden, buried_glossy, buried_light, buried_lobe, buried_shape, under_coat,
};
import package::models::exposed::{Exposed, exposed, exposed_light};
import package::models::interface::{DiffuseLobe, GlossyLobe};
import package::models::microfacet::{conductor_light, conductor_lobe, evaluate_conductor, scale_lobe};
import package::tables::{diffuse_table, directional_table, table_sampler};

struct Interface {
    highlight: Highlight,
    above: Overburden,
}

struct Bsdf {
    surface: Surface,
    interfaces: array<Interface, 4>,
    // With the top coat's normal, which decides what gets in.
    cos_view: f32,
    indirect_albedo: vec3f,
    // The top interface's R01, and that over the R01 of one bounce.
    reflected: f32,
    bounce_gain: f32,
    // The factors on the metal's lobe and on its broad part.
    lobe_gain: vec3f,
    broad_gain: vec3f,
}

fn interface_at(surface: Surface, coat: Coat, above: Overburden, view: vec3f) -> Interface {
    let own = select(surface.coats[0].normal, coat.normal, SPLIT_NORMALS);
    return Interface(prepare_highlight(own, view, coat.alpha, coat.blur), above);
}

fn prepare_bsdf(surface: Surface, view: vec3f) -> Bsdf {
    let coats = surface.coats;
    let first = interface_at(surface, coats[0], Overburden(), view);
    let second = interface_at(surface, coats[1], under_coat(first.above, coats[0]), view);
    let third = interface_at(surface, coats[2], under_coat(second.above, coats[1]), view);
    let fourth = interface_at(surface, coats[3], under_coat(third.above, coats[2]), view);
    let cos_view = first.highlight.cos_view;
    let profile = read_row(surface, ROW_PROFILE, COATS, cos_view);
    let color = tabulated_color(surface, read_coloring(surface, cos_view));
    let lobe_gain = rational(material.tabulated.lobe_gain, surface.albedo);
    let broad_root = rational(material.tabulated.broad_root, surface.albedo);

    var bsdf: Bsdf;
    bsdf.surface = surface;
    bsdf.interfaces = array(first, second, third, fourth);
    bsdf.cos_view = cos_view;
    bsdf.indirect_albedo = profile.rgb * color * (1.0 - surface.metallic);
    bsdf.reflected = profile.a;
    bsdf.bounce_gain = read_row(surface, ROW_WHITE, COATS, cos_view).a;
    bsdf.lobe_gain = surface.metallic * select(vec3f(1.0), lobe_gain, VARYING_BASE);
    bsdf.broad_gain = surface.metallic * select(vec3f(1.0), broad_root * broad_root, VARYING_BASE);
    return bsdf;
}

fn exposed_count() -> u32 {
    return min(OPEN_COATS + 1u, COATS);
}

fn has_bare_metal() -> bool {
    return METAL && exposed_count() == COATS;
}

fn has_buried_metal() -> bool {
    return METAL && COATS > 1u;
}

// The share of interface k that is not metal.
fn dielectric_share(bsdf: Bsdf, k: u32) -> f32 {
    return select(1.0, 1.0 - bsdf.surface.metallic, METAL && k + 1u == COATS);
}

fn exposed_chance(bsdf: Bsdf, k: u32) -> f32 {
    return (1.0 - bsdf.interfaces[k].above.cover) * bsdf.surface.coats[k].weight * dielectric_share(bsdf, k);
}

fn bare_metal_chance(bsdf: Bsdf) -> f32 {
    return (1.0 - bsdf.interfaces[COATS - 1u].above.cover) * bsdf.surface.metallic;
}

fn shape_at(bsdf: Bsdf, k: u32) -> BuriedShape {
    return buried_shape(bsdf.interfaces[k].above, bsdf.interfaces[k].highlight);
}

// The reciprocal weight in this row, for the light and the view together.
fn both_weights(bsdf: Bsdf, row: u32, depth: u32, cos_light: f32) -> vec3f {
    return read_row(bsdf.surface, row, depth, cos_light).rgb * read_row(bsdf.surface, row, depth, bsdf.cos_view).rgb;
}

// A lower interface's part of the direct lobes, times the light's cosine. `cos_top` is that with the top coat's normal.
fn lower_light(bsdf: Bsdf, k: u32, light: vec3f, cos_top: f32) -> vec3f {
    let own = bsdf.interfaces[k].highlight;
    let angles = light_angles(own, light);
    var weights = dielectric_share(bsdf, k) * both_weights(bsdf, buried_row(k) + 1u, k, cos_top);
    if METAL && k + 1u == COATS {
        weights += bsdf.lobe_gain * both_weights(bsdf, buried_row(COATS) + 1u, k, cos_top);
    }
    let buried = weights * (buried_lobe(shape_at(bsdf, k), angles) * angles.cos_light);
    if k >= exposed_count() {
        return buried;
    }
    let coat = bsdf.surface.coats[k];
    let place = table_place(coat.ior, coat.alpha, bsdf.surface.multiple);
    let mean_added = read_diffuse(place, coat.ior, vec3f(0.0), diffuse_table, table_sampler).added;
    let added = added_lobe_scale(read_directional(place, own.cos_view, directional_table, table_sampler), mean_added)
        * added_reflectance(read_directional(place, angles.cos_light, directional_table, table_sampler));
    let bare = dielectric_reflection(own, angles, coat.ior, 0.0) + added * angles.cos_light;
    return buried + exposed_chance(bsdf, k) * bare;
}

fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes {
    let surface = bsdf.surface;
    let top = bsdf.interfaces[0].highlight;
    let angles = light_angles(top, light);
    let from_light = read_row(surface, ROW_PROFILE_LIGHT, COATS, angles.cos_light);
    let added = from_light.a * read_row(surface, ROW_PROFILE_LIGHT, 0u, bsdf.cos_view).a * angles.cos_light;
    let highlight = dielectric_reflection(top, angles, surface.coats[0].ior, 0.0);
    var direct = vec3f(exposed_chance(bsdf, 0u) * (highlight + added));
    if COATS > 1u {
        direct += lower_light(bsdf, 1u, light, angles.cos_light);
    }
    if COATS > 2u {
        direct += lower_light(bsdf, 2u, light, angles.cos_light);
    }
    if COATS > 3u {
        direct += lower_light(bsdf, 3u, light, angles.cos_light);
    }
    if has_bare_metal() {
        let last = bsdf.interfaces[COATS - 1u].highlight;
        direct += bare_metal_chance(bsdf) * evaluate_conductor(last, surface.albedo, surface.multiple, light);
    }
    let cos_base = select(angles.cos_light, saturate(dot(light, surface.normal)), SPLIT_NORMALS);
    if has_buried_metal() {
        direct += bsdf.broad_gain * both_weights(bsdf, broad_row() + 1u, COATS - 1u, angles.cos_light) * cos_base;
    }
    return Lobes(direct, bsdf.indirect_albedo * from_light.rgb * (cos_base / PI));
}

fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe {
    let top = bsdf.surface.coats[0];
    return DiffuseLobe(bsdf.indirect_albedo, bsdf.surface.normal, top.ior, top.alpha);
}

// The exposed interfaces, then the buried ones, then the broad lobe, and then bare metal.
fn glossy_count() -> u32 {
    return broad_index() + u32(has_buried_metal()) + u32(has_bare_metal());
}

fn broad_index() -> u32 {
    return exposed_count() + COATS - 1u;
}

// The interface of a buried lobe. The bounds only keep the indices of untaken branches in range.
fn buried_interface(lobe: u32) -> u32 {
    return min(max(lobe + 1u, exposed_count()) - exposed_count(), 3u);
}

fn exposed_at(bsdf: Bsdf, k: u32) -> Exposed {
    let shape = bsdf.interfaces[k].highlight;
    let coat = bsdf.surface.coats[k];
    let multiple = bsdf.surface.multiple;
    if k == 0u {
        return exposed(shape, coat.ior, multiple, bsdf.reflected, bsdf.bounce_gain);
    }
    let place = table_place(coat.ior, coat.alpha, multiple);
    let crossing = read_directional(place, shape.cos_view, directional_table, table_sampler);
    return exposed(shape, coat.ior, multiple, crossing.reflected, later_bounce_gain(crossing));
}

fn buried_at(bsdf: Bsdf, k: u32) -> GlossyLobe {
    let own = read_row(bsdf.surface, buried_row(k), k, bsdf.cos_view);
    var albedo = dielectric_share(bsdf, k) * own.rgb;
    if METAL && k + 1u == COATS {
        albedo += bsdf.lobe_gain * read_row(bsdf.surface, buried_row(COATS), k, bsdf.cos_view).rgb;
    }
    return buried_glossy(shape_at(bsdf, k), albedo, albedo * own.a);
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    if k < exposed_count() {
        return scale_lobe(exposed_at(bsdf, min(k, 3u)).lobe, vec3f(exposed_chance(bsdf, min(k, 3u))));
    }
    if k < broad_index() {
        return buried_at(bsdf, buried_interface(k));
    }
    let last = bsdf.interfaces[COATS - 1u].highlight;
    if k == broad_index() && has_buried_metal() {
        // The roughest GGX lobe gathers light by the cosine about its normal.
        let own = read_row(bsdf.surface, broad_row(), COATS - 1u, bsdf.cos_view);
        let albedo = bsdf.broad_gain * own.rgb;
        return GlossyLobe(highlight_with(last, 1.0), CeladonAim(last.normal, 1.0), albedo, albedo * own.a, false);
    }
    return scale_lobe(conductor_lobe(last, bsdf.surface.albedo, bsdf.surface.multiple), vec3f(bare_metal_chance(bsdf)));
}

fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    if k < exposed_count() {
        return exposed_light(exposed_at(bsdf, min(k, 3u)), light, spread);
    }
    let angles = source_angles(shape, light);
    let profiles = celadon_fitted(material.tabulated.profiles, vec4f(1.0), angles.cos_light);
    if k < broad_index() {
        let own = buried_interface(k);
        return vec3f(profiles[max(own, 1u) - 1u] * buried_light(shape_at(bsdf, own), angles, spread));
    }
    if k == broad_index() && has_buried_metal() {
        return vec3f(profiles.w * angles.cos_light);
    }
    return conductor_light(shape, bsdf.surface.albedo, light, spread);
}
