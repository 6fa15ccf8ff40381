//! Giving a source's primitives the UVs and the tangents that baking made, and splitting their vertices along the seams.
//!
//! Every vertex keeps its number, and copies go at the end. Each attribute and morph target is copied as it is stored,
//! so that skins, morphs and quantisation stay exact.

use std::collections::HashSet;
use std::sync::Arc;

use glam::{Mat3, Vec3, Vec4};
use gltf::json::validation::Checked::Valid;
use serde_json::Value;

use super::baked::{Additions, Baked};
use super::geometry::unit_tangent;
use super::package::{Package, Target};
use super::vertices::mappings;
use crate::error::Outcome;
use crate::gltf_file::accessors::push_component;
use crate::gltf_file::buffers::Data;
use crate::gltf_file::document;
use crate::gltf_file::json::{get, index, items};
use crate::gltf_file::primitives::Attributes;
use crate::gltf_file::source::SourceMaterial;
use crate::{Geometry, GltfSource, Mesh};

/// How a part's vertices are numbered in its primitive.
struct Numbering {
    /// For each of the part's vertices, its number.
    places: Vec<u32>,
    /// For each of the primitive's vertices, which of its old ones it is a copy of.
    origins: Vec<u32>,
    indices: Vec<u32>,
}

impl Numbering {
    /// The primitive has `count` vertices and these `triangles`. The part has the same, but for any that are not shown.
    fn new(geometry: &Geometry, count: usize, triangles: &[u32]) -> Self {
        let source = |vertex: u32| geometry.sources.get(vertex as usize).copied().unwrap_or(vertex);
        let (mut origins, mut is_taken): (Vec<u32>, _) = ((0..count as u32).collect(), vec![false; count]);
        let place = |vertex: u32| match std::mem::replace(&mut is_taken[source(vertex) as usize], true) {
            false => source(vertex),
            true => {
                origins.push(source(vertex));
                origins.len() as u32 - 1
            }
        };
        let places: Vec<u32> = (0..geometry.positions.len() as u32).map(place).collect();
        let mut shown = geometry.indices.as_chunks::<3>().0.iter().peekable();
        // Reading may have turned a triangle over, and it keeps the file's winding.
        let renumber = |old: &[u32; 3]| {
            let as_stored =
                |&[a, b, c]: &[u32; 3]| [[a, b, c], [a, c, b]].into_iter().find(|own| own.map(source) == *old);
            let own = shown.next_if(|own| as_stored(own).is_some()).and_then(as_stored);
            own.map_or(*old, |own| own.map(|vertex| places[vertex as usize]))
        };
        let indices = triangles.as_chunks().0.iter().flat_map(renumber).collect();
        Self { places, origins, indices }
    }

    /// Values for the part's vertices in the primitive's order.
    fn scatter<T: Copy>(&self, values: impl IntoIterator<Item = T>, otherwise: T) -> Vec<T> {
        let mut all = vec![otherwise; self.origins.len()];
        self.places.iter().zip(values).for_each(|(&place, value)| all[place as usize] = value);
        all
    }
}

/// A triangle's edges and its normal, which is as long as they are.
fn frame([a, b, c]: [Vec3; 3]) -> Mat3 {
    let normal = (b - a).cross(c - a);
    Mat3::from_cols(b - a, c - a, normal / normal.length().sqrt())
}

/// The part is skinned and morphed into its rest pose, and the primitive is not. This takes each of the part's
/// directions back, by how a triangle at its vertex was deformed.
fn unposed(geometry: &Geometry, stored: impl Fn(u32) -> Vec3, direction: impl Fn(usize) -> Vec3) -> Vec<Vec3> {
    let mut all: Vec<Vec3> = (0..geometry.positions.len()).map(&direction).collect();
    for corners in geometry.indices.as_chunks::<3>().0 {
        let posed = frame(corners.map(|vertex| geometry.positions[vertex as usize]));
        let unpose = (frame(corners.map(&stored)).as_dmat3() * posed.as_dmat3().inverse()).as_mat3();
        for vertex in corners.map(|own| own as usize) {
            all[vertex] = (unpose * direction(vertex)).try_normalize().unwrap_or(all[vertex]);
        }
    }
    all
}

struct Primitive<'a> {
    json: Value,
    data: &'a Data<'a>,
    stored: Attributes<'a>,
    numbering: Numbering,
}

