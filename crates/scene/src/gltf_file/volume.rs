//! `KHR_materials_volume`. Glass is a thin sheet here, so what its volume absorbs becomes the colour of the sheet.

use glam::{Vec2, Vec3};
use serde_json::Value;

use super::json::{color, number};
use super::textures::Textures;
use crate::{Image, Input, Material, Slot, Texture, srgb_from_linear};

/// Whether the two pictures cover the mesh alike.
fn lie_alike(a: &Texture, b: &Texture) -> bool {
    (a.uv_set, a.transform(), a.wrap) == (b.uv_set, b.transform(), b.wrap)
}

/// Darkens the base colour by what one crossing of the volume absorbs. The extension gives its thickness in the mesh's
/// own units and its attenuation distance in the world's, and `scale` takes the one to the other.
pub fn absorb(volume: &Value, scale: f32, material: &mut Material, textures: &mut Textures) {
    let thickness = number(&volume["thicknessFactor"], 0.0);
    if thickness <= 0.0 || material.base.transmission.is(0.0) {
        return;
    }
    // A volume is closed, and its far side would tint the light a second time.
    material.double_sided = false;
    let attenuation = color(&volume["attenuationColor"], 1.0).truncate();
    let depth = thickness * scale / number(&volume["attenuationDistance"], f32::INFINITY);
    if attenuation == Vec3::ONE || !(depth > 0.0 && depth.is_finite()) {
        return;
    }
    let (base, relative_thickness) = (&mut material.base, textures.scalar(1.0, &volume["thicknessTexture"], 1, 1.0));
    let numbers = [&relative_thickness, &base.transmission, &base.metallic];
    let tint = |[thickness, glass, metal]: [f32; 3]| {
        Vec3::ONE.lerp(attenuation.powf(depth * thickness), glass * (1.0 - metal))
    };

    // What varies is baked into one picture with the colour. A map that lies in another way counts at its mean.
    let varying = || numbers.into_iter().filter_map(Input::texture);
    let host = base.albedo.texture().or(varying().next()).filter(|host| varying().any(|own| lie_alike(host, own)));
    let Some(host) = host else {
        let tint = tint(numbers.map(|own| own.mean(Slot::Transmission).x));
        base.albedo.value *= tint;
        base.albedo.map.iter_mut().for_each(|map| map.range = map.range.map(|end| end * tint));
        return;
    };
    let read = |input: &Input, slot: Slot, uv: Vec2| match input.texture() {
        Some(own) if lie_alike(host, own) => input.read(slot, |own| own.image.nearest(uv, slot.is_color())),
        _ => input.mean(slot),
    };
    let size = varying().map(|own| own.image.size).fold(host.image.size, Ord::max);
    let image = Image::generated(&format!("{} through glass", host.image.name()), size, |uv| {
        let tint = tint(numbers.map(|own| read(own, Slot::Transmission, uv).x));
        (read(&base.albedo, Slot::Albedo, uv) * tint).map(srgb_from_linear).extend(1.0)
    });
    base.albedo = Input::scaled(Vec3::ONE, Some(Texture { image, ..host.clone() }), None);
}
