//! Material files. `docs/materials.md` describes the format.

mod assign;
mod draft;
pub(crate) mod format;
pub(crate) mod json;
mod merge;
mod message;
mod read;
mod staging;
mod write;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use self::draft::Draft;
pub use self::format::MaterialFile;
use self::json::{json, values_of};
use self::read::Images;
pub use self::staging::{LAMPS_KEY, Setting, Staging};
use crate::{Error, Image, Lamp, Material, Origin, files};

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
        Self::reread(path, None, true).map(|reading| reading.file)
    }

    /// Reads a file whose text was `earlier` when it was last read or written. Without `takes_objects`, any
    /// `[[object]]` is passed over, and so is a `[[light]]` that has a mistake.
    pub fn reread(path: &Path, earlier: Option<&str>, takes_objects: bool) -> Result<Reading, Error> {
        let (text, images) = (files::read_text(path)?, Images::new(files::folder(path)));
        let file = read::read(&newlines(&text), &images, takes_objects).map_err(Error::at(path))?;
        let before = earlier.and_then(|earlier| read::read(&newlines(earlier), &images, takes_objects).ok());
        Ok(Reading { file, text, before })
    }

    /// The `[scene]` table and the lamps alone, with no picture read.
    pub fn read_scene(path: &Path) -> Result<Staging, Error> {
        read::scene_alone(&newlines(&files::read_text(path)?), files::folder(path)).map_err(Error::at(path))
    }

    /// Where the pictures, materials and objects' meshes that a file names should be, even if it has mistakes or they
    /// are missing.
    pub fn files_named(path: &Path) -> Vec<PathBuf> {
        let document = files::read_text(path).ok().and_then(|text| newlines(&text).parse().ok());
        let json = document.map(|document: toml_edit::DocumentMut| json(document.as_item())).unwrap_or_default();
        let others =
            [values_of(&json, "material"), values_of(&json, "coat"), values_of(&json["object"], "mesh")].concat();
        let others =
            others.into_iter().filter_map(serde_json::Value::as_str).filter(|own| !files::is_bare(own.as_ref()));
        let references = values_of(&json, "texture").into_iter().filter_map(serde_json::Value::as_str).chain(others);
        references.map(|reference| files::beside(files::folder(path), reference)).collect()
    }

    pub(crate) fn parse(text: &str, folder: &Path) -> Result<Self, String> {
        read::read(&newlines(text), &Images::new(folder), true)
    }

    /// Every material in it, with those of its objects.
    pub fn materials(&self) -> Vec<&Material> {
        let glazes = self.objects.iter().filter_map(|object| object.glaze.as_ref());
        self.whole
            .iter()
            .chain(self.named.values())
            .chain(glazes.flat_map(|glaze| glaze.material.materials()))
            .collect()
    }

    /// The same, to change.
    pub fn materials_mut(&mut self) -> Vec<&mut Material> {
        let glazes = self.objects.iter_mut().filter_map(|object| object.glaze.as_mut());
        let of_objects = glazes.flat_map(|glaze| glaze.material.materials_mut());
        self.whole.iter_mut().chain(self.named.values_mut()).chain(of_objects).collect()
    }

    /// The other material files that its zones and its objects name.
    pub fn glaze_files(&self) -> impl Iterator<Item = &Path> {
        let zones = self.materials().into_iter().flat_map(Material::zones_within).map(|zone| &zone.glaze.source);
        let objects = self.objects.iter().filter_map(|object| Some(&object.glaze.as_ref()?.source));
        zones.chain(objects).filter_map(|source| source.as_ref()?.path())
    }

    /// Writes the file in one step. The comments and layout of a file already at `path` are kept, and embedded
    /// pictures are written beside it. Returns the file's new text.
    pub fn save(&self, path: &Path) -> Result<String, Error> {
        self.whole.iter().chain(self.named.values()).try_for_each(Material::check).map_err(Error::at(path))?;
        let mut file = self.clone();
        // Over a file that a zone names, the zone would name itself.
        if self.glaze_files().any(|own| own == files::absolute(path)) {
            file.materials_mut().into_iter().for_each(Material::forget_sources);
            file.objects.iter_mut().filter_map(|object| object.glaze.as_mut()).for_each(|glaze| glaze.source = None);
        }
        let document = file.placed(path, &mut BTreeMap::new())?;
        let earlier = if platform::exists(path) { files::read_text(path)? } else { String::new() };
        let folder = files::folder(path);
        let said = Self::parse(&earlier, folder).ok().map(|said| said.document(folder));
        let text = merge::merge(&newlines(&earlier), said.as_deref(), &document);
        let text = if earlier.contains("\r\n") { text.replace('\n', "\r\n") } else { text };
        files::write_atomically(path, text.as_bytes()).map(|()| text)
    }

    /// The file as it is to be written at `path`. `references` has the name there of each picture placed so far.
    fn placed(&self, path: &Path, references: &mut BTreeMap<u64, String>) -> Result<toml_edit::DocumentMut, Error> {
        let textures = self.materials().into_iter().flat_map(Material::textures);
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

/// The keys of one `[[light]]` table on one line, as in `kind = "point", position = [1, 2, 3]`.
impl std::str::FromStr for Lamp {
    type Err = String;

    fn from_str(keys: &str) -> Result<Self, String> {
        read::lamp_alone(keys)
    }
}

impl std::fmt::Display for Lamp {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let text = write::lamp(self).into_inline_table().to_string();
        f.write_str(text.trim_matches([' ', '{', '}']))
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
        match platform::disk::read(&folder.join(&name)) {
            Ok(there) if there == bytes => break,
            Ok(_) => name = format!("{stem}-{attempt}.{extension}"),
            Err(_) => return files::write_atomically(&folder.join(&name), &bytes).map(|()| name),
        }
    }
    Ok(name)
}
