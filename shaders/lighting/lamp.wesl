// One kind of light for suns, the environment's sources, points, spots and rectangles, as it is seen from a point in
// unit space.

import package::brdf::optics::{PI, TINY, frame_around};
import package::brdf::rectangle::CeladonRectangle;

struct Lamp {
    // For a distant one, the direction toward it.
    position: vec3f,
    // 0 if it is distant, or else 1.
    is_near: f32,
    // Its irradiance along its axis: for a near one at a distance of 1, if it were a point.
    power: vec3f,
    // For a distant one, in radians.
    radius: f32,
    facing: vec3f,
    // Only a rectangle has any.
    area: f32,
    // A rectangle's half sides. The cosine from `facing`, times the scale plus the offset, says how much shines there.
    right: vec3f,
    cone_scale: f32,
    up: vec3f,
    cone_offset: f32,
    // 1 over the square of the distance at which its light ends.
    fading: f32,
    // Which of the environment's sources it is.
    source: u32,
    // 0 if matte ground hides it, or else 1.
    risen: f32,
    // The tangent of half the angle that its shadow map sees, or 0 if that sees all round.
    spread: f32,
}

// Light from one point of a lamp.
struct Beam {
    direction: vec3f,
    distance: f32,
    // As if the whole lamp were at that point, and the solid angle that it would then fill.
    irradiance: vec3f,
    solid_angle: f32,
}

// That of a point. Any that is far below a mirror's lobe will do.
const LEAST_SOLID_ANGLE = 1e-9;
const ENDLESS = 1e20;

// `offset` is from the lamp's centre.
fn see_lamp(lamp: Lamp, position: vec3f, offset: vec3f) -> Beam {
    let toward = lamp.position + offset - position * lamp.is_near;
    let squared = dot(toward, toward) + TINY;
    let inverse = inverseSqrt(squared);
    let cone = saturate(lamp.cone_offset - lamp.cone_scale * inverse * dot(toward, lamp.facing));
    // A spot's edge and the fading are those of KHR_lights_punctual.
    let faded = squared * lamp.fading;
    let falloff = select(cone * cone, cone, lamp.area > 0.0) * saturate(1.0 - faded * faded) * inverse * inverse;
    let is_near = lamp.is_near > 0.0;
    let solid_angle = select(PI * lamp.radius * lamp.radius, max(lamp.area * falloff, LEAST_SOLID_ANGLE), is_near);
    return Beam(toward * inverse, select(ENDLESS, squared * inverse, is_near), lamp.power * falloff, solid_angle);
}

// Draws a point of a lamp evenly, from two uniform numbers.
fn sample_lamp(lamp: Lamp, position: vec3f, numbers: vec2f) -> Beam {
    let turn = 2.0 * PI * numbers.y;
    let on_disc = frame_around(lamp.facing) * vec3f(lamp.radius * sqrt(numbers.x) * vec2f(cos(turn), sin(turn)), 0.0);
    let on_rectangle = lamp.right * (2.0 * numbers.x - 1.0) + lamp.up * (2.0 * numbers.y - 1.0);
    return see_lamp(lamp, position, select(on_disc, on_rectangle, lamp.is_near > 0.0));
}

// The same for the point that a ray meets. If there is none, the irradiance is 0.
fn meet_lamp(lamp: Lamp, origin: vec3f, direction: vec3f) -> Beam {
    let from_centre = origin - lamp.position;
    let along = dot(from_centre, lamp.facing) / max(-dot(direction, lamp.facing), 1e-9);
    let offset = from_centre + along * direction;
    let is_within = abs(dot(offset, lamp.right)) < dot(lamp.right, lamp.right)
        && abs(dot(offset, lamp.up)) < dot(lamp.up, lamp.up) && along > 0.0;
    let meets = select(distance(direction, lamp.position) < lamp.radius, is_within, lamp.is_near > 0.0);
    var beam = see_lamp(lamp, origin, select(vec3f(0.0), offset, is_within));
    beam.irradiance *= f32(meets);
    return beam;
}

fn lamp_rectangle(lamp: Lamp, position: vec3f) -> CeladonRectangle {
    return CeladonRectangle(lamp.position - position, lamp.right, lamp.up);
}

// The cosine of a distant lamp, which still lights a surface while its centre is just below the horizon.
fn lamp_cosine(lamp: Lamp, normal: vec3f) -> f32 {
    let cosine = dot(normal, lamp.position);
    let above = max(cosine + lamp.radius, 0.0);
    return select(cosine, above * above / (4.0 * lamp.radius), cosine < lamp.radius);
}
