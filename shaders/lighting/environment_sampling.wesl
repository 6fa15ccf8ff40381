// Drawing directions by the environment's brightness. A cell is picked, and then a point under the tent that bilinear
// filtering spreads it by. So the pdf is filtered just as the radiance is, and follows it even across a sun's edge.

import package::brdf::optics::PI;
import package::environment::lookup::equirectangular_coordinates;
import package::lighting::frame::{environment_from_world, environment_sampler, world_from_environment};
import package::random::unit_interval;

// Cells follow a Z-order curve over the picture's left half and then its right, so that numbers which are evenly spread
// give directions that are too. There are two such tables: one by radiance, and one by what reaches level ground.
struct Cell {
    // The chance of all cells before this one, as a fraction of 2³². A further entry ends each table.
    below: u32,
    // For entry i of n, the cell that the number i / n falls in.
    guide: u32,
}

@group(0) @binding(9) var environment_picture: texture_2d<f32>;
@group(0) @binding(10) var<storage, read> cells: array<Cell>;
// The pdf of each cell of the table by radiance, over the unit square and times `STORED_DENSITY`.
@group(0) @binding(8) var cell_densities: texture_2d<f32>;

const STORED_DENSITY = 1.0 / 32.0;

// The environment in one direction, and the pdf with which `sample_environment` draws that.
struct Incident {
    radiance: vec3f,
    pdf: f32,
}

fn cell_count() -> u32 {
    return arrayLength(&cells) / 2u - 1u;
}

fn cell_rows() -> u32 {
    return 1u << (firstLeadingBit(cell_count()) / 2u);
}

// Every second bit, for a Morton code.
fn gather_bits(value: vec2u) -> vec2u {
    var bits = value & vec2u(0x55555555u);
    bits = (bits | (bits >> vec2u(1u))) & vec2u(0x33333333u);
    bits = (bits | (bits >> vec2u(2u))) & vec2u(0x0f0f0f0fu);
    bits = (bits | (bits >> vec2u(4u))) & vec2u(0x00ff00ffu);
    return (bits | (bits >> vec2u(8u))) & vec2u(0xffffu);
}

// Samples a direction from two 32-bit fixed-point numbers. The search starts from a guide table (Chen and Asau 1974).
fn sample_environment(bits: vec2u, for_ground: bool) -> vec3f {
    let table = select(0u, cell_count() + 1u, for_ground);
    let number = min(bits.x, 0xfffffffeu);
    let entry = table + (number >> (32u - firstLeadingBit(cell_count())));
    var first = cells[entry].guide;
    var last = cells[entry + 1u].guide;
    for (var step = 0; step < 32 && first < last; step++) {
        let middle = (first + last + 1u) / 2u;
        let is_beyond = cells[table + middle].below > number;
        first = select(middle, first, is_beyond);
        last = select(last, middle - 1u, is_beyond);
    }
    let below = cells[table + first].below;
    let within = vec2f(f32(number - below) / f32(cells[table + first + 1u].below - below), unit_interval(bits.y));
    let rows = cell_rows();
    let along = first & (rows * rows - 1u);
    let corner = gather_bits(vec2u(along, along >> 1u)) + vec2u(select(0u, rows, first != along), 0u);
    let tent = sign(within - 0.5) * (1.0 - sqrt(1.0 - abs(2.0 * within - 1.0)));
    var at = (vec2f(corner) + 0.5 + tent) * (PI / f32(rows));
    // What spills over a pole is folded back, as the sampler's clamping has it.
    at.y = PI - abs(PI - abs(at.y));
    return world_from_environment(vec3f(-cos(at.x) * sin(at.y), cos(at.y), -sin(at.x) * sin(at.y)));
}

// The pdf is that of the table by radiance.
fn look_up_environment(direction: vec3f) -> Incident {
    let uv = equirectangular_coordinates(environment_from_world(direction));
    let density = textureSampleLevel(cell_densities, environment_sampler, uv, 0.0).r;
    let pdf = density / (STORED_DENSITY * 2.0 * PI * PI * max(length(direction.xz), 1e-6));
    return Incident(textureSampleLevel(environment_picture, environment_sampler, uv, 0.0).rgb, pdf);
}
