//! Everything that the user has opened and edited, as plain data.

mod acting;
mod arrivals;
mod lamps;
mod lighting;
mod linking;
mod staging;

/// The window's view, as options set it.
pub fn view(options: &Options) -> Result<View, Usage> {
    Ok(View {
        match_color: if options.match_color { MatchColor::Always } else { MatchColor::WhenComparing },
        lighting: options.lighting.unwrap_or(Lighting::Realtime),
        ground: options.ground.unwrap_or(Ground::Shadow),
        // Whoever types a lighting wants to see that one.
        refines: options.lighting.is_none() || options.saved.iter().any(|key| key == "lighting"),
        denoise: true,
        ..options.view(4096)?
    })
}

#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use renderer::{Camera, Ground, Lighting, MatchColor, View};
use scene::{Environment, Material, MaterialFile, Staging, files};

use super::action::{Opening, Question, Taking};
use super::crash_mark::CrashMark;
use super::document::{Document, Scene, Sticking};
use super::jobs::Wake;
use super::loader::{Loader, mesh_label};
use super::messages::{Messages, Topic};
use super::recent::Recent;
use super::recovery::{self, Abandoned, Recovery, Sources, Unsaved};
use super::watch::Watch;
use crate::cli::{Lamps, Options, Usage};
use crate::gltf_output::GltfOutput;
use crate::inputs::{self, Inputs, Named};
use crate::output::Output;
use crate::tiles::Series;

/// The environment, and how it is prefiltered.
pub struct Surroundings {
    /// The document's. Another is on screen while it is being read, or if it cannot be.
    named: Named,
    pub environment: Option<(Named, Arc<Environment>)>,
    pub split_sum: bool,
    /// Whether the mesh's own lamps shine.
    mesh_lamps: bool,
}

/// The session's dealings with the disk.
struct Disk {
    watch: Watch,
    recovery: Recovery,
    crash_mark: CrashMark,
    /// The camera when the document was opened or saved. For a saved scene, any other is kept for recovery.
    saved_camera: Option<Camera>,
    /// A material file that arrived while a mesh was loading. It is for that mesh.
    early_material: Option<(PathBuf, Box<scene::Reading>, Taking)>,
    /// Each file that could not be read, and then the pictures that it names. It is tried again when any changes.
    failed: HashMap<Topic, Vec<PathBuf>>,
}

/// What "Render picture…" is set to.
#[derive(Clone, Copy)]
pub struct PictureSettings {
    pub size: [u32; 2],
    /// Paths for each pixel. With none, it is lit as the window is.
    pub samples: Option<u32>,
    pub transparent: bool,
    pub turntable: Option<u32>,
    /// What varies across and down, for a sheet of test tiles.
    pub tiles: [Option<Series>; 2],
}

impl PictureSettings {
    /// A saved scene that has a size is set up to be rendered as it is.
    fn new(options: &Options) -> Self {
        let own = options.size.filter(|_| options.saved.iter().any(|key| key == "size"));
        let (size, samples) = own.map_or(([1920, 1080], Some(128)), |size| (size, None));
        Self { size, samples, transparent: false, turntable: None, tiles: [None; 2] }
    }

    fn extension(self) -> &'static str {
        if self.turntable.is_some() { "gif" } else { "png" }
    }

    fn output(self, path: PathBuf) -> Output {
        let tiles = self.tiles.into_iter().flatten().filter(|_| self.turntable.is_none()).collect();
        Output { path, size: self.size, turntable: self.turntable, tiles }
    }
}

/// What only the panels or the GPU can do.
pub enum Errand {
    Copy(String),
    Render(Output),
    Export(GltfOutput),
    /// Draws the thumbnail of a glaze in the library into this file.
    Thumbnail(Box<Material>, PathBuf),
    /// Shows the handles of a picture that has just been put on the pot, or else those of the selected object.
    Handle(Option<Sticking>),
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
    pub recent: Recent,
    pub picture: PictureSettings,
    /// What "Export glTF…" is set to.
    pub gltf: scene::gltf_export::Settings,
    pub errands: Vec<Errand>,
    pub site: linking::Site,
    /// Whether another window has had the keyboard since a file dialog was asked for. If not, none appeared.
    pub has_lost_focus: bool,
    /// The document's lighting, while `local` stands in for it because drawing the document once crashed.
    held_back: Option<Lighting>,
    /// What the command line said of meshes' own lamps.
    typed_lamps: Option<Lamps>,
    /// The command line, until a document is on screen.
    first: Option<Box<Options>>,
    disk: Disk,
    finished: bool,
}

