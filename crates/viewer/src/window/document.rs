//! What the window edits: a mesh's materials and their light. Undo, saving, reloading and recovery all work on this.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::Vec3;
use renderer::Camera;
use scene::{Image, Map, Material, MaterialFile, Mesh, Origin, Reading, Staging, files};

use super::light::Light;
use crate::inputs::{self, Named};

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

/// What was changed both here and in the file, while the user has not said which version is wanted.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Conflicts {
    pub materials: BTreeSet<String>,
    pub light: bool,
}

impl Conflicts {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

pub struct Document {
    pub mesh: Arc<Mesh>,
    /// Tells this geometry from every other.
    pub mesh_id: u64,
    pub bounds: [Vec3; 2],
    /// One for each of the mesh's materials.
    pub materials: Vec<Material>,
    /// The session keeps this equal to the light on screen.
    pub light: Light,
    pub selected: usize,
    /// Whether a preset goes on the selected material alone.
    pub only_selected: bool,
    /// Whether the scene in its file is the one on screen.
    pub is_staged: bool,
    /// Whether its file only lends it materials, as with `--material`. It is followed, but not saved to.
    pub is_borrowed: bool,
    stored: Stored,
    saved: Vec<Material>,
    pub saved_light: Light,
    conflicts: Conflicts,
    /// Unsaved edits to materials that the mesh no longer has.
    strays: BTreeMap<String, Material>,
    /// Finished edits, oldest first. The one at `step` is current.
    history: Vec<(Vec<Material>, Light)>,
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
            only_selected: false,
            is_staged: true,
            is_borrowed: false,
            light: Light::default(),
            saved_light: Light::default(),
            conflicts: Conflicts::default(),
            stored,
            saved: materials.clone(),
            strays: BTreeMap::new(),
            history: vec![(materials.clone(), Light::default())],
            step: 0,
            materials,
        }
    }

    /// Gives it the light that it first comes on screen in.
    pub fn begin_in(&mut self, light: &Light) {
        let all = self.history.iter_mut().map(|(_, own)| own).chain([&mut self.light, &mut self.saved_light]);
        all.for_each(|own| own.clone_from(light));
    }

    /// Takes the user's choice of a material, which presets then keep to.
    pub fn select(&mut self, index: usize) {
        (self.selected, self.only_selected) = (index.min(self.materials.len() - 1), true);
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

    /// Where Save writes without asking for a name.
    pub fn own_path(&self) -> Option<&Path> {
        self.path().filter(|_| !self.is_borrowed)
    }

    pub fn is_edited(&self) -> bool {
        self.has_material_edits() || self.light != self.saved_light
    }

    pub fn has_material_edits(&self) -> bool {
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
        let (materials, light) = &self.history[self.step];
        if self.materials != *materials || self.light != *light {
            self.history.truncate(self.step + 1);
            self.history.push((self.materials.clone(), self.light.clone()));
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
        (self.materials, self.light) = self.history[self.step].clone();
    }

    /// Makes a file its own, and takes all its materials from there. What it had before is one undo away.
    pub fn use_file(&mut self, path: &Path, reading: Reading) {
        self.commit();
        (self.materials, self.is_staged) = (reading.file.materials_for(&self.mesh), reading.file.scene.is_empty());
        (self.is_borrowed, self.conflicts) = (false, Conflicts::default());
        self.mark_saved(path, reading.file, reading.text);
        self.commit();
    }

    /// Takes a newer version of its own file, material by material. Every edit made here stays, and those that the file
    /// contradicts become conflicts.
    pub fn merge(&mut self, path: &Path, reading: Reading) {
        self.commit();
        let before = reading.before.as_ref().unwrap_or(&self.stored.file).materials_for(&self.mesh);
        let mut edits = differences(&self.mesh, &self.materials, &self.saved);
        self.materials = reading.file.materials_for(&self.mesh);
        let changed = differences(&self.mesh, &self.materials, &before).into_keys();
        self.conflicts = self.conflicts();
        self.conflicts.materials.extend(changed.filter(|name| edits.contains_key(name)));
        edits.append(&mut self.strays);
        self.mark_saved(path, reading.file, reading.text);
        self.apply(edits);
    }

    /// The same for the light that its file now has.
    pub fn merge_light(&mut self, theirs: Light) {
        if self.light == self.saved_light {
            self.light = theirs.clone();
        } else {
            self.conflicts.light |= theirs != self.saved_light;
        }
        self.saved_light = theirs;
        self.commit();
    }

    /// Makes the edits that an earlier window left, with the conflicts that it had. Its file then said `before`.
    pub fn restore(&mut self, edits: BTreeMap<String, Material>, conflicts: Conflicts, before: Option<&MaterialFile>) {
        self.conflicts = conflicts;
        if let Some(before) = before {
            let changed = differences(&self.mesh, &self.saved, &before.materials_for(&self.mesh)).into_keys();
            self.conflicts.materials.extend(changed.filter(|name| edits.contains_key(name)));
            self.conflicts.light |= self.is_staged && before.scene != self.stored.file.scene;
        }
        self.apply(edits);
    }

    /// Those in which the two versions still differ.
    pub fn conflicts(&self) -> Conflicts {
        let versions = self.mesh.materials.iter().zip(self.materials.iter().zip(&self.saved));
        let open =
            versions.filter(|((name, _), (ours, theirs))| self.conflicts.materials.contains(name) && ours != theirs);
        Conflicts {
            materials: open.map(|((name, _), _)| name.clone()).collect(),
            light: self.conflicts.light && self.light != self.saved_light,
        }
    }

    /// Ends the conflicts. Edits that are given up for the file's version are one undo away.
    pub fn settle(&mut self, takes_file: bool) {
        let conflicts = std::mem::take(&mut self.conflicts);
        if takes_file {
            self.commit();
            if conflicts.light {
                self.light = self.saved_light.clone();
            }
            let mut theirs = differences(&self.mesh, &self.saved, &self.materials);
            theirs.retain(|name, _| conflicts.materials.contains(name));
            self.apply(theirs);
        }
    }

    pub fn is_at(&self, path: &Path) -> bool {
        self.path().is_some_and(|own| files::absolute(own) == files::absolute(path))
    }

    /// Whether saving there would replace text that this has not loaded, or a scene that it has not shown.
    pub fn would_overwrite(&self, path: &Path) -> bool {
        let is_loaded = || self.is_at(path) && files::read_text(path).is_ok_and(|text| self.text() == Some(&text));
        path.exists() && !(is_loaded() && !self.is_borrowed && (self.is_staged || self.staging().is_empty()))
    }

    /// The scene that its file holds.
    pub fn staging(&self) -> &Staging {
        &self.stored.file.scene
    }

    /// `staging` describes the scene on screen.
    pub fn save(&mut self, path: &Path, staging: Staging) -> Result<(), scene::Error> {
        let mut file = MaterialFile { scene: staging, ..self.stored.file.updated(&self.mesh, &self.materials) };
        file.named.extend(self.strays.clone());
        let text = file.save(path)?;
        (self.is_staged, self.is_borrowed) = (true, false);
        (self.saved_light, self.conflicts) = (self.light.clone(), Conflicts::default());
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
        for materials in self.history.iter_mut().map(|(own, _)| own).chain([&mut self.materials, &mut self.saved]) {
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
        let versions =
            self.history.iter_mut().map(|(own, _)| own).chain([&mut self.materials, &mut self.saved]).flatten();
        let stored = self.stored.file.whole.iter_mut().chain(self.stored.file.named.values_mut());
        for texture in versions.chain(own).chain(stored).flat_map(Material::maps_mut).filter_map(Map::texture_mut) {
            if matches!((&texture.image.origin, &image.origin), (Origin::File(old), Origin::File(new)) if old == new) {
                texture.image = image.clone();
            }
        }
    }

    /// The files of the pictures in use.
    pub fn image_files(&self) -> impl Iterator<Item = &Path> {
        inputs::picture_files(&self.materials)
    }
}

#[cfg(test)]
mod tests;
