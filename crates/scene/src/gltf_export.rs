//! Writing a mesh in its materials as glTF 2.0. `docs/gltf.md` describes the result.
//!
//! What takes shading to work out comes in as [`Baked`]. A mesh from a glTF starts from that whole document, and only
//! adds to its lists, so that every index in what is not understood here stays right.

pub(crate) mod baked;
mod compress;
mod exact;
mod geometry;
pub(crate) mod json;
mod lamps;
mod leftovers;
mod mend;
mod package;
mod pictures;
mod plain;
mod prune;
mod seams;
mod settings;
mod vertices;

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use glam::Vec4;
use serde_json::json;

pub use self::baked::{Additions, Baked, PerVertex, Portable};
pub use self::compress::compressed;
use self::package::Package;
use self::pictures::{Pictures, Textures};
pub use self::plain::{Anisotropy, Iridescence, Plain, Scaled};
pub use self::settings::{Format, Settings};
use self::vertices::Outfit;
use crate::error::{Outcome, warn};
use crate::gltf_file::exact::{BAKED_UVS, has_baked_colors};
use crate::gltf_file::json::{EXTENSION, index, items};
use crate::gltf_file::source::{SourceMaterial, SourcePart};
use crate::{Blend, Error, Lamp, Material, Mesh, Up, files};

/// What the file may end in.
pub const EXTENSIONS: [&str; 2] = ["glb", "gltf"];

/// Whether the mesh's material of this number is in its glTF as it is in `material`.
pub fn is_kept(mesh: &Mesh, number: usize, material: &Material) -> bool {
    let is_in_file = mesh.gltf.as_ref().is_some_and(|source| source.materials[number].index.is_some());
    is_in_file && mesh.materials[number].1 == *material
}

/// Our extension for a material that has no texture, with another as its `baked` form.
pub fn extension_of(material: &Material, portable: Material) -> Result<serde_json::Value, String> {
    let mut package = Package::new();
    let mut pictures = Pictures::new(&package, false);
    let portable =
        (portable != *material).then(|| Portable { material: portable, coloring: None, in_vertices: vec![] });
    let baked = Baked { portable, ..Baked::default() };
    exact::write(material, &baked, false, &mut Textures::new(&mut package, &mut pictures, [0, 1]))
}

struct Writer<'a> {
    mesh: &'a Mesh,
    package: Package,
    pictures: Pictures,
    /// The materials of the primitives that have no tangents.
    without_tangents: HashSet<usize>,
    /// The mesh's materials whose primitives have other variants too, which share their vertex colours.
    in_variants: HashSet<usize>,
    warnings: Vec<String>,
}

