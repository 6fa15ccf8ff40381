// An object's own space, in which it just fits the cube from −1 to 1 however it stands among others. Patterns, pooling,
// projections and zones are laid out in it. For a mesh that is alone, it is unit space.

import package::material::description::{POSED, material};
import package::material::point::Point;

fn turn_level(vector: vec3f, turn: vec2f) -> vec3f {
    if !POSED {
        return vector;
    }
    return vec3f(turn.x * vector.x + turn.y * vector.z, vector.y, turn.x * vector.z - turn.y * vector.x);
}

fn own_direction(direction: vec3f) -> vec3f {
    return turn_level(direction, material.pose.turn * vec2f(1.0, -1.0));
}

fn world_direction(direction: vec3f) -> vec3f {
    return turn_level(direction, material.pose.turn);
}

fn own_position(point: Point) -> vec3f {
    if !POSED {
        return point.position;
    }
    return own_direction(point.position - material.pose.centre) * material.pose.scale;
}

fn own_normal(point: Point) -> vec3f {
    return own_direction(normalize(point.normal));
}

fn own_footprint(point: Point) -> f32 {
    return point.footprint * select(1.0, material.pose.scale, POSED);
}
