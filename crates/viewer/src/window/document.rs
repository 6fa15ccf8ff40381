//! What the window edits: a mesh or a set, its materials and their light. Undo, saving, reloading and recovery all work
//! on this.

mod decorating;
mod objects;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::Vec3;
use renderer::Camera;
use scene::{Image, Material, MaterialFile, Member, Mesh, Origin, Reading, Staging, files};

pub use self::decorating::Sticking;
use super::light::Light;
use crate::inputs::{self, Named};

const MOST_UNDO: usize = 500;

/// A document, where its mesh came from, and where it is seen from.
pub struct Scene {
    /// With none, the opening scene. A set has its own, so this is then only what it started from.
    pub source: Option<Named>,
    pub document: Document,
    pub camera: Camera,
}

impl Scene {
    /// Whether any of its meshes is from a file.
    pub fn has_files(&self) -> bool {
        let objects = self.document.mesh.objects().iter().map(|member| &member.source);
        objects.chain([&self.source]).flatten().any(|source| source.path().is_some())
    }

    /// Makes a change that may move the document's origin, and keeps the camera where it was.
    pub fn change<R>(&mut self, change: impl FnOnce(&mut Document) -> R) -> R {
        let (before, result) = (self.document.mesh.origin, change(&mut self.document));
        let shift = (before - self.document.mesh.origin).as_vec3();
        (self.camera.eye, self.camera.target) = (self.camera.eye + shift, self.camera.target + shift);
        result
    }
}

/// A mesh or a set, with a material for each of its own.
#[derive(Clone)]
struct Version {
    mesh: Arc<Mesh>,
    materials: Vec<Material>,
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
    /// Which objects there are, or where they stand.
    #[serde(default)]
    pub objects: bool,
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
    /// The zone of that material whose glaze is being edited, if it is not the material itself.
    pub zone: Option<usize>,
    /// Whether a preset goes on the selected material alone.
    pub only_selected: bool,
    /// Whether the scene in its file is the one on screen.
    pub is_staged: bool,
    /// Whether its file only lends it materials, as with `--material`. It is followed, but not saved to.
    pub is_borrowed: bool,
    stored: Stored,
    saved: Version,
    pub saved_light: Light,
    conflicts: Conflicts,
    /// Unsaved edits to materials that the mesh no longer has.
    strays: BTreeMap<String, Material>,
    /// Finished edits, oldest first. The one at `step` is current.
    history: Vec<(Version, Light)>,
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
        let (bounds, mesh) = (mesh.bounds(), Arc::new(mesh));
        let version = Version { mesh: mesh.clone(), materials: materials.clone() };
        Self {
            bounds,
            mesh,
            mesh_id: new_mesh_id(),
            selected: 0,
            zone: None,
            only_selected: false,
            is_staged: true,
            is_borrowed: false,
            light: Light::default(),
            saved_light: Light::default(),
            conflicts: Conflicts::default(),
            stored,
            saved: version.clone(),
            strays: BTreeMap::new(),
            history: vec![(version, Light::default())],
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
        self.zone = self.zone.filter(|_| index == self.selected);
        (self.selected, self.only_selected) = (index.min(self.materials.len() - 1), true);
    }

    /// The selected zone, if there still is one of its number.
    pub fn selected_zone(&self) -> Option<usize> {
        self.zone.filter(|&zone| zone < self.materials[self.selected].zones.len())
    }

    /// The material that the editor shows: the selected zone's, or else the selected material.
    pub fn edited(&self) -> &Material {
        let whole = &self.materials[self.selected];
        self.selected_zone().map_or(whole, |zone| &whole.zones[zone].glaze.material)
    }

    /// Changes that. A zone's glaze that has changed is no longer the file or the preset that it came from.
    pub fn edit<R>(&mut self, change: impl FnOnce(&mut Material) -> R) -> R {
        let (zone, whole) = (self.selected_zone(), &mut self.materials[self.selected]);
        let Some(zone) = zone else { return change(whole) };
        let glaze = &mut whole.zones[zone].glaze;
        let (before, result) = (glaze.material.clone(), change(&mut glaze.material));
        glaze.source.take_if(|_| glaze.material != before);
        result
    }

    fn version(&self) -> Version {
        Version { mesh: self.mesh.clone(), materials: self.materials.clone() }
    }

    fn is(&self, version: &Version) -> bool {
        self.mesh.objects() == version.mesh.objects() && self.materials == version.materials
    }

    fn take(&mut self, Version { mesh, materials }: Version) {
        if !Arc::ptr_eq(&mesh, &self.mesh) {
            self.selected = self.selected.min(materials.len() - 1);
            (self.bounds, self.mesh_id, self.mesh) = (mesh.bounds(), new_mesh_id(), mesh);
        }
        self.materials = materials;
    }

    /// For each material, its version in `other` if that has one of its name, and otherwise what the file gives it.
    fn matched(&self, mesh: &Mesh, other: &Version) -> Vec<Material> {
        let names = other.mesh.materials.iter().map(|(name, _)| name);
        let known: BTreeMap<&String, &Material> = names.zip(&other.materials).collect();
        let given = mesh.materials.iter().zip(self.stored.file.materials_for(mesh));
        given.map(|((name, _), given)| known.get(name).map_or(given, |&own| own.clone())).collect()
    }

    /// The materials as they were last saved.
    fn saved(&self) -> Vec<Material> {
        self.matched(&self.mesh, &self.saved)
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
        self.path().filter(|path| !self.is_borrowed && !platform::disk::is_linked(path))
    }

