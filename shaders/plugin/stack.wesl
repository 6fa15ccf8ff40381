// The route for coats that combine per pixel. WebGL 2 nests structs four deep, so none may hold a `StackPixel`.

import package::brdf::mirrored::mirrored_at;
import package::brdf::optics::Lobes;
import package::brdf::rectangle::{
    CeladonRectangle, celadon_glint, celadon_glow, celadon_glow_light, celadon_glow_steps,
};
import package::brdf::stack::{StackPixel, stack_light, stack_prepare};
import package::brdf::stack_values::stack_surface;
import package::brdf::values::SurfaceValues;
import package::plugin::surface::{Glossy, Indirect, glossy_of};

fn prepare_shading(
    surface: SurfaceValues,
    view: vec3f,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> StackPixel {
    return stack_prepare(stack_surface(surface), view, directional_table, diffuse_table, table_sampler);
}

fn shade_indirect(shading: StackPixel) -> Indirect {
    return Indirect(shading.indirect_albedo * (1.0 - shading.surface.metallic), shading.surface.normal);
}

fn shade_light(
    shading: StackPixel,
    light: vec3f,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    return stack_light(shading, light, directional_table, schlick_table, table_sampler);
}

fn shade_rectangle(
    shading: StackPixel,
    centre: vec3f,
    right: vec3f,
    up: vec3f,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let rectangle = CeladonRectangle(centre, right, up);
    var lobes = Lobes(vec3f(0.0), vec3f(0.0));
    for (var index = 0u; index < shading.surface.count; index++) {
        let own = mirrored_at(shading, index, schlick_table, table_sampler);
        lobes.direct += own.albedo * celadon_glint(rectangle, own.shape, vec3f(0.0)).filled;
    }
    let glow = celadon_glow(rectangle, shading.surface.normal);
    let steps = celadon_glow_steps(shading.surface.coats[0].ior < 1.0);
    for (var index = 0.0; index < steps; index += 1.0) {
        let light = celadon_glow_light(glow, index, steps);
        let lit = stack_light(shading, light.xyz, directional_table, schlick_table, table_sampler);
        lobes.indirect += light.w * lit.indirect;
    }
    return lobes;
}

fn shade_glossy(
    shading: StackPixel,
    index: f32,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Glossy {
    let own = mirrored_at(shading, u32(index), schlick_table, table_sampler);
    return glossy_of(own.albedo, own.aim);
}
