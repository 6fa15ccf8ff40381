// Drawing directions by the environment's brightness.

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

// Interleaves the low eight bits with zeros, for a Morton code.
fn spread_bits(value: vec2u) -> vec2u {
    var bits = (value | (value << vec2u(4u))) & vec2u(0x0f0fu);
    bits = (bits | (bits << vec2u(2u))) & vec2u(0x3333u);
    return (bits | (bits << vec2u(1u))) & vec2u(0x5555u);
}

// The inverse of `spread_bits`.
fn gather_bits(value: vec2u) -> vec2u {
    var bits = value & vec2u(0x5555u);
    bits = (bits | (bits >> vec2u(1u))) & vec2u(0x3333u);
    bits = (bits | (bits >> vec2u(2u))) & vec2u(0x0f0fu);
    return (bits | (bits >> vec2u(4u))) & vec2u(0x00ffu);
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
    let at = (vec2f(corner) + within) * (PI / f32(rows));
    return world_from_environment(vec3f(-cos(at.x) * sin(at.y), cos(at.y), -sin(at.x) * sin(at.y)));
}

// The pdf is that of the table by radiance.
fn look_up_environment(direction: vec3f) -> Incident {
    let uv = equirectangular_coordinates(environment_from_world(direction));
    let rows = cell_rows();
    let size = vec2u(2u * rows, rows);
    let corner = min(vec2u(uv * vec2f(size)), size - 1u);
    let spread = spread_bits(corner & vec2u(rows - 1u));
    let cell = spread.x + 2u * spread.y + select(0u, rows * rows, corner.x >= rows);
    let chance = f32(cells[cell + 1u].below - cells[cell].below) / 4294967296.0;
    let pdf = chance * f32(cell_count()) / (2.0 * PI * PI * max(length(direction.xz), 1e-6));
    return Incident(textureSampleLevel(environment_picture, environment_sampler, uv, 0.0).rgb, pdf);
}
