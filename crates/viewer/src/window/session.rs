//! Everything that the user has opened and edited, as plain data, and what each action does to it.

mod arrivals;

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use renderer::{Ground, Lighting, MatchColor, Placement, View};
use scene::files::{self, Kind};
use scene::{Environment, Mesh, Up};

use super::action::{Action, Purpose, Question};
use super::document::{Document, Scene};
use super::jobs::Wake;
use super::loader::{Loader, Opening, mesh_label};
use super::messages::{Messages, Severity};
use super::recovery::{self, Abandoned, Recovery, Sources, Unsaved};
use super::watch::Watch;
use crate::cli::Options;
use crate::inputs::{Inputs, Named};

/// The environment, and how it is prefiltered.
#[derive(Default)]
pub struct Surroundings {
    pub environment: Option<(Named, Arc<Environment>)>,
    pub split_sum: bool,
}

/// The session's dealings with the disk.
struct Disk {
    watch: Watch,
    recovery: Recovery,
    /// A material file that arrived while a mesh was loading. It is for that mesh.
    early_material: Option<(PathBuf, Box<scene::Reading>)>,
}

pub struct Session {
    pub scene: Option<Scene>,
    pub surroundings: Surroundings,
    pub view: View,
    /// Whether the picture at rest is refined until it has converged, however long that takes.
    pub thorough: bool,
    /// The viewport's width over its height, once the panels have been laid out.
    pub aspect: Option<f32>,
    pub messages: Messages,
    /// The first is the one being asked.
    pub questions: VecDeque<Question>,
    pub loader: Loader,
    disk: Disk,
    /// Where the command line put the camera.
    placement: Placement,
    finished: bool,
}

impl Session {
    /// `largest_buffer` is the GPU's limit, in bytes.
    pub fn new(options: &Options, largest_buffer: u64, wake: &Wake) -> Result<Self> {
        let Inputs { mesh, environment, material, overrides } = Inputs::new(options)?;
        let mut loader = Loader::new(largest_buffer, options.up, wake);
        loader.environment(environment);
        loader.document(Opening { mesh, material, overrides, recovered: None, from_command_line: true });
        let match_color = if options.match_color { MatchColor::Always } else { MatchColor::WhenComparing };
        let recovery = Recovery::new(recovery::default_root(), wake);
        Ok(Self {
            scene: None,
            surroundings: Surroundings { environment: None, split_sum: options.split_sum },
            view: View {
                match_color,
                lighting: options.lighting.unwrap_or(Lighting::Realtime),
                ground: options.ground.unwrap_or(Ground::Shadow),
                // Whoever names a lighting wants to see that one.
                refines: options.lighting.is_none(),
                denoise: true,
                ..options.view(4096)?
            },
            thorough: false,
            aspect: None,
            messages: Messages::new(wake),
            questions: Abandoned::newest(&recovery::default_root()).map(Question::Restore).into_iter().collect(),
            loader,
            disk: Disk { watch: Watch::new(wake.clone()), recovery, early_material: None },
            placement: options.placement(),
            finished: false,
        })
    }

    pub fn document(&self) -> Option<&Document> {
        self.scene.as_ref().map(|scene| &scene.document)
    }

    pub fn is_finished(&self) -> bool {
        self.finished
    }

    fn is_edited(&self) -> bool {
        self.document().is_some_and(Document::is_edited)
    }

    pub fn title(&self) -> String {
        let Some(scene) = &self.scene else { return "Celadon".into() };
        let material = scene.document.path().map(|path| format!(", {}", files::name(path))).unwrap_or_default();
        format!("{}{material}{} - Celadon", mesh_label(scene.source.as_ref()), if self.is_edited() { " *" } else { "" })
    }

    /// How soon to look again for news that sends no event.
    pub fn due(&self) -> Option<Duration> {
        self.disk.watch.due()
    }

    fn unsaved(&self) -> Option<Unsaved> {
        let Scene { source, document, .. } = self.scene.as_ref().filter(|_| self.is_edited() && !self.finished)?;
        Some((Sources::new(source.as_ref(), document.source()), document.edits()))
    }

    /// Call after the panels have had their turn. An edit goes on for as long as the user is `dragging`.
    pub fn note_edits(&mut self, dragging: bool) {
        self.disk.recovery.keep(self.unsaved());
        let Some(Scene { source, document, .. }) = self.scene.as_mut().filter(|_| !dragging) else { return };
        document.commit();
        let environment = self.surroundings.environment.as_ref().map(|(source, _)| source);
        let named = [source.as_ref(), environment, document.source()].into_iter().flatten().filter_map(Named::path);
        let files = named.chain(document.mesh.files.iter().map(AsRef::as_ref)).chain(document.image_files());
        self.disk.watch.follow(&files.collect::<HashSet<&Path>>());
    }

