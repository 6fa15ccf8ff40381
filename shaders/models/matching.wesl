// Matching a model's colour to Celadon's, as an artist would by eye.

import package::brdf::optics::{TINY, direction_at};
import package::brdf::values::SurfaceValues;
import package::material::apparent::apparent_color;
import package::material::description::COATS;
import package::model::{diffuse_lobe, prepare_bsdf};

// Gauss and Legendre's four nodes on the unit interval, and their weights.
const GAUSS_NODES = vec4f(0.0694318, 0.3300095, 0.6699905, 0.9305682);
const GAUSS_WEIGHTS = vec4f(0.1739274, 0.3260726, 0.3260726, 0.1739274);

// With +z for every normal.
fn flattened(bumpy: SurfaceValues) -> SurfaceValues {
    var surface = bumpy;
    surface.normal = vec3f(0.0, 0.0, 1.0);
    surface.coats[0].normal = surface.normal;
    surface.coats[1].normal = surface.normal;
    surface.coats[2].normal = surface.normal;
    surface.coats[3].normal = surface.normal;
    return surface;
}

// The model's indirect albedo under even light: its mean over all views, with normal maps left out.
fn mean_indirect_albedo(bumpy: SurfaceValues) -> vec3f {
    let surface = flattened(bumpy);
    var thinnest = 1.0;
    for (var k = 0u; k < COATS; k++) {
        thinnest = min(thinnest, select(surface.coats[k].ior, 1.0, k > 0u && surface.coats[k].relative));
    }
    // The albedo rises like a square root from the critical angle, so the nodes crowd toward that from both sides.
    let critical = sqrt(1.0 - thinnest * thinnest);
    var mean = vec3f(0.0);
    for (var node = 0; node < select(4, 8, critical > 0.0); node++) {
        let span = select(1.0, 0.0, node >= 4) - critical;
        let position = GAUSS_NODES[node % 4];
        let cosine = critical + span * position * position;
        let weight = 4.0 * cosine * abs(span) * position * GAUSS_WEIGHTS[node % 4];
        mean += weight * diffuse_lobe(prepare_bsdf(surface, direction_at(cosine, 0.0))).albedo;
    }
    return mean;
}

// The factor on the indirect lobe, and so on the diffuse base's colour, that gives it Celadon's colour.
@if(matched)
fn indirect_gain(surface: SurfaceValues) -> vec3f {
    return apparent_color(surface) * (1.0 - surface.metallic) / max(mean_indirect_albedo(surface), vec3f(TINY));
}
@else
fn indirect_gain(surface: SurfaceValues) -> vec3f {
    return vec3f(1.0);
}
