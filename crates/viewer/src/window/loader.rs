//! Reading files into plain data, as jobs that pause between one file and the next. Nothing here touches the session or
//! a GPU.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use glam::Vec3;
use renderer::GpuMesh;
use renderer::stepping::pause;
use scene::{Draft, Environment, Hit, Image, MaterialFile, Member, Mesh, Reading, Staging, Up, builtin, files};

use super::action::{Choice, Opening, Purpose, Taking, Use};
use super::document::{Document, Stored};
use super::host;
use super::jobs::{Jobs, Wake};
use super::recovery::Abandoned;
use crate::cli::saved_scene;
use crate::inputs::{self, Changes, Meshes, Named};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Job {
    Mesh,
    /// One to add, or a newer version of one.
    Object(PathBuf),
    Environment,
    Material,
    Texture(PathBuf),
    Dialog,
    Pick,
}

pub enum Loaded {
    /// With why its material file could not be used, if it could not.
    Document(Box<Opening>, Box<Document>, Result<Vec<String>>),
    /// With the id of the mesh that it is a newer version of.
    NewerMesh(u64, Mesh),
    /// The mesh of an object, with whether it is to be added. Otherwise it is a newer version of one.
    Object(Named, Mesh, bool),
    /// What the file at this path now has.
    Objects(PathBuf, Mesh),
    /// With whether the user has just chosen it, which is an edit.
    Environment(Named, Arc<Environment>, bool),
    Material(PathBuf, Box<Reading>, Taking),
    /// For a use in the material and the zone of these numbers, or with none a newer version of a picture in use.
    Image(Arc<Image>, Option<(usize, Option<usize>, Use)>),
    /// What a ray in this direction has met, with the number of the lamp whose highlight is to lie there.
    Picked(Option<Hit>, Vec3, Option<usize>),
    Chosen(Purpose, Choice),
}

pub struct Loader {
    pub jobs: Jobs<Job, Loaded>,
    /// In bytes. A mesh that needs more is refused before it can replace the scene.
    largest_buffer: u64,
    /// In the meshes' files.
    pub up: Up,
}

pub fn mesh_label(source: Option<&Named>) -> String {
    source.map_or("vase".into(), Named::label)
}

fn read_meshes(meshes: &Meshes, largest_buffer: u64, up: Up, variant: Option<&str>, known: &[Member]) -> Result<Mesh> {
    let mesh = meshes.read(up, variant, known)?;
    GpuMesh::check(&mesh, largest_buffer).with_context(|| mesh_label(meshes.first.as_ref()))?;
    Ok(mesh)
}

fn read_mesh(source: &Named, largest_buffer: u64, up: Up, variant: Option<&str>) -> Result<Mesh> {
    read_meshes(&Meshes { first: Some(source.clone()), ..Meshes::default() }, largest_buffer, up, variant, &[])
}

/// Also returns what the file said when its text was `earlier`.
fn read_stored(
    source: Option<Named>,
    earlier: Option<&str>,
    takes_objects: bool,
) -> Result<(Stored, Option<MaterialFile>)> {
    let reread = |path| MaterialFile::reread(path, earlier, takes_objects);
    match source.as_ref().and_then(Named::path).map(reread).transpose()? {
        Some(Reading { file, text, before }) => Ok((Stored { source, file, text: Some(text) }, before)),
        None => Ok((Stored { file: inputs::material(source.as_ref())?, source, text: None }, None)),
    }
}

/// Sets the scene of recovered edits: that of their file as it was saved, and then their own if they have one.
fn restore_scene(opening: &mut Opening, kept: &Path, draft: &MaterialFile) {
    let options = |staging: &Staging, path| saved_scene::options(staging, path).ok().filter(|_| !staging.is_empty());
    let own = opening.material.as_ref().and_then(Named::path).filter(|_| !opening.is_borrowed);
    opening.staged = own.and_then(|path| options(&MaterialFile::read_scene(path).ok()?, path)).map(Box::new);
    opening.restored = options(&draft.scene, kept).map(Box::new);
    if let Some(last) = opening.restored.as_ref().or(opening.staged.as_ref()) {
        (opening.variant, opening.viewpoint) = (last.variant.clone(), Some(last.viewpoint()));
    }
}

