// From a material and a point on the mesh to the parameters there.

import package::brdf::stack::{Coat, Surface};
import package::material::apparent::albedo_of_color;
import package::material::bumps::{facing, variance_from_alpha};
import package::material::description::{
    ALBEDO, APPARENT, BLEND, BLENDED, COATS, COAT_ALPHA, COAT_IOR, COAT_NORMAL, COAT_THICKNESS, COAT_TRANSMITTANCE,
    COAT_WEIGHT, EMISSION, EMISSIVE, FIRST_COAT, GLTF_COLOR, HELD, INPUTS_PER_COAT, MASKED, METAL, METALLIC, NORMAL,
    OCCLUSION, OPACITY, PARTIAL, PERCEPTUAL, PLACED, RELATIVE, THICK, TRANSMISSION, VERTEX_COLORS, has_bit, has_map,
    has_pattern, map_channel, map_index, map_motif, material, reads_one_channel,
};
import package::material::gltf_color::color_from_gltf;
import package::material::patterns::{Probe, read_motif};
import package::material::point::{Point, unit_or_zero};
import package::material::pooling::pooled_thickness;
import package::material::texels::{fetch_map, mask_minification, normal_blur};

// The texel of an input that has a map. A pattern gives its slope, and its value in w.
fn fetch_input(input: u32, point: Point) -> vec4f {
    @if(patterns) {
        if has_pattern(input) {
            let own = material.inputs[input];
            let normal = normalize(point.normal);
            let probe = Probe(point.position * own.scale, normal, point.footprint * own.scale, own.seed);
            return read_motif(map_motif(input), probe);
        }
    }
    let is_coats_normal = input >= FIRST_COAT && (max(input, FIRST_COAT) - FIRST_COAT) % INPUTS_PER_COAT == COAT_NORMAL;
    return fetch_map(map_index(input), point.uvs, input == NORMAL || is_coats_normal);
}

fn read_number(input: u32, point: Point, least: f32, most: f32) -> f32 {
    let range = material.inputs[input];
    if !has_map(input) {
        return range.low.x;
    }
    let texel = fetch_input(input, point)[map_channel(input)];
    return clamp(range.low.x + range.span.x * texel, least, most);
}

fn color_in_range(input: u32, texel: vec4f, least: f32, most: f32) -> vec3f {
    let range = material.inputs[input];
    let color = select(texel.rgb, vec3f(texel[map_channel(input)]), reads_one_channel(input));
    return clamp(range.low + range.span * color, vec3f(least), vec3f(most));
}

fn read_color(input: u32, point: Point, least: f32, most: f32) -> vec3f {
    if !has_map(input) {
        return material.inputs[input].low;
    }
    return color_in_range(input, fetch_input(input, point), least, most);
}

// A normal map's lean, turned and mirrored as the map is. Its y runs against v.
fn lean_on_mesh(map: u32, lean: vec2f) -> vec2f {
    if !PLACED {
        return lean;
    }
    let placement = material.placements[map];
    let along_u = unit_or_zero(vec3f(placement.u.x, -placement.v.x, 0.0)).xy;
    let against_v = unit_or_zero(vec3f(-placement.u.y, placement.v.y, 0.0)).xy;
    return vec2f(dot(along_u, lean), dot(against_v, lean));
}

// The normal, and in w what its variation within the pixel adds to α²: for bumps, the variance of their slopes.
fn read_normal(input: u32, point: Point) -> vec4f {
    var normal = point.normal;
    var lost = 0.0;
    if has_map(input) {
        let range = material.inputs[input];
        let texel = fetch_input(input, point);
        if has_pattern(input) {
            let slope = 0.5 * range.span.x * texel.xyz;
            normal += dot(slope, normal) * normal - slope;
        } else {
            let local = color_in_range(input, texel, -100.0, 100.0);
            let bitangent = point.tangent.w * cross(point.normal, point.tangent.xyz);
            let lean = lean_on_mesh(map_index(input), local.xy);
            normal = lean.x * point.tangent.xyz + lean.y * bitangent + local.z * normal;
            lost = variance_from_alpha(texel.a) * abs(range.span.x * range.span.y) / max(dot(local, local), 1e-4);
        }
    }
    normal = facing(normal, point.view);
    return vec4f(normal, normal_blur(normal) + lost);
}

