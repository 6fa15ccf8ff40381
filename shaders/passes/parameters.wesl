// Takes the place of lighting, and gives one parameter's own value.

import package::brdf::optics::Lobes;
import package::brdf::values::SurfaceValues;
import package::material::apparent::base_albedo;
import package::material::description::COATS;
import package::material::inputs::{
    ALBEDO, COAT_ALPHA, COAT_HAZE, COAT_NORMAL, COAT_THICKNESS, COAT_TRANSMITTANCE, FIRST_COAT, of_coat, parameter_at,
};
import package::material::point::Point;
import package::material::surface::{read_color, read_thickness};

// The parameter's index among the top coat's inputs or the base's, and the coat that it is shown for.
override SHOWN_INPUT: u32 = 0;
override SHOWN_COAT: u32 = 0;

fn shown_value(surface: SurfaceValues, point: Point) -> vec3f {
    let index = min(SHOWN_COAT, COATS - 1u);
    let coat = surface.coats[index];
    // These six are derived from what the material gives.
    switch SHOWN_INPUT {
        case ALBEDO.input: { return base_albedo(surface, point.view); }
        case COAT_ALPHA.input: { return vec3f(coat.alpha); }
        case COAT_NORMAL.input: { return coat.normal; }
        case COAT_TRANSMITTANCE.input: { return coat.transmittance; }
        case COAT_HAZE.input: { return coat.haze; }
        case COAT_THICKNESS.input: { return vec3f(read_thickness(index, point)); }
        default: {
            return read_color(of_coat(parameter_at(SHOWN_INPUT), index * u32(SHOWN_INPUT >= FIRST_COAT)), point);
        }
    }
}

fn shade(surface: SurfaceValues, point: Point, occlusion: f32) -> Lobes {
    return Lobes(shown_value(surface, point), vec3f(0.0));
}