impl Primitive<'_> {
    /// A new accessor with an element for each new vertex.
    fn copy(&self, package: &mut Package, name: &str, accessor: usize) -> Outcome<usize> {
        let typed = get(&self.data.root.accessors, accessor, "accessor")?;
        let values = self.stored.decode::<f64, 4>(name, accessor, 0.0, |stored| stored)?;
        let damaged = || format!("accessor {accessor} is no list of vectors for its primitive; export it again");
        let (Valid(kind), Valid(shape)) = (typed.component_type, typed.type_) else { return Err(damaged()) };
        let (stride, mut bytes) = ((kind.0.size() * shape.multiplicity()).next_multiple_of(4), Vec::new());
        for &origin in &self.numbering.origins {
            let components = values.get(origin as usize).and_then(|own| own.get(..shape.multiplicity()));
            components.ok_or_else(damaged)?.iter().for_each(|&value| push_component(&mut bytes, value, kind.0));
            bytes.resize(bytes.len().next_multiple_of(stride), 0);
        }
        let mut copy = package.json["accessors"][accessor].clone();
        copy.as_object_mut().into_iter().for_each(|own| own.retain(|key, _| key != "sparse" && key != "byteOffset"));
        copy["bufferView"] = package.view(&bytes, Target::Vertices(stride)).into();
        copy["count"] = self.numbering.origins.len().into();
        Ok(package.push_once("accessors", copy))
    }

    /// Writes its attributes, its morph targets and its triangles again, with the copies of vertices.
    fn split(&mut self, package: &mut Package) -> Outcome<()> {
        let mut json = self.json.take();
        let targets = (0..items(&json["targets"]).len()).map(|number| format!("/targets/{number}"));
        for list in targets.chain(["/attributes".to_owned()]) {
            for (name, own) in json.pointer_mut(&list).and_then(Value::as_object_mut).into_iter().flatten() {
                let name = if list == "/attributes" { name } else { "" };
                *own = index(own).map(|accessor| self.copy(package, name, accessor)).transpose()?.into();
            }
        }
        (json["indices"], json["mode"]) = (package.indices(&self.numbering.indices).into(), 4.into());
        if let Some(extensions) = json.get_mut("extensions").and_then(Value::as_object_mut) {
            extensions.remove("KHR_draco_mesh_compression");
        }
        self.json = json;
        Ok(())
    }

    /// Other variants' normal maps need the tangents that it has, or those that a reader makes for them.
    fn takes_tangents(&self, are_new: bool) -> bool {
        mappings(&self.json).is_empty() && (are_new || self.json["attributes"].get("TANGENT").is_none())
    }

    /// For each morph target, how far it moves each stored vertex. They are read only if normals have to be made.
    fn moves(&self) -> Outcome<Vec<Vec<[f32; 3]>>> {
        let read = |accessor| self.data.floats(accessor);
        let targets = items(&self.json["targets"]).iter().filter(|_| self.json["attributes"].get("NORMAL").is_none());
        targets.map(|own| index(&own["POSITION"]).map_or(Ok(Vec::new()), read)).collect()
    }

    /// Tangents need normals, so a primitive that has none gets its flat ones, and so do its morph targets.
    fn set_tangents(
        &mut self,
        package: &mut Package,
        geometry: &Geometry,
        positions: &[Vec3],
        moves: &[Vec<[f32; 3]>],
    ) {
        let Numbering { places, origins, .. } = &self.numbering;
        let origin = |vertex: u32| origins[places[vertex as usize] as usize] as usize;
        let stored = |vertex: u32| positions[origin(vertex)];
        let normal = |vertex: usize| geometry.normals[vertex].normalize_or(Vec3::Y);
        let normals = unposed(geometry, stored, normal);
        for (target, moves) in moves.iter().enumerate() {
            let moved = |vertex| stored(vertex) + moves.get(origin(vertex)).copied().map_or(Vec3::ZERO, Vec3::from);
            let turns = unposed(geometry, moved, normal).into_iter().zip(&normals).map(|(to, from)| (to - from).into());
            self.json["targets"][target]["NORMAL"] = package.attribute(self.numbering.scatter(turns, [0.0; 3])).into();
        }
        let along = unposed(geometry, stored, |vertex| geometry.tangents[vertex].truncate());
        let tangents = (0..along.len()).map(|at| unit_tangent(along[at].extend(geometry.tangents[at].w), normals[at]));
        let tangents = self.numbering.scatter(tangents, (Vec4::X + Vec4::W).to_array());
        self.json["attributes"]["TANGENT"] = package.attribute(tangents).into();
        if self.json["attributes"].get("NORMAL").is_none() {
            let normals = self.numbering.scatter(normals, Vec3::Y);
            self.json["attributes"]["NORMAL"] = package.attribute(normals.iter().map(Vec3::to_array)).into();
        }
        let targets = self.json.get_mut("targets").and_then(Value::as_array_mut).into_iter().flatten();
        // A target must keep some attribute.
        targets.filter_map(Value::as_object_mut).filter(|own| own.len() > 1).for_each(|own| _ = own.remove("TANGENT"));
    }
}

