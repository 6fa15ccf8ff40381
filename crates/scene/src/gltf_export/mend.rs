//! Faults that exporters often write, which can be put right without changing what the file shows.

use gltf::json::accessor::GenericComponentType;
use gltf::json::validation::Checked;
use serde_json::{Value, json};

use super::package::Package;
use super::pictures::Textures;
use crate::error::Outcome;
use crate::gltf_file::accessors::component;
use crate::gltf_file::document::members;
use crate::gltf_file::json::{index, items};
use crate::{Image, Pixels, Texture};

/// The least and the greatest of each component, if the accessor gives any and is neither sparse nor compressed.
fn bounds(package: &Package, accessor: &Value) -> Option<[Vec<f64>; 2]> {
    let GenericComponentType(stored) =
        serde_json::from_value(accessor["componentType"].clone()).ok().and_then(|own| match own {
            Checked::Valid(own) => Some(own),
            Checked::Invalid => None,
        })?;
    let components = items(&accessor["min"]).len();
    let kind = if components == 1 { "SCALAR".into() } else { format!("VEC{components}") };
    if accessor["type"] != kind || accessor.get("sparse").is_some() {
        return None;
    }
    let stride = index(&package.json["bufferViews"][index(&accessor["bufferView"])?]["byteStride"]);
    let bytes = package.viewed(accessor)?.get(index(&accessor["byteOffset"]).unwrap_or(0)..)?;
    let elements = bytes.chunks(stride.unwrap_or(0).max(stored.size() * components)).take(index(&accessor["count"])?);
    let column = |at: usize| {
        let all = elements.clone().filter_map(move |own| own.chunks_exact(stored.size()).nth(at));
        all.map(|bytes| component(bytes, stored)).filter(|value| value.is_finite())
    };
    let [least, most] = [f64::min, f64::max].map(|pick| (0..components).map(|at| column(at).reduce(pick)).collect());
    Option::zip(least, most).map(Into::into)
}

/// Bounds that are not those of the data, and an offset into no view.
pub fn accessors(package: &mut Package) {
    let found: Vec<_> = items(&package.json["accessors"]).iter().map(|own| bounds(package, own)).collect();
    for (accessor, ends) in members(&mut package.json, "accessors").zip(found) {
        if !accessor.contains_key("bufferView") {
            accessor.remove("byteOffset");
        }
        for (key, values) in ["min", "max"].into_iter().zip(ends.into_iter().flatten()) {
            let said = accessor.get(key).map_or(&[][..], items).iter().map(|own| own.as_f64().map(|own| own as f32));
            if !said.eq(values.iter().map(|&own| Some(own as f32))) {
                accessor.insert(key.into(), json!(values));
            }
        }
    }
}

/// A clearcoat's normal map takes its tangents from the mesh or from the base's normal map, so one of them must have
/// any. So does anisotropy, which needs mending only if the mesh `is_bare` of them. This gives the base a flat map.
pub fn tangent_space(material: &mut Value, is_bare: bool, textures: &mut Textures) -> Outcome<()> {
    let extensions = &material["extensions"];
    let anisotropy = extensions.get("KHR_materials_anisotropy").map(|own| &own["anisotropyTexture"]);
    let anisotropy = anisotropy.or(extensions["KHR_materials_coat"].get("coatAnisotropyStrength")).filter(|_| is_bare);
    let Some(top) = extensions["KHR_materials_clearcoat"].get("clearcoatNormalTexture").or(anisotropy) else {
        return Ok(());
    };
    if material.get("normalTexture").is_none() {
        let flat = Image::made("flat", [1, 1], Pixels::Bytes(vec![[128, 128, 255, 255]]));
        let mut info = json!({ "index": textures.info(&Texture::new(flat))?["index"], "scale": 0 });
        info["texCoord"] = index(&top["texCoord"]).unwrap_or(0).into();
        material["normalTexture"] = info;
    }
    Ok(())
}
