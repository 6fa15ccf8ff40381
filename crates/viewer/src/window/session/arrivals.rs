//! What the session does with a file that has been read, or has changed on disk. A failure leaves the scene as it was.

use std::path::PathBuf;

use anyhow::Result;
use renderer::{Camera, Placement};
use scene::{MaterialFile, Reading, files};

use super::{Errand, Session, files_in_use};
use crate::inputs::{self, Meshes, Named};
use crate::window::action::{Action, Choice, Opening, Question, Taking};
use crate::window::document::{Document, Scene};
use crate::window::loader::{Job, Loaded, mesh_label};
use crate::window::messages::{Severity, Topic};

fn topic(job: &Job) -> Option<Topic> {
    match job {
        Job::Mesh => Some(Topic::Mesh),
        Job::Object(_) => Some(Topic::Object),
        Job::Environment => Some(Topic::Environment),
        Job::Material => Some(Topic::Material),
        Job::Texture(_) => Some(Topic::Texture),
        Job::Dialog | Job::Pick => None,
    }
}

impl Session {
    /// Takes in what other threads have finished.
    pub fn receive(&mut self) {
        // A new mesh is framed for the viewport's shape.
        let Some(aspect) = self.aspect else { return };
        while let Some((job, outcome)) = self.loader.jobs.finished() {
            match outcome {
                Ok(loaded) => {
                    // What stands in for a file that failed is no reason to forget that.
                    topic(&job)
                        .filter(|_| !self.lacks(&job))
                        .into_iter()
                        .for_each(|topic| self.conclude(topic, Ok(())));
                    self.take(loaded, aspect);
                }
                Err(error) => self.failed(&job, error),
            }
        }
        if let Some((path, reading, taking)) =
            self.disk.early_material.take_if(|_| !self.loader.jobs.is_running(&Job::Mesh))
        {
            let outcome = self.take_material(path, reading, taking);
            self.conclude(Topic::Material, outcome);
        }
        self.disk.watch.changed().into_iter().for_each(|path| self.reload(path));
        self.messages.report(self.disk.recovery.check());
    }

    /// Ends an attempt to read a file. One that failed is watched, so that it opens once it is mended.
    fn conclude(&mut self, topic: Topic, outcome: Result<()>) {
        self.disk.failed.remove(&topic);
        if let Some(scene::Error { path, .. }) = outcome.as_ref().err().and_then(|error| error.downcast_ref()) {
            let named = if topic == Topic::Material { MaterialFile::files_named(path) } else { Vec::new() };
            self.disk.failed.insert(topic, [vec![path.clone()], named].concat());
        }
        self.messages.conclude(topic, outcome);
    }

    /// Something always comes on screen, even if what the command line named does not.
    fn failed(&mut self, job: &Job, error: anyhow::Error) {
        match topic(job) {
            Some(topic) => self.conclude(topic, Err(error)),
            None => self.messages.report(Err(error)),
        }
        match job {
            _ if !self.lacks(job) => {}
            Job::Mesh => self.loader.document(Opening::default()),
            _ => self.loader.environment(Named::Builtin("studio".into())),
        }
    }

    /// Whether nothing is on screen yet of what this job brings.
    fn lacks(&self, job: &Job) -> bool {
        (*job == Job::Mesh && self.scene.is_none())
            || (*job == Job::Environment && self.surroundings.environment.is_none())
    }

