// Draws the ground, to be blended under the mesh: matte, or black with its shadow's alpha.

import package::brdf::optics::PI;
import package::brdf::rectangle::celadon_glow;
import package::color::channel_mean;
import package::lighting::cache::read_ground_surroundings;
import package::lighting::frame::{POINTS, RECTANGLES, SOURCES, SUNS, frame, shadow_fade};
import package::lighting::lamp::{lamp_cosine, lamp_rectangle, see_lamp};
import package::lighting::shadows::{lamp_visibility, read_shadow_map, sun_visibility};
import package::lighting::space::{NARROW_SOURCES, stage, with_lamp_seen};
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

@group(0) @binding(12) var<uniform> ground: Ground;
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
    for (var layer = 0u; layer < NARROW_SOURCES; layer++) {
        let lamp = stage.narrow[layer];
        var seen = lamp.risen;
        if SHADOWED {
            seen = read_shadow_map(lamp, layer, position, up, 0.0);
        }
        around.sources = with_lamp_seen(around.sources, lamp, seen);
    }
    for (var index = 0u; index < SUNS; index++) {
        let lamp = frame.lamps[index];
        var seen = lamp.risen;
        if SHADOWED {
            seen = sun_visibility(index, position, up, 0.0);
        }
        let light = lamp.power * (lamp_cosine(lamp, up) / PI);
        whole += light;
        arriving += light * seen;
    }
    @if(lamps) for (var index = SUNS; index < SUNS + POINTS + RECTANGLES; index++) {
        let lamp = frame.lamps[index];
        let beam = see_lamp(lamp, position, vec3f(0.0));
        var light = beam.irradiance * (max(beam.direction.y, 0.0) / PI);
        if index >= SUNS + POINTS {
            light = lamp.power * (celadon_glow(lamp_rectangle(lamp, position), up).irradiance / (PI * lamp.area));
        }
        var seen = 1.0;
        if SHADOWED {
            seen = lamp_visibility(index, position, up, 0.0, around);
        }
        whole += light;
        arriving += light * seen;
    }
    for (var index = 0u; index < SOURCES; index++) {
        let light = stage.sources[index].power * lamp_cosine(stage.sources[index], up) / PI;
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
    let shadow = saturate(channel_mean(whole - arriving) / max(channel_mean(whole), 1e-30));
    return vec4f(0.0, 0.0, 0.0, coverage * shadow * shadow_fade(screen.position.xy, position));
}
