//! The attributes that an edited material needs on its primitives.

use std::collections::{HashMap, HashSet};

use glam::{DVec4, Vec4};
use serde_json::Value;

use super::baked::{Baked, PerVertex};
use super::package::Package;
use crate::gltf_file::exact::OWN_COLORS;
use crate::gltf_file::json::{index, items};
use crate::gltf_file::source::SourcePart;
use crate::{Material, Mesh, limits};

const COLORS: &str = "COLOR_0";
/// No more sets of coordinates than this are made up for a texture that names one that is missing.
const MOST_UV_SETS: usize = 8;

/// Each holds four inputs.
pub fn attribute_name(number: usize) -> String {
    format!("_CELADON_{number}")
}

/// An edited material.
pub struct Outfit<'a> {
    pub material: &'a Material,
    pub baked: &'a Baked,
    /// What becomes its primitives' `COLOR_0`.
    pub colors: Option<&'a PerVertex<Vec4>>,
    /// Whether their own `COLOR_0` must stay, for other variants' sake.
    pub keeps_colors: bool,
    /// Whether an earlier export put `COLOR_0` on its primitives.
    pub had_baked_colors: bool,
    /// How many sets of coordinates its textures need.
    pub uv_sets: usize,
}

/// The materials that a primitive has in the document's variants.
pub fn mappings(primitive: &Value) -> &[Value] {
    items(&primitive["extensions"]["KHR_materials_variants"]["mappings"])
}

/// The mesh's materials that take turns with others on some primitive.
pub fn in_variants(package: &Package, mesh: &Mesh, places: &[SourcePart]) -> HashSet<usize> {
    let Some(source) = &mesh.gltf else { return HashSet::new() };
    let meshes = &package.json["meshes"];
    let primitives = items(meshes).iter().flat_map(|own| items(&own["primitives"]));
    let mapped: HashSet<usize> = primitives.flat_map(mappings).filter_map(|own| index(&own["material"])).collect();
    let takes_turns = |(part, place): &(&crate::Part, &SourcePart)| {
        !mappings(&meshes[place.mesh]["primitives"][place.primitive]).is_empty()
            || source.materials[part.material].index.is_some_and(|own| mapped.contains(&own))
    };
    mesh.parts.iter().zip(places).filter(takes_turns).map(|(part, _)| part.material).collect()
}

fn mean<'a>(colors: impl Iterator<Item = &'a Vec4>) -> Vec4 {
    let (sum, count) = colors.fold((DVec4::ZERO, 0.0), |(sum, count), color| (sum + color.as_dvec4(), count + 1.0));
    if count > 0.0 { (sum / count).as_vec4() } else { Vec4::ONE }
}

/// The factor on a base colour that makes the mesh's own vertex colours, on average, those that the material needs.
pub fn mean_tint(mesh: &Mesh, number: usize, material: &Material, baked: &Baked) -> Vec4 {
    let own = mean(mesh.parts.iter().filter(|part| part.material == number).flat_map(|part| &part.geometry.colors));
    let needed = match &baked.colors {
        Some(colors) => mean(colors.values().flatten()),
        None if material.vertex_colors => return Vec4::ONE,
        None => Vec4::ONE,
    };
    needed / own.max(Vec4::splat(1e-4))
}

struct Primitive<'a> {
    json: Value,
    count: usize,
    /// If it is shown: its part's index, and which of the primitive's vertices each of that part's is.
    part: Option<(usize, &'a [u32])>,
}

