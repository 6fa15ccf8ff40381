//! Writing lamps as `KHR_lights_punctual`.

use glam::{Quat, Vec3};
use serde_json::{Value, json};

use super::json::{number, numbers};
use super::package::Package;
use crate::error::warn;
use crate::gltf_file::document::members;
use crate::gltf_file::json::{PUNCTUAL, index, items};
use crate::{Lamp, LampKind};

/// There is none for a rectangle.
fn light(lamp: &Lamp) -> Option<Value> {
    let kind = match lamp.kind {
        LampKind::Sun => "directional",
        LampKind::Point => "point",
        LampKind::Spot => "spot",
        LampKind::Rectangle => return None,
    };
    // A colour may not be above 1.
    let excess = lamp.color.max_element().max(1.0);
    let (color, intensity) = (numbers((lamp.color / excess).to_array()), number(lamp.intensity * excess));
    let mut light = json!({ "type": kind, "color": color, "intensity": intensity });
    if lamp.kind == LampKind::Spot {
        // The inner angle must be the less, and the outer one at most a quarter turn.
        let [inner, outer] =
            lamp.cone.map(|angle| angle.to_radians().clamp(0.0, std::f32::consts::FRAC_PI_2.next_down()));
        let outer = outer.max(1e-4);
        light["spot"] = json!({ "innerConeAngle": number(inner.min(outer - 1e-5)), "outerConeAngle": number(outer) });
    }
    lamp.range.into_iter().for_each(|range| light["range"] = number(range));
    Some(light)
}

/// Adds each to the scene that is shown, unless the document `has` one like it.
pub fn add(package: &mut Package, lamps: &[Lamp], has: &[Lamp], warnings: &mut Vec<String>) {
    for lamp in lamps.iter().filter(|lamp| !has.iter().any(|own| own.is_like(lamp))) {
        let Some(light) = light(lamp) else {
            warn(warnings, "glTF has no rectangular lamps, so those are left out".into());
            continue;
        };
        let mut lights = items(&package.json["extensions"][PUNCTUAL]["lights"]).to_vec();
        let rotation = numbers(Quat::from_rotation_arc(Vec3::NEG_Z, lamp.facing()).to_array());
        let extensions = json!({ PUNCTUAL: { "light": lights.len() } });
        let node = json!({ "translation": lamp.position.to_array(), "rotation": rotation, "extensions": extensions });
        lights.push(light);
        if !package.json["extensions"].is_object() {
            package.json["extensions"] = json!({});
        }
        package.json["extensions"][PUNCTUAL] = json!({ "lights": lights });
        let (node, shown) = (package.push("nodes", node), index(&package.json["scene"]).unwrap_or(0));
        if let Some(scene) = members(&mut package.json, "scenes").nth(shown) {
            let roots =
                items(scene.get("nodes").unwrap_or(&Value::Null)).iter().cloned().chain([node.into()]).collect();
            scene.insert("nodes".into(), roots);
        }
    }
}
