//! glTF materials as coats over a base.

use glam::Vec3;
use serde_json::Value;

use super::document::Document;
use super::json::{EXTENSION, color, get, number, unit};
use super::primitives::Wanted;
use super::specular_glossiness::Glossy;
use super::textures::{Library, Textures};
use super::{coats, exact, volume};
use crate::error::{Outcome, warn};
use crate::{Blend, Input, Material, Slot};

/// What the extension for unlit materials suggests where they are lit after all.
const UNLIT_ROUGHNESS: f32 = 0.9;

pub struct Imported {
    pub name: String,
    pub material: Material,
    pub wanted: Wanted,
    /// What it was converted from, if that was a diffuse and a specular colour.
    pub glossy: Option<Glossy>,
}

/// Textures are taken from the most telling down, in case they use more than two sets of coordinates. `scale` is
/// how much larger than in its own units the mesh that wears the material is.
pub fn read(
    document: &Document,
    order: usize,
    scale: f32,
    library: &Library,
    warnings: &mut Vec<String>,
) -> Outcome<Imported> {
    let source = get(&document.materials, order, "material")?;
    let name = source["name"].as_str().filter(|name| !name.is_empty());
    let name = name.map_or_else(|| format!("material {order}"), str::to_owned);
    let (pbr, extensions) = (&source["pbrMetallicRoughness"], &source["extensions"]);
    let blend = match source["alphaMode"].as_str() {
        Some("MASK") => Blend::Mask,
        Some("BLEND") => Blend::Blend,
        _ => Blend::Opaque,
    };
    let (cutoff, double_sided) = (number(&source["alphaCutoff"], 0.5), source["doubleSided"] == true);
    let mut material = Material { blend, cutoff, double_sided, ..Material::default() };
    if let Some(extension) = extensions.get(EXTENSION) {
        let mut textures = Textures::new(library, warnings);
        match exact::read(extension, material.clone(), &mut textures) {
            Ok(material) => {
                let has_baked_colors = exact::has_baked_colors(source);
                let has_baked_uvs = extension[exact::BAKED_UVS] == true;
                let wanted = Wanted { uv_sets: textures.uv_sets(), is_exact: true, has_baked_colors, has_baked_uvs };
                return Ok(Imported { name, material, wanted, glossy: None });
            }
            Err(cause) => warn(warnings, format!("\"{name}\" is shown as plain glTF, because {cause}")),
        }
    }

    let mut textures = Textures::new(library, warnings);
    let (tint, picture) = match extensions.get("KHR_materials_pbrSpecularGlossiness") {
        Some(glossy) => (color(&glossy["diffuseFactor"], 1.0), textures.get(&glossy["diffuseTexture"])),
        None => (color(&pbr["baseColorFactor"], 1.0), textures.get(&pbr["baseColorTexture"])),
    };
    if blend != Blend::Opaque {
        material.base.opacity = Input::scaled(Vec3::splat(tint.w), picture.clone(), Some(3));
    }
    (material.base.albedo, material.base.apparent) = (Input::scaled(tint.truncate(), picture, None), true);
    (material.base.gltf_color, material.coats[0].perceptual) = (true, true);
    let mut glossy = None;
    if extensions.get("KHR_materials_unlit").is_some() {
        (material.coats[0].ior, material.coats[0].alpha) = (1.0.into(), UNLIT_ROUGHNESS.into());
    } else {
        material.base.normal = textures.normals(&source["normalTexture"]);
        glossy = reflection(source, &mut material, &mut textures);
        coats::set_anisotropy(
            &extensions["KHR_materials_anisotropy"],
            "anisotropy",
            &mut material.coats[0],
            &mut textures,
        );
        coats::set_film(&extensions["KHR_materials_iridescence"], &mut material.coats[0], &mut textures);
        coats::add_top_coat(extensions, &mut material, &mut textures);
        lighting(source, &mut material, &mut textures);
        volume::absorb(&extensions["KHR_materials_volume"], scale, &mut material, &mut textures);
    }
    Ok(Imported { name, material, wanted: Wanted { uv_sets: textures.uv_sets(), ..Wanted::default() }, glossy })
}

/// Sets the metal, and the surface's own coat.
fn reflection(source: &Value, material: &mut Material, textures: &mut Textures) -> Option<Glossy> {
    let (pbr, extensions) = (&source["pbrMetallicRoughness"], &source["extensions"]);
    let (specular, packed) = (&extensions["KHR_materials_specular"], &pbr["metallicRoughnessTexture"]);
    let ior = number(&extensions["KHR_materials_ior"]["ior"], 1.5);
    let (base, coat) = (&mut material.base, &mut material.coats[0]);
    let specular_color = if let Some(glossy) = extensions.get("KHR_materials_pbrSpecularGlossiness") {
        let picture = &glossy["specularGlossinessTexture"];
        coat.alpha = textures.scalar(unit(&glossy["glossinessFactor"], 1.0), picture, 3, 0.5);
        coat.alpha.value = 1.0 - coat.alpha.value;
        coat.alpha.map.iter_mut().for_each(|map| map.range = map.range.map(|glossiness| 1.0 - glossiness));
        textures.scaled(color(&glossy["specularFactor"], 1.0).truncate(), picture, None, Glossy::DIELECTRIC)
    } else {
        base.metallic = textures.scalar(unit(&pbr["metallicFactor"], 1.0), packed, 2, 0.0);
        coat.alpha = textures.scalar(unit(&pbr["roughnessFactor"], 1.0), packed, 1, 0.5);
        if ior > 0.0 || base.metallic.is(1.0) {
            coats::set_specular(specular, if ior > 0.0 { ior } else { 1.5 }, coat, textures);
            return None;
        }
        // An index of 0 stands for infinity, and makes the specular colour the reflectance itself.
        let factor = color(&specular["specularColorFactor"], 1.0).truncate() * unit(&specular["specularFactor"], 1.0);
        textures.scaled(factor, &specular["specularColorTexture"], None, Glossy::DIELECTRIC)
    };
    let glossy = Glossy { diffuse: base.albedo.clone(), specular: specular_color };
    ([base.albedo, base.metallic], coat.ior) = (glossy.color_and_metal(), glossy.ior().into());
    Some(glossy)
}

/// Sets what light it gives off, lets through and is kept from.
fn lighting(source: &Value, Material { base, .. }: &mut Material, textures: &mut Textures) {
    let extensions = &source["extensions"];
    let strength = number(&extensions["KHR_materials_emissive_strength"]["emissiveStrength"], 1.0);
    let emission =
        color(&source["emissiveFactor"], 0.0).truncate() * strength.clamp(0.0, *Slot::Emission.bounds().end());
    base.emission = textures.scaled(emission, &source["emissiveTexture"], None, 0.0);
    let glass = &extensions["KHR_materials_transmission"];
    base.transmission = textures.scalar(unit(&glass["transmissionFactor"], 0.0), &glass["transmissionTexture"], 0, 0.0);
    base.occlusion = textures.scalar(1.0, &source["occlusionTexture"], 0, 1.0);
    if let Some(map) = &mut base.occlusion.map {
        map.range[0] = Vec3::splat(1.0 - unit(&source["occlusionTexture"]["strength"], 1.0));
    }
}
