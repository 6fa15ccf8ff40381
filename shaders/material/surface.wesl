// Reading a material's parameters at a point on the mesh.

import package::brdf::anisotropy::mean_alpha;
import package::brdf::table::{has_film, is_anisotropic};
import package::brdf::values::{CoatValues, SurfaceValues};
import package::material::apparent::albedo_of_color;
import package::material::bumps::{facing, profile_tangent, turn_direction, variance_from_alpha};
import package::material::decals::{FIRST_DECAL, decal_target, decals, has_decal, lay_decals, under_decals};
import package::material::description::{
    APPARENT, BLEND, BLENDED, COATS, EMISSIVE, GLTF_COLOR, HELD, MASKED, METAL, PARTIAL, PERCEPTUAL, PLACED, RELATIVE,
    THICK, VERTEX_COLORS, has_bit, has_map, has_pattern, map_channel, map_index, map_motif, material, reads_one_channel,
    table_traits,
};
import package::material::dip::{dipped_thickness, roll_edge};
import package::material::gltf_color::color_from_gltf;
import package::material::inputs::{
    ALBEDO, COAT_ALPHA, COAT_ANISOTROPY, COAT_ANISOTROPY_DIRECTION, COAT_ANISOTROPY_ROTATION, COAT_FILM_IOR,
    COAT_FILM_THICKNESS, COAT_FILM_WEIGHT, COAT_HAZE, COAT_HAZE_G, COAT_IOR, COAT_NORMAL, COAT_POOLING, COAT_THICKNESS,
    COAT_TRANSMITTANCE, COAT_WEIGHT, EMISSION, METALLIC, MOST_DECALS, NORMAL, OCCLUSION, OPACITY, Parameter,
    TRANSMISSION, of_coat,
};
import package::material::object::{own_footprint, own_normal, own_position, world_direction};
import package::material::patterns::{FLAKES, Probe, lost_variance, read_motif};
import package::material::point::{BOUNDLESS, Point, unit_or_zero};
import package::material::pooling::pooled_thickness;
import package::material::projection::projected_tangent;
import package::material::texels::{fetch_map, mask_minification, normal_blur};

// A bit for each coat on which the model can show anisotropy.
override ANISOTROPIC_COATS: u32 = 15;

// Must be called once for a point of a mesh, before anything is read there.
fn arrive_at(point: Point) {
    @if(decals) lay_decals(point);
}

// Whether an input is more than one constant.
fn varies(input: u32) -> bool {
    @if(decals) return has_map(input) || has_decal(input);
    @else return has_map(input);
}

fn probe_at(input: u32, point: Point) -> Probe {
    let own = material.inputs[input];
    let position = own_position(point) * own.scale;
    return Probe(position, own_normal(point), own_footprint(point) * own.scale, own.seed, own.scale);
}

// The texel of an input that has a map. A pattern gives its slope, and its value in w.
fn fetch_input(input: u32, point: Point, is_normal: bool) -> vec4f {
    @if(patterns) {
        if has_pattern(input) {
            return read_motif(map_motif(input), probe_at(input, point));
        }
    }
    return fetch_map(map_index(input), point, is_normal);
}

fn with_decals(parameter: Parameter, bare: vec3f) -> vec3f {
    @if(decals) if has_decal(parameter.input) {
        return clamp(under_decals(parameter.input, bare), vec3f(parameter.least), vec3f(parameter.most));
    }
    return bare;
}

fn read_number(parameter: Parameter, point: Point) -> f32 {
    let range = material.inputs[parameter.input];
    var number = range.low.x;
    if has_map(parameter.input) {
        let texel = fetch_input(parameter.input, point, false)[map_channel(parameter.input)];
        number = clamp(number + range.span.x * texel, parameter.least, parameter.most);
    }
    return with_decals(parameter, vec3f(number)).x;
}

fn color_in_range(parameter: Parameter, texel: vec4f) -> vec3f {
    let range = material.inputs[parameter.input];
    let color = select(texel.rgb, vec3f(texel[map_channel(parameter.input)]), reads_one_channel(parameter.input));
    return clamp(range.low + range.span * color, vec3f(parameter.least), vec3f(parameter.most));
}

fn read_color(parameter: Parameter, point: Point) -> vec3f {
    var color = material.inputs[parameter.input].low;
    if has_map(parameter.input) {
        color = color_in_range(parameter, fetch_input(parameter.input, point, false));
    }
    return with_decals(parameter, color);
}

// Rotates and mirrors a normal map's xy as the texture's transform does. Its y runs against v.
fn lean_on_mesh(map: u32, lean: vec2f) -> vec2f {
    if !PLACED {
        return lean;
    }
    let placement = material.placements[map];
    let along_u = unit_or_zero(vec3f(placement.u.x, -placement.v.x, 0.0)).xy;
    let against_v = unit_or_zero(vec3f(-placement.u.y, placement.v.y, 0.0)).xy;
    return vec2f(dot(along_u, lean), dot(against_v, lean));
}

