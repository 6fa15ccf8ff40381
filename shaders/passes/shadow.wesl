// Draws one face of a lamp's shadow map. Only a material that light may pass needs the fragment shader.

import package::brdf::optics::frame_around;
import package::lighting::lamp::Lamp;
import package::lighting::shadows::{perspective_coordinates, shadow_coordinates};
import package::lighting::space::unit_from_world;
import package::material::glass::clarity;
import package::material::point::{bare_point, place_frame};
import package::material::surface::{arrive_at, read_coverage};
import package::material::zones::region_alpha;
import package::passes::screen::dither;
import package::passes::vertex::{Vertex, world_position};

struct Face {
    lamp: Lamp,
    // The direction that the map is seen from.
    toward: vec3f,
}

@group(0) @binding(0) var<uniform> face: Face;

struct Caster {
    @builtin(position) pixel: vec4f,
    @location(0) uvs: vec4f,
    @location(1) color: vec4f,
    @location(2) place: vec3f,
    @location(3) normal: vec3f,
    @location(4) inside: f32,
}

@vertex
fn shadow_vertex(vertex: Vertex) -> Caster {
    let place = unit_from_world(world_position(vertex));
    let normal = place_frame(mat3x3f(vertex.x, vertex.y, vertex.z), vertex.normal, vertex.tangent).normal;
    let local = (place - face.lamp.position * face.lamp.is_near) * frame_around(face.toward);
    let parallel = vec4f(shadow_coordinates(local), 1.0);
    let at = select(parallel, perspective_coordinates(face.lamp, local), face.lamp.is_near > 0.0);
    let pixel = vec4f(2.0 * at.x - at.w, at.w - 2.0 * at.y, at.zw);
    return Caster(pixel, vertex.uvs, vertex.color, place, normal, vertex.sides.x);
}

// A see-through surface stops its share of the texels, and the filter evens them out.
@fragment
fn shadow_fragment(caster: Caster) {
    var point = bare_point(vec2f(0.0));
    point.uvs = caster.uvs;
    point.color = caster.color;
    point.position = caster.place;
    point.normal = caster.normal;
    point.footprint = 0.0;
    point.inside = caster.inside;
    arrive_at(point);
    var stopped = read_coverage(point) * (1.0 - clarity(point));
    @if(zoned) { stopped *= region_alpha(point); }
    if stopped <= dither(caster.pixel.xy) {
        discard;
    }
}
