// `weidlich-wilkie`: Weidlich and Wilkie 2007, refracting about the normal as Elek 2010 does for real time.
//
//     f = f_top + T12 · f_below(refracted) · a · t,    t = (1 − G) + T21 · G
//
// Radiance is divided by η² as it leaves a denser medium, so what the model lacks is multiple scattering alone.

struct Pixel {
    surface: Surface,
    view: vec3f,
    albedo: vec3f,
}

// The way down to one interface, for a pair of directions.
struct Way {
    weight: vec3f,
    ior: f32,
    // A lower layer is at least as rough as those above it.
    alpha: f32,
}

fn prepare(surface: Surface, view: vec3f) -> Pixel {
    return Pixel(surface, view, base_albedo(surface, view));
}

fn inner_highlight(way: Way, coat: Coat, view: vec3f) -> Highlight {
    return prepare_highlight(coat.normal, refract_inward(view, coat.normal, way.ior), max(coat.alpha, way.alpha), coat.blur);
}

// The cosines are those outside.
fn cross_coat(way: Way, coat: Coat, cos_light: f32, cos_view: f32) -> Way {
    let ratio = ior_ratio(coat, way.ior);
    let alpha = max(max(coat.alpha, way.alpha), MIN_ALPHA);
    let above = max(vec2f(normal_part(cos_light, way.ior), normal_part(cos_view, way.ior)) / way.ior, vec2f(MIN_COS));
    let below = max(vec2f(normal_part(above.x, ratio), normal_part(above.y, ratio)) / ratio, vec2f(MIN_COS));
    let visible = 2.0 * above / (above + vec2f(smith_root(above.x, alpha * alpha), smith_root(above.y, alpha * alpha)));
    let leaving = mix(1.0, 1.0 - fresnel(above.y, ratio), visible.x * visible.y);
    let absorbed = exp2(-optical_density(coat.transmittance) * (1.0 / below.x + 1.0 / below.y));
    let passes = (1.0 - fresnel(above.x, ratio)) * absorbed * leaving / (ratio * ratio);
    return Way(way.weight * mix(vec3f(1.0), passes, coat.weight), ior_below(way.ior, ratio, coat.weight), mix(way.alpha, alpha, coat.weight));
}

fn light(pixel: Pixel, toward: vec3f) -> Lobes {
    var way = Way(vec3f(1.0), 1.0, 0.0);
    var direct = vec3f(0.0);
    for (var k = 0u; k < COATS; k++) {
        let coat = pixel.surface.coats[k];
        let cos_light = saturate(dot(coat.normal, toward));
        let lobe = inner_highlight(way, coat, pixel.view);
        let angles = light_angles(lobe, refract_inward(toward, coat.normal, way.ior));
        var reflection = vec3f(coat.weight * dielectric_reflection(lobe, angles, ior_ratio(coat, way.ior), 0.0));
        if METAL && k + 1u == COATS {
            reflection = mix(reflection, conductor_reflection(lobe, angles, pixel.surface.albedo, 0.0), pixel.surface.metallic);
        }
        direct += way.weight * reflection * cos_light / max(angles.cos_light, MIN_COS);
        way = cross_coat(way, coat, cos_light, saturate(dot(coat.normal, pixel.view)));
    }
    return Lobes(direct, way.weight * pixel.albedo * (1.0 - pixel.surface.metallic) * saturate(dot(pixel.surface.normal, toward)) / PI);
}

// The base is lit from a typical direction, within the narrowest cone that light can enter by.
fn indirect_albedo(pixel: Pixel) -> vec3f {
    var thinnest = 1.0;
    for (var k = 0u; k < COATS; k++) {
        thinnest = min(thinnest, pixel.surface.coats[k].ior);
    }
    var way = Way(vec3f(1.0), 1.0, 0.0);
    for (var k = 0u; k < COATS; k++) {
        let coat = pixel.surface.coats[k];
        way = cross_coat(way, coat, typical_cos(thinnest), clamp(dot(coat.normal, pixel.view), MIN_COS, 1.0));
    }
    return way.weight * pixel.albedo * ((1.0 - pixel.surface.metallic) * thinnest * thinnest);
}

fn ambient(pixel: Pixel) -> Lobes {
    // Highlights are lit from the mirror direction.
    var mirror = Way(vec3f(1.0), 1.0, 0.0);
    var direct = vec3f(0.0);
    for (var k = 0u; k < COATS; k++) {
        let coat = pixel.surface.coats[k];
        let inner = inner_highlight(mirror, coat, pixel.view);
        let outer = prepare_highlight(coat.normal, pixel.view, sqrt(inner.alpha_squared) * mirror.ior, 0.0);
        let ratio = ior_ratio(coat, mirror.ior);
        let albedo = read_directional(table_place(ratio, sqrt(inner.alpha_squared), 0.0), inner.cos_view, directional_table, table_sampler).reflected;
        var reflection = coat.weight * dielectric_ambient(outer, ratio, albedo, 1.0);
        if METAL && k + 1u == COATS {
            reflection = mix(reflection, conductor_ambient(outer, pixel.surface.albedo, 0.0), pixel.surface.metallic);
        }
        direct += mirror.weight * mirror.ior * mirror.ior * reflection;
        mirror = cross_coat(mirror, coat, outer.cos_view, outer.cos_view);
    }
    return Lobes(direct, indirect_albedo(pixel) * irradiance(pixel.surface.normal));
}
