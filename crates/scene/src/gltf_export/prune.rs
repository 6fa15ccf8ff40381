//! Dropping what nothing in a document uses.

use std::collections::BTreeSet;

use serde_json::Value;

use super::package::Package;
use crate::gltf_file::document::SUPPORTED;
use crate::gltf_file::json::index;

const POINTER: &str = "KHR_animation_pointer";
/// The extensions that are not read, but whose references are all among the `LISTS`.
const ALSO_KNOWN: [&str; 7] = [
    POINTER,
    "EXT_texture_avif",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_dispersion",
    "KHR_materials_sheen",
    "KHR_materials_volume_scatter",
    "KHR_xmp_json_ld",
];

/// Each list comes after all that refer to it, with the paths of those references. A `*` is any member, and a `**` any
/// number of steps.
const LISTS: [(&str, &[&str]); 8] = [
    ("meshes", &["nodes/*/mesh"]),
    ("materials", &["meshes/*/primitives/**/material", "materials/*/extensions/*/regionOf"]),
    ("textures", &["materials/**/index"]),
    ("images", &["textures/**/source"]),
    ("samplers", &["textures/*/sampler"]),
    (
        "accessors",
        &[
            "meshes/*/primitives/*/attributes/*",
            "meshes/*/primitives/*/indices",
            "meshes/*/primitives/*/targets/*/*",
            "nodes/*/extensions/EXT_mesh_gpu_instancing/attributes/*",
            "skins/*/inverseBindMatrices",
            "animations/*/samplers/*/input",
            "animations/*/samplers/*/output",
        ],
    ),
    ("bufferViews", &["accessors/**/bufferView", "images/*/bufferView", "meshes/**/bufferView"]),
    ("buffers", &["bufferViews/**/buffer"]),
];

/// `extras` are the user's own, and refer to nothing.
fn children(part: &mut Value) -> Vec<&mut Value> {
    match part {
        Value::Array(all) => all.iter_mut().collect(),
        Value::Object(all) => all.iter_mut().filter(|(key, _)| *key != "extras").map(|(_, own)| own).collect(),
        _ => Vec::new(),
    }
}

fn visit(part: &mut Value, path: &str, found: &mut dyn FnMut(&mut Value)) {
    match path.split_once('/').unwrap_or((path, "")) {
        ("", _) => found(part),
        ("*", rest) => children(part).into_iter().for_each(|own| visit(own, rest, found)),
        ("**", rest) => {
            visit(part, rest, found);
            children(part).into_iter().for_each(|own| visit(own, path, found));
        }
        (key, rest) => part.get_mut(key).into_iter().for_each(|own| visit(own, rest, found)),
    }
}

fn prune_list(document: &mut Value, list: &str, paths: &[&str]) {
    // The first buffer is the file's own.
    let mut used = BTreeSet::from_iter((list == "buffers").then_some(0));
    paths.iter().for_each(|path| visit(document, path, &mut |own| used.extend(index(own))));
    let kept: Vec<usize> = used.into_iter().collect();
    let Some(all) = document.get_mut(list).and_then(Value::as_array_mut) else { return };
    *all = kept.iter().filter_map(|&at| all.get_mut(at).map(Value::take)).collect();
    let mut renumber = |own: &mut Value| {
        if let Some(new) = index(own).and_then(|old| kept.binary_search(&old).ok()) {
            *own = new.into();
        }
    };
    paths.iter().for_each(|path| visit(document, path, &mut renumber));
}

/// An unknown extension may refer to anything, so a document that has one is left whole, with a warning.
pub fn prune(package: &mut Package, warnings: &mut Vec<String>) {
    let extensions = package.extensions();
    let is_unknown = |name: &&String| !SUPPORTED.iter().chain(&ALSO_KNOWN).any(|known| known == name);
    if let Some(name) = extensions.iter().find(is_unknown) {
        return warnings
            .push(format!("nothing is pruned, because {name} may use any of it; export the source without"));
    }
    // An animation's pointer has their numbers in its text.
    let is_pointed_at = |list: &str| extensions.contains(POINTER) && matches!(list, "meshes" | "materials");
    for (list, paths) in LISTS.into_iter().filter(|(list, _)| !is_pointed_at(list)) {
        prune_list(&mut package.json, list, paths);
    }
    package.drop_unviewed_bytes();
}