impl Primitive<'_> {
    /// With no new name, the attribute goes. Its morph targets follow it.
    fn rename(&mut self, from: &str, to: Option<&str>) {
        let targets = (0..items(&self.json["targets"]).len()).map(|number| format!("/targets/{number}"));
        for list in
            targets.chain(["/attributes", "/extensions/KHR_draco_mesh_compression/attributes"].map(String::from))
        {
            if let Some(attributes) = self.json.pointer_mut(&list).and_then(Value::as_object_mut) {
                let moved = attributes.remove(from);
                attributes.extend(to.map(String::from).zip(moved));
            }
        }
    }

    /// In the primitive's own order. What is not shown was not baked, and gets `otherwise`.
    fn gather<T: Copy>(&self, baked: &PerVertex<T>, otherwise: T) -> Vec<T> {
        let mut values = vec![otherwise; self.count];
        let Some((own, sources)) = self.part.and_then(|(part, sources)| Some((baked.get(&part)?, sources))) else {
            return values;
        };
        for (vertex, &value) in own.iter().enumerate() {
            let place = sources.get(vertex).map_or(vertex, |&source| source as usize);
            values.get_mut(place).into_iter().for_each(|place| *place = value);
        }
        values
    }

    fn has(&self, name: &str) -> bool {
        self.json["attributes"].get(name).is_some()
    }

    fn set<const N: usize>(&mut self, package: &mut Package, name: &str, values: impl IntoIterator<Item = [f32; N]>) {
        self.json["attributes"][name] = package.attribute(values).into();
    }

    /// Takes off what an earlier export put on.
    fn undress(&mut self, had_baked_colors: bool) {
        (0..limits::COATS * 2).for_each(|number| self.rename(&attribute_name(number), None));
        if had_baked_colors {
            self.rename(COLORS, None);
        }
        self.rename(OWN_COLORS, Some(COLORS));
    }

    fn wear(&mut self, package: &mut Package, outfit: &Outfit) {
        let Outfit { material, baked, colors, keeps_colors, had_baked_colors, .. } = outfit;
        self.undress(*had_baked_colors);
        let is_moved = self.has(COLORS) && !keeps_colors && (colors.is_some() || !material.vertex_colors);
        if is_moved {
            self.rename(COLORS, Some(OWN_COLORS));
        } else if self.has(COLORS) && baked.whole.is_some() {
            // The material with the zones looks for them there, since other regions may have baked theirs.
            self.json["attributes"][OWN_COLORS] = self.json["attributes"][COLORS].clone();
        }
        // Numbered attributes must count from 0.
        let leaves_gap = is_moved && self.has("COLOR_1");
        match colors {
            Some(colors) => self.set(package, COLORS, self.gather(colors, Vec4::ONE).iter().map(Vec4::to_array)),
            None if leaves_gap => self.set(package, COLORS, vec![[1.0; 4]; self.count]),
            None => {}
        }
        let inputs = baked.portable.as_ref().map_or(&[][..], |portable| &portable.in_vertices);
        for (number, inputs) in inputs.chunks(4).enumerate() {
            let columns: Vec<Vec<f32>> = inputs.iter().map(|(_, values)| self.gather(values, 0.5)).collect();
            let row = |vertex: usize| [0, 1, 2, 3].map(|column| columns.get(column).map_or(0.0, |own| own[vertex]));
            self.set(package, &attribute_name(number), (0..self.count).map(row));
        }
    }
}

/// `outfits` are by their index in the document.
pub fn dress(package: &mut Package, mesh: &Mesh, places: &[SourcePart], outfits: &HashMap<usize, Outfit>) {
    // Where nodes deform one primitive in several ways, the first stands for all.
    let parts: HashMap<SourcePart, usize> = places.iter().copied().zip(0..places.len()).rev().collect();
    let meshes = items(&package.json["meshes"]).iter().map(|own| items(&own["primitives"]).len()).enumerate();
    let all: Vec<SourcePart> =
        meshes.flat_map(|(mesh, count)| (0..count).map(move |primitive| SourcePart { mesh, primitive })).collect();
    for place in all {
        let json = package.json["meshes"][place.mesh]["primitives"][place.primitive].clone();
        let positions = index(&json["attributes"]["POSITION"]).map(|own| &package.json["accessors"][own]["count"]);
        let count = positions.and_then(index).filter(|count| (1..=3 * limits::TRIANGLES).contains(count));
        let Some(count) = count else { continue };
        let outfit = |user: &Value| outfits.get(&index(&user["material"])?);
        let uv_sets =
            mappings(&json).iter().chain([&json]).filter_map(outfit).map(|own| own.uv_sets).max().unwrap_or(0);
        let worn = outfit(&json);
        let sources = |part: usize| if mesh.gltf.is_some() { &mesh.parts[part].geometry.sources[..] } else { &[] };
        let mut primitive = Primitive { json, count, part: parts.get(&place).map(|&part| (part, sources(part))) };
        for name in (0..uv_sets.min(MOST_UV_SETS)).map(|set| format!("TEXCOORD_{set}")) {
            if !primitive.has(&name) {
                primitive.set(package, &name, vec![[0.0; 2]; count]);
            }
        }
        if let Some(outfit) = worn {
            primitive.wear(package, outfit);
        }
        package.json["meshes"][place.mesh]["primitives"][place.primitive] = primitive.json;
    }
}
