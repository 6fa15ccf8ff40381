//! What an edited material's entry, and the rest of the document, still say about the material that it replaces.

use serde_json::{Value, json};

use crate::Material;
use crate::error::warn;
use crate::gltf_file::document::members;

const VOLUME: &str = "KHR_materials_volume";

/// Whether an edit left the surface as the file had it, as a varnish over it or a new colour does.
pub fn keeps_surface(before: &Material, after: &Material) -> bool {
    let (old, new) = (&before.base, &after.base);
    before.coats.last() == after.coats.last() && old.metallic == new.metallic && old.normal == new.normal
}

/// Removes the lobes that are not read here, such as sheen, if the surface that had them is gone.
/// Returns their names.
pub fn drop_lobes(written: &mut Value, material: &Material, keeps_surface: bool) -> Vec<String> {
    let Some(extensions) = written.get_mut("extensions").and_then(Value::as_object_mut) else { return Vec::new() };
    let is_glass = !material.base.transmission.is(0.0);
    // What the volume absorbs is now in the base colour.
    if let Some(volume) = extensions.get_mut(VOLUME).and_then(Value::as_object_mut) {
        volume.retain(|key, _| !key.starts_with("attenuation"));
    }
    let is_stale = |name: &&String| match name.strip_prefix("KHR_materials_") {
        _ if super::plain::EXTENSIONS.contains(&name.as_str()) => false,
        Some("volume" | "volume_scatter" | "dispersion") => !(keeps_surface && is_glass),
        other => other.is_some() && !keeps_surface,
    };
    let stale: Vec<String> = extensions.keys().filter(is_stale).cloned().collect();
    extensions.retain(|name, _| !stale.contains(name));
    stale
}

/// Whether the object that holds a property is there. A texture's transform is added if only that is missing.
fn can_reach(material: &mut Value, property: &str) -> bool {
    let Some((parent, _)) = property.rsplit_once('/') else { return false };
    let texture = parent.strip_suffix("/extensions/KHR_texture_transform").and_then(|own| material.pointer_mut(own));
    if let Some(texture) = texture.filter(|own| own.is_object() && own.get("extensions").is_none()) {
        texture["extensions"] = json!({ "KHR_texture_transform": {} });
    }
    material.pointer(parent).is_some()
}

/// Removes the channels of `KHR_animation_pointer` that drive what the material at `index` no longer has.
pub fn drop_animations(document: &mut Value, index: usize, keeps_surface: bool, warnings: &mut Vec<String>) {
    let (mut material, start) = (document["materials"][index].take(), format!("/materials/{index}/"));
    let mut has_dropped = false;
    for channels in members(document, "animations").filter_map(|own| own.get_mut("channels")?.as_array_mut()) {
        channels.retain(|channel| {
            let pointer = channel["target"]["extensions"]["KHR_animation_pointer"]["pointer"].as_str();
            let Some(property) = pointer.and_then(|own| own.strip_prefix(&start)) else { return true };
            let is_kept = keeps_surface && can_reach(&mut material, &format!("/{property}"));
            has_dropped |= !is_kept;
            is_kept
        });
    }
    if has_dropped {
        let name = material["name"].as_str().map_or(format!("material {index}"), String::from);
        warn(warnings, format!("\"{name}\": the animation of what was replaced is left out"));
        // An animation must have a channel.
        let animations = document.get_mut("animations").and_then(Value::as_array_mut);
        animations.into_iter().for_each(|all| all.retain(|own| own["channels"] != json!([])));
    }
    document["materials"][index] = material;
}
