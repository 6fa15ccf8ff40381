//! glTF 2.0, as text or binary. The `gltf` crate parses; every index and size is checked here, where it is used.

pub(crate) mod accessors;
pub(crate) mod buffers;
mod coats;
pub(crate) mod document;
pub(crate) mod exact;
pub(crate) mod json;
mod materials;
mod nodes;
pub(crate) mod objects;
pub(crate) mod primitives;
pub(crate) mod source;
mod specular_glossiness;
mod staging;
pub(crate) mod textures;
mod volume;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DMat4, DVec3, Vec3};
use gltf::json::mesh::Primitive;
use serde_json::Value;

use self::buffers::Data;
use self::document::Document;
use self::json::{EXTENSION, get, index, items, number, untyped};
use self::materials::Imported;
use self::nodes::Tree;
pub use self::source::GltfSource;
use self::source::{SourceMaterial, SourcePart};
use crate::error::{Outcome, warn};
use crate::files::{self, Store};
use crate::geometry::SCALED_TO_NOTHING;
use crate::{Geometry, Mesh, Part, builtin, limits, survey};

/// A node that stands for all that share its geometry, its mesh, and where they are.
type Placed<'a> = (&'a Value, usize, Vec<DAffine3>);

/// Whether it takes every triangle to a line or a point, as animators do to hide a part.
fn leaves_no_area(matrix: &DAffine3) -> bool {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = matrix.matrix3;
    [x.cross(y), y.cross(z), z.cross(x)] == [DVec3::ZERO; 3]
}

/// Nodes share geometry unless a skin or their own morph weights deform it.
fn place<'a>(document: &'a Document, tree: &Tree, data: &Data, warnings: &mut Vec<String>) -> Outcome<Vec<Placed<'a>>> {
    let (mut placed, mut shared, mut instances) = (Vec::<Placed>::new(), HashMap::new(), 0);
    for &order in &tree.shown {
        let node = &document.nodes[order];
        let Some(source) = index(&node["mesh"]) else { continue };
        let own = (node.get("skin").is_some() || node.get("weights").is_some()).then_some(order);
        let slot = *shared.entry((source, own)).or_insert(placed.len());
        placed.resize(placed.len().max(slot + 1), (node, source, Vec::new()));
        let matrices = tree.instances(order, data)?;
        instances += matrices.len() * get(&document.root.meshes, source, "mesh")?.primitives.len();
        if instances > limits::INSTANCES {
            return Err(format!("there are more than {} instances; export fewer", limits::INSTANCES));
        }
        let is_finite = |matrix: &DAffine3| DMat4::from(*matrix).as_mat4().is_finite();
        if !matrices.iter().all(is_finite) {
            warn(warnings, format!("the transform of node {order} is not finite; it is left out"));
        }
        if matrices.iter().any(leaves_no_area) {
            warn(warnings, SCALED_TO_NOTHING.into());
        }
        placed[slot].2.extend(matrices.into_iter().filter(|own| is_finite(own) && !leaves_no_area(own)));
    }
    placed.retain(|(.., matrices)| !matrices.is_empty());
    Ok(placed)
}

/// The material that a primitive has in the variant of this number, or else by default. One that stands for
/// a region of a material with zones gives way to that.
fn material_of(document: &Document, primitive: &Primitive, variant: Option<usize>) -> Option<usize> {
    let mapped = variant.and_then(|variant| {
        let extensions = untyped(&primitive.extensions);
        let mut mappings = items(&extensions["KHR_materials_variants"]["mappings"]).iter();
        index(&mappings.find(|own| items(&own["variants"]).iter().any(|own| index(own) == Some(variant)))?["material"])
    });
    let own = mapped.or(primitive.material.map(|material| material.value()))?;
    let whole = document.materials.get(own).and_then(|own| index(&own["extensions"][EXTENSION]["regionOf"]));
    Some(whole.filter(|&whole| whole < document.materials.len()).unwrap_or(own))
}

/// Gives the mesh its parts, each counted from a point near it, and their places from a point near them all.
fn assemble(mesh: &mut Mesh, parts: Vec<(Geometry, usize, &[DAffine3])>) {
    let extent =
        |geometry: &Geometry| survey::bounds(geometry.indices.iter().map(|&at| geometry.positions[at as usize].into()));
    let extents: Vec<[DVec3; 2]> = parts.iter().map(|(geometry, ..)| extent(geometry)).collect();
    let corners = parts.iter().zip(&extents).flat_map(|((.., instances), ends)| {
        let corner = |bits: usize| DVec3::new(ends[bits & 1].x, ends[bits >> 1 & 1].y, ends[bits >> 2].z);
        instances.iter().flat_map(move |matrix| (0..8).map(move |bits| matrix.transform_point3(corner(bits))))
    });
    mesh.origin = survey::origin(survey::bounds(corners));
    for ((mut geometry, material, instances), extent) in parts.into_iter().zip(extents) {
        let own: Vec3 = if mesh.origin == DVec3::ZERO { Vec3::ZERO } else { survey::origin(extent).as_vec3() };
        geometry.positions.iter_mut().for_each(|position| *position -= own);
        let [before, after] = [own.into(), -mesh.origin].map(DAffine3::from_translation);
        let instances = instances.iter().map(|&matrix| DMat4::from(after * matrix * before).as_mat4()).collect();
        mesh.parts.push(Part { geometry: Arc::new(geometry), material, instances });
    }
}

