//! Material files. `docs/materials.md` describes the format.

mod draft;
pub(crate) mod format;
pub(crate) mod json;
mod merge;
mod read;
mod staging;
mod write;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use self::draft::Draft;
pub use self::format::MaterialFile;
use self::json::{json, values_of};
use self::read::Images;
pub use self::staging::{Setting, Staging};
use crate::{Error, Image, Material, Mesh, Origin, files};

/// A material file as it was just read.
pub struct Reading {
    /// What it says.
    pub file: MaterialFile,
    /// Its text.
    pub text: String,
    /// What an earlier text said, with the same pictures, so that a material that is unchanged is equal in both.
    pub before: Option<MaterialFile>,
}

impl MaterialFile {
    /// Reads a file and its textures.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::reread(path, None).map(|reading| reading.file)
    }

    /// Reads a file whose text was `earlier` when it was last read or written.
    pub fn reread(path: &Path, earlier: Option<&str>) -> Result<Reading, Error> {
        let (text, images) = (files::read_text(path)?, Images::new(files::folder(path)));
        let file = read::read(&newlines(&text), &images).map_err(Error::at(path))?;
        let before = earlier.and_then(|earlier| read::read(&newlines(earlier), &images).ok());
        Ok(Reading { file, text, before })
    }

    /// The `[scene]` table alone, with no picture read.
    pub fn read_scene(path: &Path) -> Result<Staging, Error> {
        read::scene_alone(&newlines(&files::read_text(path)?), files::folder(path)).map_err(Error::at(path))
    }

    /// Where the pictures that a file names should be, even if it has mistakes or they are missing.
    pub fn pictures_named(path: &Path) -> Vec<PathBuf> {
        let document = files::read_text(path).ok().and_then(|text| newlines(&text).parse().ok());
        let json = document.map(|document: toml_edit::DocumentMut| json(document.as_item())).unwrap_or_default();
        let references = values_of(&json, "texture").into_iter().filter_map(serde_json::Value::as_str);
        references.map(|reference| files::beside(files::folder(path), reference)).collect()
    }

    pub(crate) fn parse(text: &str, folder: &Path) -> Result<Self, String> {
        read::read(&newlines(text), &Images::new(folder))
    }

    /// The mesh's materials, with this file's in their place.
    pub fn materials_for(&self, mesh: &Mesh) -> Vec<Material> {
        let assigned =
            |(name, own): &(String, Material)| self.named.get(name).or(self.whole.as_ref()).unwrap_or(own).clone();
        mesh.materials.iter().map(assigned).collect()
    }

    /// A warning for each name that the mesh does not have.
    pub fn unused(&self, mesh: &Mesh) -> Vec<String> {
        let names: Vec<&str> = mesh.materials.iter().map(|(name, _)| name.as_str()).collect();
        let unused = self.named.keys().filter(|name| !names.contains(&name.as_str()));
        unused.map(|name| format!("the mesh has no material named \"{name}\"; it has {names:?}")).collect()
    }

    /// The least change to this file that makes it give `mesh` the materials `assigned`.
    pub fn updated(&self, mesh: &Mesh, assigned: &[Material]) -> Self {
        let mut file = self.clone();
        let pairs = || mesh.materials.iter().zip(assigned);
        let mut unnamed = pairs().filter(|((name, _), _)| !self.named.contains_key(name)).map(|(_, assigned)| assigned);
        if let Some(first) = unnamed.next()
            && (self.whole.is_some() || self.named.is_empty())
            && unnamed.all(|other| other == first)
        {
            file.whole = Some(first.clone());
        }
        for ((name, own), assigned) in pairs() {
            if self.named.contains_key(name) || assigned != file.whole.as_ref().unwrap_or(own) {
                file.named.insert(name.clone(), assigned.clone());
            }
        }
        file
    }

    /// Writes the file in one step. The comments and layout of a file already at `path` are kept, and embedded
    /// pictures are written beside it. Returns the file's new text.
    pub fn save(&self, path: &Path) -> Result<String, Error> {
        self.whole.iter().chain(self.named.values()).try_for_each(Material::check).map_err(Error::at(path))?;
        let document = self.placed(path, &mut BTreeMap::new())?;
        let earlier = if path.exists() { files::read_text(path)? } else { String::new() };
        let folder = files::folder(path);
        let said = Self::parse(&earlier, folder).ok().map(|said| said.document(folder));
        let text = merge::merge(&newlines(&earlier), said.as_deref(), &document);
        let text = if earlier.contains("\r\n") { text.replace('\n', "\r\n") } else { text };
        files::write_atomically(path, text.as_bytes()).map(|()| text)
    }

    /// The file as it is to be written at `path`. `references` has the name there of each picture placed so far.
    fn placed(&self, path: &Path, references: &mut BTreeMap<u64, String>) -> Result<toml_edit::DocumentMut, Error> {
        let textures = self.whole.iter().chain(self.named.values()).flat_map(Material::textures);
        for image in textures.map(|texture| &texture.image) {
            if let std::collections::btree_map::Entry::Vacant(entry) = references.entry(image.id()) {
                entry.insert(place(image, path)?);
            }
        }
        Ok(write::document(self, files::folder(path), &|image| references[&image.id()].clone()))
    }

    /// The file with every default filled in. Textures are named as a file in `folder` would name them.
    pub fn to_json(&self, folder: &Path) -> serde_json::Value {
        json(self.document(folder).as_item())
    }

    fn document(&self, folder: &Path) -> toml_edit::DocumentMut {
        write::document(self, folder, &|image| match &image.origin {
            Origin::File(path) => files::reference(folder, path),
            Origin::Embedded { name, .. } => name.clone(),
        })
    }
}

fn newlines(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// How the material file at `path` refers to a picture, which is written beside it if it has no file yet.
fn place(image: &Image, path: &Path) -> Result<String, Error> {
    let folder = files::folder(path);
    if let Origin::File(file) = &image.origin {
        return Ok(files::reference(folder, file));
    }
    let (bytes, extension) = image.encode().map_err(Error::at(path))?;
    let safe: String = image.name().chars().take(48).map(|c| if c.is_alphanumeric() { c } else { '-' }).collect();
    let stem = format!("{}-{safe}", path.file_stem().unwrap_or_default().to_string_lossy());
    let mut name = format!("{stem}.{extension}");
    // Another picture of the same name is never overwritten.
    for attempt in 2.. {
        match std::fs::read(folder.join(&name)) {
            Ok(there) if there == bytes => break,
            Ok(_) => name = format!("{stem}-{attempt}.{extension}"),
            Err(_) => return files::write_atomically(&folder.join(&name), &bytes).map(|()| name),
        }
    }
    Ok(name)
}
