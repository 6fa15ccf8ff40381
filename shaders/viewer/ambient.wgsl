// What the models share: reading the bound environment, lighting a highlight with it, and solving for ρ.

fn radiance(direction: vec3f, level: f32) -> vec3f {
    return textureSampleLevel(radiance_map, environment_sampler, direction, level).rgb;
}

fn irradiance(normal: vec3f) -> vec3f {
    return textureSampleLevel(irradiance_map, table_sampler, irradiance_coordinates(normal), 0.0).rgb;
}

// A dielectric's highlight under the environment. `albedo` is its directional albedo, and `gain` is that over the
// albedo of one bounce.
fn dielectric_ambient(lobe: Highlight, ior: f32, albedo: f32, gain: f32) -> vec3f {
    let level = highlight_level(lobe);
    var lit = vec3f(0.0);
    for (var index = 0u; index < SOURCES; index++) {
        let source = frame.sources[index];
        let reflection = dielectric_reflection(lobe, source_angles(lobe, source.direction), ior, source.spread);
        lit += source.irradiance * (source_share(source, level) * reflection);
    }
    return albedo * radiance(dominant_direction(lobe), level) + gain * lit;
}

// A conductor's highlight under the environment.
fn conductor_ambient(lobe: Highlight, color: vec3f, multiple: f32) -> vec3f {
    let metal = conductor(color, lobe, multiple, schlick_table, table_sampler);
    let level = highlight_level(lobe);
    var lit = vec3f(0.0);
    for (var index = 0u; index < SOURCES; index++) {
        let source = frame.sources[index];
        let reflection = conductor_reflection(lobe, source_angles(lobe, source.direction), color, source.spread);
        lit += source.irradiance * source_share(source, level) * reflection;
    }
    return metal.albedo * radiance(dominant_direction(lobe), level) + metal.gain * lit;
}

// A conductor's BRDF times the light's cosine.
fn conductor_light(lobe: Highlight, color: vec3f, multiple: f32, toward: vec3f) -> vec3f {
    let gain = conductor(color, lobe, multiple, schlick_table, table_sampler).gain;
    return gain * conductor_reflection(lobe, light_angles(lobe, toward), color, 0.0);
}

// ρ. Where the material gives the colour to appear, ρ is by definition what makes Celadon show that colour.
fn base_albedo(surface: Surface, view: vec3f) -> vec3f {
    if !APPARENT {
        return surface.albedo;
    }
    if VARYING_COATS || PARTIAL {
        return stack_prepare(surface, view, directional_table, diffuse_table, table_sampler).albedo;
    }
    if !VARYING_BASE {
        return material.albedo;
    }
    let stack = material.collapsed;
    let gain = base_gain(surface.albedo, true, stack.entered * stack.escaped, stack.returned);
    return gain / (1.0 + gain * stack.returned);
}

// The indirect albedo that Celadon has under even light, where the surface is not metal.
fn apparent_color(surface: Surface) -> vec3f {
    if VARYING_COATS || PARTIAL {
        let pixel = stack_prepare(surface, surface.normal, directional_table, diffuse_table, table_sampler);
        return pixel.indirect_albedo * pixel.entered / max(pixel.to_view.transmitted, vec3f(TINY));
    }
    return material.collapsed.entered * collapsed_gain(material.collapsed, surface.albedo, APPARENT);
}

// The cosine that stands for all of the environment's light, in models that have no kernel of their own: the mean
// over the cone that can enter a coat of this index.
fn typical_cos(ior: f32) -> f32 {
    return mix(sqrt(max(1.0 - ior * ior, 0.0)), 1.0, 2.0 / 3.0);
}