pub fn read(bytes: Vec<u8>, store: &Arc<Store>, folder: &Path, variant: Option<&str>) -> Outcome<Mesh> {
    let mut mesh = Mesh::default();
    let (text, binary) = if bytes.starts_with(b"glTF") {
        let glb = gltf::Glb::from_slice(&bytes)
            .map_err(|error| format!("it is cut short or damaged ({error}); copy or export it again"))?;
        (glb.json.into_owned(), glb.bin.map(|bin| bin.into_owned()))
    } else {
        (bytes, None)
    };
    let text = files::decode_text(text);
    let document = document::parse(&text, &mut mesh.warnings)?;
    let data = Data::read(&document.root, binary, store, folder, &mut mesh.files)?;
    let tree = Tree::new(&document)?;
    let placed = place(&document, &tree, &data, &mut mesh.warnings)?;
    let variant = document.variants.iter().position(|name| Some(name.as_str()) == variant);
    (mesh.variant, mesh.variants) =
        (variant.map(|chosen| document.variants[chosen].clone()), document.variants.clone());

    let primitives = |source: usize| document.root.meshes[source].primitives.iter();
    let worn = placed.iter().flat_map(|own| primitives(own.1)).filter_map(|own| material_of(&document, own, variant));
    let library = textures::Library::new(&document, &data, store, folder, worn.collect());
    let (mut imported, mut slots) = (HashMap::new(), HashMap::new());
    let (mut parts, mut budget) = (Vec::new(), limits::TRIANGLES);
    let (mut source_parts, mut source_materials) = (Vec::new(), Vec::new());
    for (node, source, instances) in &placed {
        let weights = node.get("weights").map(|own| items(own).iter().map(|weight| number(weight, 0.0)).collect());
        let pose = primitives::Pose {
            weights: weights.or(document.root.meshes[*source].weights.clone()).unwrap_or_default(),
            joints: index(&node["skin"]).map(|skin| tree.joints(skin, &data)).transpose()?,
        };
        for (number, primitive) in primitives(*source).enumerate() {
            let order = material_of(&document, primitive, variant);
            let own: Option<&Imported> = match order.map(|order| imported.entry(order)) {
                Some(Entry::Occupied(known)) => Some(known.into_mut()),
                Some(Entry::Vacant(new)) => {
                    let scale = instances[0].matrix3.determinant().abs().cbrt() as f32;
                    let read = materials::read(&document, *new.key(), scale, &library, &mut mesh.warnings)?;
                    Some(new.insert(read))
                }
                None => None,
            };
            let wanted = own.map_or_else(primitives::Wanted::default, |own| own.wanted);
            let read = primitives::read(primitive, &pose, wanted, &data, &mut budget, &mut mesh.warnings)?;
            let Some(mut geometry) = read else { continue };
            own.and_then(|own| own.glossy.as_ref()).into_iter().for_each(|glossy| glossy.convert_colors(&mut geometry));
            let colored = !geometry.colors.is_empty();
            let slot = *slots.entry(order.ok_or(colored)).or_insert_with(|| {
                let unassigned = || ("default".into(), builtin::unassigned(colored));
                mesh.materials.push(own.map_or_else(unassigned, |own| (own.name.clone(), own.material.clone())));
                let object = order.and_then(|order| objects::named_by(&document.materials[order]));
                source_materials.push(SourceMaterial { index: order, uv_sets: wanted.uv_sets, object });
                mesh.materials.len() - 1
            });
            mesh.materials[slot].1.vertex_colors |= colored && !wanted.is_exact;
            source_parts.push(SourcePart { mesh: *source, primitive: number });
            parts.push((geometry, slot, &instances[..]));
        }
    }
    assemble(&mut mesh, parts);
    staging::read(&document, &tree, &mut mesh);
    drop(library);
    let (buffers, store, folder) = (data.into_buffers(), store.clone(), folder.to_owned());
    let (parts, materials) = (source_parts, source_materials);
    mesh.gltf = Some(Arc::new(GltfSource { text, buffers, store, folder, parts, materials }));
    Ok(mesh)
}
