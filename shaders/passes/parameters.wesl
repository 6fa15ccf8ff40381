// Takes the place of lighting, and shows one parameter. Numbers appear as the grey that a texture of them would be.

import package::brdf::optics::{Lobes, TINY};
import package::brdf::stack::Surface;
import package::lighting::frame::frame;
import package::material::apparent::base_albedo;
import package::material::description::COATS;
import package::material::point::Point;

fn shade(surface: Surface, point: Point, occlusion: f32) -> Lobes {
    let coat = surface.coats[min(frame.parameter_coat, COATS - 1u)];
    let normal = pow(saturate(0.5 + 0.5 * coat.normal) + TINY, vec3f(2.2));
    let colors = array(base_albedo(surface, point.view), coat.transmittance, normal);
    let numbers = vec4f(0.5 + 0.25 * log2(coat.ior), coat.alpha, coat.weight, surface.metallic);
    if frame.parameter < 3u {
        return Lobes(colors[frame.parameter], vec3f(0.0));
    }
    return Lobes(vec3f(pow(saturate(numbers[frame.parameter - 3u]) + TINY, 2.2)), vec3f(0.0));
}