async fn read_document(mut opening: Opening, largest_buffer: u64, up: Up) -> Result<Loaded> {
    let kept = opening.recovered.as_ref().map(Abandoned::path);
    let explained = |error: anyhow::Error| match &kept {
        Some(kept) => error.context(format!("the unsaved edits stay in {}, which opens as a material", kept.display())),
        None => error,
    };
    let draft = kept.as_deref().map(Draft::read).transpose()?;
    if let Some((kept, draft)) = kept.as_ref().zip(draft.as_ref()) {
        restore_scene(&mut opening, kept, draft);
    }
    pause().await;
    let up = opening.restored.as_ref().or(opening.staged.as_ref()).map_or(up, |options| options.up);
    let sources = opening.recovered.as_ref().map(|folder| folder.sources.clone()).unwrap_or_default();
    let read = read_stored(opening.material.clone(), sources.text.as_deref(), !opening.is_borrowed);
    pause().await;
    let objects = read.as_ref().map(|(stored, _)| stored.file.objects.clone()).unwrap_or_default();
    let meshes = Meshes { first: opening.mesh.clone(), beside: opening.beside.clone(), objects };
    let mesh = read_meshes(&meshes, largest_buffer, up, opening.variant.as_deref(), &[]).map_err(explained)?;
    let rearranged = draft.as_ref().filter(|draft| !draft.objects.is_empty()).map(|draft| {
        let meshes = Meshes { objects: draft.objects.clone(), ..Meshes::default() };
        read_meshes(&meshes, largest_buffer, up, None, mesh.objects()).map_err(explained)
    });
    let rearranged = rearranged.transpose()?;
    pause().await;
    let is_bare = mesh.materials.iter().all(|(_, own)| *own == builtin::unassigned(false));
    let is_left_alone = opening.material.is_none() && opening.changes == Changes::default() && kept.is_none();
    let first_finish = || read_stored(Some(Named::Builtin(builtin::FIRST_FINISH.into())), None, false);
    let read = if is_bare && is_left_alone { first_finish() } else { read }
        .and_then(|(stored, before)| Ok((inputs::apply(&mesh, &stored.file, &opening.changes)?, stored, before)));
    let (mut materials, stored, before, outcome) = match read {
        Ok((materials, stored, before)) => {
            let staged = stored.source.as_ref().and_then(Named::path).filter(|_| !opening.is_borrowed);
            let checked = staged.map(|path| saved_scene::options(&stored.file.scene, path)).transpose();
            let outcome = checked.map(|_| stored.file.unused(&mesh));
            (materials, stored, before, outcome)
        }
        // The file stays the document's, so that it loads once it is mended.
        Err(error) => {
            let stored = Stored { source: opening.material.clone(), ..Stored::default() };
            (stored.file.materials_for(&mesh), stored, None, Err(error))
        }
    };
    pause().await;
    opening.carried.take().into_iter().for_each(|carried| materials.fill(carried));
    let mut document = Box::new(Document::new(mesh, materials, stored));
    (document.is_borrowed, document.is_staged) = (opening.is_borrowed, !opening.is_borrowed && outcome.is_ok());
    rearranged.into_iter().for_each(|mesh| document.rearrange(Arc::new(mesh)));
    if let Some(draft) = draft {
        document.restore(draft.named, sources.conflicts, before.as_ref());
    }
    Ok(Loaded::Document(Box::new(opening), document, outcome))
}

impl Loader {
    pub fn new(largest_buffer: u64, up: Up, wake: &Wake) -> Self {
        Self { jobs: Jobs::new(wake), largest_buffer, up }
    }