    /// Acts, but first asks if that would lose unsaved edits.
    pub fn request(&mut self, action: Action) {
        if !(action.loses_edits() && self.is_edited()) {
            return self.perform(action);
        }
        self.questions.retain(|question| !matches!(question, Question::Unsaved(Action::Quit)));
        self.questions.push_back(Question::Unsaved(action));
        self.messages.wake();
    }

    /// Acts without asking about unsaved edits.
    pub fn perform(&mut self, action: Action) {
        let outcome = self.try_to_perform(action);
        self.messages.report(outcome);
        self.disk.recovery.keep(self.unsaved());
        self.messages.wake();
    }

    fn try_to_perform(&mut self, action: Action) -> Result<()> {
        match (action, &mut self.scene) {
            (Action::Quit, _) => self.finished = true,
            (Action::Choose(purpose), scene) => {
                let near = scene.as_ref().and_then(|scene| scene.document.path().or(scene.source.as_ref()?.path()));
                let suggestion = near.unwrap_or(Path::new("material")).with_extension("toml");
                self.loader.choose(purpose, files::absolute(&suggestion));
            }
            (Action::Shape(name), _) => {
                self.loader.document(Opening { mesh: name.map(Named::Builtin), ..Opening::default() })
            }
            (Action::Restore(folder), _) => {
                let Sources { mesh, material } = folder.sources.clone();
                self.loader.document(Opening { mesh, material, recovered: Some(folder), ..Opening::default() });
            }
            (Action::Show(next, recovered), scene) => {
                *scene = Some(*next);
                self.questions.retain(|question| !matches!(question, Question::Conflict(_) | Question::Overwrite(..)));
                if let Some(folder) = recovered {
                    self.disk.recovery.adopt(folder, self.unsaved());
                }
            }
            (Action::Open(path), _) => self.open(path)?,
            (Action::UseFile(path, reading), Some(scene)) => scene.document.use_file(&path, *reading),
            (Action::Assign(place, path), Some(scene)) => {
                self.loader.image(path, Some((scene.document.selected, place)))
            }
            (Action::Save(after), Some(scene)) => match scene.document.path().map(Path::to_owned) {
                Some(path) => self.save(path, after),
                None => self.perform(Action::Choose(Purpose::Save(after))),
            },
            (Action::Overwrite(path, after), Some(scene)) => {
                scene.document.save(&path)?;
                self.disk.watch.accept(&path);
                self.messages.file_was_read(&files::name(&path), &[]);
                self.messages.say(Severity::Note, format!("Saved {}", path.display()));
                after.into_iter().for_each(|after| self.perform(*after));
            }
            (Action::Undo, Some(scene)) => scene.document.travel(-1),
            (Action::Redo, Some(scene)) => scene.document.travel(1),
            (Action::Frame, Some(scene)) => {
                scene.camera = scene.camera.framed(scene.document.bounds, self.aspect.unwrap_or(1.0));
            }
            (Action::Stand(up), scene) => {
                let before = std::mem::replace(&mut self.loader.up, up);
                if let Some(scene) = scene.as_mut().filter(|scene| matches!(scene.source, Some(Named::File(_)))) {
                    scene
                        .document
                        .replace_mesh(Mesh::clone(&scene.document.mesh).turned(Up::Y, before).turned(up, Up::Y));
                    self.perform(Action::Frame);
                }
            }
            (_, None) => {}
        }
        Ok(())
    }

    fn open(&mut self, path: PathBuf) -> Result<()> {
        match Kind::of(&path)? {
            Kind::Mesh => self.loader.document(Opening { mesh: Some(Named::File(path)), ..Opening::default() }),
            Kind::Environment => self.loader.environment(Named::File(path)),
            Kind::Material => {
                let earlier = self.document().filter(|document| document.is_at(&path)).and_then(Document::text);
                self.loader.material(path, earlier.map(String::from));
            }
            Kind::Texture => self.questions.push_back(Question::Slot(path)),
        }
        Ok(())
    }

    fn save(&mut self, path: PathBuf, after: Option<Box<Action>>) {
        if self.document().is_some_and(|document| document.would_overwrite(&path)) {
            self.questions.push_front(Question::Overwrite(path, after));
        } else {
            self.perform(Action::Overwrite(path, after));
        }
    }

    /// Uses a path that was chosen. `confirmed` says that the user has agreed to replace a file of that very name.
    pub fn use_path(&mut self, purpose: Purpose, path: PathBuf, confirmed: bool) {
        match purpose {
            Purpose::Open => self.request(Action::Open(path)),
            Purpose::Texture(place) => self.request(Action::Assign(place, path)),
            Purpose::Save(after) if files::extension(&path) != "toml" => {
                self.save(path.with_added_extension("toml"), after)
            }
            Purpose::Save(after) if confirmed => self.perform(Action::Overwrite(path, after)),
            Purpose::Save(after) => self.save(path, after),
        }
    }
}
