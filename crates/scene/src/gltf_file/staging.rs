//! A glTF's lamps and cameras.

use glam::{DAffine3, DVec3};
use serde_json::Value;

use super::document::Document;
use super::json::{PUNCTUAL, color, index, number};
use super::nodes::Tree;
use crate::error::warn;
use crate::named::number_namesakes;
use crate::{FileCamera, Lamp, LampKind, Mesh, limits};

/// Where a node is, and the direction of its −Z. Its scale changes neither a lamp nor a camera.
fn place(matrix: &DAffine3) -> Option<(DVec3, DVec3)> {
    let is_in_reach = matrix.translation.abs().cmplt(DVec3::splat(1e12)).all();
    Some((matrix.translation, (-matrix.matrix3.z_axis).try_normalize().filter(|_| is_in_reach)?))
}

fn lamp(light: &Value, matrix: &DAffine3) -> Option<Lamp> {
    let kind = match light["type"].as_str()? {
        "directional" => LampKind::Sun,
        "point" => LampKind::Point,
        "spot" => LampKind::Spot,
        _ => return None,
    };
    let (position, facing) = place(matrix)?;
    let angle =
        |key: &str, default: f32| number(&light["spot"][key], default.to_radians()).to_degrees().clamp(0.0, 90.0);
    let outer = angle("outerConeAngle", 45.0);
    Some(Lamp {
        target: position + facing,
        intensity: number(&light["intensity"], 1.0).clamp(0.0, *Lamp::INTENSITIES.end()),
        color: color(&light["color"], 1.0).truncate(),
        cone: [angle("innerConeAngle", 0.0).min(outer), outer],
        range: Some(number(&light["range"], 0.0))
            .filter(|range| kind != LampKind::Sun && Lamp::LENGTHS.contains(range)),
        ..Lamp::new(kind, position)
    })
}

fn camera(name: String, camera: &Value, matrix: &DAffine3) -> Option<FileCamera> {
    let (eye, forward) = place(matrix)?;
    let (fov, ortho) = match camera["type"].as_str()? {
        "perspective" => (number(&camera["perspective"]["yfov"], 0.0).to_degrees(), None),
        "orthographic" => (35.0, Some(2.0 * number(&camera["orthographic"]["ymag"], 0.0).abs())),
        _ => return None,
    };
    let is_sound = fov >= 0.01 && ortho.is_none_or(|height| (1e-12..1e18).contains(&height));
    is_sound.then(|| FileCamera { name, eye, forward, up: matrix.matrix3.y_axis, fov: fov.min(179.0), ortho })
}

/// Gives the mesh those of the nodes that are shown. Cameras are in the order of the file's list.
pub fn read(document: &Document, tree: &Tree, mesh: &mut Mesh) {
    let mut cameras = Vec::new();
    for &order in &tree.shown {
        let (node, matrix) = (&document.nodes[order], &tree.world_from_node[order]);
        let mut left_out =
            |what: &str| warn(&mut mesh.warnings, format!("the {what} of node {order} is not valid; it is left out"));
        if let Some(own) = index(&node["extensions"][PUNCTUAL]["light"]) {
            match document.lights.get(own).and_then(|light| lamp(light, matrix)) {
                Some(lamp) => mesh.lamps.push(lamp),
                None => left_out("lamp"),
            }
        }
        if let Some(own) = index(&node["camera"]) {
            let read = |given: &Value| {
                let name = given["name"].as_str().or(node["name"].as_str()).filter(|name| !name.is_empty());
                camera(name.map_or(format!("camera {own}"), String::from), given, matrix)
            };
            match document.cameras.get(own).and_then(read) {
                Some(camera) => cameras.push((own, camera)),
                None => left_out("camera"),
            }
        }
    }
    cameras.sort_by_key(|(own, _)| *own);
    mesh.cameras = cameras.into_iter().map(|(_, camera)| camera).collect();
    number_namesakes(mesh.cameras.iter_mut().map(|camera| &mut camera.name));
    if mesh.lamps.len() > limits::LAMPS {
        let (count, most) = (mesh.lamps.len(), limits::LAMPS);
        mesh.warnings.push(format!("it has {count} lamps, of which only the {most} that light it most can shine"));
    }
}