// A normal map's normal in the world.
fn mapped_normal(map: u32, mapped: vec3f, point: Point) -> vec3f {
    var tangent = point.tangent;
    @if(projected) {
        let placement = material.placements[map];
        tangent = select(tangent, projected_tangent(placement, point), placement.projection != 0u);
    }
    let lean = lean_on_mesh(map, mapped.xy);
    return lean.x * tangent.xyz + lean.y * (tangent.w * cross(point.normal, tangent.xyz)) + mapped.z * point.normal;
}

// Each decal of normals leans along a tangent of its own.
fn with_decal_normals(input: u32, bare: vec3f, point: Point) -> vec3f {
    var normal = bare;
    @if(decals) if has_decal(input) {
        for (var decal = 0u; decal < MOST_DECALS; decal++) {
            let own = mapped_normal(map_index(FIRST_DECAL + decal), decals[decal].xyz, point);
            normal = select(normal, mix(normal, own, decals[decal].w), decal_target(decal) == input + 1u);
        }
    }
    return normal;
}

// The normal, and in w what its variation within the pixel adds to α²: for bumps, the variance of their slopes.
fn read_normal(parameter: Parameter, point: Point) -> vec4f {
    let input = parameter.input;
    var normal = point.normal;
    var lost = 0.0;
    if has_map(input) {
        let range = material.inputs[input];
        let texel = fetch_input(input, point, true);
        if has_pattern(input) {
            let slope = 0.5 * range.span.x * world_direction(texel.xyz);
            normal += dot(slope, normal) * normal - slope;
            // A flake is flat, so the steps between flakes must not blur their glints.
            @if(patterns) if map_motif(input) == FLAKES {
                lost = 0.25 * range.span.x * range.span.x * lost_variance(probe_at(input, point));
                normal = with_decal_normals(input, normal, point);
                return vec4f(facing(normal, point.view), normal_blur(normalize(point.normal)) + lost);
            }
        } else {
            let local = color_in_range(parameter, texel);
            normal = mapped_normal(map_index(input), local, point);
            lost = variance_from_alpha(texel.a) * abs(range.span.x * range.span.y) / max(dot(local, local), 1e-4);
        }
    }
    normal = facing(with_decal_normals(input, normal, point), point.view);
    return vec4f(normal, normal_blur(normal) + lost);
}

fn read_thickness(index: u32, point: Point) -> f32 {
    var thickness = read_number(of_coat(COAT_THICKNESS, index), point);
    @if(pooling) { thickness *= pooled_thickness(read_number(of_coat(COAT_POOLING, index), point), point); }
    @if(dipped) { thickness *= dipped_thickness(index, point); }
    return thickness;
}

fn read_transmittance(index: u32, point: Point) -> vec3f {
    let transmittance = read_color(of_coat(COAT_TRANSMITTANCE, index), point);
    if !has_bit(THICK, index) {
        return transmittance;
    }
    return pow(max(transmittance, vec3f(1e-30)), vec3f(read_thickness(index, point)));
}

// The direction of a coat's anisotropy in tangent space.
fn read_direction(index: u32, point: Point) -> vec2f {
    let parameter = of_coat(COAT_ANISOTROPY_DIRECTION, index);
    var direction = vec2f(1.0, 0.0);
    if varies(parameter.input) {
        direction = read_color(parameter, point).xy + vec2f(1e-6, 0.0);
    }
    return turn_direction(normalize(direction), read_number(of_coat(COAT_ANISOTROPY_ROTATION, index), point));
}

// The same in the world.
fn read_tangent(index: u32, point: Point) -> vec3f {
    let normal = normalize(point.normal);
    let is_given = dot(point.tangent.xyz, point.tangent.xyz) > 1e-6;
    let profile = profile_tangent(normal, vec3f(0.0, 1.0, 0.0), world_direction(own_position(point)));
    var tangent = select(profile, point.tangent.xyz, is_given);
    tangent = unit_or_zero(tangent - normal * dot(normal, tangent));
    tangent = select(tangent, vec3f(1.0, 0.0, 0.0), point.footprint >= BOUNDLESS);
    let direction = read_direction(index, point);
    return direction.x * tangent + direction.y * select(1.0, -1.0, point.tangent.w < 0.0) * cross(normal, tangent);
}

