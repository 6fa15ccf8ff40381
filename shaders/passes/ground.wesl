// Draws the ground, to be blended under the mesh: matte, or black with its shadow's alpha.

import package::brdf::optics::PI;
import package::color::channel_mean;
import package::lighting::cache::read_ground_surroundings;
import package::lighting::shadows::lamp_visibility;
import package::lighting::space::{lamp_cosine, stage};
import package::passes::screen::Screen;

override MATTE: bool = false;

struct Ground {
    // These take (x, y, 1) in pixels to a camera ray in unit space.
    origins: mat3x3f,
    directions: mat3x3f,
    // With the factor from the environment's stored values to the film's.
    color: vec3f,
    height: f32,
    // The mean radiance of the sky on it, without the sources.
    sky: vec3f,
}

@group(0) @binding(0) var<uniform> ground: Ground;

@fragment
fn ground_fragment(screen: Screen) -> @location(0) vec4f {
    let up = vec3f(0.0, 1.0, 0.0);
    let origin = ground.origins * vec3f(screen.position.xy, 1.0);
    let direction = ground.directions * vec3f(screen.position.xy, 1.0);
    // The horizon is level, so a pixel's share below it follows from one row of the directions.
    let below = saturate(0.5 - direction.y / max(abs(ground.directions[1].y), 1e-9));
    let coverage = select(0.0, below, origin.y > ground.height);
    let position = origin + direction * (origin.y - ground.height) / max(-direction.y, 1e-6);

    let around = read_ground_surroundings(position);
    var whole = ground.sky;
    var arriving = ground.sky * around.sky;
    for (var index = 0u; index < select(0u, stage.lamp_count, coverage > 0.0); index++) {
        let lamp = stage.lamps[index];
        let light = lamp.irradiance * lamp_cosine(lamp, up) / PI;
        whole += light;
        arriving += light * lamp_visibility(lamp, around.sources, position, up, 0.0);
    }
    if MATTE {
        return coverage * vec4f(min(ground.color * (arriving + around.bounced), vec3f(65000.0)), 1.0);
    }
    return vec4f(0.0, 0.0, 0.0, coverage * saturate(channel_mean(whole - arriving) / max(channel_mean(whole), 1e-30)));
}
