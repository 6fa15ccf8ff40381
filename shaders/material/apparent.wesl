// Between the base's ρ and the colour that appears. Celadon's model defines both, whichever model shades.

import package::brdf::coat::base_gain;
import package::brdf::collapsed::collapsed_gain;
import package::brdf::optics::TINY;
import package::brdf::stack::{Surface, stack_prepare};
import package::material::description::{APPARENT, PARTIAL, VARYING_BASE, VARYING_COATS, material};
import package::tables::{diffuse_table, directional_table, table_sampler};

// ρ. Where the material gives the colour to appear, ρ is what makes Celadon show that colour.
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
