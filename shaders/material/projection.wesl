// Textures that are projected onto an object, and so need no UVs. `Projection` has the same mapping on the CPU.

import package::brdf::optics::PI;
import package::material::description::Placement;
import package::material::object::{own_position, world_direction};
import package::material::point::{Point, unit_or_zero};

// The value of `Placement.projection` that is neither 0, for UVs, nor 1, for planar.
const CYLINDRICAL = 2u;

// A position's coordinates along a projection's right and up, and toward whoever sees it.
fn along_projection(placement: Placement, point: Point) -> vec3f {
    return own_position(point) * mat3x3f(placement.right, placement.up, cross(placement.right, placement.up));
}

// Behind a cylinder the angle jumps by a turn, which would pick the coarsest mip. So pixels there undo the jump.
@if(ray)
fn without_seam(angle: f32) -> f32 {
    return angle;
}
@else
fn without_seam(angle: f32) -> f32 {
    let change = fwidth(angle);
    return select(angle, angle + 2.0 * PI, angle < -0.5 * PI && change > PI);
}

// How far to the right of the projection's centre a point is, or for a cylinder its angle, and how far below.
fn flatten_point(placement: Placement, point: Point) -> vec2f {
    let own = along_projection(placement, point);
    let angle = without_seam(atan2(own.x, own.z + 1e-12));
    return vec2f(select(own.x, angle, placement.projection == CYLINDRICAL), -own.y);
}

// The direction in the world that the picture comes from, and in w how far along that the point lies.
fn toward_projector(placement: Placement, point: Point) -> vec4f {
    let own = own_position(point);
    let radial = unit_or_zero(own * vec3f(1.0, 0.0, 1.0));
    let toward = select(cross(placement.right, placement.up), radial, placement.projection == CYLINDRICAL);
    return vec4f(world_direction(toward), dot(own, toward));
}

// The tangent that a projected normal map leans along: the projection's right, laid on the surface.
fn projected_tangent(placement: Placement, point: Point) -> vec4f {
    let right = cross(world_direction(placement.up), toward_projector(placement, point).xyz);
    let tangent = unit_or_zero(right - point.normal * dot(right, point.normal));
    return vec4f(tangent, select(-1.0, 1.0, dot(cross(point.normal, tangent), world_direction(placement.up)) >= 0.0));
}
