// A rectangle that shines evenly, integrated over any lobe with no table.
//
// GGX's distribution of normals is a cosine lobe that has been scaled by α along the normal: a linearly transformed
// cosine (Heitz et al. 2016) that needs no fit. So the share of the normals that reflect a rectangle is the form factor
// of its outline, once that is taken to half vectors and scaled. The rest of a BRDF varies slowly, and is evaluated at
// the centroid. So the rectangle is replaced by a directional light for each lobe.

import package::brdf::coat::{CeladonPixel, celadon_light};
import package::brdf::optics::{Highlight, Lobes, MIN_COS, PI, TINIEST, TINY};

// A light that shines from the side that `cross(right, up)` points to.
struct CeladonRectangle {
    // From the point that is shaded to its centre.
    centre: vec3f,
    // Half its width and half its height.
    right: vec3f,
    up: vec3f,
}

// The directions to the corners of a rectangle's part that is above a horizon. Some of them may be equal.
struct Outline {
    first: vec3f,
    second: vec3f,
    third: vec3f,
    fourth: vec3f,
    fifth: vec3f,
}

// What a rectangle of radiance 1 gives to one glossy lobe. The light that is reflected is the lobe's BRDF times the
// cosine toward `direction`, times `irradiance`, plus its directional albedo times `albedo_share`.
struct CeladonGlint {
    direction: vec3f,
    irradiance: f32,
    albedo_share: f32,
    // The share of the lobe that the rectangle fills. Times the albedo, it serves a lobe whose BRDF is not at hand.
    filled: f32,
}

// What a rectangle of radiance 1 gives to a lobe about the normal.
struct CeladonGlow {
    normal: vec3f,
    // Its irradiance.
    irradiance: f32,
    // The unit vector across the normal that it lies toward.
    side: vec3f,
    // The least and the greatest squared cosine of its light.
    cosines_squared: vec2f,
}

// How far one can go from `start` to `end` without going below the horizon.
fn stop_at_horizon(start: vec3f, end: vec3f, normal: vec3f) -> vec3f {
    return mix(start, end, saturate(dot(start, normal) / max(dot(start - end, normal), TINY)));
}

fn rectangle_outline(rectangle: CeladonRectangle, normal: vec3f) -> Outline {
    // Turned by quarters until both sides rise, so that the way from the top corner falls all along either pair.
    let rises = vec2f(dot(rectangle.right, normal), dot(rectangle.up, normal)) >= vec2f(0.0);
    let right = select(-rectangle.right, rectangle.right, rises.x);
    let up = select(-rectangle.up, rectangle.up, rises.y);
    let across = select(up - right, right - up, rises.x == rises.y);
    let top = rectangle.centre + right + up;
    let bottom = rectangle.centre - right - up;
    let before = stop_at_horizon(top, rectangle.centre - across, normal);
    let after = stop_at_horizon(top, rectangle.centre + across, normal);
    return Outline(
        unit_toward(stop_at_horizon(before, bottom, normal)),
        unit_toward(before),
        unit_toward(top),
        unit_toward(after),
        unit_toward(stop_at_horizon(after, bottom, normal)),
    );
}

fn unit_toward(vector: vec3f) -> vec3f {
    return vector * inverseSqrt(dot(vector, vector) + TINIEST);
}

// One edge's term in Lambert's formula for a polygon's vector form factor, times 2π.
fn edge_integral(start: vec3f, end: vec3f) -> vec3f {
    // The angle over its sine is the same for half the angle, over that one's cosine. The polynomial is within 1e-4.
    let half_squared = max(0.5 + 0.5 * dot(start, end), 1e-8);
    let secant = inverseSqrt(half_squared);
    let t = 1.0 - half_squared * secant;
    let ratio = 1.0 + t * (1.0 / 3.0 + t * (0.129401 + t * (0.082993 + t * (-0.030448 + t * 0.055432))));
    return cross(start, end) * (ratio * secant);
}

// The direction along an edge that is nearest to `toward`, kept a little away from both ends.
fn nearest_on_edge(start: vec3f, end: vec3f, toward: vec3f) -> vec3f {
    let cosines = vec2f(dot(toward, start), dot(toward, end));
    let weights = max(cosines - dot(start, end) * cosines.yx, vec2f(TINY));
    return unit_toward(mix(start, end, clamp(weights.y / (weights.x + weights.y), 0.02, 0.98)));
}

