// Drawing directions by the environment's brightness.

import package::brdf::optics::PI;
import package::environment::lookup::equirectangular_coordinates;
import package::lighting::frame::{environment_from_world, environment_sampler, world_from_environment};
import package::random::{random, random_bits};

// One cell of an alias table that has twice as many columns as rows.
struct Cell {
    threshold: f32,
    other: u32,
    // Over the unit square of the picture.
    pdf: f32,
}

@group(0) @binding(9) var environment_picture: texture_2d<f32>;
@group(0) @binding(10) var<storage, read> cells: array<Cell>;

// The environment in one direction, and the pdf with which `sample_environment` draws that.
struct Incident {
    radiance: vec3f,
    pdf: f32,
}

fn cell_rows() -> u32 {
    return u32(round(sqrt(0.5 * f32(arrayLength(&cells)))));
}

fn sample_environment() -> vec3f {
    let drawn = random_bits() % arrayLength(&cells);
    let cell = select(cells[drawn].other, drawn, random() < cells[drawn].threshold);
    let rows = cell_rows();
    let corner = vec2f(f32(cell % (2u * rows)), f32(cell / (2u * rows)));
    let at = (corner + vec2f(random(), random())) * (PI / f32(rows));
    return world_from_environment(vec3f(-cos(at.x) * sin(at.y), cos(at.y), -sin(at.x) * sin(at.y)));
}

fn look_up_environment(direction: vec3f) -> Incident {
    let uv = equirectangular_coordinates(environment_from_world(direction));
    let size = vec2u(2u, 1u) * cell_rows();
    let cell = min(vec2u(uv * vec2f(size)), size - 1u);
    let pdf = cells[cell.y * size.x + cell.x].pdf / (2.0 * PI * PI * max(length(direction.xz), 1e-6));
    return Incident(textureSampleLevel(environment_picture, environment_sampler, uv, 0.0).rgb, pdf);
}
