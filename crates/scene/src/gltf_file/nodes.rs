//! The node tree: world transforms, instances and joints. Transforms are doubles, for scenes at survey coordinates.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4, Mat4};
use serde_json::Value;

use super::buffers::Data;
use super::document::Document;
use super::json::{get, index, items};
use crate::error::Outcome;

const NO_TURN: [f64; 4] = [0.0, 0.0, 0.0, 1.0];

pub struct Tree<'a> {
    nodes: &'a [Value],
    pub world_from_node: Vec<DAffine3>,
    /// The visible nodes of the default scene, or else of the first, or else of all.
    pub shown: Vec<usize>,
}

fn compose(translation: [f64; 3], rotation: [f64; 4], scale: [f64; 3]) -> DAffine3 {
    let rotation = DQuat::from_vec4(DVec4::from(rotation).normalize_or(DVec4::W));
    DAffine3::from_scale_rotation_translation(DVec3::from(scale), rotation, DVec3::from(translation))
}

/// One that is no number is NaN.
fn numbers<const N: usize>(list: Option<&Value>) -> Option<[f64; N]> {
    list.map(|list| std::array::from_fn(|at| list[at].as_f64().unwrap_or(f64::NAN)))
}

fn parent_from_node(node: &Value) -> DAffine3 {
    let [translation, scale] = ["translation", "scale"].map(|key| numbers(node.get(key)));
    let rotation = numbers(node.get("rotation")).unwrap_or(NO_TURN);
    let composed = || compose(translation.unwrap_or_default(), rotation, scale.unwrap_or([1.0; 3]));
    numbers(node.get("matrix")).map_or_else(composed, |matrix| DAffine3::from_mat4(DMat4::from_cols_array(&matrix)))
}

impl<'a> Tree<'a> {
    pub fn new(Document { root, nodes, .. }: &'a Document) -> Outcome<Self> {
        let children = |node: usize| items(&nodes[node]["children"]).iter().filter_map(index);
        let tangled = |node| format!("node {node} is in a cycle or has two parents; export it again");
        let mut has_parent = vec![false; nodes.len()];
        for child in (0..nodes.len()).flat_map(children) {
            if *get(&has_parent, child, "node")? {
                return Err(tangled(child));
            }
            has_parent[child] = true;
        }
        // With one parent each, a walk from the roots ends, and whatever it misses is in a cycle.
        let roots: Vec<usize> = (0..nodes.len()).filter(|&node| !has_parent[node]).collect();
        let mut world = vec![None; nodes.len()];
        let mut pending: Vec<_> = roots.iter().map(|&node| (node, DAffine3::IDENTITY)).collect();
        while let Some((node, world_from_parent)) = pending.pop() {
            let matrix = world_from_parent * parent_from_node(&nodes[node]);
            world[node] = Some(matrix);
            pending.extend(children(node).map(|child| (child, matrix)));
        }
        let placed = world.into_iter().enumerate().map(|(node, matrix)| matrix.ok_or_else(|| tangled(node)));
        let world_from_node = placed.collect::<Outcome<_>>()?;

        let mut pending = match root.scenes.is_empty() {
            true => roots,
            false => {
                let scene = get(&root.scenes, root.scene.map_or(0, |scene| scene.value()), "scene")?;
                scene.nodes.iter().map(|node| node.value()).collect()
            }
        };
        let mut seen = vec![false; nodes.len()];
        while let Some(node) = pending.pop() {
            let is_hidden = get(nodes, node, "node")?["extensions"]["KHR_node_visibility"]["visible"] == false;
            if !is_hidden && !seen[node] {
                seen[node] = true;
                pending.extend(children(node));
            }
        }
        Ok(Self { nodes, world_from_node, shown: (0..nodes.len()).filter(|&node| seen[node]).collect() })
    }

    /// Where a node's mesh stands. A skinned mesh is placed by its joints alone.
    pub fn instances(&self, node: usize, data: &Data) -> Outcome<Vec<DAffine3>> {
        fn doubles<const N: usize>(data: &Data, accessor: &Value) -> Outcome<Vec<[f64; N]>> {
            let values = index(accessor).map(|accessor| data.floats(accessor)).transpose()?.unwrap_or_default();
            Ok(values.into_iter().map(|value| value.map(f64::from)).collect())
        }
        let source = &self.nodes[node];
        let world = if source.get("skin").is_some() { DAffine3::IDENTITY } else { self.world_from_node[node] };
        let attributes = &source["extensions"]["EXT_mesh_gpu_instancing"]["attributes"];
        let (translations, scales) = (doubles(data, &attributes["TRANSLATION"])?, doubles(data, &attributes["SCALE"])?);
        let rotations = doubles(data, &attributes["ROTATION"])?;
        let instance = |at: usize| {
            let (translation, scale) = (translations.get(at).unwrap_or(&[0.0; 3]), scales.get(at).unwrap_or(&[1.0; 3]));
            world * compose(*translation, *rotations.get(at).unwrap_or(&NO_TURN), *scale)
        };
        Ok((0..translations.len().max(rotations.len()).max(scales.len()).max(1)).map(instance).collect())
    }

    /// `world_from_mesh` for each joint of a skin, at rest.
    pub fn joints(&self, skin: usize, data: &Data) -> Outcome<Vec<Mat4>> {
        let skin = get(&data.root.skins, skin, "skin")?;
        let binds = skin.inverse_bind_matrices.map(|index| data.floats(index.value())).transpose()?.unwrap_or_default();
        let joint = |(order, node): (usize, &gltf::json::Index<_>)| {
            let world = DMat4::from(*get(&self.world_from_node, node.value(), "node")?).as_mat4();
            Ok(world * binds.get(order).map_or(Mat4::IDENTITY, Mat4::from_cols_array))
        };
        skin.joints.iter().enumerate().map(joint).collect()
    }
}
