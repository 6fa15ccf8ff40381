// Light that passes a surface: through its holes, and through a base of thin glass, which neither bends nor blurs it.

import package::brdf::anisotropy::mean_alpha;
import package::brdf::film::{film_from, film_of, film_passes};
import package::brdf::optics::{MIN_COS, normal_part};
import package::brdf::stack::ior_below;
import package::brdf::stack_values::index_ratio;
import package::brdf::table::has_film;
import package::brdf::tables::{optical_density, reaches_base, read_directional, table_place};
import package::brdf::values::SurfaceValues;
import package::color::{brightest, channel_mean};
import package::material::description::{COATS, METAL, table_traits};
import package::material::inputs::{ALBEDO, METALLIC};
import package::material::point::Point;
import package::material::surface::{read_color, read_glass, read_number};
import package::tables::{directional_table, table_sampler};

// The transmittance of all the coats together, along the refracted view direction.
fn through_coats(surface: SurfaceValues, view: vec3f) -> vec3f {
    var share = vec3f(1.0);
    var above = 1.0;
    for (var k = 0u; k < COATS; k++) {
        let coat = surface.coats[k];
        let ratio = index_ratio(coat, above);
        let cosine = max(normal_part(saturate(dot(coat.normal, view)), above) / above, MIN_COS);
        let place = table_place(ratio, mean_alpha(coat), surface.multiple);
        let crossing = read_directional(place, cosine, directional_table, table_sampler);
        var passes = reaches_base(crossing, optical_density(coat.transmittance));
        // What a haze scatters onward passes too, by Eddington's approximation.
        @if(hazy) { passes /= 1.0 + 0.75 * (1.0 - coat.haze_g) * coat.haze; }
        @if(finishes) if has_film(table_traits(), k) {
            passes *= film_passes(film_from(film_of(coat, true), above), cosine, ratio, mean_alpha(coat));
        }
        share *= mix(vec3f(1.0), passes, coat.weight);
        above = ior_below(above, ratio, coat.weight);
    }
    return share;
}

// The share of light that passes, in two parts: the brightest channel's, and in rgb each channel's over that. The
// first is like any other coverage, and the second tints whatever lies behind.
@if(glass)
fn passing_light(surface: SurfaceValues, point: Point, coverage: f32) -> vec4f {
    let glass = read_glass(point) * (1.0 - surface.metallic) * surface.albedo * through_coats(surface, point.view);
    let passes = mix(vec3f(1.0), glass, coverage);
    let most = brightest(passes);
    return select(vec4f(1.0, 1.0, 1.0, 0.0), vec4f(passes / most, most), most > 0.0);
}
@else
fn passing_light(surface: SurfaceValues, point: Point, coverage: f32) -> vec4f {
    return vec4f(1.0, 1.0, 1.0, 1.0 - coverage);
}

// Roughly the share that the glass passes, for shadows that have no colour.
fn clarity(point: Point) -> f32 {
    let metallic = select(0.0, read_number(METALLIC, point), METAL);
    return read_glass(point) * (1.0 - metallic) * channel_mean(read_color(ALBEDO, point));
}
