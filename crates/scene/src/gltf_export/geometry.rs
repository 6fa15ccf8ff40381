//! Nodes and primitives for a mesh that did not come from a glTF, and the turn for one that lies on its side.

use std::collections::{BTreeSet, HashMap};
use std::f64::consts::FRAC_1_SQRT_2;

use glam::{DMat4, Vec2, Vec3, Vec4};
use serde_json::{Value, json};

use super::package::Package;
use crate::gltf_file::document::members;
use crate::gltf_file::json::{index, items};
use crate::gltf_file::source::SourcePart;
use crate::{Body, Geometry, Mesh, Up};

/// The specification has no place for a tangent of no length.
pub fn unit_tangent(tangent: Vec4, normal: Vec3) -> [f32; 4] {
    let otherwise = normal.normalize_or(Vec3::Y).any_orthonormal_vector();
    tangent.truncate().normalize_or(otherwise).extend(tangent.w.signum()).to_array()
}

fn primitive(package: &mut Package, geometry: &Geometry) -> Value {
    let Geometry { positions, normals, tangents, uvs, colors, indices, .. } = geometry;
    let position = package.attribute(positions.iter().map(Vec3::to_array));
    for (key, pick) in [("min", Vec3::min as fn(_, _) -> _), ("max", Vec3::max)] {
        let corner = positions.iter().copied().reduce(pick).unwrap_or_default();
        package.json["accessors"][position][key] = json!(corner.as_dvec3().to_array());
    }
    let unit = normals.iter().map(|normal| normal.normalize_or(Vec3::Y).to_array());
    let mut attributes = json!({ "POSITION": position, "NORMAL": package.attribute(unit) });
    if !tangents.is_empty() {
        let unit = tangents.iter().zip(normals).map(|(&own, &normal)| unit_tangent(own, normal));
        attributes["TANGENT"] = package.attribute(unit).into();
    }
    // Numbered attributes must count from 0.
    for set in 0..uvs.iter().rposition(|own| !own.is_empty()).map_or(0, |last| last + 1) {
        let uv = |vertex: usize| uvs[set].get(vertex).unwrap_or(&Vec2::ZERO).to_array();
        attributes[format!("TEXCOORD_{set}")] = package.attribute((0..positions.len()).map(uv)).into();
    }
    if !colors.is_empty() {
        attributes["COLOR_0"] = package.attribute(colors.iter().map(|color| color.to_array())).into();
    }
    json!({ "attributes": attributes, "indices": package.indices(indices) })
}

/// The parts of an object that stand in the same places are one mesh.
pub fn package<'a>(mesh: &'a Mesh) -> (Package, Vec<SourcePart>) {
    let (mut package, mut places, mut nodes) = (Package::new(), Vec::new(), Vec::new());
    let runs = |body: Body<'a>| {
        mesh.parts[body.parts].chunk_by(|a, b| a.instances == b.instances).map(move |run| (body.name, run))
    };
    for (name, parts) in mesh.bodies().into_iter().flat_map(runs) {
        let primitives: Vec<Value> = parts.iter().map(|part| primitive(&mut package, &part.geometry)).collect();
        let number = package.push("meshes", json!({ "primitives": primitives }));
        places.extend((0..parts.len()).map(|primitive| SourcePart { mesh: number, primitive }));
        for instance in &parts[0].instances {
            let (matrix, mut node) =
                (DMat4::from_translation(mesh.origin) * instance.as_dmat4(), json!({ "mesh": number }));
            if !name.is_empty() {
                node["name"] = name.into();
            }
            if matrix != DMat4::IDENTITY {
                node["matrix"] = json!(matrix.to_cols_array());
            }
            nodes.push(package.push("nodes", node));
        }
    }
    package.json["scene"] = package.push("scenes", json!({ "nodes": nodes })).into();
    (package, places)
}

/// Gives each root a parent that turns it, so that its own transform and its animations stay as they are.
pub fn stand_upright(package: &mut Package, up: Up) {
    if up == Up::Y {
        return;
    }
    let nodes = items(&package.json["nodes"]);
    let children: BTreeSet<usize> = nodes.iter().flat_map(|node| items(&node["children"])).filter_map(index).collect();
    let turned = |root: usize| {
        let rotation = [-FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2];
        (root, json!({ "name": "Z up", "rotation": rotation, "children": [root] }))
    };
    let parents: Vec<_> = (0..nodes.len()).filter(|node| !children.contains(node)).map(turned).collect();
    let parents: HashMap<_, _> = parents.into_iter().map(|(root, node)| (root, package.push("nodes", node))).collect();
    let roots = members(&mut package.json, "scenes").filter_map(|scene| scene.get_mut("nodes")?.as_array_mut());
    for root in roots.flatten() {
        if let Some(&parent) = index(root).and_then(|root| parents.get(&root)) {
            *root = parent.into();
        }
    }
}
