//! The extensions that shape a material's coats.

use glam::{Vec3, Vec4};
use precompute::{Response, Scattering, Stack, Tables};
use serde_json::Value;

use super::json::{color, number, unit};
use super::textures::Textures;
use crate::error::warn;
use crate::material::{LUMINANCES, ior_of_reflectance, reflectance_of_ior};
use crate::search::solve_color;
use crate::{Coat, Finish, Image, Input, Map, Material, Slot, Texture};

/// The index of a clearcoat, which its extension fixes, and the default of a coat.
const COAT_IOR: f32 = 1.5;

/// `KHR_materials_specular`. Its factor scales the whole highlight, as a coat's cover does; its colour scales only the
/// reflectance along the normal, as η does.
pub fn set_specular(specular: &Value, ior: f32, coat: &mut Coat, textures: &mut Textures) {
    coat.weight = textures.scalar(unit(&specular["specularFactor"], 1.0), &specular["specularTexture"], 3, 1.0);
    let tint = Vec3::from([0, 1, 2].map(|channel| number(&specular["specularColorFactor"][channel], 1.0).max(0.0)));
    let tint = textures.scaled(tint, &specular["specularColorTexture"], None, 1.0);
    if tint.value.min_element() < 0.9 * tint.value.max_element() {
        warn(
            textures.warnings,
            "a specular colour gives only its brightness, because a coat reflects no colour".into(),
        );
    }
    let tinted = |texel: Vec3| ior_of_reflectance(reflectance_of_ior(ior) * (tint.value * texel).dot(LUMINANCES));
    coat.ior = if tint.is(1.0) { ior.clamp(0.25, *Slot::Ior.bounds().end()) } else { tinted(Vec3::ONE) }.into();
    if let Some(texture) = tint.texture() {
        let (source, span) = (&texture.image, (tinted(Vec3::ONE) - 1.0).max(1e-3));
        let share = |uv| Vec4::splat((tinted(source.nearest(uv, true).truncate()) - 1.0) / span).with_w(1.0);
        let image = Image::generated(&format!("{} as ior", source.name()), source.size, share);
        let range = [1.0, 1.0 + span].map(Vec3::splat);
        coat.ior.map = Some(Map { range, ..Map::new(Texture { image, ..texture.clone() }, Slot::Ior) });
    }
}

/// The keys of `KHR_materials_anisotropy`, which `KHR_materials_coat` has after another prefix.
pub fn set_anisotropy(extension: &Value, prefix: &str, coat: &mut Coat, textures: &mut Textures) {
    let key = |name: &str| &extension[format!("{prefix}{name}")];
    coat.anisotropy = textures.scalar(unit(key("Strength"), 0.0), key("Texture"), 2, 1.0);
    if coat.has(Finish::Anisotropy) {
        coat.anisotropy_rotation = (number(key("Rotation"), 0.0) % std::f32::consts::TAU).into();
        let texture = coat.anisotropy.texture().cloned();
        coat.anisotropy_direction.map = texture.map(|texture| Map::new(texture, Slot::AnisotropyDirection));
    }
}

/// `KHR_materials_iridescence`. With no texture, its thickness is its maximum.
pub fn set_film(extension: &Value, coat: &mut Coat, textures: &mut Textures) {
    let key = |name: &str| &extension[format!("iridescence{name}")];
    let Some(weight) =
        Some(textures.scalar(unit(key("Factor"), 0.0), key("Texture"), 0, 1.0)).filter(|own| !own.is(0.0))
    else {
        return;
    };
    let within = |slot: Slot, name, default| slot.clamp(Vec3::splat(number(key(name), default)));
    let range = [("ThicknessMinimum", 100.0), ("ThicknessMaximum", 400.0)]
        .map(|(name, own)| within(Slot::FilmThickness, name, own));
    let map = textures.get(key("ThicknessTexture")).map(|texture| Map {
        source: texture.into(),
        channel: Some(1),
        range,
        under: None,
    });
    (coat.film_thickness, coat.film_weight) = (Input { value: range[1], map }, weight);
    coat.film_ior = within(Slot::FilmIor, "Ior", 1.3).into();
}

