//! What the session does with a file that has been read, or has changed on disk. A failure leaves the scene as it was.

use std::path::PathBuf;

use anyhow::Result;
use renderer::{Camera, Placement};
use scene::{Map, Reading, Texture, files};

use super::Session;
use crate::inputs::Named;
use crate::window::action::{Action, Question};
use crate::window::document::{Document, Scene};
use crate::window::file_dialog::Choice;
use crate::window::loader::{Job, Loaded, Opening, mesh_label};
use crate::window::messages::Severity;

impl Session {
    /// Takes in what other threads have finished.
    pub fn receive(&mut self) {
        // A new mesh is framed for the viewport's shape.
        let Some(aspect) = self.aspect else { return };
        while let Some((job, outcome)) = self.loader.jobs.finished() {
            match outcome {
                Ok(loaded) => self.take(loaded, aspect),
                Err(error) => self.failed(&job, error),
            }
        }
        if let Some((path, reading)) = self.disk.early_material.take_if(|_| !self.loader.jobs.is_running(&Job::Mesh)) {
            self.take_material(path, reading);
        }
        self.disk.watch.changed().into_iter().for_each(|path| self.reload(path));
        self.messages.report(self.disk.recovery.check());
    }

    /// Something always comes on screen, even if what the command line named does not.
    fn failed(&mut self, job: &Job, error: anyhow::Error) {
        self.messages.report(Err(error));
        match job {
            Job::Mesh if self.scene.is_none() => self.loader.document(Opening::default()),
            Job::Environment if self.surroundings.environment.is_none() => {
                self.loader.environment(Named::Builtin("studio".into()));
            }
            _ => {}
        }
    }

    fn take(&mut self, loaded: Loaded, aspect: f32) {
        match (loaded, &mut self.scene) {
            (Loaded::Document(opening, document, outcome), _) => {
                self.take_document(opening, *document, outcome, aspect)
            }
            (Loaded::Environment(source, environment), _) => {
                self.messages.file_was_read(&source.label(), &environment.warnings);
                self.surroundings.environment = Some((source, environment));
            }
            (Loaded::Material(path, reading), _) => self.disk.early_material = Some((path, reading)),
            (Loaded::Chosen(purpose, Choice::Path(path)), _) => self.use_path(purpose, path, true),
            (Loaded::Chosen(purpose, Choice::Unavailable(typed)), _) => {
                self.questions.push_back(Question::Path(purpose, typed));
            }
            (Loaded::NewerMesh(id, mesh), Some(scene)) if scene.document.mesh_id == id => {
                self.messages.file_was_read(&mesh_label(scene.source.as_ref()), &mesh.warnings);
                scene.document.replace_mesh(mesh);
            }
            (Loaded::Image(image, input), Some(Scene { document, .. })) => {
                self.messages.file_was_read(&image.name(), &[]);
                let Some((index, place)) = input else { return document.replace_image(&image) };
                if let Some(input) = document.materials.get_mut(index).and_then(|material| place.input(material)) {
                    input.map = Some(Map::new(Texture::new(image), place.slot));
                }
            }
            (Loaded::Picked(Some(index)), Some(Scene { document, .. })) => {
                document.selected = index.min(document.materials.len() - 1);
            }
            _ => {}
        }
    }

    fn take_document(&mut self, opening: Opening, document: Document, outcome: Result<Vec<String>>, aspect: f32) {
        let is_first = self.scene.is_none();
        self.messages.list.retain(|(severity, _)| *severity == Severity::Error && is_first);
        let warnings = [&document.mesh.warnings[..], outcome.as_deref().unwrap_or_default()].concat();
        self.messages.file_was_read(&mesh_label(opening.mesh.as_ref()), &warnings);
        self.messages.report(outcome.map(drop));

        let unplaced = Placement { fov: self.placement.fov, ..Placement::default() };
        let placed = opening.from_command_line.then_some(self.placement);
        let camera = |placement| Camera::placed(placement, document.bounds, aspect);
        if let Some(camera) = placed.and_then(camera).or_else(|| camera(unplaced)) {
            // Asked only now, so that a file which fails costs no question, and edits made meanwhile count too.
            self.request(Action::Show(Box::new(Scene { source: opening.mesh, document, camera }), opening.recovered));
        }
    }

    fn take_material(&mut self, path: PathBuf, reading: Box<Reading>) {
        let waiting = self.questions.iter_mut().rev().find_map(|question| match question {
            Question::Unsaved(Action::Show(scene, None)) => Some(&mut **scene),
            _ => None,
        });
        let is_own = self.scene.as_ref().is_some_and(|scene| scene.document.is_at(&path));
        let is_for_next = waiting.is_some() && !is_own;
        let Some(Scene { document, .. }) = waiting.filter(|_| is_for_next).or(self.scene.as_mut()) else { return };
        self.messages.file_was_read(&files::name(&path), &reading.file.unused(&document.mesh));
        self.messages.say(Severity::Note, format!("Read {}", files::name(&path)));
        if is_for_next {
            document.use_file(&path, *reading);
        } else if is_own {
            let conflicts = document.merge(&path, *reading);
            self.questions.extend((!conflicts.is_empty()).then_some(Question::Conflict(conflicts)));
        } else {
            self.request(Action::UseFile(path, reading));
        }
    }

    fn reload(&mut self, path: PathBuf) {
        if self.surroundings.environment.as_ref().is_some_and(|(source, _)| source.path() == Some(&path)) {
            self.loader.environment(Named::File(path.clone()));
        }
        let Some(Scene { source, document, .. }) = &self.scene else { return };
        let is_part = |mesh: &&Named| mesh.path().is_some_and(|own| own == path || document.mesh.files.contains(&path));
        if let Some(mesh) = source.as_ref().filter(is_part).filter(|_| !self.loader.jobs.is_running(&Job::Mesh)) {
            self.loader.newer_mesh(mesh.clone(), document.mesh_id);
        } else if document.path() == Some(&path) {
            self.loader.material(path, document.text().map(String::from));
        } else if document.image_files().any(|file| file == path) {
            self.loader.image(path, None);
        }
    }
}