fn read_thickness(index: u32, point: Point) -> f32 {
    var thickness = read_number(FIRST_COAT + INPUTS_PER_COAT * index + COAT_THICKNESS, point, 0.0, 100.0);
    @if(pooling) { thickness *= pooled_thickness(material.pooling[index], point); }
    return thickness;
}

fn read_transmittance(index: u32, point: Point) -> vec3f {
    let first = FIRST_COAT + INPUTS_PER_COAT * index;
    let transmittance = read_color(first + COAT_TRANSMITTANCE, point, 0.0, 1.0);
    if !has_bit(THICK, index) {
        return transmittance;
    }
    return pow(max(transmittance, vec3f(1e-30)), vec3f(read_thickness(index, point)));
}

fn read_coat(index: u32, point: Point, base_normal: vec4f) -> Coat {
    let first = FIRST_COAT + INPUTS_PER_COAT * index;
    var normal = base_normal;
    if index + 1u < COATS || has_map(first + COAT_NORMAL) {
        normal = read_normal(first + COAT_NORMAL, point);
    }
    let roughness = read_number(first + COAT_ALPHA, point, 0.0, 1.0);

    var coat: Coat;
    coat.ior = read_number(first + COAT_IOR, point, 0.25, 4.0);
    coat.relative = has_bit(RELATIVE, index);
    coat.alpha = select(roughness, roughness * roughness, has_bit(PERCEPTUAL, index));
    coat.transmittance = read_transmittance(index, point);
    coat.weight = select(1.0, read_number(first + COAT_WEIGHT, point, 0.0, 1.0), PARTIAL);
    coat.normal = normal.xyz;
    coat.blur = normal.w;
    return coat;
}

// The share of the base that is glass, and so gives no indirect lobe.
fn read_glass(point: Point) -> f32 {
    @if(glass) return read_number(TRANSMISSION, point, 0.0, 1.0);
    @else return 0.0;
}

fn read_surface(point: Point) -> Surface {
    let normal = read_normal(NORMAL, point);
    var surface: Surface;
    surface.albedo = read_color(ALBEDO, point, 0.0, 1.0) * select(vec3f(1.0), point.color.rgb, VERTEX_COLORS);
    surface.apparent = APPARENT;
    surface.metallic = select(0.0, read_number(METALLIC, point, 0.0, 1.0), METAL);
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
        let albedo = albedo_of_color(surface.albedo, material.held_round_trip.rgb, material.held_returned);
        surface.albedo = mix(albedo, surface.albedo, kept);
    }
    return surface;
}

fn read_occlusion(point: Point) -> f32 {
    return read_number(OCCLUSION, point, 0.0, 1.0);
}

fn read_emission(point: Point) -> vec3f {
    if !EMISSIVE {
        return vec3f(0.0);
    }
    return read_color(EMISSION, point, 0.0, 1e9);
}

// A mask is 0 or 1, but its coarser levels hold the share of texels that are above its threshold.
fn read_mask(point: Point, factor: f32) -> f32 {
    let here = f32(factor * read_number(OPACITY, point, 0.0, 1.0) >= material.cutoff);
    if !has_map(OPACITY) || has_pattern(OPACITY) {
        return here;
    }
    let range = material.inputs[OPACITY];
    let ends = step(vec2f(material.cutoff), factor * saturate(range.low.x + vec2f(0.0, range.span.x)));
    let share = saturate(fetch_input(OPACITY, point)[map_channel(OPACITY)]);
    return mix(here, mix(ends.x, ends.y, share), mask_minification(map_index(OPACITY), point.uvs));
}

// The share of the pixel, or of the light, that meets the surface.
fn read_coverage(point: Point) -> f32 {
    let factor = select(1.0, point.color.a, VERTEX_COLORS);
    if BLEND == MASKED {
        return read_mask(point, factor);
    }
    return select(1.0, factor * read_number(OPACITY, point, 0.0, 1.0), BLEND == BLENDED);
}
