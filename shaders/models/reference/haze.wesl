// Flights and turns inside a hazy coat, with +z up. A depth runs from 0 at the coat's top to 1 at its bottom.

import package::brdf::optics::{PI, TINY, direction_at, frame_around};
import package::random::random;

// The inside of a coat. Both depths are along the normal: the one of absorption in powers of 2, and the haze's of e.
struct Interior {
    density: vec3f,
    haze: vec3f,
    g: f32,
}

// Henyey and Greenstein's (1941) pdf in 1/sr, for a turn by the angle that has this cosine.
fn phase(cosine: f32, g: f32) -> f32 {
    let squared = 1.0 + g * g - 2.0 * g * cosine;
    return (1.0 - g * g) / (4.0 * PI * squared * sqrt(squared));
}

// Draws a new direction with that pdf. This form of the inverse CDF also holds at g = 0.
fn turn(direction: vec3f, g: f32) -> vec3f {
    let even = 2.0 * random() - 1.0;
    let scale = 1.0 + g * even;
    let cosine = ((even + g) * scale + 0.5 * g * (1.0 - g * g) * (1.0 - even * even)) / (scale * scale);
    return normalize(frame_around(direction) * direction_at(clamp(cosine, -1.0, 1.0), random()));
}

// The channels differ in their haze. So a flight is drawn for one of them, chosen by its share of the weight.
fn draw_flight(interior: Interior, weight: vec3f) -> f32 {
    let choice = random() * (weight.r + weight.g + weight.b);
    let unless_red = select(interior.haze.b, interior.haze.g, choice < weight.r + weight.g);
    let haze = select(unless_red, interior.haze.r, choice < weight.r);
    return (TINY - log(random())) / max(haze, 1e-30);
}

// The weight after such a flight, which has either ended in a turn or gone at least this far. It is MIS-weighted over
// the three channels, which keeps their sum constant but for absorption.
fn after_flight(interior: Interior, weight: vec3f, distance: f32, turns: bool) -> vec3f {
    let pdfs = exp(-interior.haze * distance) * select(vec3f(1.0), interior.haze, turns);
    let share = (weight.r + weight.g + weight.b) / max(dot(weight, pdfs), 1e-30);
    return weight * pdfs * share * exp2(-interior.density * distance);
}

// How far light travels from one depth to another. It is negative if that lies behind.
fn distance_between(start: f32, end: f32, direction: vec3f) -> f32 {
    return (start - end) / select(min(direction.z, -1e-6), max(direction.z, 1e-6), direction.z > 0.0);
}
