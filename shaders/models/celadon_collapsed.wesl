// `celadon` for one to four untextured coats. See `brdf/collapsed.wesl`. The solver has merged any haze into the
// indirect lobe, so only its lean is added here.

import package::brdf::buried::lobe_of_width;
import package::brdf::collapsed::{
    CeladonCoats, CeladonCollapsedPixel, ROW_LIGHT, celadon_collapsed_light, celadon_collapsed_prepare,
    disc_lobe_within, read_response,
};
import package::brdf::lobes::GlossyLobe;
import package::brdf::optics::{Highlight, Lobes, PI, TINIEST, TINY, source_angles};
import package::brdf::values::SurfaceValues;
import package::material::apparent::indirect_gain_of;
import package::material::description::{COATS, IOR_BELOW_ONE, VARYING_BASE, material, response};
import package::models::exposed::{Exposed, exposed, exposed_light};
import package::models::interface::{DiffuseLobe, leaning_aim};
import package::models::microfacet::falloff_over_light;
import package::tables::table_sampler;

struct Bsdf {
    coats: CeladonCoats,
    pixel: CeladonCollapsedPixel,
    // The lean of the whole indirect lobe, in each channel.
    @if(hazy) lean: vec3f,
}

fn prepare_bsdf(surface: SurfaceValues, view: vec3f) -> Bsdf {
    let top = surface.coats[0];
    let coats = CeladonCoats(material.collapsed, material.fit, top.ior, top.alpha, COATS > 1u, !IOR_BELOW_ONE);
    let gain = select(material.gain, indirect_gain_of(surface.albedo), VARYING_BASE);
    var bsdf: Bsdf;
    bsdf.coats = coats;
    bsdf.pixel = celadon_collapsed_prepare(coats, gain, top.normal, view, top.blur, response, table_sampler);
    @if(hazy) {
        bsdf.lean = select(material.lean.rgb, material.haze.a * material.haze.rgb / (gain + TINY), VARYING_BASE);
    }
    return bsdf;
}

fn evaluate_bsdf(bsdf: Bsdf, light: vec3f) -> Lobes {
    var lobes = celadon_collapsed_light(bsdf.coats, bsdf.pixel, light, response, table_sampler);
    @if(hazy) {
        let top = bsdf.pixel.top;
        lobes.indirect -= lobes.indirect * bsdf.lean * dot(light, top.view - top.normal * top.cos_view);
    }
    return lobes;
}

fn diffuse_lobe(bsdf: Bsdf) -> DiffuseLobe {
    let top = bsdf.pixel.top;
    var lobe = DiffuseLobe(bsdf.pixel.indirect_albedo, top.normal, bsdf.coats.ior, bsdf.coats.alpha, top.normal);
    @if(hazy) { lobe.aim = leaning_aim(top.normal, top.view, material.lean.a); }
    return lobe;
}

fn glossy_count() -> u32 {
    return min(COATS, 2u);
}

// Later bounces add little to a dense coat's highlight, so one mean gain serves. Near a critical angle they add most.
fn exposed_top(bsdf: Bsdf) -> Exposed {
    let top = bsdf.pixel.top;
    let albedo = bsdf.pixel.direct_albedo;
    var gain = material.collapsed.bounce_gain;
    if IOR_BELOW_ONE {
        let added = read_response(top.cos_view, ROW_LIGHT, response, table_sampler).a * material.collapsed.added_scale;
        gain = albedo / max(albedo - added, 0.1 * albedo + TINY);
    }
    return exposed(top, bsdf.coats.ior, material.multiple, albedo, gain);
}

fn glossy_lobe(bsdf: Bsdf, k: u32) -> GlossyLobe {
    if k == 0u {
        return exposed_top(bsdf).lobe;
    }
    let pixel = bsdf.pixel;
    let width_squared = pixel.lower_width * pixel.lower_width;
    let on_disc = disc_lobe_within(pixel.top.cos_view, 4.0 * width_squared, 1.0);
    return lobe_of_width(pixel.top, width_squared, pixel.lower_albedo, pixel.lower_albedo / on_disc);
}

fn glossy_light(bsdf: Bsdf, k: u32, shape: Highlight, light: vec3f, spread: f32) -> vec3f {
    if k == 0u {
        return exposed_light(exposed_top(bsdf), light, spread);
    }
    let angles = source_angles(shape, light);
    let width_squared = bsdf.pixel.lower_width * bsdf.pixel.lower_width;
    let falloff = falloff_over_light(angles, width_squared, spread);
    return vec3f((0.25 / PI) * width_squared * angles.cos_light / (falloff + TINIEST));
}
