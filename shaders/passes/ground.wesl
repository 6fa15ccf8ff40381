// Draws the ground, to be blended under the mesh: matte, or black with its shadow's alpha.

import package::brdf::optics::PI;
import package::color::channel_mean;
import package::lighting::cache::read_ground_surroundings;
import package::lighting::frame::SOURCES;
import package::lighting::shadows::read_shadow_map;
import package::lighting::space::{NARROW_LAMPS, is_sun, lamp_cosine, stage, with_lamp_seen};
import package::passes::screen::Screen;

override MATTE: bool = false;
// Whether the narrow lamps have their shadow maps.
override SHADOWED: bool = false;
// Whether the mesh has coloured glass.
override TINTED: bool = false;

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
// What the glass in front multiplies it by.
@group(0) @binding(19) var glass_tint: texture_2d<f32>;

@fragment
fn ground_fragment(screen: Screen) -> @location(0) vec4f {
    let up = vec3f(0.0, 1.0, 0.0);
    let origin = ground.origins * vec3f(screen.position.xy, 1.0);
    let direction = ground.directions * vec3f(screen.position.xy, 1.0);
    // The horizon is level, so a pixel's share below it follows from one row of the directions.
    let below = saturate(0.5 - direction.y / max(abs(ground.directions[1].y), 1e-9));
    let coverage = select(0.0, below, origin.y > ground.height);
    let position = origin + direction * (origin.y - ground.height) / max(-direction.y, 1e-6);

    var around = read_ground_surroundings(position);
    var whole = ground.sky;
    var arriving = ground.sky * around.sky;
    for (var layer = 0u; layer < NARROW_LAMPS; layer++) {
        let lamp = stage.narrow[layer];
        var seen = lamp.risen;
        if SHADOWED {
            seen = read_shadow_map(layer, position, up, 0.0);
        }
        around.sources = with_lamp_seen(around.sources, lamp, seen);
        let light = lamp.irradiance * select(0.0, lamp_cosine(lamp, up) / PI, is_sun(lamp));
        whole += light;
        arriving += light * seen;
    }
    for (var index = 0u; index < SOURCES; index++) {
        let light = stage.sources[index].irradiance * lamp_cosine(stage.sources[index], up) / PI;
        whole += light;
        arriving += light * around.sources[index];
    }
    if MATTE {
        var color = ground.color;
        if TINTED {
            color *= textureLoad(glass_tint, vec2u(screen.position.xy), 0).rgb;
        }
        return coverage * vec4f(min(color * (arriving + around.bounced), vec3f(65000.0)), 1.0);
    }
    return vec4f(0.0, 0.0, 0.0, coverage * saturate(channel_mean(whole - arriving) / max(channel_mean(whole), 1e-30)));
}
