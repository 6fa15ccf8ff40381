// The lower edge of a dip, which wanders, runs down in drips, and is thick. Its sizes were chosen by eye. They are
// shares of the object's height, and `Dip::reach` bounds them.

import package::brdf::optics::PI;
import package::material::description::{COATS, DIPPED, has_bit, material};
import package::material::object::{own_position, world_direction};
import package::material::patterns::split_four;
import package::material::point::Point;
import package::random::scramble_bits;

// The places round the pot at which a drip may run.
const RUNS = 22.0;
// `Dip::THICKEST`, less 1.
const SWELLING = 1.5;

fn height_share(point: Point) -> f32 {
    return 0.5 + own_position(point).y / material.height;
}

// How far inside the edge a point lies in w, and the gradient of that in the object's space. `dip` is the edge's
// height, its drips and its seed.
fn inside_dip(dip: vec3f, point: Point) -> vec4f {
    let level = own_position(point).xz / material.height + vec2f(0.0, 1e-6);
    let radius = length(level);
    let angle = atan2(level.x, level.y);
    let waves = vec3f(2.0, 5.0, 11.0) * angle + (dip.z + 1.0) * vec3f(2.1, 4.7, 1.3);
    let above = height_share(point) - dip.x + dip.y * dot(vec3f(0.016, 0.009, 0.004), sin(waves));

    // A drip is a capsule that hangs from the edge. Most are short.
    let place = angle * (0.5 * RUNS / PI) + RUNS;
    let numbers = split_four(scramble_bits(u32(place) + 97u * u32(dip.z)));
    let pitch = radius * (2.0 * PI / RUNS);
    let within = fract(place) - 0.5;
    let width = min(0.016, 0.17 * pitch) * (1.0 + 0.5 * numbers.y) * min(3.0 * dip.y, 1.0);
    let fall = 0.2 * dip.y * pow(numbers.z + 0.5, 3.0);
    let outward = vec2f((within - 0.3 * numbers.x) * pitch, min(above + fall - width, 0.0));
    let apart = length(outward) + 1e-6;

    // It joins the edge in a fillet, which fades out before the next drip's place.
    let fillet = 1.6 * width * (1.0 - 16.0 * pow(abs(within), 4.0)) + 1e-5;
    let blend = saturate(0.5 + 0.5 * (above - width + apart) / fillet);
    let distance = mix(width - apart, above, blend) + fillet * blend * (1.0 - blend);
    let slope = mix(-outward / apart, vec2f(0.0, 1.0), blend);
    return vec4f(slope.x * level.y / radius, slope.y, -slope.x * level.x / radius, distance);
}

fn dip_strength(dip: vec3f) -> f32 {
    return min(2.5 * dip.y, 1.0);
}

// The factor on the thickness of the coat of this number.
fn dipped_thickness(index: u32, point: Point) -> f32 {
    if !has_bit(DIPPED, index) {
        return 1.0;
    }
    let dip = material.dips[index].xyz;
    return 1.0 + SWELLING * dip_strength(dip) * exp(-max(inside_dip(dip, point).w, 0.0) / 0.035);
}

// The point with its normal tipped over the bead at the edge of the topmost dip.
fn roll_edge(given: Point) -> Point {
    let dip = material.dips[min(firstTrailingBit(DIPPED), COATS - 1u)].xyz;
    let edge = inside_dip(dip, given);
    let falls = exp(-max(edge.w, 0.0) / vec2f(0.006, 0.03));
    let slope = world_direction(edge.xyz) * dip_strength(dip) * dot(falls, vec2f(1.1, -0.12));
    var point = given;
    point.normal = normalize(given.normal + dot(slope, given.normal) * given.normal - slope);
    return point;
}