    pub fn is_edited(&self) -> bool {
        self.has_material_edits() || self.light != self.saved_light
    }

    pub fn has_material_edits(&self) -> bool {
        !self.is(&self.saved) || !self.strays.is_empty()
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
        let (version, light) = &self.history[self.step];
        if !self.is(version) || self.light != *light {
            self.history.truncate(self.step + 1);
            self.history.push((self.version(), self.light.clone()));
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
        let (version, light) = self.history[self.step].clone();
        self.light = light;
        self.take(version);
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
        let mut edits = differences(&self.mesh, &self.materials, &self.saved());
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
            let changed = differences(&self.mesh, &self.saved(), &before.materials_for(&self.mesh)).into_keys();
            self.conflicts.materials.extend(changed.filter(|name| edits.contains_key(name)));
            self.conflicts.objects |= self.is_rearranged() && objects::have_moved(before, &self.stored.file);
            self.conflicts.light |= self.is_staged && before.scene != self.stored.file.scene;
        }
        self.apply(edits);
    }

    /// Those in which the two versions still differ.
    pub fn conflicts(&self) -> Conflicts {
        let saved = if self.conflicts.materials.is_empty() { Vec::new() } else { self.saved() };
        let versions = self.mesh.materials.iter().zip(self.materials.iter().zip(&saved));
        let open =
            versions.filter(|((name, _), (ours, theirs))| self.conflicts.materials.contains(name) && ours != theirs);
        Conflicts {
            materials: open.map(|((name, _), _)| name.clone()).collect(),
            light: self.conflicts.light && self.light != self.saved_light,
            objects: self.conflicts.objects && self.is_rearranged(),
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
            if conflicts.objects {
                self.rearrange(self.saved.mesh.clone());
            }
            let mut theirs = differences(&self.mesh, &self.saved(), &self.materials);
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
        platform::exists(path) && !(is_loaded() && !self.is_borrowed && (self.is_staged || self.staging().is_empty()))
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
        self.saved.mesh = self.mesh.clone();
        self.mark_saved(path, file, text);
        Ok(())
    }

    fn mark_saved(&mut self, path: &Path, file: MaterialFile, text: String) {
        self.saved.materials = file.materials_for(&self.saved.mesh);
        self.stored = Stored { source: Some(Named::File(path.to_owned())), file, text: Some(text) };
        self.strays.clear();
    }

    /// Takes a newer version of the mesh that is no object of a set.
    pub fn replace_mesh(&mut self, mesh: Mesh) {
        self.replace_meshes(|source, _| source.is_none().then(|| mesh.clone()));
    }

    /// Takes whatever newer versions `newer` has of its meshes. It is given the source of those that are objects'.
    /// Every edit, and every step of the history, follows its material's name.
    pub fn replace_meshes(&mut self, newer: impl Fn(Option<&Named>, &Mesh) -> Option<Mesh>) {
        let mut edits = differences(&self.mesh, &self.materials, &self.saved());
        edits.append(&mut self.strays);
        let mut known: Vec<(Arc<Mesh>, bool, Arc<Mesh>)> = Vec::new();
        let mut replace = |source: Option<&Named>, old: &Arc<Mesh>| {
            let is_it = |own: &&(Arc<Mesh>, bool, _)| Arc::ptr_eq(&own.0, old) && own.1 == source.is_some();
            known.iter().find(is_it).map(|own| own.2.clone()).unwrap_or_else(|| {
                let new = newer(source, old).map_or_else(|| old.clone(), Arc::new);
                known.push((old.clone(), source.is_some(), new.clone()));
                new
            })
        };
        let (file, mut now) = (&self.stored.file, self.version());
        for version in self.history.iter_mut().map(|(own, _)| own).chain([&mut now, &mut self.saved]) {
            let mesh = match version.mesh.objects() {
                [] => replace(None, &version.mesh),
                members => {
                    let member = |own: &Member| own.with_mesh(replace(own.source.as_ref(), own.own()));
                    Arc::new(Mesh::gather(members.iter().map(member).collect()))
                }
            };
            let mut edited = file.clone();
            edited.named.extend(differences(&version.mesh, &version.materials, &file.materials_for(&version.mesh)));
            *version = Version { materials: edited.materials_for(&mesh), mesh };
        }
        self.take(now);
        self.apply(edits);
    }

    /// Takes a newer version of a picture, wherever its file is used.
    pub fn replace_image(&mut self, image: &Arc<Image>) {
        let replace = |material: &mut Material| {
            for texture in material.textures_mut() {
                if matches!((&texture.image.origin, &image.origin), (Origin::File(old), Origin::File(new)) if old == new)
                {
                    texture.image = image.clone();
                }
            }
        };
        let (before, mut mesh) = (self.mesh.clone(), Mesh::clone(&self.mesh));
        mesh.materials.iter_mut().for_each(|(_, own)| replace(own));
        self.mesh = Arc::new(mesh);
        for version in self.history.iter_mut().map(|(own, _)| own).chain([&mut self.saved]) {
            version.materials.iter_mut().for_each(replace);
            if Arc::ptr_eq(&version.mesh, &before) {
                version.mesh = self.mesh.clone();
            }
        }
        self.materials.iter_mut().chain(self.stored.file.materials_mut()).for_each(replace);
    }

    /// The files of the pictures in use.
    pub fn image_files(&self) -> impl Iterator<Item = &Path> {
        inputs::picture_files(&self.materials)
    }

    /// The other material files that its own names.
    pub fn glaze_files(&self) -> impl Iterator<Item = &Path> {
        self.stored.file.glaze_files()
    }
}

#[cfg(test)]
mod tests;