fn files_in_use<'a>(
    Scene { source, document, .. }: &'a Scene,
    surroundings: &'a Surroundings,
) -> impl Iterator<Item = &'a Path> {
    let environment = surroundings.environment.as_ref().map(|(source, _)| source);
    let named = [source.as_ref(), environment, document.source()].into_iter().flatten().filter_map(Named::path);
    named
        .chain(document.mesh.files.iter().map(AsRef::as_ref))
        .chain(document.image_files())
        .chain(document.glaze_files())
}

/// Those, and the pictures of the mesh's own materials even where others have replaced them.
fn files_to_spare<'a>(scene: &'a Scene, surroundings: &'a Surroundings) -> impl Iterator<Item = &'a Path> {
    files_in_use(scene, surroundings).chain(inputs::files_behind(&scene.document.mesh, &[]))
}

impl Session {
    /// `largest_buffer` is the GPU's limit, in bytes. `state` is the folder for what is kept between runs.
    pub fn new(options: &Options, largest_buffer: u64, state: &Path, wake: &Wake) -> Result<Self> {
        let Inputs { mesh, beside, environment, material, is_borrowed, changes } = Inputs::new(options)?;
        let mut loader = Loader::new(largest_buffer, options.up, wake);
        loader.environment(environment.clone());
        let (viewpoint, variant) = (Some(options.viewpoint()), options.variant.clone());
        loader.document(Opening {
            mesh,
            beside,
            variant,
            material,
            is_borrowed,
            changes,
            viewpoint,
            ..Opening::default()
        });
        let recovery = Recovery::new(recovery::root(state), wake);
        Ok(Self {
            scene: None,
            surroundings: Surroundings {
                named: environment,
                environment: None,
                split_sum: options.split_sum,
                mesh_lamps: options.lamps == Some(Lamps::File),
            },
            view: view(options)?,
            thorough: false,
            aspect: None,
            messages: Messages::new(wake),
            questions: Abandoned::newest(&recovery::root(state)).map(Question::Restore).into_iter().collect(),
            loader,
            disk: Disk {
                watch: Watch::new(wake.clone()),
                recovery,
                crash_mark: CrashMark::new(state),
                saved_camera: None,
                early_material: None,
                failed: HashMap::new(),
            },
            recent: Recent::new(state),
            picture: PictureSettings::new(options),
            gltf: Default::default(),
            errands: Vec::new(),
            site: linking::Site::new(state),
            has_lost_focus: false,
            held_back: None,
            typed_lamps: options.lamps.filter(|_| !options.saved.iter().any(|key| key == "lamps")),
            first: Some(Box::new(options.clone())),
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
        let mesh = match scene.document.mesh.objects() {
            [] => mesh_label(scene.source.as_ref()),
            [only] => only.name.clone(),
            objects => format!("{} objects", objects.len()),
        };
        format!("{mesh}{material}{} - Celadon", if self.is_edited() { " *" } else { "" })
    }

    /// The materials that are in no file, with the light and the camera, if any of them has changed.
    fn unsaved(&self) -> Option<Unsaved> {
        // Looking round a mesh or a link is no work to lose, and every tab ends without notice.
        let is_reframed =
            |scene: &Scene| scene.document.own_path().is_some() && self.disk.saved_camera != Some(scene.camera);
        let has_news = |scene: &&Scene| scene.document.is_edited() || is_reframed(scene);
        let scene @ Scene { source, document, .. } = self.scene.as_ref().filter(|_| !self.finished).filter(has_news)?;
        let sources = Sources {
            is_borrowed: document.is_borrowed,
            text: document.text().map(String::from),
            conflicts: document.conflicts(),
            ..Sources::new(source.as_ref(), document.source())
        };
        let scene = self.describe(scene, &document.light, Staging::new());
        Some((sources, MaterialFile { whole: None, named: document.edits(), objects: document.object_tables(), scene }))
    }

    /// Call after the panels have had their turn. An edit goes on for as long as the user is `dragging`.
    pub fn note_edits(&mut self, dragging: bool) {
        self.note_light();
        self.disk.recovery.keep(self.unsaved());
        let Some(scene) = self.scene.as_mut().filter(|_| !dragging) else { return };
        scene.document.commit();
        let failed = self.disk.failed.values().flatten().map(AsRef::as_ref);
        self.disk.watch.follow(&files_in_use(scene, &self.surroundings).chain(failed).collect::<HashSet<&Path>>());
    }
}
