// The goniophotometer: each pixel evaluates the model for one row, with the normal along +z.

import package::brdf::optics::Lobes;
import package::brdf::values::SurfaceValues;
import package::lighting::frame::frame;
import package::material::apparent::share_beside_glass;
import package::material::point::bare_point;
import package::material::surface::{read_glass, read_surface};
import package::model::{evaluate_bsdf, prepare_bsdf};
import package::models::interface::{add_lobes, scale_lobes};
import package::models::matching::indirect_gain;
import package::models::reference::{begin_walk, estimate_bsdf};
import package::models::sampling::{bsdf_pdf, prepare_mixture, sample_bsdf};
import package::passes::screen::Screen;
import package::random::{pixel_stream, seed_random};
@if(walk) import package::lighting::sampled::shade;
@else import package::lighting::prefiltered::shade;

// Whether rows carry their own base and top coat. A negative value leaves the material's own.
override PER_ROW: bool = false;

struct Row {
    light: vec3f,
    ior: f32,
    view: vec3f,
    alpha: f32,
    albedo: vec3f,
    multiple: f32,
    transmittance: vec3f,
}

@group(2) @binding(0) var<storage, read> rows: array<Row>;

const ROWS_ACROSS = 256u;

struct Measurement {
    @location(0) direct: vec4f,
    @location(1) indirect: vec4f,
}

// Textures are read at their centre.
fn surface_of(row: Row) -> SurfaceValues {
    var surface = read_surface(bare_point(vec2f(0.5)));
    if PER_ROW {
        let top = surface.coats[0];
        surface.albedo = select(row.albedo, surface.albedo, row.albedo.x < 0.0);
        surface.multiple = select(row.multiple, surface.multiple, row.multiple < 0.0);
        surface.coats[0].ior = select(row.ior, top.ior, row.ior < 0.0);
        surface.coats[0].alpha = select(row.alpha, top.alpha, row.alpha < 0.0);
        surface.coats[0].transmittance = select(row.transmittance, top.transmittance, row.transmittance.x < 0.0);
    }
    return surface;
}

// The directional albedo: the radiance under a white environment.
@if(albedo)
fn measure(surface: SurfaceValues, row: Row) -> Lobes {
    var point = bare_point(vec2f(0.5));
    point.view = row.view;
    return shade(surface, point, 1.0);
}
// With the row's light as three random numbers: the direction that they draw. With it as a direction: its pdf.
@elif(sampling)
fn measure(surface: SurfaceValues, row: Row) -> Lobes {
    let mixture = prepare_mixture(prepare_bsdf(surface, row.view));
    return Lobes(sample_bsdf(mixture, row.light), vec3f(bsdf_pdf(mixture, row.light)));
}
// The BRDF.
@elif(walk)
fn measure(surface: SurfaceValues, row: Row) -> Lobes {
    var total = Lobes(vec3f(0.0), vec3f(0.0));
    for (var sample = 0u; sample < frame.samples; sample++) {
        total = add_lobes(total, estimate_bsdf(begin_walk(surface, row.view), row.light, 0.0));
    }
    return scale_lobes(total, vec3f(1.0 / (f32(frame.samples) * row.light.z)));
}
@else
fn measure(surface: SurfaceValues, row: Row) -> Lobes {
    let lobes = evaluate_bsdf(prepare_bsdf(surface, row.view), row.light);
    return Lobes(lobes.direct / row.light.z, lobes.indirect * indirect_gain(surface) / row.light.z);
}

@fragment
fn evaluate_fragment(screen: Screen) -> Measurement {
    let row = rows[(u32(screen.position.y) * ROWS_ACROSS + u32(screen.position.x)) % arrayLength(&rows)];
    @if(walk) seed_random(frame.seed, pixel_stream(screen.position.xy));
    let surface = surface_of(row);
    let lobes = measure(surface, row);
    let diffuse = share_beside_glass(surface, read_glass(bare_point(vec2f(0.5))));
    return Measurement(vec4f(lobes.direct, 0.0), vec4f(lobes.indirect * diffuse, 0.0));
}
