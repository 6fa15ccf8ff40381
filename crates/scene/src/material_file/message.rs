//! A material file as a message between strangers, which names no file on either one's disk.

use std::path::Path;
use std::sync::Arc;

use serde_json::Value;

use super::format::MaterialFile;
use super::json::{json, values_of};
use super::{merge, newlines, write};
use crate::{Error, Image, Input, Material, Mesh, Slot, builtin, files};

/// A mesh's own pictures have names that start with this.
const OWN: &str = "own-";

/// The pictures of a mesh's own materials, each once.
fn pictures(mesh: &Mesh) -> Vec<&Arc<Image>> {
    let mut seen = std::collections::HashSet::new();
    let all = mesh.materials.iter().flat_map(|(_, own)| own.textures()).map(|texture| &texture.image);
    all.filter(|image| seen.insert(image.id())).collect()
}

/// Gives each input that reads any other picture its mean, and returns whether there was one.
fn keep_only(known: &[&Arc<Image>], material: &mut Material) -> bool {
    let flatten = |slot: Slot, input: &mut Input| {
        let is_lost = input.textures().any(|texture| known.iter().all(|own| own.id() != texture.image.id()));
        if is_lost {
            *input = if slot.is_vector() { slot.default_value() } else { input.mean(slot) }.into();
        }
        is_lost
    };
    let mut has_lost = material.inputs_mut().fold(false, |any, (slot, input)| flatten(slot, input) | any);
    let count = material.zones.len();
    material.zones.retain(|zone| !flatten(crate::Extent::MASK, &mut zone.extent.mask.clone()));
    for zone in &mut material.zones {
        has_lost |= keep_only(known, &mut zone.glaze.material);
    }
    has_lost || material.zones.len() < count
}

impl MaterialFile {
    /// Its text for someone who has `mesh` and nothing else, and whether a picture had to be left out.
    pub fn message(mut self, mesh: &Mesh) -> Result<(String, bool), String> {
        let (known, mut has_lost) = (pictures(mesh), false);
        self.objects.iter_mut().filter_map(|object| object.glaze.as_mut()).for_each(|glaze| glaze.source = None);
        for material in self.materials_mut() {
            material.check()?;
            material.forget_sources();
            has_lost |= keep_only(&known, material);
        }
        let name = |image: &Image| {
            let number = known.iter().position(|own| own.id() == image.id()).unwrap_or_default();
            format!("{OWN}{number}.{}", image.encode().map_or("png", |(_, extension)| extension))
        };
        Ok((merge::merge("", None, &write::document(&self, Path::new("."), &name)), has_lost))
    }

    /// Fails if a message names anything but what is built in and its mesh's own pictures. Returns those pictures' names.
    pub fn check_message(text: &str) -> Result<Vec<String>, String> {
        let document: toml_edit::DocumentMut =
            newlines(text).parse().map_err(|error: toml_edit::TomlError| error.message().to_owned())?;
        let json = json(document.as_item());
        let check = |key: &str, is_allowed: &dyn Fn(&str) -> bool| {
            // A table is a material in place, and so is a list of tables.
            let is_table =
                |own: &Value| own.is_object() || own.as_array().is_some_and(|all| all.iter().all(Value::is_object));
            let mut named = values_of(&json, key).into_iter().filter(|own| !is_table(own));
            match named.find(|own| !own.as_str().is_some_and(is_allowed)) {
                Some(_) => Err(format!("its `{key}` names something that is not built in")),
                None => Ok(()),
            }
        };
        check("texture", &|name| {
            name.starts_with(OWN) && name.chars().all(|c| c.is_ascii_alphanumeric() || "-.".contains(c))
        })?;
        ["material", "coat"]
            .into_iter()
            .try_for_each(|key| check(key, &|name| files::is_bare(name.as_ref()) && builtin::preset(name).is_some()))?;
        ["mesh", "shape"].into_iter().try_for_each(|key| check(key, &|name| builtin::SHAPES.contains(&name)))?;
        check("env", &|name| builtin::ENVIRONMENTS.contains(&name))?;
        Ok(values_of(&json, "texture").into_iter().filter_map(Value::as_str).map(String::from).collect())
    }

    /// Writes those of a mesh's own pictures that have these names into the folder that a message is read in.
    pub fn supply_message(names: &[String], mesh: &Mesh, folder: &Path) -> Result<(), Error> {
        for (number, image) in pictures(mesh).into_iter().enumerate() {
            if let Some(name) = names.iter().find(|name| name.starts_with(&format!("{OWN}{number}."))) {
                files::write_atomically(&folder.join(name), &image.encode().map_err(Error::at(folder))?.0)?;
            }
        }
        Ok(())
    }
}