/// The first set of UVs that no primitive has which may wear the material at this index.
fn free_uv_set(document: &Value, material: Option<usize>) -> usize {
    let primitives = items(&document["meshes"]).iter().flat_map(|own| items(&own["primitives"]));
    let wears = |own: &&Value| mappings(own).iter().chain([*own]).any(|user| index(&user["material"]) == material);
    let sets = |own: &Value| (0..).take_while(|set| own["attributes"].get(format!("TEXCOORD_{set}")).is_some()).count();
    primitives.filter(wears).map(sets).max().unwrap_or(0)
}

/// Returns the document's materials with their new UV sets. Afterwards the `sources` of each part that changed are its
/// vertices' new numbers.
pub fn cut(
    package: &mut Package,
    source: &GltfSource,
    mesh: &mut Mesh,
    baked: &[Baked],
) -> Outcome<Vec<SourceMaterial>> {
    let mut materials = source.materials.clone();
    if baked.iter().all(|own| own.additions.is_none()) {
        return Ok(materials);
    }
    for (material, own) in materials.iter_mut().zip(baked) {
        if let Some(Additions { uv_set: Some(set), .. }) = own.additions {
            material.uv_sets[set] = free_uv_set(&package.json, material.index);
        }
    }
    let root = document::parse(&source.text, &mut Vec::new())?.root;
    let (data, mut done) = (Data::new(&root, (&source.buffers).into())?, HashSet::new());
    // Where nodes deform one primitive in several ways, the first stands for all.
    for (part, place) in mesh.parts.iter_mut().zip(&source.parts).filter(|(_, place)| done.insert(**place)) {
        let Some(additions) = baked[part.material].additions else { continue };
        let stored = Attributes::new(&root.meshes[place.mesh].primitives[place.primitive], &data)?;
        let (geometry, positions) = (Arc::make_mut(&mut part.geometry), stored.read::<Vec3, 3>("POSITION")?);
        let numbering = Numbering::new(geometry, positions.len(), &stored.triangles(positions.len())?);
        let json = package.json["meshes"][place.mesh]["primitives"][place.primitive].clone();
        let mut primitive = Primitive { json, data: &data, stored, numbering };
        let moves = primitive.moves()?;
        if primitive.numbering.origins.len() > positions.len() {
            primitive.split(package)?;
        }
        if let Some(set) = additions.uv_set {
            let (uvs, last) = (geometry.uvs[set].iter().map(|uv| uv.to_array()), materials[part.material].uv_sets[set]);
            let attributes = &mut primitive.json["attributes"];
            // Numbered attributes must count from 0.
            for name in (0..last).map(|earlier| format!("TEXCOORD_{earlier}")) {
                if attributes.get(&name).is_none() {
                    attributes[name] = package.attribute(primitive.numbering.scatter([], [0.0; 2])).into();
                }
            }
            attributes[format!("TEXCOORD_{last}")] =
                package.attribute(primitive.numbering.scatter(uvs, [0.0; 2])).into();
        }
        if !geometry.tangents.is_empty() && primitive.takes_tangents(additions.tangents) {
            primitive.set_tangents(package, geometry, &positions, &moves);
        }
        package.json["meshes"][place.mesh]["primitives"][place.primitive] = primitive.json;
        geometry.sources = primitive.numbering.places;
    }
    Ok(materials)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_go_at_the_end_and_a_triangle_that_is_hidden_or_was_turned_over_stays_as_it_is_stored() {
        let (sources, indices) = (vec![2, 1, 0, 2, 3, 1], vec![2, 1, 0, 3, 4, 5]);
        let geometry = Geometry { positions: vec![Vec3::ZERO; 6], sources, indices, ..Geometry::default() };
        let numbering = Numbering::new(&geometry, 5, &[0, 1, 2, 4, 4, 0, 2, 1, 3]);
        assert_eq!(numbering.origins, [0, 1, 2, 3, 4, 2, 1]);
        assert_eq!(numbering.indices, [0, 1, 2, 4, 4, 0, 5, 6, 3]);
    }
}
