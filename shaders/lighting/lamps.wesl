// Lights any model with the frame's lamps, at frame rate. With the feature `realtime` they cast shadows.

import package::brdf::lobes::outer_stretch;
import package::brdf::optics::Lobes;
import package::brdf::rectangle::{
    CeladonRectangle, celadon_glint, celadon_glow, celadon_glow_light, celadon_glow_steps,
};
import package::lighting::cache::Surroundings;
import package::lighting::frame::{POINTS, RECTANGLES, SUNS, frame, sun_irradiance};
import package::lighting::lamp::{lamp_rectangle, see_lamp};
import package::lighting::mirrored::{MirrorImage, mirrored_share};
import package::lighting::shadows::{is_wide_rectangle, lamp_visibility, sun_visibility};
import package::material::description::IOR_BELOW_ONE;
import package::material::point::Point;
import package::model::{Bsdf, diffuse_lobe, evaluate_bsdf, glossy_count, glossy_light, glossy_lobe};
import package::models::interface::{add_lobes, scale_lobes};

// One glossy lobe's light from a rectangle of radiance 1, of which the point sees the share `seen`. A lobe that the
// rectangle fills sees it as far as its own rays do.
fn reflect_rectangle(bsdf: Bsdf, k: u32, rectangle: CeladonRectangle, seen: f32, mirrored: MirrorImage) -> vec3f {
    if k >= glossy_count() {
        return vec3f(0.0);
    }
    let lobe = glossy_lobe(bsdf, k);
    @if(finishes) let glint = celadon_glint(rectangle, lobe.shape, outer_stretch(lobe));
    @else let glint = celadon_glint(rectangle, lobe.shape, vec3f(0.0));
    let reflection = lobe.gain * glossy_light(bsdf, k, lobe.shape, glint.direction, 0.0);
    let along_rays = 1.0 - select(0.0, mirrored.blocked, mirrored.distance < length(rectangle.centre));
    let trust = mirrored_share(mirrored, lobe) * mirrored.sharpness * saturate(4.0 * glint.filled);
    let open = mix(seen, along_rays, trust);
    // An indirect lobe is lit with the rest of the indirect light.
    return (reflection * glint.irradiance + lobe.albedo * glint.albedo_share) * select(open, 0.0, lobe.indirect);
}

fn light_by_rectangle(bsdf: Bsdf, rectangle: CeladonRectangle, seen: f32, mirrored: MirrorImage) -> Lobes {
    var lobes = Lobes();
    let glow = celadon_glow(rectangle, diffuse_lobe(bsdf).normal);
    let steps = celadon_glow_steps(IOR_BELOW_ONE);
    for (var index = 0.0; index < steps; index += 1.0) {
        let light = celadon_glow_light(glow, index, steps);
        lobes.indirect += (seen * light.w) * evaluate_bsdf(bsdf, light.xyz).indirect;
    }
    // Written out, because compilers decline to unroll so large a loop.
    lobes.direct = reflect_rectangle(bsdf, 0u, rectangle, seen, mirrored)
        + reflect_rectangle(bsdf, 1u, rectangle, seen, mirrored)
        + reflect_rectangle(bsdf, 2u, rectangle, seen, mirrored)
        + reflect_rectangle(bsdf, 3u, rectangle, seen, mirrored)
        + reflect_rectangle(bsdf, 4u, rectangle, seen, mirrored);
    @if(tabulated) {
        lobes.direct += reflect_rectangle(bsdf, 5u, rectangle, seen, mirrored)
            + reflect_rectangle(bsdf, 6u, rectangle, seen, mirrored)
            + reflect_rectangle(bsdf, 7u, rectangle, seen, mirrored)
            + reflect_rectangle(bsdf, 8u, rectangle, seen, mirrored);
    }
    return lobes;
}

@if(realtime)
fn sun_seen(index: u32, point: Point) -> f32 {
    return sun_visibility(index, point.position, normalize(point.normal), point.bulge);
}
@else
fn sun_seen(index: u32, point: Point) -> f32 {
    return 1.0;
}

@if(realtime)
fn lamp_seen(index: u32, point: Point, around: Surroundings) -> f32 {
    return lamp_visibility(index, point.position, normalize(point.normal), point.bulge, around);
}
@else
fn lamp_seen(index: u32, point: Point, around: Surroundings) -> f32 {
    return 1.0;
}

fn light_by_lamps(bsdf: Bsdf, point: Point, around: Surroundings, mirrored: MirrorImage) -> Lobes {
    var total = Lobes();
    for (var index = 0u; index < SUNS; index++) {
        let irradiance = sun_irradiance(index) * sun_seen(index, point);
        total = add_lobes(total, scale_lobes(evaluate_bsdf(bsdf, frame.lamps[index].position), irradiance));
    }
    @if(lamps) for (var index = SUNS; index < SUNS + POINTS; index++) {
        let beam = see_lamp(frame.lamps[index], point.position, vec3f(0.0));
        let irradiance = beam.irradiance * lamp_seen(index, point, around);
        total = add_lobes(total, scale_lobes(evaluate_bsdf(bsdf, beam.direction), irradiance));
    }
    @if(lamps) for (var index = SUNS + POINTS; index < SUNS + POINTS + RECTANGLES; index++) {
        let lamp = frame.lamps[index];
        var rays = mirrored;
        // A shadow map is sharp enough by itself.
        @if(realtime) { rays.weight *= f32(is_wide_rectangle(index)); }
        let seen = lamp_seen(index, point, around);
        let lobes = light_by_rectangle(bsdf, lamp_rectangle(lamp, point.position), seen, rays);
        total = add_lobes(total, scale_lobes(lobes, lamp.power / lamp.area));
    }
    return total;
}