fn read_coat(index: u32, point: Point, base_normal: vec4f) -> CoatValues {
    var normal = base_normal;
    if index + 1u < COATS || varies(of_coat(COAT_NORMAL, index).input) {
        normal = read_normal(of_coat(COAT_NORMAL, index), point);
    }
    let roughness = read_number(of_coat(COAT_ALPHA, index), point);

    var coat: CoatValues;
    coat.ior = read_number(of_coat(COAT_IOR, index), point);
    coat.relative = has_bit(RELATIVE, index);
    coat.alpha = select(roughness, roughness * roughness, has_bit(PERCEPTUAL, index));
    coat.transmittance = read_transmittance(index, point);
    coat.weight = select(1.0, read_number(of_coat(COAT_WEIGHT, index), point), PARTIAL);
    coat.normal = normal.xyz;
    coat.blur = normal.w;
    @if(hazy) {
        let thickness = select(1.0, read_thickness(index, point), has_bit(THICK, index));
        coat.haze = read_color(of_coat(COAT_HAZE, index), point) * thickness;
        coat.haze_g = read_number(of_coat(COAT_HAZE_G, index), point);
    }
    @if(finishes) if is_anisotropic(table_traits(), index) {
        coat.anisotropy = read_number(of_coat(COAT_ANISOTROPY, index), point);
        coat.tangent = read_tangent(index, point);
        // A model that has no anisotropy on this coat shows its mean α.
        if !has_bit(ANISOTROPIC_COATS, index) {
            coat.alpha = mean_alpha(coat);
            coat.anisotropy = 0.0;
        }
    }
    @if(finishes) if has_film(table_traits(), index) {
        coat.film_thickness = read_number(of_coat(COAT_FILM_THICKNESS, index), point);
        coat.film_ior = read_number(of_coat(COAT_FILM_IOR, index), point);
        coat.film_weight = read_number(of_coat(COAT_FILM_WEIGHT, index), point);
    }
    return coat;
}

// The share of the base that is glass, and so gives no indirect lobe.
fn read_glass(point: Point) -> f32 {
    @if(glass) return read_number(TRANSMISSION, point);
    @else return 0.0;
}

fn read_surface(given: Point) -> SurfaceValues {
    @if(dipped) let point = roll_edge(given);
    @else let point = given;
    let normal = read_normal(NORMAL, point);
    var surface: SurfaceValues;
    surface.albedo = read_color(ALBEDO, point) * select(vec3f(1.0), point.color.rgb, VERTEX_COLORS);
    surface.apparent = APPARENT;
    surface.metallic = select(0.0, read_number(METALLIC, point), METAL);
    surface.normal = normal.xyz;
    surface.multiple = material.multiple;
    surface.count = COATS;
    surface.coats[0] = read_coat(0u, point, normal);
    if COATS > 1u {
        surface.coats[1] = read_coat(1u, point, normal);
    }
    if COATS > 2u {
        surface.coats[2] = read_coat(2u, point, normal);
    }
    if COATS > 3u {
        surface.coats[3] = read_coat(3u, point, normal);
    }
    // Metal and glass have their colour as it is given.
    let kept = mix(read_glass(point), 1.0, surface.metallic);
    if GLTF_COLOR {
        surface.albedo = color_from_gltf(surface, kept);
    }
    if HELD {
        let round_trip = material.held_round_trip.rgb;
        let albedo = albedo_of_color(surface.albedo, round_trip, material.held_returned, material.held_haze.rgb);
        surface.albedo = mix(albedo, surface.albedo, kept);
    }
    return surface;
}

fn read_occlusion(point: Point) -> f32 {
    return read_number(OCCLUSION, point);
}

fn read_emission(point: Point) -> vec3f {
    if !EMISSIVE {
        return vec3f(0.0);
    }
    return read_color(EMISSION, point);
}

// A mask is 0 or 1, but its coarser levels hold the share of texels that are above its threshold.
fn read_mask(point: Point, factor: f32) -> f32 {
    let here = f32(factor * read_number(OPACITY, point) >= material.cutoff);
    @if(decals) if has_decal(OPACITY.input) {
        return here;
    }
    if !has_map(OPACITY.input) || has_pattern(OPACITY.input) {
        return here;
    }
    let range = material.inputs[OPACITY.input];
    let ends = step(vec2f(material.cutoff), factor * saturate(range.low.x + vec2f(0.0, range.span.x)));
    let share = saturate(fetch_input(OPACITY.input, point, false)[map_channel(OPACITY.input)]);
    return mix(here, mix(ends.x, ends.y, share), mask_minification(map_index(OPACITY.input), point));
}

// The share of the pixel, or of the light, that meets the surface.
fn read_coverage(point: Point) -> f32 {
    let factor = select(1.0, point.color.a, VERTEX_COLORS);
    if BLEND == MASKED {
        return read_mask(point, factor);
    }
    return select(1.0, factor * read_number(OPACITY, point), BLEND == BLENDED);
}
