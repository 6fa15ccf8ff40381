// The metallic-roughness material that is nearest to a surface. Its base has the last coat's highlight, and where there
// are several coats the top one is its clearcoat. It is linked to Celadon's own model.

import package::brdf::buried::{Overburden, buried_shape, buried_width, under_coat};
import package::brdf::optics::{TINY, direction_at, fresnel, prepare_highlight, schlick_edge};
import package::brdf::stack::ior_below;
import package::brdf::stack_values::index_ratio;
import package::brdf::tables::read_schlick;
import package::brdf::values::SurfaceValues;
import package::material::apparent::apparent_color;
import package::material::description::{COATS, METAL};
import package::material::gltf_color::{diffuse_share, highlight_weight};
import package::model::{diffuse_lobe, glossy_count, glossy_lobe, prepare_bsdf};
import package::models::matching::flattened;
import package::tables::{schlick_table, table_sampler};

// The index that KHR_materials_clearcoat fixes.
const CLEARCOAT_IOR = 1.5;
// The mean cosine over a sphere's picture, and so the one view at which a metal's colour is matched.
const TYPICAL_VIEW = 0.6667;

// The last interface, as it looks from outside.
struct BaseHighlight {
    // Along the normal, and tinted by the coats above.
    reflectance: vec3f,
    weight: f32,
    roughness: f32,
    anisotropy: f32,
}

// The α that an interface appears to have through the coats above it.
fn outer_alpha(above: Overburden, normal: vec3f, alpha: f32) -> f32 {
    let lobe = prepare_highlight(normal, normal, alpha, 0.0);
    return mix(alpha, min(sqrt(buried_width(buried_shape(above, lobe), 1.0).y), 1.0), above.cover);
}

fn base_highlight(surface: SurfaceValues) -> BaseHighlight {
    var above = Overburden();
    var ior = 1.0;
    var tint = vec3f(1.0);
    for (var k = 0u; k + 1u < COATS; k++) {
        let coat = surface.coats[k];
        above = under_coat(above, coat);
        ior = ior_below(ior, index_ratio(coat, ior), coat.weight);
        tint *= mix(vec3f(1.0), coat.transmittance * coat.transmittance * exp(-2.0 * coat.haze), coat.weight);
    }
    let last = surface.coats[COATS - 1u];
    let alpha = outer_alpha(above, last.normal, last.alpha);
    let along = outer_alpha(above, last.normal, mix(last.alpha, 1.0, last.anisotropy * last.anisotropy));
    let reflectance = fresnel(1.0, index_ratio(last, ior));
    let anisotropy = sqrt(saturate((along - alpha) / (1.0 - alpha + TINY)));
    return BaseHighlight(tint * reflectance, highlight_weight(reflectance, last.weight), sqrt(alpha), anisotropy);
}

// What the coats leave of light that crosses them once, along the normal.
fn coats_tint(surface: SurfaceValues) -> vec3f {
    var tint = vec3f(1.0);
    for (var k = 0u; k < COATS; k++) {
        tint *= mix(vec3f(1.0), surface.coats[k].transmittance, surface.coats[k].weight);
    }
    return tint;
}

fn clearcoat_passes(surface: SurfaceValues, cosine: f32) -> f32 {
    let reflected = mix(fresnel(1.0, CLEARCOAT_IOR), 1.0, schlick_edge(cosine));
    return select(1.0, 1.0 - surface.coats[0].weight * reflected, COATS > 1u);
}

// The directional albedo of the metal under its coats.
fn coated_metal(bumpy: SurfaceValues) -> vec3f {
    var surface = flattened(bumpy);
    surface.metallic = 1.0;
    // Plain glTF has the metal's film itself. FXC refuses a store at a variable index into an array inside a struct.
    var coats = surface.coats;
    coats[COATS - 1u].film_weight = 0.0;
    surface.coats = coats;
    let bsdf = prepare_bsdf(surface, direction_at(TYPICAL_VIEW, 0.0));
    var albedo = diffuse_lobe(bsdf).albedo;
    for (var k = 0u; k < glossy_count(); k++) {
        albedo += glossy_lobe(bsdf, k).albedo;
    }
    // All but the top interface's, which the clearcoat stands for.
    return albedo - glossy_lobe(bsdf, 0u).albedo;
}

// The F0 at which the model's metal has this directional albedo: (F0 scale + bias) (1 + F0 lost), with Filament's
// compensation for later bounces.
fn metal_reflectance(surface: SurfaceValues, albedo: vec3f) -> vec3f {
    let factors = read_schlick(TYPICAL_VIEW, base_highlight(surface).roughness, schlick_table, table_sampler).xy;
    let lost = max(1.0 / (factors.x + factors.y) - 1.0, 0.0);
    let wanted = max(albedo - factors.y, vec3f(0.0));
    let linear = factors.x + lost * factors.y;
    return 2.0 * wanted / (linear + sqrt(linear * linear + 4.0 * lost * factors.x * wanted));
}

// The base colour at which the model shows Celadon's colour. `glass` is the share of the base that is glass.
fn plain_color(surface: SurfaceValues, glass: f32) -> vec3f {
    let base = base_highlight(surface);
    let cover = select(0.0, surface.coats[0].weight, COATS > 1u);
    let share = diffuse_share(base.reflectance, base.weight, base.roughness, cover);
    let diffuse = mix(apparent_color(surface) / max(share, vec3f(TINY)), surface.albedo * coats_tint(surface), glass);
    var metal = surface.albedo;
    if METAL && COATS > 1u {
        metal = metal_reflectance(surface, coated_metal(surface) / clearcoat_passes(surface, TYPICAL_VIEW));
    }
    return mix(diffuse, metal, surface.metallic);
}
