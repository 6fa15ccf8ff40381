// The route for coats that are textured, partial or over metal, whose table the plugin has solved.

import package::brdf::optics::Lobes;
import package::brdf::rectangle::CeladonRectangle;
import package::brdf::table::CeladonTable;
import package::brdf::tabulated::{CeladonTabulatedPixel, celadon_tabulated_light, celadon_tabulated_prepare};
import package::brdf::tabulated_lobes::{celadon_tabulated_lobe, celadon_tabulated_rectangle};
import package::brdf::values::SurfaceValues;
import package::plugin::surface::{Glossy, Indirect, glossy_of};

// The plugin puts its material's traits in the place of these two numbers.
fn traits() -> vec2u {
    return vec2u(4000000000u, 4000000001u);
}

// A table that has no axes yet. The arguments are the terms of its three rational functions, and its places.
fn make_table(
    a: vec3f, b: vec3f, c: vec3f,
    d: vec3f, e: vec3f, f: vec3f,
    g: vec3f, h: vec3f, i: vec3f,
    places: vec3f,
) -> CeladonTable {
    var table: CeladonTable;
    table.lobe_gain = array(vec4f(a, 0.0), vec4f(b, 0.0), vec4f(c, 0.0));
    table.broad_root = array(vec4f(d, 0.0), vec4f(e, 0.0), vec4f(f, 0.0));
    table.haze_gain = array(vec4f(g, 0.0), vec4f(h, 0.0), vec4f(i, 0.0));
    table.places = vec4f(places, 0.0);
    return table;
}

// Each vector has two of the axis's four numbers.
fn with_axis(table: CeladonTable, index: f32, line: vec3f, ends: vec3f) -> CeladonTable {
    // FXC refuses a store at a variable index into an array inside a struct.
    var axes = table.axes;
    axes[u32(index)] = vec4f(line.xy, ends.xy);
    var more = table;
    more.axes = axes;
    return more;
}

fn prepare_shading(
    surface: SurfaceValues,
    view: vec3f,
    table: CeladonTable,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> CeladonTabulatedPixel {
    return celadon_tabulated_prepare(traits(), table, surface, view, response, table_sampler);
}

fn shade_indirect(pixel: CeladonTabulatedPixel) -> Indirect {
    return Indirect(pixel.indirect_albedo, pixel.surface.normal);
}

fn shade_light(
    pixel: CeladonTabulatedPixel,
    light: vec3f,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    return celadon_tabulated_light(
        traits(), pixel, light, response, directional_table, diffuse_table, schlick_table, table_sampler,
    );
}

fn shade_rectangle(
    pixel: CeladonTabulatedPixel,
    centre: vec3f,
    right: vec3f,
    up: vec3f,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let rectangle = CeladonRectangle(centre, right, up);
    return celadon_tabulated_rectangle(
        traits(), pixel, rectangle, response, directional_table, diffuse_table, schlick_table, table_sampler,
    );
}

fn shade_glossy(
    pixel: CeladonTabulatedPixel,
    index: f32,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Glossy {
    let k = u32(index);
    let lobe = celadon_tabulated_lobe(traits(), pixel, k, response, directional_table, schlick_table, table_sampler);
    return glossy_of(lobe.albedo, lobe.aim);
}
