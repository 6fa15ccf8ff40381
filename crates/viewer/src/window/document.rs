//! What the window edits: a mesh's materials. Undo, saving, reloading and recovery all work on this.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::Vec3;
use renderer::Camera;
use scene::{Image, Map, Material, MaterialFile, Mesh, Origin, Reading, Staging, files};

use crate::inputs::Named;

const MOST_UNDO: usize = 500;

/// A document, where its mesh came from, and where it is seen from.
pub struct Scene {
    /// With none, the opening scene.
    pub source: Option<Named>,
    pub document: Document,
    pub camera: Camera,
}

/// A material file or a preset, as it was last read or written.
#[derive(Default)]
pub struct Stored {
    pub source: Option<Named>,
    pub file: MaterialFile,
    /// None for a preset, and for a file that could not be read.
    pub text: Option<String>,
}

/// A material that was edited both here and in its file.
pub struct Conflict {
    pub name: String,
    theirs: Material,
}

pub struct Document {
    pub mesh: Arc<Mesh>,
    /// Tells this geometry from every other.
    pub mesh_id: u64,
    pub bounds: [Vec3; 2],
    /// One for each of the mesh's materials.
    pub materials: Vec<Material>,
    pub selected: usize,
    /// Whether the scene in its file is the one on screen. `--material` takes only the materials.
    pub is_staged: bool,
    stored: Stored,
    saved: Vec<Material>,
    /// Unsaved edits to materials that the mesh no longer has.
    strays: BTreeMap<String, Material>,
    /// Finished edits, oldest first. The one at `step` is current.
    history: Vec<Vec<Material>>,
    step: usize,
}

fn new_mesh_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// Those of `materials` that differ from `others`, by name.
fn differences(mesh: &Mesh, materials: &[Material], others: &[Material]) -> BTreeMap<String, Material> {
    let differing = mesh.materials.iter().zip(materials.iter().zip(others)).filter(|(_, (a, b))| a != b);
    differing.map(|((name, _), (material, _))| (name.clone(), material.clone())).collect()
}

impl Document {
    pub fn new(mesh: Mesh, materials: Vec<Material>, stored: Stored) -> Self {
        Self {
            bounds: mesh.bounds(),
            mesh: Arc::new(mesh),
            mesh_id: new_mesh_id(),
            selected: 0,
            is_staged: true,
            stored,
            saved: materials.clone(),
            strays: BTreeMap::new(),
            history: vec![materials.clone()],
            step: 0,
            materials,
        }
    }

    /// The material file or the preset that it started from.
    pub fn source(&self) -> Option<&Named> {
        self.stored.source.as_ref()
    }

    pub fn path(&self) -> Option<&Path> {
        self.source()?.path()
    }

    /// The file's text when it was last read or written.
    pub fn text(&self) -> Option<&str> {
        self.stored.text.as_deref()
    }

    pub fn is_edited(&self) -> bool {
        self.materials != self.saved || !self.strays.is_empty()
    }

    /// Every material that its source and its mesh do not give, by name.
    pub fn edits(&self) -> BTreeMap<String, Material> {
        let mut edits = self.strays.clone();
        edits.extend(differences(&self.mesh, &self.materials, &self.stored.file.materials_for(&self.mesh)));
        edits
    }

    /// Makes such edits, as one step.
    pub fn apply(&mut self, mut edits: BTreeMap<String, Material>) {
        for ((name, _), material) in self.mesh.materials.iter().zip(&mut self.materials) {
            if let Some(edited) = edits.remove(name) {
                *material = edited;
            }
        }
        self.strays.extend(edits);
        self.commit();
    }

    /// Ends an edit, so that one drag of a slider is one step to undo.
    pub fn commit(&mut self) {
        if self.materials != self.history[self.step] {
            self.history.truncate(self.step + 1);
            self.history.push(self.materials.clone());
            self.history.drain(..self.history.len().saturating_sub(MOST_UNDO));
            self.step = self.history.len() - 1;
        }
    }

    pub fn can_undo(&self) -> bool {
        self.step > 0
    }

    pub fn can_redo(&self) -> bool {
        self.step + 1 < self.history.len()
    }

    /// Moves through the history: −1 undoes and 1 redoes.
    pub fn travel(&mut self, steps: isize) {
        self.commit();
        self.step = self.step.saturating_add_signed(steps).min(self.history.len() - 1);
        self.materials = self.history[self.step].clone();
    }

    /// Takes all its materials from a file. What it had before is one undo away.
    pub fn use_file(&mut self, path: &Path, reading: Reading) {
        self.commit();
        (self.materials, self.is_staged) = (reading.file.materials_for(&self.mesh), reading.file.scene.is_empty());
        self.mark_saved(path, reading.file, reading.text);
        self.commit();
    }

