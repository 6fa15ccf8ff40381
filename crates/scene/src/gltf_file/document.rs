//! From a glTF's text to its document, forgiving what exporters write against the rules in parts that do no harm.

use gltf::json::Root;
use serde_json::{Value, json};

use super::json::{EXTENSION, PUNCTUAL, items};
use crate::error::{Outcome, warn};
use crate::text;

pub const SUPPORTED: [&str; 23] = [
    EXTENSION,
    PUNCTUAL,
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_coat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "KHR_mesh_quantization",
    "KHR_draco_mesh_compression",
    "KHR_meshopt_compression",
    "EXT_meshopt_compression",
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
];

/// How the names start of extensions that add lamps, sound, motion, metadata or a further lobe. The geometry and the
/// textures can be read without them, so a file that requires one is still shown.
const DISPENSABLE: [&str; 9] = [
    "KHR_lights_",
    "EXT_lights_",
    "KHR_materials_",
    "KHR_animation_pointer",
    "KHR_audio",
    "KHR_interactivity",
    "KHR_node_hoverability",
    "KHR_node_selectability",
    "KHR_xmp",
];

/// A document. What is absent from its untyped parts reads as null.
pub struct Document {
    /// The geometry, as the `gltf` crate parses it.
    pub root: Root,
    /// These have extensions all through them, or need more than a float's precision.
    pub nodes: Vec<Value>,
    pub materials: Vec<Value>,
    pub textures: Vec<Value>,
    pub samplers: Vec<Value>,
    pub cameras: Vec<Value>,
    pub lights: Vec<Value>,
    pub variants: Vec<String>,
}

/// The length of the string, bracket or bare word that a text starts with, or else of its first character.
fn token_length(text: &str) -> usize {
    let mut is_escaped = false;
    let closes = |c: char| {
        let closes = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        closes
    };
    match text.strip_prefix('"') {
        Some(rest) => rest.find(closes).map_or(text.len(), |end| end + 2),
        None => text.find(|c: char| "\"{}[],: \t\r\n".contains(c)).unwrap_or(text.len()).max(1),
    }
}

/// The same text with null for every number that is not finite, and for all `extras`, which may hold anything.
fn without_oddities(mut text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    // Within `extras`, how many brackets are open.
    let (mut skipped, mut last_string) = (None, "");
    while !text.is_empty() {
        let token;
        (token, text) = text.split_at(token_length(text));
        match (token, skipped) {
            (":", None) if last_string == "\"extras\"" => {
                plain.push_str(":null");
                skipped = Some(0usize);
            }
            ("{" | "[", Some(depth)) => skipped = Some(depth + 1),
            ("}" | "]", Some(depth @ 1..)) => skipped = Some(depth - 1),
            ("," | "}", Some(0)) | (_, None) => {
                let is_odd = !token.starts_with('"') && text::number(token).is_some_and(|value| !value.is_finite());
                plain.push_str(if is_odd { "null" } else { token });
                skipped = None;
            }
            _ => {}
        }
        if token.starts_with('"') {
            last_string = token;
        }
    }
    plain
}

/// Drops what is null and names that are no text, and makes a whole number of `4.0`. `extras` stay as they are, or go.
fn tidy(value: &mut Value, keeps_extras: bool) {
    match value {
        Value::Object(members) => {
            members.retain(|key, own| {
                (keeps_extras || key != "extras") && !own.is_null() && (key != "name" || own.is_string())
            });
            members.iter_mut().filter(|(key, _)| *key != "extras").for_each(|(_, own)| tidy(own, keeps_extras));
        }
        Value::Array(items) => items.iter_mut().for_each(|own| tidy(own, keeps_extras)),
        Value::Number(number) if number.is_f64() => {
            let whole = number.as_f64().filter(|x| x.fract() == 0.0 && x.abs() < 9e15);
            whole.into_iter().for_each(|whole| *number = (whole as i64).into());
        }
        _ => {}
    }
}

fn check_version(asset: &Value) -> Outcome<()> {
    let text = |value: &Value| value.as_str().map(String::from).or(value.as_number().map(ToString::to_string));
    let parts = |version: &str| version.split('.').map(|part| part.trim().parse().unwrap_or(0)).collect::<Vec<u32>>();
    if let Some(version) = text(&asset["version"]).filter(|version| parts(version)[0] != 2) {
        return Err(format!("this is glTF version {version:.20}; export it as 2.0"));
    }
    match text(&asset["minVersion"]).filter(|least| parts(least) > vec![2, 0, 0]) {
        Some(least) => Err(format!("its minVersion is {least:.20} and glTF 2.0 is read here; export it as 2.0")),
        None => Ok(()),
    }
}

pub fn members<'a>(
    document: &'a mut Value,
    list: &str,
) -> impl Iterator<Item = &'a mut serde_json::Map<String, Value>> {
    document.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten().filter_map(Value::as_object_mut)
}

fn invalid(error: serde_json::Error) -> String {
    format!("this is not valid glTF ({error}); export it again")
}

/// The whole text as JSON, with `extras` if they are to be kept and are JSON.
pub fn untyped(text: &str, keeps_extras: bool) -> Outcome<Value> {
    let parsed = serde_json::from_str(text).or_else(|_| serde_json::from_str(&without_oddities(text)));
    let mut document = Value::Object(parsed.map_err(invalid)?);
    tidy(&mut document, keeps_extras);
    Ok(document)
}

pub fn parse(text: &str, warnings: &mut Vec<String>) -> Outcome<Document> {
    let mut document = untyped(text, false)?;
    check_version(&document["asset"])?;
    let lacking = |list: &str| {
        let names = items(&document[list]).iter().filter_map(Value::as_str);
        names.filter(|name| !SUPPORTED.contains(name)).collect::<Vec<_>>()
    };
    let (ignored, needed): (Vec<&str>, Vec<&str>) = (lacking("extensionsRequired").into_iter())
        .partition(|name| DISPENSABLE.iter().any(|start| name.starts_with(start)));
    if !needed.is_empty() {
        return Err(format!("it requires {}, which is not supported; export it without", needed.join(" and ")));
    }
    for name in lacking("extensionsUsed").into_iter().chain(ignored) {
        warn(warnings, format!("the extension {name} is ignored"));
    }
    let variants = items(&document["extensions"]["KHR_materials_variants"]["variants"]).iter();
    let variant = |(order, own): (usize, &Value)| own["name"].as_str().map_or(format!("variant {order}"), String::from);
    let variants = variants.enumerate().map(variant).collect();
    let lights = items(&document["extensions"][PUNCTUAL]["lights"]).to_vec();

    let [nodes, materials, textures, samplers, animations, cameras, _] =
        ["nodes", "materials", "textures", "samplers", "animations", "cameras", "extensions"].map(
            |list| match document.as_object_mut().and_then(|top| top.remove(list)) {
                Some(Value::Array(items)) => items,
                _ => Vec::new(),
            },
        );
    if !animations.is_empty() {
        warnings.push("animations are ignored".into());
    }
    // The specification lets a scene be empty, and the crate does not.
    members(&mut document, "scenes").for_each(|scene| _ = scene.entry("nodes").or_insert(json!([])));
    let weights = members(&mut document, "meshes").filter_map(|mesh| mesh.get_mut("weights")?.as_array_mut());
    weights.flatten().filter(|weight| weight.is_null()).for_each(|weight| *weight = 0.into());
    document["asset"] = json!({ "version": "2.0" });
    let root = serde_json::from_value(document).map_err(invalid)?;
    Ok(Document { root, nodes, materials, textures, samplers, cameras, lights, variants })
}
