//! Work in progress, kept in a folder of its own in case the program ends.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::format::MaterialFile;
use super::merge;
use super::read::{self, Images};
use crate::{Error, Material, files};

/// A material file that is written again and again. Unlike a saved one it may hold a stack that is not yet valid.
pub struct Draft {
    path: PathBuf,
    /// Embedded pictures are written only once.
    references: BTreeMap<u64, String>,
}

impl Draft {
    /// Nothing is written yet. Everything in the file's folder is taken to be the draft's.
    pub fn new(path: PathBuf) -> Self {
        Self { path, references: BTreeMap::new() }
    }

    /// Replaces the draft in one step.
    pub fn write(&mut self, file: &MaterialFile) -> Result<(), Error> {
        // The files that its zones name may be gone by the time that it is read.
        let mut file = file.clone();
        file.whole.iter_mut().chain(file.named.values_mut()).for_each(Material::forget_sources);
        let text = merge::merge("", None, &file.placed(&self.path, &mut self.references)?);
        files::write_atomically(&self.path, text.as_bytes())
    }

    /// Reads a draft. Its own pictures come back embedded, so that its folder can go.
    pub fn read(path: &Path) -> Result<MaterialFile, Error> {
        read::read(&files::read_text(path)?, &Images::of_draft(path), true).map_err(Error::at(path))
    }
}
