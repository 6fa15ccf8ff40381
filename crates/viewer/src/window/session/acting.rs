//! What each action does to the session.

use std::path::{Path, PathBuf};

use anyhow::Result;
use scene::files::{self, Kind};
use scene::{Mesh, Up, gltf_export, library};

use super::{Errand, Session, files_to_spare};
use crate::gltf_output::GltfOutput;
use crate::inputs::{self, Named};
use crate::output;
use crate::window::action::{Action, Opening, Purpose, Question, Taking};
use crate::window::document::{Document, Scene};
use crate::window::loader::Job;
use crate::window::messages::{Severity, Topic, saved};
use crate::window::recovery::Sources;
use crate::window::studio;

/// Whether the next document goes on in this one's light, and no file of this one's is left without it.
fn passes_light_on(document: &Document, next: &Opening) -> bool {
    document.own_path().is_none() && next.staged.is_none() && next.recovered.is_none()
}

impl Session {
    fn would_lose_edits(&self, action: &Action) -> bool {
        self.document().is_some_and(|document| match action {
            Action::Quit => document.is_edited(),
            Action::Show(_, opening) if !passes_light_on(document, opening) => document.is_edited(),
            Action::Show(..) | Action::UseFile(..) => document.has_material_edits(),
            _ => false,
        })
    }

    /// Acts, but first asks if that would lose unsaved edits.
    pub fn request(&mut self, action: Action) {
        self.note_light();
        if !self.would_lose_edits(&action) {
            return self.perform(action);
        }
        self.questions.retain(|question| !matches!(question, Question::Unsaved(Action::Quit)));
        self.questions.push_back(Question::Unsaved(action));
        self.messages.wake();
    }

    /// Acts without asking about unsaved edits.
    pub fn perform(&mut self, action: Action) {
        self.note_light();
        let topic = match action {
            Action::Open(_) => Some(Topic::Opening),
            Action::Overwrite(..) => Some(Topic::Saving),
            Action::Render(_) => Some(Topic::Picture),
            Action::Export(_) => Some(Topic::Export),
            _ => None,
        };
        match (self.try_to_perform(action), topic) {
            (outcome, Some(topic)) => self.messages.conclude(topic, outcome),
            (outcome, None) => self.messages.report(outcome),
        }
        self.disk.recovery.keep(self.unsaved());
        self.messages.wake();
    }

