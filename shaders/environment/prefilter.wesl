// Convolves an environment with GGX for one level of a cube map (Karis 2013). Each sample reads a mip level as wide as
// the solid angle it stands for (Křivánek and Colbert 2008), which leaves no fireflies.

import package::brdf::optics::{PI, direction_at, frame_around, ggx_d, prepare_highlight, source_angles};
import package::environment::lookup::{Source, equirectangular_coordinates};

struct Prefilter {
    // Sources to convolve in closed form; those with no irradiance are unused.
    sources: array<Source, 4>,
    alpha: f32,
    samples: u32,
}

// As a uniform buffer, this would make lavapipe compile the shader again for each level.
@group(0) @binding(0) var<storage, read> settings: Prefilter;
@group(0) @binding(1) var picture: texture_2d<f32>;
@group(0) @binding(2) var picture_sampler: sampler;
@group(0) @binding(3) var faces: texture_storage_2d_array<rgba16float, write>;

fn cube_direction(face: u32, at: vec2f) -> vec3f {
    let directions = array(
        vec3f(1.0, -at.y, -at.x),
        vec3f(-1.0, -at.y, at.x),
        vec3f(at.x, 1.0, at.y),
        vec3f(at.x, -1.0, -at.y),
        vec3f(at.x, -at.y, 1.0),
        vec3f(-at.x, -at.y, -1.0),
    );
    return normalize(directions[face]);
}

fn read_picture(direction: vec3f, solid_angle: f32) -> vec3f {
    let texel_angle = PI / f32(textureDimensions(picture).y);
    let level = 0.5 * log2(solid_angle / (texel_angle * texel_angle));
    return textureSampleLevel(picture, picture_sampler, equirectangular_coordinates(direction), level).rgb;
}

fn convolve(axis: vec3f) -> vec3f {
    let axes = frame_around(axis);
    let count = f32(settings.samples);
    let alpha_squared = settings.alpha * settings.alpha;
    var sum = vec3f(0.0);
    var total = 0.0;
    for (var index = 0u; index < settings.samples; index++) {
        // Squaring crowds the samples into the lobe's tail, where each would otherwise stand for too wide a patch.
        let stratum = (f32(index) + 0.5) / count;
        let outside = stratum * stratum;
        let cos_squared = outside / (outside + alpha_squared * (1.0 - outside));
        let light = direction_at(2.0 * cos_squared - 1.0, fract(f32(index) * 0.618034));
        let stretched = 1.0 + cos_squared * (alpha_squared - 1.0);
        let share = 2.0 * stratum / count;
        let weight = share * max(light.z, 0.0);
        sum += weight * read_picture(axes * light, share * 4.0 * PI * stretched * stretched / alpha_squared);
        total += weight;
    }
    let lobe = prepare_highlight(axis, axis, settings.alpha, 0.0);
    for (var index = 0; index < 4; index++) {
        let source = settings.sources[index];
        let angles = source_angles(lobe, source.direction);
        sum += source.irradiance * (0.25 * angles.cos_light * ggx_d(angles, alpha_squared + source.spread));
    }
    return sum / total;
}

@compute @workgroup_size(8, 8, 1)
fn prefilter(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(faces).x;
    if any(id.xy >= vec2u(size)) {
        return;
    }
    let step = 2.0 / f32(size);
    let axis = cube_direction(id.z, (vec2f(id.xy) + 0.5) * step - 1.0);
    var radiance: vec3f;
    if settings.alpha > 0.0 {
        radiance = convolve(axis);
    } else {
        radiance = read_picture(axis, 0.5 * step * step);
    }
    textureStore(faces, id.xy, id.z, vec4f(radiance, 1.0));
}
