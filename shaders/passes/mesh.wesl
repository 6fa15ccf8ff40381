// Draws a mesh. The result is linear, with premultiplied coverage.

import package::lighting::frame::frame;
import package::lighting::mirrored::mirror_lobe;
import package::lighting::realtime::shade_fragment;
import package::material::apparent::share_beside_glass;
import package::material::description::{DOUBLE_SIDED, EMISSIVE};
import package::material::glass::passing_light;
import package::material::point::{Point, place_frame};
import package::material::surface::{arrive_at, read_coverage, read_emission, read_glass, read_occlusion, read_surface};
import package::material::texels::pixel_footprint;
import package::material::zones::region_alpha;
import package::passes::vertex::{Vertex, world_position};
import package::random::{pixel_stream, seed_random};
import package::tracing::reflection::{ROUGHEST_MIRROR, pack_lobe};
@if(parameters) import package::passes::parameters::shade;
@elif(walk) import package::lighting::sampled::shade;
@else import package::lighting::prefiltered::shade;

// Of a see-through material, 1 draws only what is solid and 2 only the rest.
override LAYER: u32 = 0;

// A surface that passes no more than this is solid.
const SOLID = 0.002;
// A face toward the eye is drawn nearer by this share of its depth, and so in front of one back to back with it.
const FRONT_BIAS = 4e-5;
// The largest half float, less a margin.
const BRIGHTEST = 65000.0;

struct Fragment {
    @builtin(position) pixel: vec4f,
    // At the centroid, because extrapolating past a thin triangle's edge makes sparkles under MSAA.
    @location(0) @interpolate(perspective, centroid) view: vec3f,
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
    // In unit space, but from the floor: interpolation errs in proportion, and a floor must stay exactly level.
    @location(2) @interpolate(perspective, centroid) above_floor: vec3f,
    @location(3) uvs: vec4f,
    @location(4) tangent: vec4f,
    @location(5) color: vec4f,
    // How far the vertex's tangent plane is from the origin of unit space.
    @if(realtime) @location(6) @interpolate(perspective, centroid) plane: f32,
    @if(zoned) @location(7) @interpolate(perspective, centroid) sides: vec2f,
}

@vertex
fn mesh_vertex(vertex: Vertex) -> Fragment {
    let placed = place_frame(mat3x3f(vertex.x, vertex.y, vertex.z), vertex.normal, vertex.tangent);
    let position = world_position(vertex);
    let place = (position - frame.unit.xyz) * frame.unit.w;
    var fragment: Fragment;
    fragment.above_floor = place - vec3f(0.0, frame.floor, 0.0);
    fragment.pixel = frame.clip_from_world * vec4f(position, 1.0);
    fragment.view = frame.eye.xyz - position * frame.eye.w;
    fragment.pixel.z *= 1.0 + FRONT_BIAS * sign(dot(fragment.view, placed.normal));
    fragment.normal = placed.normal;
    fragment.tangent = placed.tangent;
    fragment.uvs = vertex.uvs;
    fragment.color = vertex.color;
    @if(realtime) { fragment.plane = dot(place, placed.normal); }
    @if(zoned) { fragment.sides = vertex.sides; }
    return fragment;
}

fn fragment_point(fragment: Fragment, front: bool) -> Point {
    let side = select(1.0, -1.0, DOUBLE_SIDED && !front);
    var point: Point;
    point.position = fragment.above_floor + vec3f(0.0, frame.floor, 0.0);
    point.view = normalize(fragment.view);
    point.normal = side * fragment.normal;
    point.tangent = side * fragment.tangent;
    point.uvs = fragment.uvs;
    point.color = fragment.color;
    point.footprint = pixel_footprint(point.position);
    @if(realtime) {
        point.bulge = max(side * (fragment.plane - dot(point.position, fragment.normal)), 0.0);
    }
    @if(zoned) { point.inside = select(fragment.sides.y, fragment.sides.x, front); }
    arrive_at(point);
    return point;
}

// Whether a value that is never negative is 0 at all four pixels of this one's quad.
fn is_zero_in_quad(value: f32) -> bool {
    let row = value + abs(dpdxFine(value));
    return row + abs(dpdyFine(row)) == 0.0;
}

@fragment
fn mesh_fragment(fragment: Fragment, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let point = fragment_point(fragment, front);
    @if(zoned) let alpha = region_alpha(point);
    @else const alpha = 1.0;
    // A derivative is undefined once a neighbour has been discarded, so only whole quads go before the shading.
    @if(zoned) if is_zero_in_quad(alpha) {
        discard;
    }
    let surface = read_surface(point);
    let occlusion = read_occlusion(point);
    let emission = read_emission(point);
    let diffuse = share_beside_glass(surface, read_glass(point));
    let coverage = read_coverage(point);
    let passes = passing_light(surface, point, coverage).a;
    if LAYER != 0u && ((LAYER == 1u) != (passes <= SOLID) || coverage == 0.0) {
        discard;
    }
    @if(walk) seed_random(frame.seed, pixel_stream(fragment.pixel.xy));
    @if(realtime) let lobes = shade_fragment(fragment.pixel.xy, surface, point);
    @else let lobes = shade(surface, point, occlusion);
    var color = lobes.direct * frame.show.x + lobes.indirect * (diffuse * frame.show.y);
    if EMISSIVE {
        color += emission * frame.show.z;
    }
    @if(zoned) if alpha == 0.0 {
        discard;
    }
    return vec4f(min(color, vec3f(BRIGHTEST)) * coverage, 1.0 - passes) * alpha;
}

// What glass multiplies the picture behind it by, before it is blended over that.
@fragment
fn tint_fragment(fragment: Fragment, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let point = fragment_point(fragment, front);
    var tint = passing_light(read_surface(point), point, read_coverage(point)).rgb;
    @if(zoned) { tint = mix(vec3f(1.0), tint, region_alpha(point)); }
    return vec4f(tint, 1.0);
}

// The guide of the pixel's reflection. The ray leaves from the smooth surface, which a coarse mesh's facets are under.
@fragment
fn guide_fragment(fragment: Fragment, @builtin(front_facing) front: bool) -> @location(0) vec4u {
    let point = fragment_point(fragment, front);
    let lobe = mirror_lobe(read_surface(point));
    var coverage = read_coverage(point);
    // Regions are drawn in order, so the later one at an edge takes the pixel if it has most of it.
    @if(zoned) { coverage *= region_alpha(point); }
    if coverage < 0.5 {
        discard;
    }
    let clearance = 2e-4 + 1e-5 * length(point.position);
    let origin = point.position + (clearance + point.bulge) * normalize(point.normal);
    return select(vec4u(0u), vec4u(bitcast<vec3u>(origin), pack_lobe(lobe)), lobe.alpha < ROUGHEST_MIRROR);
}
