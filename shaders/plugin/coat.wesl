// The route for one coat that covers fully.

import package::brdf::aim::celadon_aim;
import package::brdf::coat::{CeladonMaterial, CeladonPixel, celadon_light, celadon_prepare};
import package::brdf::conductor::{Conductor, conductor};
import package::brdf::optics::{Lobes, conductor_reflection, light_angles};
import package::brdf::rectangle::{CeladonRectangle, celadon_glint, celadon_rectangle};
import package::brdf::values::SurfaceValues;
import package::plugin::surface::{Glossy, Indirect, glossy_of};

struct Shading {
    pixel: CeladonPixel,
    // The base's.
    normal: vec3f,
    color: vec3f,
    metallic: f32,
    metal: Conductor,
}

fn prepare_shading(
    surface: SurfaceValues,
    view: vec3f,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Shading {
    let coat = surface.coats[0];
    let material = CeladonMaterial(
        surface.albedo, coat.ior, coat.transmittance, coat.alpha, coat.blur, surface.multiple, f32(surface.apparent),
    );
    let pixel = celadon_prepare(material, coat.normal, view, directional_table, diffuse_table, table_sampler);
    var metal = Conductor(vec3f(0.0), vec3f(0.0));
    if surface.metallic > 0.0 {
        metal = conductor(surface.albedo, pixel.highlight, surface.multiple, schlick_table, table_sampler);
    }
    return Shading(pixel, surface.normal, surface.albedo, surface.metallic, metal);
}

fn shade_indirect(shading: Shading) -> Indirect {
    return Indirect(shading.pixel.indirect_albedo * (1.0 - shading.metallic), shading.normal);
}

fn shade_light(
    shading: Shading,
    light: vec3f,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let lobes = celadon_light(shading.pixel, light, directional_table, table_sampler);
    if shading.metallic > 0.0 {
        let lobe = shading.pixel.highlight;
        let metal = shading.metal.gain * conductor_reflection(lobe, light_angles(lobe, light), shading.color, 0.0);
        return Lobes(mix(lobes.direct, metal, shading.metallic), lobes.indirect * (1.0 - shading.metallic));
    }
    return lobes;
}

fn shade_rectangle(
    shading: Shading,
    centre: vec3f,
    right: vec3f,
    up: vec3f,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let rectangle = CeladonRectangle(centre, right, up);
    let lobes = celadon_rectangle(shading.pixel, rectangle, directional_table, table_sampler);
    if shading.metallic > 0.0 {
        let metal = shading.metal.albedo * celadon_glint(rectangle, shading.pixel.highlight, vec3f(0.0)).filled;
        return Lobes(mix(lobes.direct, metal, shading.metallic), lobes.indirect * (1.0 - shading.metallic));
    }
    return lobes;
}

// The metal's lobe has the coat's shape, so the two are one.
fn shade_glossy(
    shading: Shading,
    index: f32,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Glossy {
    let albedo = mix(vec3f(shading.pixel.direct_albedo), shading.metal.albedo, shading.metallic);
    return glossy_of(albedo, celadon_aim(shading.pixel.highlight));
}