impl Writer<'_> {
    /// Adds a material that has zones, which only its regions refer to. Returns its index.
    fn whole(&mut self, (name, material): &(String, Material)) -> Outcome<usize> {
        let mut textures = Textures::new(&mut self.package, &mut self.pictures, [0, 1]);
        let extension = exact::write(material, &Baked::default(), true, &mut textures)?;
        let mut written =
            json!({ "name": name, "doubleSided": material.double_sided, "extensions": { EXTENSION: extension } });
        match material.blend {
            Blend::Opaque => {}
            Blend::Blend => written["alphaMode"] = "BLEND".into(),
            Blend::Mask => {
                (written["alphaMode"], written["alphaCutoff"]) = ("MASK".into(), json::number(material.cutoff.max(0.0)))
            }
        }
        Ok(self.package.push("materials", written))
    }

    /// Notes on each material, by its index in the document, the object that wears it and what it is a region of.
    fn relate(&mut self, baked: &[Baked], indices: &[usize]) -> Outcome<()> {
        let mut wholes = HashMap::new();
        for (number, body) in self.mesh.bodies().into_iter().enumerate() {
            for (own, &index) in body.materials.clone().map(|material| (&baked[material], &indices[material])) {
                let mut related = vec![index];
                if let Some(whole) = &own.whole {
                    if let Entry::Vacant(new) = wholes.entry(Arc::as_ptr(whole)) {
                        new.insert(self.whole(whole)?);
                    }
                    related.push(wholes[&Arc::as_ptr(whole)]);
                    self.package.json["materials"][index]["extensions"][EXTENSION]["regionOf"] = related[1].into();
                    if own.hides_additions() {
                        self.package.json["materials"][related[1]]["extensions"][EXTENSION][BAKED_UVS] = true.into();
                    }
                }
                for index in related.into_iter().filter(|_| !self.mesh.members.is_empty()) {
                    let extensions = self.package.json["materials"][index].get_mut("extensions");
                    if let Some(extension) = extensions.and_then(|all| all.get_mut(EXTENSION)?.as_object_mut()) {
                        extension
                            .insert("object".into(), json!({ "number": number, "turn": json::number(body.turn()) }));
                    }
                }
            }
        }
        Ok(())
    }

    /// Returns its index, and what its primitives need if anything changed.
    fn material<'a>(
        &mut self,
        number: usize,
        material: &'a Material,
        source: SourceMaterial,
        baked: &'a Baked,
    ) -> Outcome<(usize, Option<Outfit<'a>>)> {
        let (name, before) = &self.mesh.materials[number];
        let index = source.index.unwrap_or_else(|| self.package.push("materials", json!({ "name": name })));
        let mut written = self.package.json["materials"][index].clone();
        if !written.is_object() || written.get("extensions").is_some_and(|own| !own.is_object()) {
            return Err(format!("the material \"{name}\" is not valid glTF; export the mesh again"));
        }
        // The colours of specular-glossiness are converted as they are read, and unlit is not meant to be lit.
        let is_complete = [EXTENSION, "KHR_materials_unlit", "KHR_materials_pbrSpecularGlossiness"]
            .iter()
            .any(|name| written["extensions"].get(name).is_some());
        if baked.plain.is_none() && is_complete {
            return Ok((index, None));
        }
        let had_baked_colors = has_baked_colors(&written);
        let lacks_tangents = baked.plain.is_some() || self.without_tangents.contains(&index);
        let mut textures = Textures::new(&mut self.package, &mut self.pictures, source.uv_sets);
        let (keeps_surface, keeps_colors) =
            (leftovers::keeps_surface(before, material), self.in_variants.contains(&number));
        let colors = baked.colors.as_ref().filter(|_| !keeps_colors);
        if let Some(plain) = &baked.plain {
            let tint = if keeps_colors { vertices::mean_tint(self.mesh, number, material, baked) } else { Vec4::ONE };
            if tint != Vec4::ONE {
                let cause = "its variants share their vertex colours, so other viewers show only its mean colour";
                warn(&mut self.warnings, format!("\"{name}\": {cause}"));
            }
            plain.write(material, tint, &mut written, &mut textures)?;
            for lobe in leftovers::drop_lobes(&mut written, material, keeps_surface) {
                warn(&mut self.warnings, format!("\"{name}\": {lobe} is left out, since its surface was replaced"));
            }
        }
        if lacks_tangents {
            mend::tangent_space(
                &mut written,
                self.without_tangents.contains(&index) || source.index.is_none() && self.mesh.gltf.is_some(),
                &mut textures,
            )?;
        }
        written["extensions"][EXTENSION] = exact::write(material, baked, colors.is_some(), &mut textures)?;
        let outfit = Outfit { material, baked, colors, keeps_colors, had_baked_colors, uv_sets: textures.sets_used };
        self.package.json["materials"][index] = written;
        if baked.plain.is_some() {
            leftovers::drop_animations(&mut self.package.json, index, keeps_surface, &mut self.warnings);
        }
        Ok((index, baked.plain.is_some().then_some(outfit)))
    }

    fn dress(
        &mut self,
        assigned: &[Material],
        baked: &[Baked],
        sources: &[SourceMaterial],
        places: &[SourcePart],
    ) -> Outcome<()> {
        let (mut indices, mut outfits) = (Vec::new(), HashMap::new());
        for (number, (material, baked)) in assigned.iter().zip(baked).enumerate() {
            let (index, outfit) = self.material(number, material, sources[number], baked)?;
            indices.push(index);
            outfits.extend(outfit.map(|outfit| (index, outfit)));
        }
        self.relate(baked, &indices)?;
        // Where a variant is worn, it becomes the default.
        for (part, place) in self.mesh.parts.iter().zip(places) {
            self.package.json["meshes"][place.mesh]["primitives"][place.primitive]["material"] =
                indices[part.material].into();
        }
        vertices::dress(&mut self.package, self.mesh, places, &outfits);
        Ok(())
    }
}

/// Writes one file, in one step, and returns warnings. `up` is the axis that the mesh's own file was taken to have up.
/// These `lamps` are written beside the mesh's own.
pub fn write(
    path: &Path,
    mut mesh: Mesh,
    up: Up,
    assigned: &[Material],
    baked: &[Baked],
    lamps: &[Lamp],
    settings: Settings,
) -> Result<Vec<String>, Error> {
    let mut encode = || {
        let mut warnings = Vec::new();
        let (mut package, places, sources) = match mesh.gltf.clone() {
            Some(source) => {
                let mut package = Package::open(&source, &mut warnings)?;
                let materials = seams::cut(&mut package, &source, &mut mesh, baked)?;
                mend::accessors(&mut package);
                geometry::stand_upright(&mut package, up);
                (package, source.parts.clone(), materials)
            }
            None => {
                let (package, places) = geometry::package(&mesh);
                (package, places, vec![SourceMaterial { index: None, uv_sets: [0, 1], object: None }; assigned.len()])
            }
        };
        if mesh.gltf.is_none() {
            lamps::add(&mut package, &mesh.lamps, &[], &mut warnings);
        }
        lamps::add(&mut package, lamps, &mesh.lamps, &mut warnings);
        let primitives = items(&package.json["meshes"]).iter().flat_map(|own| items(&own["primitives"]));
        let bare = primitives.filter(|own| own["attributes"].get("TANGENT").is_none());
        let without_tangents = bare.filter_map(|own| index(&own["material"])).collect();
        let pictures = Pictures::new(&package, settings.format == Format::Webp);
        let in_variants = vertices::in_variants(&package, &mesh, &places);
        let mut writer = Writer { mesh: &mesh, pictures, package, without_tangents, in_variants, warnings };
        writer.dress(assigned, baked, &sources, &places)?;
        if settings.prune {
            prune::prune(&mut writer.package, &mut writer.warnings);
        }
        Outcome::Ok((writer.package.encode(files::extension(path) == "glb")?, writer.warnings))
    };
    let (bytes, warnings) = encode().map_err(Error::at(path))?;
    files::write_atomically(path, &bytes).map(|()| warnings)
}
