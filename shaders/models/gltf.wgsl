// `gltf`: metallic-roughness with KHR_materials_ior and KHR_materials_clearcoat, lit as Filament lights it.
//
// The material was converted before drawing: the albedo is the apparent colour, the last coat is the base's
// highlight, and a coat above it is the clearcoat. The only table is the split-sum one that every engine has.

const CLEARCOAT_REFLECTANCE = 0.04;

struct Pixel {
    base: Highlight,
    clearcoat: Highlight,
    diffuse: vec3f,
    cover: f32,
    reflectance: vec3f,
    // The highlight's directional albedo, and Filament's compensation for later bounces.
    albedo: vec3f,
    compensation: vec3f,
}

// Filament makes the base at least as rough as the clearcoat, in perceptual roughness and as far as that covers.
fn base_alpha(last: Coat, top: Coat) -> f32 {
    if COATS == 1u {
        return last.alpha;
    }
    let raised = max(last.alpha, top.alpha);
    let roughness = mix(sqrt(last.alpha), sqrt(raised), top.weight);
    return select(raised, roughness * roughness, PARTIAL);
}

fn prepare(surface: Surface, view: vec3f) -> Pixel {
    let top = surface.coats[0];
    let last = surface.coats[COATS - 1u];
    let base = prepare_highlight(last.normal, view, base_alpha(last, top), last.blur);
    let ratio = select(last.ior, last.ior / top.ior, COATS > 1u && !last.relative);
    let amplitude = (ratio - 1.0) / (ratio + 1.0);
    var reflectance = vec3f(select(material.reflectance, amplitude * amplitude, VARYING_COATS));
    var diffuse = surface.albedo;
    if METAL {
        reflectance = mix(reflectance, surface.albedo, surface.metallic);
        diffuse *= 1.0 - surface.metallic;
    }
    let factors = read_schlick(base.cos_view, sqrt(sqrt(base.alpha_squared)), schlick_table, table_sampler).xy;
    let compensation = 1.0 + reflectance * (1.0 / (factors.x + factors.y) - 1.0);
    let clearcoat = prepare_highlight(top.normal, view, top.alpha, top.blur);
    return Pixel(base, clearcoat, diffuse, top.weight, reflectance, reflectance * factors.x + factors.y, compensation);
}

// GGX with height-correlated Smith visibility and Schlick's Fresnel, times the cosine.
fn specular(pixel: Pixel, angles: Angles, spread: f32, share: f32) -> vec3f {
    let lobe = pixel.base;
    let density = ggx_fraction(angles, lobe.alpha_squared + spread);
    let shadowing = angles.cos_light * smith_root(lobe.cos_view, lobe.alpha_squared)
        + lobe.cos_view * smith_root(angles.cos_light, lobe.alpha_squared);
    let reflection = share * (0.5 / PI) * angles.cos_light * density.x / (density.y * shadowing);
    return reflection * mix(pixel.reflectance, vec3f(1.0), schlick_edge(cos_half(angles)));
}

fn clearcoat_fresnel(pixel: Pixel, cosine: f32) -> f32 {
    return pixel.cover * mix(CLEARCOAT_REFLECTANCE, 1.0, schlick_edge(cosine));
}

// GGX with Kelemen's visibility, 1 / (4 cos_half²), times the cosine.
fn clearcoat_specular(pixel: Pixel, angles: Angles, spread: f32) -> f32 {
    let density = ggx_fraction(angles, pixel.clearcoat.alpha_squared + spread);
    return clearcoat_fresnel(pixel, cos_half(angles)) * angles.cos_light * density.x / (4.0 * PI * density.y * angles.length_squared + TINIEST);
}

fn light(pixel: Pixel, toward: vec3f) -> Lobes {
    let angles = light_angles(pixel.base, toward);
    let lobes = Lobes(specular(pixel, angles, 0.0, 1.0) * pixel.compensation, pixel.diffuse * (angles.cos_light / PI));
    if COATS == 1u {
        return lobes;
    }
    let passes = 1.0 - clearcoat_fresnel(pixel, cos_half(angles));
    return Lobes(lobes.direct * passes + clearcoat_specular(pixel, light_angles(pixel.clearcoat, toward), 0.0), lobes.indirect * passes);
}

fn indirect_albedo(pixel: Pixel) -> vec3f {
    let passes = select(1.0, 1.0 - clearcoat_fresnel(pixel, pixel.clearcoat.cos_view), COATS > 1u);
    return pixel.diffuse * (1.0 - pixel.albedo) * passes;
}

fn ambient(pixel: Pixel) -> Lobes {
    let level = highlight_level(pixel.base);
    let top_level = highlight_level(pixel.clearcoat);
    var direct = pixel.albedo * radiance(dominant_direction(pixel.base), level);
    var top = vec3f(0.0);
    for (var index = 0u; index < SOURCES; index++) {
        let source = frame.sources[index];
        direct += source.irradiance * specular(pixel, source_angles(pixel.base, source.direction), source.spread, source_share(source, level));
        let reflection = clearcoat_specular(pixel, source_angles(pixel.clearcoat, source.direction), source.spread);
        top += source.irradiance * (source_share(source, top_level) * reflection);
    }
    let lobes = Lobes(direct * pixel.compensation, indirect_albedo(pixel) * irradiance(pixel.base.normal));
    if COATS == 1u {
        return lobes;
    }
    let reflected = clearcoat_fresnel(pixel, pixel.clearcoat.cos_view);
    top += reflected * radiance(dominant_direction(pixel.clearcoat), top_level);
    return Lobes(lobes.direct * (1.0 - reflected) + top, lobes.indirect);
}
