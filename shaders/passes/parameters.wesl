// Takes the place of lighting, and gives one parameter's own value.

import package::brdf::optics::Lobes;
import package::brdf::stack::Surface;
import package::lighting::frame::frame;
import package::material::apparent::base_albedo;
import package::material::description::COATS;
import package::material::point::Point;

fn shade(surface: Surface, point: Point, occlusion: f32) -> Lobes {
    let coat = surface.coats[min(frame.parameter_coat, COATS - 1u)];
    let colors = array(base_albedo(surface, point.view), coat.transmittance, coat.normal);
    let numbers = vec4f(coat.ior, coat.alpha, coat.weight, surface.metallic);
    if frame.parameter < 3u {
        return Lobes(colors[frame.parameter], vec3f(0.0));
    }
    return Lobes(vec3f(numbers[frame.parameter - 3u]), vec3f(0.0));
}
