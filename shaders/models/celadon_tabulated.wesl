// `celadon` for coats that are textured, partial or over metal. See `brdf/tabulated.wesl`. This file adds what only the
// viewer has: spots, and a finer lobe for exposed interfaces whose η is below 1.

import package::brdf::anisotropy::squeeze;
import package::brdf::band::band_factor;
import package::brdf::buried::{buried_width, buried_with};
import package::brdf::collapsed::celadon_fitted;
import package::brdf::lobes::GlossyLobe;
import package::brdf::optics::{Highlight, Lobes, TINY, source_angles};
import package::brdf::table::{exposed_count, has_buried_metal, is_anisotropic, is_finished};
import package::brdf::tabulated::{
    CeladonTabulatedPixel, celadon_tabulated_light, celadon_tabulated_prepare, metal_band, shape_at,
};
import package::brdf::tabulated_lobes::{
    broad_index, buried_interface, exposed_lobe, exposed_reflectance, whole_lobe, whole_lobes,
};
import package::brdf::values::SurfaceValues;
import package::color::channel_mean;
import package::material::description::{COATS, SPLIT_NORMALS, material, response, table_traits};
import package::models::exposed::{Exposed, exposed, exposed_light, later_light};
import package::models::interface::{DiffuseLobe, leaning_aim};
import package::models::microfacet::{
    conductor_light, falloff_over_light, finished_dielectric_light, finished_metal_light,
};
import package::tables::{diffuse_table, directional_table, schlick_table, table_sampler};

alias Bsdf = CeladonTabulatedPixel;

fn prepare_bsdf(surface: SurfaceValues, view: vec3f) -> Bsdf {
    return celadon_tabulated_prepare(table_traits(), material.tabulated, surface, view, response, table_sampler);
}

fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes {
    return celadon_tabulated_light(
        table_traits(), bsdf, light, response, directional_table, diffuse_table, schlick_table, table_sampler,
    );
}

fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe {
    let top = bsdf.surface.coats[0];
    var lobe = DiffuseLobe(bsdf.indirect_albedo, bsdf.surface.normal, top.ior, top.alpha, bsdf.surface.normal);
    @if(hazy) {
        // The haze's share of the light leans, and does not see the base's bumps.
        let shares = vec2f(channel_mean(bsdf.haze.rgb), channel_mean(bsdf.metal_haze.rgb))
            / (channel_mean(lobe.albedo) + TINY);
        let normal = select(lobe.normal, mix(lobe.normal, top.normal, shares.x + shares.y), SPLIT_NORMALS);
        let lean = dot(shares, vec2f(bsdf.haze.a, bsdf.metal_haze.a));
        lobe.aim = leaning_aim(normal, bsdf.interfaces[0].highlight.view, lean);
    }
    return lobe;
}

fn glossy_count() -> u32 {
    return whole_lobes(table_traits());
}

fn exposed_at(bsdf: Bsdf, k: u32) -> Exposed {
    let reflected = exposed_reflectance(bsdf, k, directional_table, table_sampler);
    let ior = bsdf.surface.coats[k].ior;
    return exposed(bsdf.interfaces[k].highlight, ior, bsdf.surface.multiple, reflected.x, reflected.y);
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    let traits = table_traits();
    if k < exposed_count(traits) {
        return exposed_lobe(traits, bsdf, min(k, 3u), exposed_at(bsdf, min(k, 3u)).lobe);
    }
    return whole_lobe(traits, bsdf, k, response, directional_table, schlick_table, table_sampler);
}

fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    let traits = table_traits();
    if k < exposed_count(traits) {
        let own = exposed_at(bsdf, min(k, 3u));
        @if(finishes) if is_finished(traits, k) {
            let finish = bsdf.finishes[min(k, 3u)];
            return finished_dielectric_light(shape, finish.stretch, finish.film, own.ior, light, spread)
                + later_light(own, light, spread);
        }
        return exposed_light(own, light, spread);
    }
    let angles = source_angles(shape, light);
    let profiles = celadon_fitted(material.tabulated.profiles, vec4f(1.0), angles.cos_light);
    if k < broad_index(traits) {
        let buried = buried_interface(traits, k);
        let width = buried_width(shape_at(bsdf, buried), angles.cos_light);
        var falloff = falloff_over_light(angles, width.y, spread);
        @if(finishes) if is_anisotropic(traits, buried) {
            let stretch = bsdf.finishes[buried].stretch * width.x;
            let squeezed = squeeze(angles, 0.5 * (light + shape.view), width.y + spread * angles.cos_light, stretch);
            falloff = falloff_over_light(squeezed.angles, width.y, spread) / squeezed.gain;
        }
        return vec3f(profiles[max(buried, 1u) - 1u] * (buried_with(angles, width, falloff) * angles.cos_light));
    }
    if k == broad_index(traits) && has_buried_metal(traits) {
        @if(finishes) if is_anisotropic(traits, COATS - 1u) {
            return vec3f(profiles.w * angles.cos_light * band_factor(metal_band(traits, bsdf), shape.view, light));
        }
        return vec3f(profiles.w * angles.cos_light);
    }
    @if(finishes) if is_finished(traits, COATS - 1u) {
        let finish = bsdf.finishes[COATS - 1u];
        return finished_metal_light(shape, finish.stretch, finish.film, bsdf.surface.albedo, light, spread);
    }
    return conductor_light(shape, bsdf.surface.albedo, light, spread);
}