    fn try_to_perform(&mut self, action: Action) -> Result<()> {
        match (action, &mut self.scene) {
            (Action::Quit, _) => self.finished = true,
            (Action::Choose(purpose), scene) => {
                let near = scene.as_ref().and_then(|scene| scene.document.own_path().or(scene.source.as_ref()?.path()));
                let extension = match purpose {
                    Purpose::Picture => self.picture.extension(),
                    // Its own name would be that of a mesh that is a GLB already.
                    Purpose::Gltf => "glazed.glb",
                    _ => "toml",
                };
                let suggestion = near.unwrap_or(Path::new("celadon")).with_extension(extension);
                self.has_lost_focus &= self.loader.jobs.is_running(&Job::Dialog);
                self.loader.choose(purpose, files::absolute(&suggestion));
            }
            (Action::Shape(name), _) => self.change_shape(name.map(Named::Builtin))?,
            (Action::Restore(folder), _) => {
                let Sources { mesh, material, is_borrowed, .. } = folder.sources.clone();
                self.loader.document(Opening {
                    mesh,
                    material,
                    is_borrowed,
                    recovered: Some(folder),
                    ..Opening::default()
                });
            }
            (Action::Show(next, opening), _) => self.show(*next, *opening)?,
            (Action::Open(path), _) => self.open(path)?,
            (Action::Take(path, taking), _) => {
                let earlier = self.document().filter(|document| document.is_at(&path)).and_then(Document::text);
                self.loader.material(path, earlier.map(String::from), taking);
            }
            (Action::UseFile(path, reading), Some(scene)) => scene.document.use_file(&path, *reading),
            (Action::Assign(wanted, path), Some(Scene { document, .. })) => {
                self.loader.image(path, Some((document.selected, document.zone, wanted)))
            }
            (Action::AddObject(source), Some(_)) => self.loader.object(source, true),
            (Action::Arrange(arranging), Some(scene)) => {
                let source = scene.source.clone();
                scene.change(|document| document.arrange(source.as_ref(), arranging))?;
                self.errands.push(Errand::Handle(None));
            }
            (Action::SaveGlaze(name), Some(Scene { document, .. })) => {
                let path = library::save(&name, document.edited())?;
                self.errands.push(Errand::Thumbnail(Box::new(document.edited().clone()), path.with_extension("png")));
            }
            (Action::Settle { takes_file }, Some(scene)) => {
                scene.change(|document| document.settle(takes_file));
                self.follow_light();
            }
            (Action::Save(after), Some(scene)) => match scene.document.own_path().map(Path::to_owned) {
                Some(path) => self.save(path, after),
                None => self.perform(Action::Choose(Purpose::Save(after))),
            },
            (Action::Overwrite(path, after), _) => {
                self.overwrite(&path)?;
                after.into_iter().for_each(|after| self.perform(*after));
            }
            (Action::Render(path), Some(scene)) => {
                let output = self.picture.output(path);
                output.check(files_to_spare(scene, &self.surroundings))?;
                self.errands.push(Errand::Render(output));
            }
            (Action::Export(path), Some(scene)) => {
                let output = GltfOutput { path, up: self.loader.up, lamps: self.view.all_lamps(), settings: self.gltf };
                output.check(files_to_spare(scene, &self.surroundings))?;
                self.errands.push(Errand::Export(output));
            }
            (Action::CopyCommand(size), Some(_)) => match self.command(size).transpose()? {
                Some(command) => {
                    self.messages.say(Severity::Note, format!("Copied: {command}"));
                    self.errands.push(Errand::Copy(command));
                }
                None => self.questions.push_back(Question::SaveFirst(size)),
            },
            (Action::CopyLink(address), Some(_)) => self.copy_link(&address)?,
            (Action::Undo, Some(_)) => self.travel(-1),
            (Action::Redo, Some(_)) => self.travel(1),
            (Action::Frame, Some(scene)) => {
                scene.camera = scene.camera.framed(scene.document.bounds, self.aspect.unwrap_or(1.0));
            }
            (Action::Stand(up), scene) => {
                let before = std::mem::replace(&mut self.loader.up, up);
                let Some(scene) = scene else { return Ok(()) };
                let own = scene.source.clone();
                let is_file = |source: Option<&Named>| source.or(own.as_ref()).and_then(Named::path).is_some();
                let turned = |mesh: &Mesh| mesh.clone().turned(Up::Y, before).turned(up, Up::Y);
                if scene.has_files() {
                    scene.document.replace_meshes(|source, mesh| is_file(source).then(|| turned(mesh)));
                    self.perform(Action::Frame);
                }
            }
            (Action::Wear(variant), Some(Scene { source, document, .. })) => {
                source.iter().for_each(|own| self.loader.newer_mesh(own.clone(), variant.clone(), document.mesh_id));
            }
            (_, None) => {}
        }
        Ok(())
    }

    fn travel(&mut self, steps: isize) {
        self.scene.iter_mut().for_each(|scene| scene.change(|document| document.travel(steps)));
        self.follow_light();
    }

    fn show(&mut self, mut next: Scene, opening: Opening) -> Result<()> {
        let is_stale = |question: &Question| {
            matches!(question, Question::Conflict(_) | Question::Overwrite(..) | Question::Beside(_))
        };
        self.questions.retain(|question| !is_stale(question));
        let (mesh, material) = (next.source.as_ref().and_then(Named::path), next.document.path());
        mesh.into_iter().chain(material).for_each(|path| self.recent.note(path));
        let has_material = opening.material.is_some() || opening.recovered.is_some() || material.is_some();
        let beside =
            mesh.map(|mesh| mesh.with_extension("toml")).filter(|file| !has_material && platform::is_file(file));
        self.questions.extend(beside.map(Question::Beside));
        let is_edited = |own: &&Document| passes_light_on(own, &opening) && own.light != own.saved_light;
        let unsaved_since = self.document().filter(is_edited).map(|own| own.saved_light.clone());
        match &opening.staged {
            Some(options) => self.stage_for(options, &next.document)?,
            None => self.relight_for(&next.document),
        }
        next.document.begin_in(&unsaved_since.unwrap_or_else(|| self.light()));
        opening.restored.as_ref().map(|options| self.stage(options)).transpose()?;
        self.disk.saved_camera = opening.recovered.is_none().then_some(next.camera);
        self.scene = Some(next);
        self.note_light();
        self.beware_of_crash();
        self.ask_about_conflicts();
        if let Some(folder) = opening.recovered {
            self.disk.recovery.adopt(folder, self.unsaved());
        }
        Ok(())
    }

    pub(super) fn ask_about_conflicts(&mut self) {
        let is_asked = self.questions.iter().any(|question| matches!(question, Question::Conflict(_)));
        if !is_asked && self.document().is_some_and(|document| !document.conflicts().is_empty()) {
            self.questions.push_back(Question::Conflict(None));
        }
    }

