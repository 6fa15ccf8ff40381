// Works out the apparent colour of a textured material, as a texture, for the glTF model to use as its base colour.

@fragment
fn convert_fragment(screen: Screen) -> @location(0) vec4f {
    // The target lies on the mesh as the first map does.
    let placement = material.placements[0];
    let offset = screen.uv - vec2f(placement.u.z, placement.v.z);
    let determinant = placement.u.x * placement.v.y - placement.u.y * placement.v.x;
    let uv = vec2f(offset.x * placement.v.y - offset.y * placement.u.y, offset.y * placement.u.x - offset.x * placement.v.x)
        / select(determinant, 1.0, determinant == 0.0);
    let up = vec3f(0.0, 0.0, 1.0);
    let surface = read_surface(Point(up, up, vec4f(0.0), vec4f(uv, uv), vec4f(1.0)));
    return vec4f(mix(apparent_color(surface), surface.albedo, surface.metallic), 1.0);
}
