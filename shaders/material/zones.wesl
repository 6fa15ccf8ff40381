// Which region of a material with zones a point is in. `Zoning` works the regions out, and each is a whole material.

import package::material::description::{has_bit, material};
import package::material::dip::{height_share, inside_dip};
import package::material::inputs::{INPUTS, Parameter};
import package::material::object::own_footprint;
import package::material::point::Point;
import package::material::surface::read_number;

override ZONES: u32 = 0;
// A bit for each zone: its lower edge drips; it has a mask.
override DRIPPING: u32 = 0;
override MASKED_ZONES: u32 = 0;

// The region of a set of zones that no point can lie in.
const NO_REGION = 255u;
// The most that the edge between the sides is softened over. `bands.rs` allows for it.
const SOFTEST_SIDE = 0.3;
const FAR_FROM_EDGES = 1e9;

// How much a value changes over a pixel. Samples that are averaged need no soft edge.
@if(ray || walk)
fn pixel_change(value: f32) -> f32 {
    return 0.0;
}
@else
fn pixel_change(value: f32) -> f32 {
    return fwidth(value);
}

fn in_pixels(distance: f32, change: f32, most: f32) -> f32 {
    return distance / clamp(change * material.softness, 1e-7, most);
}

// How many pixels inside a zone a point is. It is negative outside.
fn inside_zone(zone: u32, point: Point) -> f32 {
    if zone >= ZONES {
        return -FAR_FROM_EDGES;
    }
    let extent = material.extents[zone];
    let height = height_share(point);
    var change = pixel_change(height);
    // A point at the very height at which one zone ends and another begins is in the upper one.
    var above = height - extent.dip.x + 1e-7;
    if has_bit(DRIPPING, zone) {
        above = inside_dip(extent.dip, point).w;
        change = max(change, own_footprint(point) / material.height);
    }
    let by_height = in_pixels(min(above, extent.high - height), change, material.softest);
    let inward = select(point.inside - 0.5, 1e-6, point.inside == 0.5);
    let by_side = in_pixels(extent.side * inward, pixel_change(point.inside), SOFTEST_SIDE);
    var pixels = min(by_height, select(by_side, FAR_FROM_EDGES, extent.side == 0.0));
    if has_bit(MASKED_ZONES, zone) {
        let mask = read_number(Parameter(INPUTS + zone, 0.0, 1.0), point);
        pixels = min(pixels, in_pixels(mask - 0.5, pixel_change(mask), 0.999));
    }
    return pixels;
}

// The region of the zones whose flags are set.
fn region_of(first: vec4<bool>, second: vec4<bool>) -> u32 {
    let zones = dot(vec4u(first) + 16u * vec4u(second), vec4u(1u, 2u, 4u, 8u));
    return (material.regions[zones >> 4u][(zones >> 2u) & 3u] >> (8u * (zones & 3u))) & 255u;
}

// A point's region, the one across the nearest edge, and the share of the pixel that lies in that one.
struct Regions {
    own: u32,
    other: u32,
    share: f32,
}

fn find_regions(point: Point) -> Regions {
    // The calls are written out so that each one's mask is a constant.
    let a = vec4f(inside_zone(0u, point), inside_zone(1u, point), inside_zone(2u, point), inside_zone(3u, point));
    let b = vec4f(inside_zone(4u, point), inside_zone(5u, point), inside_zone(6u, point), inside_zone(7u, point));
    let nearer = min(abs(a), abs(b));
    let nearest = min(min(nearer.x, nearer.y), min(nearer.z, nearer.w));
    let found = region_of(a > vec4f(0.0), b > vec4f(0.0));
    let own = select(found, 0u, found == NO_REGION);
    // Zones that share an edge are crossed together.
    let reach = vec4f(nearest + 0.01);
    let other = region_of((a > vec4f(0.0)) != (abs(a) <= reach), (b > vec4f(0.0)) != (abs(b) <= reach));
    let share = material.softness * saturate(0.5 - nearest);
    return Regions(own, select(other, own, other == NO_REGION || share == 0.0), share);
}

// The alpha to blend this material's region with. Regions are drawn in the order of their numbers, so at an edge the
// first covers the whole pixel and the second is blended over it.
fn region_alpha(point: Point) -> f32 {
    let regions = find_regions(point);
    let later = select(regions.share, 1.0 - regions.share, regions.own > regions.other);
    let alpha = select(0.0, later, material.region == max(regions.own, regions.other));
    return select(alpha, 1.0, material.region == min(regions.own, regions.other));
}