    /// The glaze stays, unless it is in pictures that were made for another mesh.
    fn change_shape(&mut self, shape: Option<Named>) -> Result<()> {
        let Some(Scene { source, document, .. }) = &mut self.scene else { return Ok(()) };
        let (glaze, own) = (&document.materials[document.selected], &document.mesh.materials[document.selected].1);
        let is_users = document.mesh.is_set() || source.as_ref().is_some_and(|source| source.path().is_some());
        if is_users || (source.is_none() && glaze == own) {
            let carried = Some(glaze.clone()).filter(|glaze| glaze.uv_textures().next().is_none());
            self.loader.document(Opening { mesh: shape, carried, ..Opening::default() });
            return Ok(());
        }
        let before = studio::sphere(document);
        document.replace_mesh(inputs::mesh(shape.as_ref(), Up::Y, None)?);
        *source = shape;
        let after = studio::sphere(document);
        self.move_lamps(before, after);
        self.perform(Action::Frame);
        Ok(())
    }

    fn overwrite(&mut self, path: &Path) -> Result<()> {
        let staging =
            self.scene.as_ref().map(|scene| self.describe(scene, &self.light(), scene.document.staging().clone()));
        let Some((scene, staging)) = self.scene.as_mut().zip(staging) else { return Ok(()) };
        scene.document.save(path, staging)?;
        self.disk.saved_camera = Some(scene.camera);
        self.disk.watch.accept(path);
        self.recent.note(path);
        self.messages.file_was_read(&files::name(path), &[]);
        self.messages.say(Severity::Note, saved(path));
        Ok(())
    }

    fn open(&mut self, path: PathBuf) -> Result<()> {
        match Kind::of(&path)? {
            Kind::Mesh => self.loader.document(Opening { mesh: Some(Named::File(path)), ..Opening::default() }),
            Kind::Environment => self.loader.choose_environment(Named::File(path)),
            Kind::Material if self.loader.jobs.is_running(&Job::Mesh) => {
                self.perform(Action::Take(path, Taking::ForThisMesh))
            }
            Kind::Material => self.perform(Action::Take(path, Taking::Everything)),
            Kind::Texture => self.questions.push_back(Question::Slot(path)),
        }
        Ok(())
    }

    fn save(&mut self, path: PathBuf, after: Option<Box<Action>>) {
        if self.document().is_some_and(|document| document.would_overwrite(&path)) {
            self.questions.push_front(Question::Overwrite(path, after));
        } else if self.document().is_some_and(|document| document.is_at(&path) && !document.conflicts().is_empty()) {
            self.questions.retain(|question| !matches!(question, Question::Conflict(_)));
            self.questions.push_front(Question::Conflict(Some(Box::new(Action::Save(after)))));
        } else {
            self.perform(Action::Overwrite(path, after));
        }
    }

    /// Uses a path that was chosen. `confirmed` says that the user has agreed to replace a file of that very name.
    pub fn use_path(&mut self, purpose: Purpose, path: PathBuf, confirmed: bool) {
        match purpose {
            Purpose::Open => self.request(Action::Open(path)),
            Purpose::Materials(taking) => self.request(Action::Take(path, taking)),
            Purpose::Picture => {
                let is_named = output::EXTENSIONS.contains(&files::extension(&path).as_str());
                let named = if is_named { path.clone() } else { path.with_added_extension(self.picture.extension()) };
                let would_replace = |file: &PathBuf| platform::exists(file) && !(confirmed && *file == path);
                match self.picture.output(named.clone()).paths().iter().any(would_replace) {
                    true => self.questions.push_front(Question::Replace(named)),
                    false => self.perform(Action::Render(named)),
                }
            }
            Purpose::Gltf => {
                let is_named = gltf_export::EXTENSIONS.contains(&files::extension(&path).as_str());
                let named = if is_named { path } else { path.with_added_extension("glb") };
                match platform::exists(&named) && !(confirmed && is_named) {
                    true => self.questions.push_front(Question::Replace(named)),
                    false => self.perform(Action::Export(named)),
                }
            }
            Purpose::Texture(wanted) => self.request(Action::Assign(wanted, path)),
            Purpose::Object => self.request(Action::AddObject(Named::File(path))),
            Purpose::Save(after) if files::extension(&path) != "toml" => {
                self.save(path.with_added_extension("toml"), after)
            }
            Purpose::Save(after) if confirmed => self.perform(Action::Overwrite(path, after)),
            Purpose::Save(after) => self.save(path, after),
        }
    }
}