    /// Takes a newer version of its own file, material by material. Every edit made here stays; those that the file
    /// contradicts are returned.
    pub fn merge(&mut self, path: &Path, reading: Reading) -> Vec<Conflict> {
        self.commit();
        let before = reading.before.as_ref().unwrap_or(&self.stored.file).materials_for(&self.mesh);
        let mut edits = differences(&self.mesh, &self.materials, &self.saved);
        self.materials = reading.file.materials_for(&self.mesh);
        let changed = differences(&self.mesh, &self.materials, &before).into_iter();
        let conflicts = changed.filter(|(name, theirs)| edits.get(name).is_some_and(|ours| ours != theirs));
        let conflicts = conflicts.map(|(name, theirs)| Conflict { name, theirs }).collect();
        edits.append(&mut self.strays);
        self.mark_saved(path, reading.file, reading.text);
        self.apply(edits);
        conflicts
    }

    /// Gives up the edits that the file contradicts. They are one undo away.
    pub fn yield_to_file(&mut self, conflicts: Vec<Conflict>) {
        self.apply(conflicts.into_iter().map(|conflict| (conflict.name, conflict.theirs)).collect());
    }

    pub fn is_at(&self, path: &Path) -> bool {
        self.path().is_some_and(|own| files::absolute(own) == files::absolute(path))
    }

    /// Whether saving there would replace text that this has not loaded.
    pub fn would_overwrite(&self, path: &Path) -> bool {
        let is_loaded = || self.is_at(path) && files::read_text(path).is_ok_and(|text| self.text() == Some(&text));
        path.exists() && !is_loaded()
    }

    /// The scene that its file holds.
    pub fn staging(&self) -> &Staging {
        &self.stored.file.scene
    }

    /// With the scene on screen, unless that would replace one that was never shown.
    pub fn save(&mut self, path: &Path, staging: Staging) -> Result<(), scene::Error> {
        let mut file = self.stored.file.updated(&self.mesh, &self.materials);
        let stages = self.is_staged || file.scene.is_empty() || !self.is_at(path);
        file.scene = if stages { staging } else { file.scene };
        file.named.extend(self.strays.clone());
        let text = file.save(path)?;
        self.is_staged = stages;
        self.mark_saved(path, file, text);
        Ok(())
    }

    fn mark_saved(&mut self, path: &Path, file: MaterialFile, text: String) {
        self.stored = Stored { source: Some(Named::File(path.to_owned())), file, text: Some(text) };
        self.saved = self.materials.clone();
        self.strays.clear();
    }

    /// Takes a newer version of the same mesh. Every edit, and every step of the history, follows its material's name.
    pub fn replace_mesh(&mut self, mesh: Mesh) {
        let mut edits = differences(&self.mesh, &self.materials, &self.saved);
        edits.append(&mut self.strays);
        let (file, unedited) = (&self.stored.file, self.stored.file.materials_for(&self.mesh));
        for materials in self.history.iter_mut().chain([&mut self.materials, &mut self.saved]) {
            let named = file.named.clone().into_iter().chain(differences(&self.mesh, materials, &unedited)).collect();
            *materials =
                MaterialFile { whole: file.whole.clone(), named, ..MaterialFile::default() }.materials_for(&mesh);
        }
        self.selected = self.selected.min(mesh.materials.len() - 1);
        (self.bounds, self.mesh_id, self.mesh) = (mesh.bounds(), new_mesh_id(), Arc::new(mesh));
        self.apply(edits);
    }

    /// Takes a newer version of a picture, wherever its file is used.
    pub fn replace_image(&mut self, image: &Arc<Image>) {
        let own = Arc::make_mut(&mut self.mesh).materials.iter_mut().map(|(_, material)| material);
        let versions = self.history.iter_mut().chain([&mut self.materials, &mut self.saved]).flatten();
        let stored = self.stored.file.whole.iter_mut().chain(self.stored.file.named.values_mut());
        for texture in versions.chain(own).chain(stored).flat_map(Material::maps_mut).filter_map(Map::texture_mut) {
            if matches!((&texture.image.origin, &image.origin), (Origin::File(old), Origin::File(new)) if old == new) {
                texture.image = image.clone();
            }
        }
    }

    /// The files of the pictures in use.
    pub fn image_files(&self) -> impl Iterator<Item = &Path> {
        self.materials.iter().flat_map(Material::textures).filter_map(|texture| match &texture.image.origin {
            Origin::File(path) => Some(path.as_path()),
            Origin::Embedded { .. } => None,
        })
    }
}

#[cfg(test)]
mod tests;
