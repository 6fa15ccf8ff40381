// Works out the apparent colour of a textured material, as a texture, for the glTF model to use as its base colour.

import package::material::apparent::base_color;
import package::material::description::material;
import package::material::point::bare_point;
import package::material::surface::read_surface;
import package::passes::screen::Screen;

@fragment
fn convert_fragment(screen: Screen) -> @location(0) vec4f {
    // The target has the UVs of the first texture.
    let placement = material.placements[0];
    let offset = screen.uv - vec2f(placement.u.z, placement.v.z);
    let determinant = placement.u.x * placement.v.y - placement.u.y * placement.v.x;
    let adjugate = mat2x2f(placement.v.y, -placement.v.x, -placement.u.y, placement.u.x);
    let uv = adjugate * offset / select(determinant, 1.0, determinant == 0.0);
    let surface = read_surface(bare_point(uv));
    return vec4f(base_color(surface), 1.0);
}