/// The keys that both extensions have, after this prefix. There is no coat if it covers nothing.
fn top_coat(extension: &Value, prefix: &str, textures: &mut Textures) -> Option<Coat> {
    let key = |name: &str| &extension[format!("{prefix}{name}")];
    let weight = Some(textures.scalar(unit(key("Factor"), 0.0), key("Texture"), 0, 1.0)).filter(|own| !own.is(0.0))?;
    let alpha = textures.scalar(unit(key("RoughnessFactor"), 0.0), key("RoughnessTexture"), 1, 0.5);
    let normal = textures.normals(key("NormalTexture"));
    Some(Coat { ior: COAT_IOR.into(), alpha, perceptual: true, weight, normal, ..Coat::default() })
}

/// The τ at which a coat multiplies the base's colour by `tint`, as one that reflects no light back to the base would.
/// In a real coat that light is tinted again at each bounce, so this is paler than the root of `tint`.
fn tint_once(tint: Vec3, coat: &Coat, material: &Material) -> Vec3 {
    let (ior, below) = (coat.ior.value.x, &material.coats[0]);
    let plain = |own: &Coat, ior: f32, tau: Vec3| {
        let (ior, alpha) = (Slot::Ior.clamp(Vec3::splat(ior)).x, own.alpha.mean(Slot::Alpha).x.powi(2));
        precompute::Coat { ior, alpha, transmittance: tau.into() }
    };
    let under = |tau: Vec3| {
        let coats = vec![plain(coat, ior, tau), plain(below, ior * below.ior.mean(Slot::Ior).x, Vec3::ONE)];
        Response::new(&Stack { coats, scattering: Scattering::Multiple }, Tables::shipped())
    };
    let clear = under(Vec3::ONE);
    let color = material.base.albedo.mean(Slot::Albedo) * clear.entered;
    let albedo = clear.albedo(color).clamp(Vec3::splat(1e-3), Vec3::ONE);
    let seen = |own: Response| own.color(albedo) + own.mean(|sample| sample.lower);
    // The mean length of a refracted path through a coat that is 1 thick.
    let length = 2.0 * ior * (ior - (ior * ior - 1.0).sqrt());
    let wanted = seen(clear) * tint.powf(length);
    solve_color([tint.map(f32::sqrt), Vec3::ONE], wanted, |tau| seen(under(tau))).0
}

/// `KHR_materials_coat`, or else the clearcoat that stands in for it.
pub fn add_top_coat(extensions: &Value, material: &mut Material, textures: &mut Textures) {
    let Some(extension) = extensions.get("KHR_materials_coat") else {
        let clear = top_coat(&extensions["KHR_materials_clearcoat"], "clearcoat", textures);
        return clear.into_iter().for_each(|coat| material.add_clearcoat(coat));
    };
    let Some(mut coat) = top_coat(extension, "coat", textures) else { return };
    let ior = Some(number(&extension["coatIor"], COAT_IOR)).filter(|&ior| ior > 0.0).unwrap_or(f32::INFINITY);
    coat.ior = ior.clamp(1.0, *Slot::Ior.bounds().end()).into();
    // Its colour is that of two crossings.
    let tint = color(&extension["coatColorFactor"], 1.0).truncate();
    coat.transmittance = textures.scaled(tint, &extension["coatColorTexture"], None, 1.0);
    let undarkened = 1.0 - unit(&extension["coatDarkeningFactor"], 1.0);
    let tint = coat.transmittance.mean(Slot::Transmittance);
    let mut tau = tint.map(f32::sqrt);
    // Metal sends little light back and forth.
    let share = undarkened * (1.0 - material.base.metallic.mean(Slot::Metallic).x);
    if share > 0.0 && tint != Vec3::ONE {
        tau = tau.lerp(tint_once(tint, &coat, material), share);
    }
    let density = |own: Vec3| -own.min_element().clamp(1e-4, 0.9999).ln();
    match coat.transmittance.map {
        Some(_) if share > 0.0 => coat.thickness = (density(tau) / density(tint)).min(0.5).into(),
        Some(_) => coat.thickness = 0.5.into(),
        None => coat.transmittance.value = tau,
    }
    set_anisotropy(extension, "coatAnisotropy", &mut coat, textures);
    material.add_clearcoat(coat);

    // The base colour is the bare surface's, blended by 1 − darkening toward the colour under the untinted coat.
    let plain = |own: &Coat| {
        let [ior, alpha, weight] = [&own.ior, &own.alpha, &own.weight].map(|input| Input::from(input.value));
        Coat { ior, alpha, weight, relative: own.relative, perceptual: own.perceptual, ..Coat::default() }
    };
    material.base.color_under = material.coats.iter().map(plain).collect();
    material.base.color_under[0].weight.value *= undarkened;
    material.base.color_under.drain(..usize::from(undarkened == 0.0));
}
