// Works out one quantity of a material at each of a list of points on the mesh.

import package::brdf::values::SurfaceValues;
import package::material::description::{BLEND, COATS, VERTEX_COLORS};
import package::material::inputs::{FIRST_COAT, INPUTS_PER_COAT, NORMAL, OPACITY, Parameter};
import package::material::point::{Point, unit_or_zero};
import package::material::surface::{
    arrive_at, fetch_input, read_color, read_direction, read_glass, read_normal, read_number, read_surface,
    read_thickness,
};
import package::material::zones::find_regions;
import package::models::plain::{base_highlight, plain_color};

// Counts as `Quantity` does.
override QUANTITY: u32 = 0;
// Which of the material's inputs or coats, for a quantity that is of one.
override INPUT: u32 = 0;

struct Site {
    // In its object's space, with the width that patterns are filtered over in w.
    position: vec4f,
    // With how far it is inside a vessel in w.
    normal: vec4f,
    tangent: vec4f,
    uvs: vec4f,
    color: vec4f,
}

@group(2) @binding(0) var<storage, read> sites: array<Site>;
@group(2) @binding(1) var<storage, read_write> values: array<vec4f>;

fn opacity_at(point: Point) -> f32 {
    let opacity = read_number(OPACITY, point) * select(1.0, point.color.a, VERTEX_COLORS);
    return select(opacity, 1.0, BLEND == 0u);
}

// In tangent space.
fn local_normal(point: Point) -> vec4f {
    let normal = read_normal(Parameter(INPUT, NORMAL.least, NORMAL.most), point).xyz;
    let tangent = unit_or_zero(point.tangent.xyz - point.normal * dot(point.normal, point.tangent.xyz));
    let axes = mat3x3f(tangent, point.tangent.w * cross(point.normal, tangent), point.normal);
    return vec4f(normalize(normal * axes), 1.0);
}

// As the texture of KHR_materials_anisotropy has it, but with the direction from −1 to 1.
fn plain_anisotropy(surface: SurfaceValues, point: Point, coat: u32) -> vec4f {
    let strength = select(surface.coats[coat].anisotropy, base_highlight(surface).anisotropy, coat + 1u == COATS);
    return vec4f(read_direction(coat, point), strength, 1.0);
}

fn quantity_at(point: Point) -> vec4f {
    let surface = read_surface(point);
    let base = base_highlight(surface);
    let last = surface.coats[COATS - 1u];
    switch QUANTITY {
        case 0u: { return vec4f(plain_color(surface, read_glass(point)), opacity_at(point)); }
        case 1u: { return vec4f(1.0, base.roughness, surface.metallic, 1.0); }
        case 2u: { return vec4f(base.reflectance, base.weight); }
        case 3u: { return vec4f(surface.coats[0].weight, sqrt(surface.coats[0].alpha), 1.0, 1.0); }
        case 9u: { return plain_anisotropy(surface, point, min(INPUT, COATS - 1u)); }
        case 10u: { return vec4f(last.film_weight, last.film_thickness, 1.0, 1.0); }
        case 4u: { return vec4f(read_color(Parameter(INPUT, -1e6, 1e6), point), 1.0); }
        case 5u: { return vec4f(vec3f(read_number(Parameter(INPUT, 0.0, 1.0), point)), 1.0); }
        case 6u: { return local_normal(point); }
        case 7u: { return vec4f(vec3f(fetch_input(INPUT, point, false).w), 1.0); }
        default: {
            let coat = min((max(INPUT, FIRST_COAT) - FIRST_COAT) / INPUTS_PER_COAT, COATS - 1u);
            return vec4f(vec3f(read_thickness(coat, point)), 1.0);
        }
    }
}

@compute @workgroup_size(64)
fn bake(@builtin(global_invocation_id) id: vec3u) {
    let index = min(id.x, arrayLength(&sites) - 1u);
    let site = sites[index];
    let normal = site.normal.xyz;
    let place = site.position;
    let point = Point(place.xyz, normal, normal, site.tangent, site.uvs, site.color, 0.0, place.w, site.normal.w);
    arrive_at(point);
    // Of a material with zones, the one quantity is the region.
    @if(zoned) { values[index] = vec4f(f32(find_regions(point).own)); }
    @else { values[index] = quantity_at(point); }
}