    pub fn document(&mut self, opening: Opening) {
        let (doing, limit) = (format!("Reading {}", mesh_label(opening.mesh.as_ref())), self.largest_buffer);
        let up = self.up;
        self.jobs.start(Job::Mesh, doing, read_document(opening, limit, up));
    }

    pub fn newer_mesh(&mut self, source: Named, variant: Option<String>, mesh_id: u64) {
        let (doing, limit, up) = (format!("Reading {} again", source.label()), self.largest_buffer, self.up);
        let read = async move { Ok(Loaded::NewerMesh(mesh_id, read_mesh(&source, limit, up, variant.as_deref())?)) };
        self.jobs.start(Job::Mesh, doing, read);
    }

    /// Reads the mesh of an object that is to be added, or else a newer version of one.
    pub fn object(&mut self, source: Named, is_added: bool) {
        let job = Job::Object(source.path().map_or_else(|| source.label().into(), Path::to_owned));
        let (doing, limit, up) = (format!("Reading {}", source.label()), self.largest_buffer, self.up);
        let read =
            async move { read_mesh(&source, limit, up, None).map(|mesh| Loaded::Object(source, mesh, is_added)) };
        self.jobs.start(job, doing, read);
    }

    /// Reads the meshes that the file at `path` now has, but for those that are `known`.
    pub fn objects(&mut self, path: PathBuf, meshes: Meshes, known: Vec<Member>) {
        let (job, limit, up) = (Job::Object(path.clone()), self.largest_buffer, self.up);
        let doing = format!("Reading the objects of {}", files::name(&path));
        self.jobs.start(job, doing, async move {
            Ok(Loaded::Objects(path, read_meshes(&meshes, limit, up, None, &known)?))
        });
    }

    /// Reads an environment that the user has chosen.
    pub fn choose_environment(&mut self, source: Named) {
        self.read_environment(source, true);
    }

    /// Reads one that the document has already, or that stands in for it.
    pub fn environment(&mut self, source: Named) {
        self.read_environment(source, false);
    }

    fn read_environment(&mut self, source: Named, is_chosen: bool) {
        self.jobs.start(Job::Environment, format!("Reading {}", source.label()), async move {
            let environment = Arc::new(inputs::environment(&source)?);
            Ok(Loaded::Environment(source, environment, is_chosen))
        });
    }

    /// `earlier` is the file's text when it was last read or written, if it was.
    pub fn material(&mut self, path: PathBuf, earlier: Option<String>, taking: Taking) {
        let takes_objects = matches!(taking, Taking::Everything | Taking::ForThisMesh);
        self.jobs.start(Job::Material, format!("Reading {}", files::name(&path)), async move {
            let reading = Box::new(MaterialFile::reread(&path, earlier.as_deref(), takes_objects)?);
            Ok(Loaded::Material(path, reading, taking))
        });
    }

    pub fn image(&mut self, path: PathBuf, input: Option<(usize, Option<usize>, Use)>) {
        let (job, doing) = (Job::Texture(path.clone()), format!("Reading {}", files::name(&path)));
        self.jobs.start(job, doing, async move { Ok(Loaded::Image(Image::open(&path)?, input)) });
    }

    pub fn pick(&mut self, mesh: Arc<Mesh>, (origin, direction): (Vec3, Vec3), lamp: Option<usize>) {
        self.jobs.start(Job::Pick, "", async move {
            Ok(Loaded::Picked(mesh.pick(origin, direction, |_| true), direction, lamp))
        });
    }

    pub fn choose(&mut self, purpose: Purpose, suggestion: PathBuf) {
        if !self.jobs.is_running(&Job::Dialog) {
            self.jobs.start(Job::Dialog, "", async move {
                let choice = host::choose(&purpose, &suggestion).await;
                Ok(Loaded::Chosen(purpose, choice))
            });
        }
    }
}
