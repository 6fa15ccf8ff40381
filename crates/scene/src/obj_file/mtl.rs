//! MTL material libraries.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::dialect::Dialect;
use super::entry::Entry;
use super::maps::Pictures;
use super::materials;
use super::statements::{keyword, name, statements, uncommented};
use crate::error::warn;
use crate::files::{self, Store};
use crate::{Geometry, Material, Mesh, builtin};

pub struct Library<'a> {
    entries: HashMap<String, Entry>,
    pictures: Pictures<'a>,
    /// Whether a library was missing, which explains any material that is.
    incomplete: bool,
}

impl<'a> Library<'a> {
    /// `dialect` is what the OBJ says of itself.
    pub fn read(
        statements: &[String],
        store: &'a Store,
        folder: &Path,
        dialect: Option<Dialect>,
        mesh: &mut Mesh,
    ) -> Self {
        let mut library = Self { entries: HashMap::new(), pictures: Pictures::new(store), incomplete: false };
        // Some exporters name the library again for every object.
        let mut seen = HashSet::new();
        for statement in statements.iter().filter(|statement| seen.insert(*statement)) {
            // One name with spaces in it, or several names.
            let several =
                store.find(folder, statement).is_err() && statement.to_lowercase().matches(".mtl").count() > 1;
            let references = if several { statement.split_whitespace().collect() } else { vec![statement.as_str()] };
            for reference in references {
                match store.find(folder, reference).and_then(|path| Ok((store.read(&path)?, path))) {
                    Ok((bytes, path)) => {
                        library.add(&files::decode_text(bytes), store.folder(&path), dialect);
                        mesh.files.push(path);
                    }
                    Err(cause) => {
                        library.incomplete = true;
                        warn(&mut mesh.warnings, format!("material library {reference}: {cause}"));
                    }
                }
            }
        }
        library
    }

    fn add(&mut self, text: &str, folder: &Path, of_mesh: Option<Dialect>) {
        let (mut current, dialect) = (String::new(), Dialect::of_library(text, of_mesh));
        for (_, line) in statements(text) {
            let (keyword, rest) = keyword(&line);
            if keyword.eq_ignore_ascii_case("newmtl") {
                current = name(rest).to_owned();
                self.entries
                    .insert(current.clone(), Entry { statements: HashMap::new(), folder: folder.into(), dialect });
            } else if let Some(entry) = self.entries.get_mut(&current) {
                entry.statements.insert(keyword.to_lowercase(), uncommented(rest).to_owned());
            }
        }
    }

    /// For the faces in `geometry`. Those with no `usemtl` have no name, and get the library's only material.
    pub fn material(&mut self, name: &str, geometry: &Geometry, mesh: &mut Mesh) -> Material {
        let only = self.entries.values().next().filter(|_| name.is_empty() && self.entries.len() == 1);
        let Some(entry) = self.entries.get(name).or(only) else {
            if !name.is_empty() && !self.incomplete {
                warn(&mut mesh.warnings, format!("material \"{name}\" is in no material library"));
            }
            return builtin::unassigned(!geometry.colors.is_empty());
        };
        materials::material(entry, geometry, &mut self.pictures, mesh)
    }
}
