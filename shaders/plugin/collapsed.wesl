// The route for untextured coats, which the plugin has solved. Of the surface's coats it reads only the top one.

import package::brdf::aim::{celadon_aim, celadon_buried_aim};
import package::brdf::collapsed::{
    CeladonCoats, CeladonCollapsedPixel, CeladonFit, Collapsed, celadon_collapsed_light, celadon_collapsed_prepare,
    celadon_collapsed_rectangle, collapsed_gain,
};
import package::brdf::optics::{Lobes, PI, TINY};
import package::brdf::rectangle::CeladonRectangle;
import package::brdf::values::{CoatValues, SurfaceValues};
import package::plugin::surface::{Glossy, Indirect, glossy_of};

struct Shading {
    coats: CeladonCoats,
    pixel: CeladonCollapsedPixel,
}

// A plugin's uniforms have three components, so `last` has the fourth of each term of the fit. `flags` are 1 or 0:
// whether there are several coats, and whether the top one's η is at least 1.
fn make_coats(
    entered: vec3f,
    escaped: vec3f,
    returned: vec3f,
    intercept: vec3f,
    slope: vec3f,
    curve: vec3f,
    last: vec3f,
    knee: vec3f,
    top: CoatValues,
    flags: vec3f,
) -> CeladonCoats {
    let stack = Collapsed(entered, 1.0, escaped, 1.0, returned, 1.0 / (PI * max(entered, vec3f(TINY))));
    let fit = CeladonFit(vec4f(intercept, last.x), vec4f(slope, last.y), vec4f(curve, last.z), knee.x);
    return CeladonCoats(stack, fit, top.ior, top.alpha, flags.x > 0.5, flags.y > 0.5);
}

fn prepare_shading(
    surface: SurfaceValues,
    view: vec3f,
    coats: CeladonCoats,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> Shading {
    let top = surface.coats[0];
    let gain = collapsed_gain(coats.stack, surface.albedo, surface.apparent);
    return Shading(coats, celadon_collapsed_prepare(coats, gain, top.normal, view, top.blur, response, table_sampler));
}

fn shade_indirect(shading: Shading) -> Indirect {
    return Indirect(shading.pixel.indirect_albedo, shading.pixel.top.normal);
}

fn shade_light(shading: Shading, light: vec3f, response: texture_2d<f32>, table_sampler: sampler) -> Lobes {
    return celadon_collapsed_light(shading.coats, shading.pixel, light, response, table_sampler);
}

fn shade_rectangle(
    shading: Shading,
    centre: vec3f,
    right: vec3f,
    up: vec3f,
    response: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let rectangle = CeladonRectangle(centre, right, up);
    return celadon_collapsed_rectangle(shading.coats, shading.pixel, rectangle, response, table_sampler);
}

// The top interface, and then all below it.
fn shade_glossy(shading: Shading, index: f32, response: texture_2d<f32>, table_sampler: sampler) -> Glossy {
    let pixel = shading.pixel;
    if index < 0.5 {
        return glossy_of(vec3f(pixel.direct_albedo), celadon_aim(pixel.top));
    }
    return glossy_of(pixel.lower_albedo, celadon_buried_aim(pixel.top, pixel.lower_width));
}
