// Converting between the base's ρ and the colour that appears. Celadon's model defines both, whichever model shades.

import package::brdf::coat::base_gain;
import package::brdf::collapsed::collapsed_gain;
import package::brdf::optics::TINY;
import package::brdf::stack::{StackPixel, stack_prepare};
import package::brdf::stack_values::stack_surface;
import package::brdf::table::{Coloring, has_haze, read_coloring, table_point, tabulated_color};
import package::brdf::values::SurfaceValues;
import package::material::description::{
    APPARENT, PARTIAL, VARYING_BASE, VARYING_COATS, material, response, table_traits,
};
import package::tables::{diffuse_table, directional_table, table_sampler};

// The ρ that appears in this colour under coats with this T̄01 T̄10 and R̄10, whose haze has a colour of its own.
fn albedo_of_color(color: vec3f, round_trip: vec3f, returned: vec3f, haze: vec3f) -> vec3f {
    let gain = base_gain(max(color - haze, vec3f(0.0)), true, round_trip, returned);
    return gain / (1.0 + gain * returned);
}

// The colour of the haze of untextured coats.
fn collapsed_haze() -> vec3f {
    @if(hazy) return material.haze.rgb * material.collapsed.entered;
    @else return vec3f(0.0);
}

// `collapsed_gain`, with the haze.
fn indirect_gain_of(albedo: vec3f) -> vec3f {
    @if(hazy) {
        let given = select(albedo, max(albedo - collapsed_haze(), vec3f(0.0)), APPARENT);
        return material.haze.rgb + collapsed_gain(material.collapsed, given, APPARENT);
    }
    @else return collapsed_gain(material.collapsed, albedo, APPARENT);
}

fn coloring_at(surface: SurfaceValues) -> Coloring {
    return read_coloring(table_traits(), table_point(material.tabulated, surface), 1.0, response, table_sampler);
}

// The ρ that has the surface's apparent colour, or 1 if that is out of reach.
fn tabulated_albedo(surface: SurfaceValues) -> vec3f {
    let coloring = coloring_at(surface);
    let color = clamp(surface.albedo - coloring.haze, vec3f(0.0), coloring.white);
    return color / (color + (coloring.white - color) * coloring.leaves + TINY);
}

fn combined_pixel(surface: SurfaceValues, view: vec3f) -> StackPixel {
    return stack_prepare(stack_surface(surface), view, directional_table, diffuse_table, table_sampler);
}

// ρ. Where the material gives the colour to appear, ρ is what makes Celadon show that colour.
fn base_albedo(surface: SurfaceValues, view: vec3f) -> vec3f {
    // A model that has no haze is matched to its colour by a factor on the base, which must therefore not be black.
    @if(matched && hazy && !parameters) if has_haze(table_traits()) {
        return vec3f(0.5);
    }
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
    return albedo_of_color(surface.albedo, stack.entered * stack.escaped, stack.returned, collapsed_haze());
}

fn combined_color(surface: SurfaceValues) -> vec3f {
    let pixel = combined_pixel(surface, surface.normal);
    return pixel.indirect_albedo * pixel.entered / max(pixel.to_view.transmitted, vec3f(TINY));
}

// The indirect albedo that Celadon has under even light, where the surface is not metal.
fn apparent_color(surface: SurfaceValues) -> vec3f {
    if VARYING_COATS || PARTIAL {
        @if(tabulated) return coloring_at(surface).haze + tabulated_color(surface, coloring_at(surface));
        @else return combined_color(surface);
    }
    return material.collapsed.entered * indirect_gain_of(surface.albedo);
}

// What an artist would give a metallic-roughness model as its base colour.
fn base_color(surface: SurfaceValues) -> vec3f {
    return mix(apparent_color(surface), surface.albedo, surface.metallic);
}

// The factor on the indirect lobe where this share of the base is glass. That has none, but the haze over it remains.
fn share_beside_glass(surface: SurfaceValues, glass: f32) -> vec3f {
    @if(hazy && glass) {
        var haze = collapsed_haze();
        @if(tabulated) if VARYING_COATS || PARTIAL {
            haze = coloring_at(surface).haze;
        }
        return mix(vec3f(1.0), haze / (apparent_color(surface) + TINY), glass);
    }
    @else return vec3f(1.0 - glass);
}
