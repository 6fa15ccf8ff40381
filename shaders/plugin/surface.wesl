// The functions that the three.js plugin builds a surface with, and the structs that it gets back. `cargo xtask
// generate` links this file with each of the routes beside it.

import package::brdf::aim::CeladonAim;
import package::brdf::values::{CoatValues, SurfaceValues};
import package::material::apparent::albedo_of_color;
import package::material::bumps::{blur_of_slopes, facing, profile_tangent, turn_direction};
import package::material::gltf_color::color_from_gltf;
import package::material::point::unit_or_zero;

// One glossy lobe, as an environment lights it.
struct Glossy {
    albedo: vec3f,
    // A unit vector to read the environment along, and the perceptual roughness to read it at.
    direction: vec3f,
    level: f32,
}

// The indirect lobe's directional albedo, and the normal that it gathers light about.
struct Indirect {
    albedo: vec3f,
    normal: vec3f,
}

fn glossy_of(albedo: vec3f, aim: CeladonAim) -> Glossy {
    let roughness = sqrt(sqrt(min(aim.alpha_squared, 1.0)));
    // In steps too fine to see, so that neighbours mostly share a level. A software GPU then reads once for four.
    return Glossy(albedo, normalize(aim.direction), round(roughness * 256.0) / 256.0);
}

// The normal to shade with.
fn shading_normal(normal: vec3f, view: vec3f) -> vec3f {
    return facing(normal, view);
}

fn in_range(low: vec3f, span: vec3f, texel: vec3f, least: f32, most: f32) -> vec3f {
    return clamp(low + span * texel, vec3f(least), vec3f(most));
}

// The directions along a texture's u and v, from how the position and the coordinates change between pixels.
fn texture_axes(position_x: vec3f, position_y: vec3f, uv_x: vec2f, uv_y: vec2f, v_sign: f32) -> mat2x3f {
    let mirroring = sign(uv_x.x * uv_y.y - uv_y.x * uv_x.y);
    let along_u = mirroring * (position_x * uv_y.y - position_y * uv_x.y);
    let along_v = mirroring * (position_y * uv_x.x - position_x * uv_y.x);
    return mat2x3f(along_u, v_sign * along_v);
}

// `tangent.w` is 0 where the mesh has no tangents. `side` is −1 on a back face, whose normal is already turned.
fn mapped_normal(
    texel: vec3f,
    normal: vec3f,
    tangent: vec4f,
    side: f32,
    position_x: vec3f,
    position_y: vec3f,
    uv_x: vec2f,
    uv_y: vec2f,
    v_sign: f32,
) -> vec3f {
    let axes = texture_axes(position_x, position_y, uv_x, uv_y, v_sign);
    let has_tangent = abs(tangent.w) > 0.5;
    let given = select(axes[0], tangent.xyz, has_tangent);
    let along = unit_or_zero(given - normal * dot(normal, given));
    let across = cross(side * normal, along);
    let handedness = select(sign(dot(across, axes[1])), sign(tangent.w), has_tangent);
    return normalize(side * (texel.x * along + texel.y * handedness * across) + texel.z * normal);
}

// The direction of anisotropy, which is `texel` in tangent space, turned by `angle`. Where the mesh has neither
// tangents nor UVs, the tangent runs up its profile.
fn anisotropy_tangent(
    texel: vec3f,
    angle: vec3f,
    normal: vec3f,
    tangent: vec4f,
    side: f32,
    position_x: vec3f,
    position_y: vec3f,
    uv_x: vec2f,
    uv_y: vec2f,
    v_sign: f32,
    up: vec3f,
    outward: vec3f,
) -> vec3f {
    let direction = vec3f(turn_direction(texel.xy + vec2f(1e-6, 0.0), angle.x), 0.0);
    let has_frame = abs(tangent.w) > 0.5 || uv_x.x * uv_y.y != uv_y.x * uv_x.y;
    let given = select(vec4f(profile_tangent(normal, up, outward), 1.0), tangent, has_frame);
    return mapped_normal(direction, normal, given, side, position_x, position_y, uv_x, uv_y, v_sign);
}

// The UV for a layer of an array whose sampler repeats. For u and for v, a mode of 1 clamps and one of 2 mirrors.
fn wrapped_uv(uv: vec2f, modes: vec3f, size: vec3f) -> vec2f {
    let edge = 0.5 / size.xy;
    let mirrored = mix(uv, 1.0 - abs(1.0 - 2.0 * fract(0.5 * uv)), step(vec2f(1.5), modes.xy));
    return mix(uv, clamp(mirrored, edge, 1.0 - edge), step(vec2f(0.5), modes.xy));
}

// The ρ of a colour that appears under other coats. Metal has its colour as it is.
fn held_albedo(color: vec3f, round_trip: vec3f, returned: vec3f, haze: vec3f, metallic: f32) -> vec3f {
    return mix(albedo_of_color(color, round_trip, returned, haze), color, metallic);
}

// It takes a vector for each of a coat's parameters, in the order of the parameter list, and after the normal that
// normal's screen-space derivatives. `tangent` stands for the anisotropy's rotation and direction. `flags` are 1 or 0:
// whether the index is relative, whether `alpha` is √α, and whether there is a thickness.
fn make_coat(
    ior: vec3f,
    alpha: vec3f,
    transmittance: vec3f,
    weight: vec3f,
    normal: vec3f,
    slopes_x: vec3f,
    slopes_y: vec3f,
    thickness: vec3f,
    haze: vec3f,
    haze_g: vec3f,
    anisotropy: vec3f,
    tangent: vec3f,
    film_thickness: vec3f,
    film_ior: vec3f,
    film_weight: vec3f,
    flags: vec3f,
) -> CoatValues {
    var tint = transmittance;
    if flags.z > 0.5 {
        tint = pow(max(transmittance, vec3f(1e-30)), thickness.xxx);
    }
    let blur = blur_of_slopes(slopes_x, slopes_y);
    return CoatValues(
        tint, ior.x, normal, mix(alpha.x, alpha.x * alpha.x, flags.y), weight.x, blur, flags.x > 0.5,
        haze * thickness.x, haze_g.x, anisotropy.x, tangent, film_thickness.x, film_ior.x, film_weight.x,
    );
}

// `flags` are 1 or 0: whether scattering is multiple, whether `albedo` is the colour to appear, and whether that colour
// is glTF's base colour.
fn make_surface(
    albedo: vec3f,
    metallic: f32,
    normal: vec3f,
    flags: vec3f,
    count: f32,
    first: CoatValues,
    second: CoatValues,
    third: CoatValues,
    fourth: CoatValues,
) -> SurfaceValues {
    let coats = array(first, second, third, fourth);
    var surface = SurfaceValues(albedo, metallic, normal, flags.x, flags.y > 0.5, u32(count), coats);
    if flags.z > 0.5 {
        surface.albedo = color_from_gltf(surface, metallic);
    }
    return surface;
}
