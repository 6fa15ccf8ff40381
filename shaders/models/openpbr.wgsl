// `openpbr`: the coat of OpenPBR Surface 1.1 over a diffuse base, layered by albedo scaling, with its darkening
// (coat_darkening = 1), view-dependent absorption (coat_color = τ²) and roughening. Under a second coat, the last one
// is the base's specular layer. Coats between those two are dropped.

struct Pixel {
    coat: Highlight,
    specular: Highlight,
    coat_view: Directional,
    specular_view: Directional,
    // The slab under the coat: its diffuse colour, its metal's colour, and how much of it is metal.
    diffuse: vec3f,
    color: vec3f,
    metallic: f32,
    // What scales everything under the coat, apart from absorption.
    under: vec3f,
    density: vec3f,
    coat_ior: f32,
    coat_weight: f32,
    specular_ior: f32,
    multiple: f32,
}

// E_F, the hemispherical mean of Fresnel's reflectance, by the specification's fit (d'Eon 2021).
fn mean_fresnel(ior: f32) -> f32 {
    let dense = max(ior, 1.0 / ior);
    let outside = log((10893.0 * dense - 1438.2) / (-774.4 * dense * dense + 10212.0 * dense + 1.0));
    return select(outside, 1.0 - ior * ior * (1.0 - outside), ior < 1.0);
}

// Δ = (1 − K) / (1 − E_b K), with K between a smooth base's and a Lambertian one's.
fn darkening(ior: f32, cos_view: f32, base_roughness: f32, base_albedo: vec3f) -> vec3f {
    let internal = clamp(mix(fresnel(cos_view, ior), 1.0 - (1.0 - mean_fresnel(ior)) / (ior * ior), base_roughness), 0.0, 0.999);
    return (1.0 - internal) / (1.0 - base_albedo * internal);
}

// What survives the way in and the way out.
fn absorption(density: vec3f, ior: f32, cos_light: f32, cos_view: f32) -> vec3f {
    return exp2(-density * ior * (1.0 / max(normal_part(cos_light, ior), MIN_COS) + 1.0 / max(normal_part(cos_view, ior), MIN_COS)));
}

fn prepare(surface: Surface, view: vec3f) -> Pixel {
    let top = surface.coats[0];
    let last = surface.coats[COATS - 1u];
    var pixel: Pixel;
    pixel.coat = prepare_highlight(top.normal, view, top.alpha, top.blur);
    pixel.coat_view = read_directional(table_place(top.ior, top.alpha, surface.multiple), pixel.coat.cos_view, directional_table, table_sampler);
    pixel.specular = pixel.coat;
    pixel.diffuse = base_albedo(surface, view);
    pixel.color = surface.albedo;
    pixel.metallic = surface.metallic;
    pixel.density = optical_density(top.transmittance);
    pixel.coat_ior = top.ior;
    pixel.coat_weight = top.weight;
    pixel.multiple = surface.multiple;
    var base_albedo = pixel.diffuse;
    var base_roughness = 1.0;
    if COATS > 1u {
        // The ratio of indices is inverted where it would reflect totally, as the specification says.
        let ratio = ior_ratio(last, top.ior);
        pixel.specular_ior = mix(last.ior, max(ratio, 1.0 / ratio), top.weight);
        let roughened = mix(sqrt(last.alpha), sqrt(sqrt(min(last.alpha * last.alpha + 2.0 * top.alpha * top.alpha, 1.0))), top.weight);
        pixel.specular = prepare_highlight(last.normal, view, roughened * roughened, last.blur);
        let place = table_place(pixel.specular_ior, roughened * roughened, surface.multiple);
        pixel.specular_view = read_directional(place, pixel.specular.cos_view, directional_table, table_sampler);
        // The specular layer neither darkens nor absorbs, so its look along the normal goes into the base colour.
        let inner = select(last.transmittance * last.transmittance, vec3f(1.0), last.weight == 0.0);
        pixel.diffuse *= inner * darkening(ratio, 1.0, 1.0, pixel.diffuse) * (1.0 - pixel.specular_view.reflected);
        let reflectance = fresnel(1.0, pixel.specular_ior);
        base_albedo = mix(pixel.diffuse + reflectance, pixel.color, pixel.metallic);
        base_roughness = mix(mix(1.0, sqrt(last.alpha), reflectance), sqrt(last.alpha), pixel.metallic);
    }
    let darkened = mix(vec3f(1.0), darkening(top.ior, pixel.coat.cos_view, base_roughness, saturate(base_albedo)), top.weight);
    pixel.under = darkened * (1.0 - top.weight * pixel.coat_view.reflected);
    return pixel;
}

// Layers the lobes, each already lit. With one coat, metal takes the coat's place.
fn layer(pixel: Pixel, cos_light: f32, coat: vec3f, specular: vec3f, metal: vec3f, diffuse: vec3f) -> Lobes {
    let under = pixel.under * mix(vec3f(1.0), absorption(pixel.density, pixel.coat_ior, cos_light, pixel.coat.cos_view), pixel.coat_weight);
    let indirect = under * pixel.diffuse * diffuse * (1.0 - pixel.metallic);
    if COATS == 1u {
        return Lobes(mix(pixel.coat_weight * coat, metal, pixel.metallic), indirect);
    }
    return Lobes(pixel.coat_weight * coat + under * mix(specular, metal, pixel.metallic), indirect);
}

fn light(pixel: Pixel, toward: vec3f) -> Lobes {
    let top = light_angles(pixel.coat, toward);
    let last = light_angles(pixel.specular, toward);
    let coat = dielectric_reflection(pixel.coat, top, pixel.coat_ior, 0.0) * later_bounce_gain(pixel.coat_view);
    let specular = dielectric_reflection(pixel.specular, last, pixel.specular_ior, 0.0) * later_bounce_gain(pixel.specular_view);
    let metal = conductor_light(pixel.specular, pixel.color, pixel.multiple, toward);
    return layer(pixel, top.cos_light, vec3f(coat), vec3f(specular), select(vec3f(0.0), metal, METAL), vec3f(last.cos_light / PI));
}

fn indirect_albedo(pixel: Pixel) -> vec3f {
    return layer(pixel, typical_cos(pixel.coat_ior), vec3f(0.0), vec3f(0.0), vec3f(0.0), vec3f(1.0)).indirect;
}

fn ambient(pixel: Pixel) -> Lobes {
    let coat = dielectric_ambient(pixel.coat, pixel.coat_ior, pixel.coat_view.reflected, later_bounce_gain(pixel.coat_view));
    let specular = dielectric_ambient(pixel.specular, pixel.specular_ior, pixel.specular_view.reflected, later_bounce_gain(pixel.specular_view));
    let metal = select(vec3f(0.0), conductor_ambient(pixel.specular, pixel.color, pixel.multiple), METAL);
    return layer(pixel, typical_cos(pixel.coat_ior), coat, specular, metal, irradiance(pixel.specular.normal));
}
