// The environment's mean radiance under a diffuse lobe's kernel.

import package::brdf::tables::signed_sqrt;
import package::environment::lookup::irradiance_coordinates;
import package::lighting::frame::environment_from_world;
import package::material::description::material;
import package::models::interface::DiffuseLobe;
import package::tables::table_sampler;

// Under each kernel of the grid, with η varying fastest; or else under the material's own kernel, or Lambert's.
@if(kernel_grid) @group(1) @binding(2) var irradiance_map: texture_3d<f32>;
@else @group(1) @binding(2) var irradiance_map: texture_2d<f32>;

@if(kernel_grid)
fn gather_diffuse(lobe: DiffuseLobe) -> vec3f {
    let at = irradiance_coordinates(environment_from_world(lobe.aim));
    let axes = vec2f(0.5 + 0.5 * signed_sqrt(0.5 * log2(lobe.least_ior)), sqrt(lobe.alpha));
    let grid = material.kernel_grid;
    let last = vec2f(grid.iors, grid.alphas) - 1.0;
    let node = last * saturate(axes * grid.scale_and_offset.xy + grid.scale_and_offset.zw);
    let alphas = min(floor(node.y) + vec2f(0.0, 1.0), last.yy);
    let slices = (alphas * grid.iors + node.x + 0.5) / (grid.iors * grid.alphas);
    let smoother = textureSampleLevel(irradiance_map, table_sampler, vec3f(at, slices.x), 0.0).rgb;
    let rougher = textureSampleLevel(irradiance_map, table_sampler, vec3f(at, slices.y), 0.0).rgb;
    return mix(smoother, rougher, fract(node.y));
}
@else
fn gather_diffuse(lobe: DiffuseLobe) -> vec3f {
    let at = irradiance_coordinates(environment_from_world(lobe.aim));
    return textureSampleLevel(irradiance_map, table_sampler, at, 0.0).rgb;
}
