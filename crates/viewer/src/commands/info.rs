//! `celadon info`.

use std::path::Path;

use anyhow::Result;
use scene::files::{self, Kind};
use scene::{Environment, Image, Mesh};
use serde_json::{Value, json};

use crate::cli::{Usage, saved_scene};
use crate::inputs::{self, Named};
use crate::terminal;

fn facts(path: &Path) -> Result<Value> {
    let named = Named::new(path);
    let is_preset = named.path().is_none()
        && (scene::builtin::preset(&named.label()).is_some() || scene::library::find(&named.label()).is_some());
    Ok(match if is_preset { Kind::Material } else { Kind::of(path).map_err(|error| Usage(error.to_string()))? } {
        Kind::Mesh => {
            let mesh = Mesh::open(path)?;
            let [min, max] = mesh.bounds().map(|corner| inputs::in_file(corner, mesh.origin));
            let materials: Vec<_> = mesh.materials.iter().map(|(name, _)| name).collect();
            let mut facts = json!({
                "triangles": mesh.triangles(), "min": min, "max": max, "materials": materials, "warnings": mesh.warnings,
            });
            if !mesh.variants.is_empty() {
                facts["variants"] = json!(mesh.variants);
            }
            if !mesh.cameras.is_empty() {
                facts["cameras"] = mesh.cameras.iter().map(|camera| camera.name.as_str()).collect();
            }
            if !mesh.lamps.is_empty() {
                facts["lamps"] = mesh.lamps.iter().map(ToString::to_string).collect();
            }
            facts
        }
        Kind::Environment => {
            let Environment { height, texels, warnings } = Environment::open(path)?;
            let peak = texels.as_flattened().iter().copied().fold(0.0, f32::max);
            json!({ "width": 2 * height, "height": height, "peak": peak, "warnings": warnings })
        }
        Kind::Material => {
            let file = inputs::material_file(Some(&named), true)?;
            saved_scene::options(&file.scene, path)?;
            file.to_json(files::folder(path))
        }
        Kind::Texture => {
            let [width, height] = Image::open(path)?.size;
            json!({ "width": width, "height": height })
        }
    })
}

/// One line for each value, under its dotted key.
fn lines(key: &str, value: &Value) -> Vec<String> {
    let under = |name: &str| if key.is_empty() { name.to_owned() } else { format!("{key}.{name}") };
    match value {
        Value::Object(map) => map.iter().flat_map(|(name, value)| lines(&under(name), value)).collect(),
        Value::Array(items) if !items.iter().all(Value::is_number) => {
            (1..).zip(items).flat_map(|(n, item): (u32, _)| lines(&under(&n.to_string()), item)).collect()
        }
        Value::Array(items) if items.is_empty() => vec![format!("{key:24} none")],
        Value::String(text) => vec![format!("{key:24} {text}")],
        _ => vec![format!("{key:24} {value}")],
    }
}

pub fn describe(path: &Path, json: bool) -> Result<String> {
    let facts = facts(path)?;
    let plain = || lines("", &facts).iter().map(|line| terminal::escaped(line)).collect::<Vec<_>>().join("\n");
    Ok(if json { format!("{facts:#}") } else { plain() })
}
