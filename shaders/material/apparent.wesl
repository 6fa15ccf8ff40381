// Converting between the base's ρ and the colour that appears. Celadon's model defines both, whichever model shades.

import package::brdf::coat::base_gain;
import package::brdf::collapsed::collapsed_gain;
import package::brdf::optics::TINY;
import package::brdf::stack::{StackPixel, stack_prepare};
import package::brdf::stack_values::stack_surface;
import package::brdf::table::{Coloring, read_coloring, table_point, tabulated_color};
import package::brdf::values::SurfaceValues;
import package::material::description::{
    APPARENT, PARTIAL, VARYING_BASE, VARYING_COATS, material, response, table_traits,
};
import package::tables::{diffuse_table, directional_table, table_sampler};

// The ρ that appears in this colour under coats with this T̄01 T̄10 and R̄10.
fn albedo_of_color(color: vec3f, round_trip: vec3f, returned: vec3f) -> vec3f {
    let gain = base_gain(color, true, round_trip, returned);
    return gain / (1.0 + gain * returned);
}

fn coloring_at(surface: SurfaceValues) -> Coloring {
    return read_coloring(table_traits(), table_point(material.tabulated, surface), 1.0, response, table_sampler);
}

// The ρ that has the surface's apparent colour, or 1 if that is out of reach.
fn tabulated_albedo(surface: SurfaceValues) -> vec3f {
    let coloring = coloring_at(surface);
    let color = min(surface.albedo, coloring.white);
    return color / (color + (coloring.white - color) * coloring.leaves + TINY);
}

fn combined_pixel(surface: SurfaceValues, view: vec3f) -> StackPixel {
    return stack_prepare(stack_surface(surface), view, directional_table, diffuse_table, table_sampler);
}

// ρ. Where the material gives the colour to appear, ρ is what makes Celadon show that colour.
fn base_albedo(surface: SurfaceValues, view: vec3f) -> vec3f {
    if !APPARENT {
        return surface.albedo;
    }
    if VARYING_COATS || PARTIAL {
        @if(tabulated) return tabulated_albedo(surface);
        @else return combined_pixel(surface, view).albedo;
    }
    if !VARYING_BASE {
        return material.albedo;
    }
    let stack = material.collapsed;
    return albedo_of_color(surface.albedo, stack.entered * stack.escaped, stack.returned);
}

fn combined_color(surface: SurfaceValues) -> vec3f {
    let pixel = combined_pixel(surface, surface.normal);
    return pixel.indirect_albedo * pixel.entered / max(pixel.to_view.transmitted, vec3f(TINY));
}

// The indirect albedo that Celadon has under even light, where the surface is not metal.
fn apparent_color(surface: SurfaceValues) -> vec3f {
    if VARYING_COATS || PARTIAL {
        @if(tabulated) return tabulated_color(surface, coloring_at(surface));
        @else return combined_color(surface);
    }
    return material.collapsed.entered * collapsed_gain(material.collapsed, surface.albedo, APPARENT);
}

// What an artist would give a metallic-roughness model as its base colour.
fn base_color(surface: SurfaceValues) -> vec3f {
    return mix(apparent_color(surface), surface.albedo, surface.metallic);
}
