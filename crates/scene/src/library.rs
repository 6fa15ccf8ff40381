//! The user's own glazes: a folder of material files, each with a thumbnail, which are named as presets are.

use std::path::PathBuf;

use crate::{Error, Material, MaterialFile, builtin, files};

const LONGEST_NAME: usize = 64;

/// `celadon/glazes` in the user's data folder.
pub fn folder() -> PathBuf {
    platform::disk::data_folder().join("glazes")
}

/// The glazes that are there, each with its material file, in the order of their names.
pub fn glazes() -> Vec<(String, PathBuf)> {
    let paths = platform::disk::list(&folder()).into_iter();
    let named = |path: PathBuf| Some((builtin::slug(path.file_stem()?.to_str()?), path));
    let mut glazes: Vec<_> = paths.filter(|path| files::extension(path) == "toml").filter_map(named).collect();
    glazes.sort();
    glazes
}

/// The material file of the glaze of this name, which may be spelt as freely as a preset's.
pub fn find(name: &str) -> Option<PathBuf> {
    glazes().into_iter().find(|(own, _)| *own == builtin::slug(name)).map(|(_, path)| path)
}

/// Says that there is no preset or glaze of this name, and which there are.
pub fn unknown(name: &str) -> String {
    let presets = builtin::presets().map(|(name, _)| name.to_owned());
    let known: Vec<String> = presets.chain(glazes().into_iter().map(|(name, _)| name)).collect();
    format!("there is no built-in material `{name}`; name a file, or one of {}", known.join(", "))
}

/// Where a glaze of this name is saved, or why the name will not do.
pub fn place(name: &str) -> Result<PathBuf, String> {
    let slug = builtin::slug(name.trim());
    if !(1..=LONGEST_NAME).contains(&slug.chars().count())
        || slug.starts_with('-')
        || !slug.chars().all(|c| c.is_alphanumeric() || c == '-')
    {
        return Err(format!("use up to {LONGEST_NAME} letters, digits, spaces and hyphens, and no hyphen first"));
    }
    if builtin::preset(&slug).is_some() {
        return Err(format!("`{slug}` is a preset; choose another name"));
    }
    Ok(find(&slug).unwrap_or_else(|| folder().join(format!("{slug}.toml"))))
}

/// Saves a glaze with copies of its pictures and of its zones' materials, so that it needs no other file. Returns its
/// material file.
pub fn save(name: &str, material: &Material) -> Result<PathBuf, Error> {
    let path = place(name).map_err(Error::at(&folder()))?;
    platform::disk::make_folder(&folder())
        .map_err(|error| Error::at(&folder())(format!("cannot be made ({error}); check its permissions")))?;
    let mut material = material.clone();
    material.forget_sources();
    let mut copies = std::collections::HashMap::new();
    for texture in material.textures_mut() {
        texture.image = copies.entry(texture.image.id()).or_insert_with(|| texture.image.detached()).clone();
    }
    MaterialFile { whole: Some(material), ..MaterialFile::default() }.save(&path).map(|_| path)
}
