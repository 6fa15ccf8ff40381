// Shading a rim or a thin handle, whose normal turns by more within one pixel than its highlight is wide.
//
// Adding that turn to α blurs a glint along the rim as much as across it, and so dims it. Instead the pixel is shaded
// at several normals across the rim, each with a share of the blur.

import package::brdf::values::{CoatValues, SurfaceValues};
import package::material::bumps::{blur_of_slopes, facing};
import package::material::point::{Point, unit_or_zero};

const MOST_STEPS = 16.0;
// In radians: the least turn that one step takes, and the most that a pixel is taken to have.
const LEAST_STEP = 0.04;
const MOST_TURN = 0.9;

struct Edge {
    // How the normal changes over the pixel, in the direction in which it does so most.
    turn: vec3f,
    steps: f32,
    // What the mesh's curvature has added to α², less what is left of that within one step.
    resolved: f32,
}

// Without `is_wanted` it has one step.
fn find_edge(surface: SurfaceValues, point: Point, is_wanted: bool) -> Edge {
    let across = dpdx(normalize(point.normal));
    let down = dpdy(normalize(point.normal));
    let main = unit_or_zero(across + down * select(-1.0, 1.0, dot(across, down) >= 0.0));
    let angle = min(length(vec2f(dot(across, main), dot(down, main))), MOST_TURN);
    let needed = ceil(angle / max(surface.coats[0].alpha, LEAST_STEP));
    let steps = select(1.0, clamp(needed, 1.0, MOST_STEPS), is_wanted);
    return Edge(main * angle, steps, blur_of_slopes(across, down) * (1.0 - 1.0 / (steps * steps)));
}

fn turn_coat(given: CoatValues, turn: vec3f, view: vec3f, resolved: f32) -> CoatValues {
    var coat = given;
    coat.normal = facing(given.normal + turn, view);
    coat.blur = max(given.blur - resolved, 0.0);
    return coat;
}

// The surface at one of its steps, from 0 up.
fn surface_at_step(given: SurfaceValues, view: vec3f, edge: Edge, index: f32) -> SurfaceValues {
    let turn = edge.turn * ((index + 0.5) / edge.steps - 0.5);
    var surface = given;
    surface.normal = facing(given.normal + turn, view);
    surface.coats[0] = turn_coat(given.coats[0], turn, view, edge.resolved);
    surface.coats[1] = turn_coat(given.coats[1], turn, view, edge.resolved);
    surface.coats[2] = turn_coat(given.coats[2], turn, view, edge.resolved);
    surface.coats[3] = turn_coat(given.coats[3], turn, view, edge.resolved);
    return surface;
}