    fn take(&mut self, loaded: Loaded, aspect: f32) {
        match (loaded, &mut self.scene) {
            (Loaded::Document(opening, document, outcome), _) => {
                self.take_document(opening, *document, outcome, aspect)
            }
            (Loaded::Environment(source, environment, is_chosen), _) => {
                if is_chosen {
                    self.surroundings.named = source.clone();
                }
                self.messages.file_was_read(&source.label(), &environment.warnings);
                source.path().into_iter().for_each(|path| self.recent.note(path));
                self.surroundings.environment = Some((source, environment));
            }
            (Loaded::Material(_, reading, Taking::Coats), Some(Scene { document, .. })) => {
                let mut materials = document.materials.clone();
                let names = document.mesh.materials.iter().map(|(name, _)| name.as_str());
                let laid = names.zip(&mut materials).try_for_each(|(name, own)| inputs::coat(own, name, &reading.file));
                self.messages.conclude(Topic::Material, laid.map(|()| document.materials = materials));
            }
            (Loaded::Material(path, reading, taking), _) => self.disk.early_material = Some((path, reading, taking)),
            (Loaded::Chosen(purpose, Choice::Path(path)), _) => self.use_path(purpose, path, true),
            // A dialog that the user cancelled had the keyboard.
            (Loaded::Chosen(_, Choice::Nothing(_)), _) if self.has_lost_focus => {
                self.messages.say(Severity::Note, "No file was chosen.");
            }
            (Loaded::Chosen(purpose, Choice::Nothing(typed)), _) => {
                self.questions.push_back(Question::Path(purpose, typed));
            }
            (Loaded::NewerMesh(id, mesh), Some(scene)) if scene.document.mesh_id == id => {
                self.messages.file_was_read(&mesh_label(scene.source.as_ref()), &mesh.warnings);
                scene.change(|document| document.replace_mesh(mesh));
            }
            (Loaded::Object(source, mesh, is_added), Some(scene)) => {
                self.messages.file_was_read(&source.label(), &mesh.warnings);
                let own = scene.source.clone();
                if !is_added {
                    let is_it =
                        |other: Option<&Named>| other.or(own.as_ref()).is_some_and(|own| own.absolute() == source);
                    return scene
                        .change(|document| document.replace_meshes(|other, _| is_it(other).then(|| mesh.clone())));
                }
                self.messages.conclude(Topic::Object, scene.document.add_object(own.as_ref(), &source, mesh));
                self.errands.push(Errand::Handle(None));
                self.perform(Action::Frame);
            }
            (Loaded::Objects(path, mesh), Some(scene)) if scene.document.is_at(&path) => {
                scene.change(|document| document.merge_objects(mesh));
                self.ask_about_conflicts();
            }
            (Loaded::Image(image, input), Some(Scene { document, camera, .. })) => {
                self.messages.file_was_read(&image.name(), &[]);
                let Some((index, zone, wanted)) = input else { return document.replace_image(&image) };
                (document.selected, document.zone) = (index.min(document.materials.len() - 1), zone);
                let sticking = document.use_picture(image, wanted, camera);
                let handle = |sticking: Option<_>| self.errands.extend(sticking.map(|own| Errand::Handle(Some(own))));
                self.messages.conclude(Topic::Texture, sticking.map(handle));
            }
            (Loaded::Picked(hit, direction, Some(lamp)), _) => {
                hit.into_iter().for_each(|hit| self.aim_lamp(lamp, hit, direction))
            }
            (Loaded::Picked(Some(hit), ..), Some(Scene { document, .. })) => document.select(hit.material),
            _ => {}
        }
    }

    fn take_document(&mut self, opening: Box<Opening>, document: Document, outcome: Result<Vec<String>>, aspect: f32) {
        let is_first = self.scene.is_none();
        self.messages.list.retain(|(severity, _)| *severity == Severity::Error && is_first);
        let warnings = [&document.mesh.warnings[..], outcome.as_deref().unwrap_or_default()].concat();
        self.messages.file_was_read(&mesh_label(opening.mesh.as_ref()), &warnings);
        self.conclude(Topic::Material, outcome.map(drop));

        let fov = self.scene.as_ref().map_or(Placement::default().fov, |scene| scene.camera.fov);
        let camera = |placement| Camera::placed(placement, document.bounds, aspect);
        let asked = opening.viewpoint.as_ref().map(|own| own.placement(&document.mesh, document.bounds)).transpose();
        if let Some(camera) = asked
            .unwrap_or_else(|usage| {
                self.messages.say(Severity::Warning, usage.0);
                None
            })
            .and_then(camera)
            .or_else(|| camera(Placement { fov, ..Placement::default() }))
        {
            // Asked only now, so that a file which fails costs no question, and edits made meanwhile count too.
            self.request(Action::Show(Box::new(Scene { source: opening.mesh.clone(), document, camera }), opening));
        }
    }

