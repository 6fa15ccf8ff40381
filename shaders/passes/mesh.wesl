// Draws a mesh. The result is linear, with premultiplied coverage.

import package::lighting::frame::frame;
import package::material::description::{BLEND, BLENDED, DOUBLE_SIDED, EMISSIVE, MASKED};
import package::material::point::{Point, place_frame};
import package::material::surface::{read_coverage, read_emission, read_occlusion, read_surface};
import package::random::{pixel_stream, seed_random};
@if(parameters) import package::passes::parameters::shade;
@elif(walk) import package::lighting::sampled::shade;
@else import package::lighting::prefiltered::shade;

// The largest half float, less a margin.
const BRIGHTEST = 65000.0;

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uvs: vec4f,
    @location(3) tangent: vec4f,
    @location(4) color: vec4f,
    // The columns of `world_from_part`.
    @location(5) x: vec3f,
    @location(6) y: vec3f,
    @location(7) z: vec3f,
    @location(8) origin: vec3f,
}

struct Fragment {
    @builtin(position) pixel: vec4f,
    // At the centroid, because extrapolating past a thin triangle's edge makes sparkles under MSAA.
    @location(0) @interpolate(perspective, centroid) view: vec3f,
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
    @location(2) @interpolate(perspective, centroid) position: vec3f,
    @location(3) uvs: vec4f,
    @location(4) tangent: vec4f,
    @location(5) color: vec4f,
}

@vertex
fn mesh_vertex(vertex: Vertex) -> Fragment {
    let axes = mat3x3f(vertex.x, vertex.y, vertex.z);
    let placed = place_frame(axes, vertex.normal, vertex.tangent);
    var fragment: Fragment;
    fragment.position = axes * vertex.position + vertex.origin;
    fragment.pixel = frame.clip_from_world * vec4f(fragment.position, 1.0);
    fragment.view = frame.eye.xyz - fragment.position * frame.eye.w;
    fragment.normal = placed.normal;
    fragment.tangent = placed.tangent;
    fragment.uvs = vertex.uvs;
    fragment.color = vertex.color;
    return fragment;
}

@fragment
fn mesh_fragment(fragment: Fragment, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let side = select(1.0, -1.0, DOUBLE_SIDED && !front);
    var point: Point;
    point.position = fragment.position;
    point.view = normalize(fragment.view);
    point.normal = side * fragment.normal;
    point.tangent = side * fragment.tangent;
    point.uvs = fragment.uvs;
    point.color = fragment.color;

    let surface = read_surface(point);
    let occlusion = read_occlusion(point);
    let emission = read_emission(point);
    let coverage = read_coverage(point);
    if BLEND == MASKED && coverage == 0.0 {
        discard;
    }
    @if(walk) seed_random(frame.seed, pixel_stream(fragment.pixel.xy));
    let lobes = shade(surface, point, occlusion);
    var color = lobes.direct * frame.show.x + lobes.indirect * frame.show.y;
    if EMISSIVE {
        color += emission * frame.show.z;
    }
    return vec4f(min(color, vec3f(BRIGHTEST)), 1.0) * select(1.0, coverage, BLEND == BLENDED);
}