// `stretch` is zero for an isotropic lobe. Otherwise it is the tangent, with a length whose square is what α² has more
// along it.
fn celadon_glint(rectangle: CeladonRectangle, lobe: Highlight, stretch: vec3f) -> CeladonGlint {
    let normal = lobe.normal;
    let alpha = sqrt(lobe.alpha_squared);
    let wide = sqrt(lobe.alpha_squared + dot(stretch, stretch));
    // It takes a half vector to where the normals are a cosine lobe.
    let down = (alpha - 1.0) * normal;
    let along = stretch / (wide * (wide + alpha));
    let scaling = mat3x3f(
        vec3f(1.0, 0.0, 0.0) + down * normal.x - along * stretch.x,
        vec3f(0.0, 1.0, 0.0) + down * normal.y - along * stretch.y,
        vec3f(0.0, 0.0, 1.0) + down * normal.z - along * stretch.z,
    );
    let mirrored = 2.0 * lobe.cos_view * normal - lobe.view;

    // An edge is curved among half vectors, so it is split where that matters most: nearest to the lobe's peak.
    var outline = rectangle_outline(rectangle, normal);
    var start = unit_toward(scaling * (outline.first + lobe.view));
    var sum = vec3f(0.0);
    for (var edge = 0; edge < 5; edge++) {
        let middle = unit_toward(scaling * (nearest_on_edge(outline.first, outline.second, mirrored) + lobe.view));
        let end = unit_toward(scaling * (outline.second + lobe.view));
        sum += edge_integral(start, middle) + edge_integral(middle, end);
        start = end;
        outline = Outline(outline.second, outline.third, outline.fourth, outline.fifth, outline.first);
    }
    let shines = dot(rectangle.centre, cross(rectangle.right, rectangle.up)) < 0.0;
    let share = select(0.0, max(dot(sum, normal), 0.0) * (0.5 / PI), shines);

    let centroid = alpha * sum - down * dot(sum, normal) + along * (wide * dot(stretch, sum)) + TINY * normal;
    let reflected = reflect(-lobe.view, unit_toward(centroid));
    let direction = normalize(reflected + normal * max(1e-3 - dot(reflected, normal), 0.0));
    // The pdf of that direction, if normals were drawn by D times their cosine.
    let halfway = normalize(direction + lobe.view);
    let scaled = scaling * halfway;
    let height = dot(scaled, scaled) / alpha;
    let inverse_pdf = (4.0 * PI) * (wide / alpha) * height * height * dot(halfway, lobe.view)
        / max(dot(halfway, normal), MIN_COS);
    // The normals that reflect above the horizon are a disc among slopes, and this is its form factor.
    let width_squared = alpha * wide * lobe.cos_view * lobe.cos_view;
    let excess = width_squared - lobe.cos_view * lobe.cos_view;
    let above = 0.5 - 0.5 * excess * inverseSqrt(excess * excess + 4.0 * width_squared + TINIEST);
    // One direction says little about a rectangle that fills the lobe, and there the albedo is exact.
    let filled = min(share / above, 1.0);
    return CeladonGlint(direction, (1.0 - filled * filled) * share * inverse_pdf, filled * filled * filled, filled);
}

fn celadon_glow(rectangle: CeladonRectangle, normal: vec3f) -> CeladonGlow {
    let own = rectangle_outline(rectangle, normal);
    let sum = edge_integral(own.first, own.second) + edge_integral(own.second, own.third)
        + edge_integral(own.third, own.fourth) + edge_integral(own.fourth, own.fifth)
        + edge_integral(own.fifth, own.first);
    let rise = dot(sum, normal);
    let sides = vec4f(dot(own.first, normal), dot(own.second, normal), dot(own.fourth, normal), dot(own.fifth, normal));
    let ends = vec2f(dot(own.third, normal), dot(unit_toward(sum), normal));
    let least = min(min(min(sides.x, sides.y), min(sides.z, sides.w)), ends.x);
    let most = max(max(max(sides.x, sides.y), max(sides.z, sides.w)), max(ends.x, ends.y));
    let cosines = clamp(vec2f(least, most), vec2f(0.01), vec2f(1.0));
    let shines = dot(rectangle.centre, cross(rectangle.right, rectangle.up)) < 0.0;
    let irradiance = select(0.0, 0.5 * max(rise, 0.0), shines);
    return CeladonGlow(normal, irradiance, unit_toward(sum - rise * normal), cosines * cosines);
}

// How many directional lights stand for a glow. Light enters a coat of η below 1 only by a cone, whose edge needs more.
fn celadon_glow_steps(has_cone: bool) -> f32 {
    return select(1.0, 8.0, has_cone);
}

// One of those, from 0 up: its direction, and in w its irradiance. They share the glow's irradiance evenly.
fn celadon_glow_light(glow: CeladonGlow, index: f32, steps: f32) -> vec4f {
    let cos_squared = mix(glow.cosines_squared.x, glow.cosines_squared.y, (index + 0.5) / steps);
    let secant = inverseSqrt(cos_squared);
    let direction = glow.normal * (cos_squared * secant) + glow.side * sqrt(max(1.0 - cos_squared, 0.0));
    return vec4f(direction, glow.irradiance * secant / steps);
}

// The light that one coat reflects from a rectangle. Multiply by the rectangle's radiance.
fn celadon_rectangle(
    pixel: CeladonPixel,
    rectangle: CeladonRectangle,
    directional_table: texture_3d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let glint = celadon_glint(rectangle, pixel.highlight, vec3f(0.0));
    let reflection = celadon_light(pixel, glint.direction, directional_table, table_sampler).direct;
    var lobes = Lobes(reflection * glint.irradiance + pixel.direct_albedo * glint.albedo_share, vec3f(0.0));
    let glow = celadon_glow(rectangle, pixel.highlight.normal);
    let steps = celadon_glow_steps(pixel.ior < 1.0);
    for (var index = 0.0; index < steps; index += 1.0) {
        let light = celadon_glow_light(glow, index, steps);
        lobes.indirect += light.w * celadon_light(pixel, light.xyz, directional_table, table_sampler).indirect;
    }
    return lobes;
}