    fn take_material(&mut self, path: PathBuf, reading: Box<Reading>, taking: Taking) -> Result<()> {
        self.questions.retain(|question| !matches!(question, Question::Beside(_)));
        self.recent.note(&path);
        let waiting = self.questions.iter_mut().rev().find_map(|question| match question {
            Question::Unsaved(Action::Show(scene, opening)) if opening.recovered.is_none() => Some(&mut **scene),
            _ => None,
        });
        let is_own = self.scene.as_ref().is_some_and(|scene| scene.document.is_at(&path));
        let is_for_next = waiting.is_some() && !is_own;
        let Some(Scene { source, document, .. }) = waiting.filter(|_| is_for_next).or(self.scene.as_mut()) else {
            return Ok(());
        };
        let staging = Some(reading.file.scene.clone()).filter(|scene| !scene.is_empty() && taking != Taking::Materials);
        let has_objects = !reading.file.objects.is_empty();
        if (staging.is_some() || has_objects) && !is_own && !is_for_next {
            return self.open_staged(&path, &reading.file.scene, taking == Taking::ForThisMesh, has_objects);
        }
        self.messages.file_was_read(&files::name(&path), &reading.file.unused(&document.mesh));
        self.messages.say(Severity::Note, format!("Read {}", files::name(&path)));
        if taking == Taking::Materials && !is_own {
            document.commit();
            document.materials = reading.file.materials_for(&document.mesh);
        } else if is_for_next {
            document.use_file(&path, *reading);
        } else if is_own {
            // Its scene is taken on if that is what has changed, or if it is asked for and was never shown.
            let is_new =
                !document.is_staged || reading.before.as_ref().is_none_or(|before| before.scene != reading.file.scene);
            let staging = staging.filter(|_| is_new);
            if taking != Taking::Materials && document.is_moved_by(&reading.file) {
                let has_mesh =
                    !has_objects || ["mesh", "shape"].iter().any(|key| reading.file.scene.contains_key(*key));
                let first = source.clone().filter(|_| has_mesh);
                let meshes = Meshes { first, beside: Vec::new(), objects: reading.file.objects.clone() };
                self.loader.objects(path.clone(), meshes, document.mesh.objects().to_vec());
            }
            document.merge(&path, *reading);
            document.is_borrowed &= taking == Taking::Materials;
            document.is_staged |= staging.is_some();
            let restaged = staging.map_or(Ok(()), |staging| self.restage(&path, &staging));
            self.ask_about_conflicts();
            restaged?;
        } else {
            self.request(Action::UseFile(path, reading));
        }
        Ok(())
    }

    fn reload(&mut self, path: PathBuf) {
        let is_for = |topic: &&Topic| self.disk.failed.get(topic).is_some_and(|files| files.contains(&path));
        let failed = [Topic::Mesh, Topic::Environment, Topic::Material].iter().find(is_for);
        let path = failed.map_or(path.clone(), |topic| self.disk.failed[topic][0].clone());
        let is_in_use = |scene: &Scene| files_in_use(scene, &self.surroundings).any(|own| own == path);
        if failed.is_some() && !self.scene.as_ref().is_some_and(is_in_use) {
            return self.request(Action::Open(path));
        }
        if self.surroundings.environment.as_ref().is_some_and(|(source, _)| source.path() == Some(&path)) {
            self.loader.environment(Named::File(path.clone()));
        }
        let Some(Scene { source, document, .. }) = &self.scene else { return };
        let is_part = |mesh: &&Named| mesh.path().is_some_and(|own| own == path || document.mesh.files.contains(&path));
        let mut objects =
            document.mesh.objects().iter().filter_map(|member| Some((member.source.as_ref()?, member.own())));
        if let Some((mesh, _)) = objects.find(|(mesh, own)| mesh.path() == Some(&path) || own.files.contains(&path)) {
            self.loader.object(mesh.clone(), false);
        } else if let Some(mesh) = source.as_ref().filter(is_part).filter(|_| !self.loader.jobs.is_running(&Job::Mesh))
        {
            self.loader.newer_mesh(mesh.clone(), document.mesh.variant.clone(), document.mesh_id);
        } else if let Some(own) =
            document.path().filter(|own| *own == path || document.glaze_files().any(|file| file == path))
        {
            let wants_scene = !document.is_borrowed && (document.is_staged || document.text().is_none());
            let taking = if wants_scene { Taking::Everything } else { Taking::Materials };
            self.loader.material(own.to_owned(), document.text().map(String::from), taking);
        } else if document.image_files().any(|file| file == path) {
            self.loader.image(path, None);
        }
    }
}
