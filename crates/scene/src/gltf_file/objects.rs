//! Telling the objects of a set apart again in a glTF that was written from it, so that each keeps its own glaze.

use std::sync::Arc;

use glam::Mat4;
use serde_json::Value;

use super::json::{EXTENSION, index, number};
use crate::{Member, Mesh, Part};

/// The number and the turn of the object that a material says it is on.
pub fn named_by(material: &Value) -> Option<(usize, f32)> {
    let object = &material["extensions"][EXTENSION]["object"];
    Some((index(&object["number"])?, number(&object["turn"], 0.0)))
}

/// There are none unless every material names its object, and the parts are still in the order of those.
fn members(mesh: &Mesh) -> Option<Vec<Member>> {
    let objects: Vec<(usize, f32)> =
        mesh.gltf.as_ref()?.materials.iter().map(|own| own.object).collect::<Option<_>>()?;
    let (mut members, mut first, mut parts) = (Vec::new(), 0, &mesh.parts[..]);
    for run in objects.chunk_by(|a, b| a.0 == b.0) {
        let (materials, (number, turn)) = (first..first + run.len(), run[0]);
        let count = parts.iter().take_while(|part| materials.contains(&part.material)).count();
        let back = Mat4::from_rotation_y(-turn.to_radians());
        let unturned = |part: &Part| Part {
            geometry: part.geometry.clone(),
            material: part.material - first,
            instances: part.instances.iter().map(|&matrix| back * matrix).collect(),
        };
        let own = parts.split_off(..count).filter(|own| !own.is_empty())?.iter().map(unturned).collect();
        let own = Mesh { parts: own, materials: mesh.materials[materials.clone()].to_vec(), ..Mesh::default() };
        let mut member = Member::new(format!("object {}", number.saturating_add(1)), None, Arc::new(own));
        (member.pose.turn, member.pose.position, first) = (turn, mesh.origin, materials.end);
        members.push(member);
    }
    parts.is_empty().then_some(members)
}

pub fn separate(mesh: &mut Mesh) {
    mesh.members = members(mesh).unwrap_or_default();
}
