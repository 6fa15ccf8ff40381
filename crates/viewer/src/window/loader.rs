//! Reading files, each on a thread of its own, into plain data. Nothing here touches the session or a GPU.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use glam::Vec3;
use renderer::GpuMesh;
use scene::{Draft, Environment, Image, Material, MaterialFile, Mesh, Reading, Up, builtin, files};

use super::action::{Place, Purpose};
use super::document::{Document, Stored};
use super::file_dialog::{self, Choice};
use super::jobs::{Jobs, Wake};
use super::recovery::Abandoned;
use crate::cli::{Options, Viewpoint, saved_scene};
use crate::inputs::{self, Changes, Named};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Job {
    Mesh,
    Environment,
    Material,
    Texture(PathBuf),
    Dialog,
    Pick,
}

/// What a new document is made from.
#[derive(Default)]
pub struct Opening {
    /// With none, the opening scene.
    pub mesh: Option<Named>,
    pub variant: Option<String>,
    pub material: Option<Named>,
    /// Whether the scene in that file is passed over.
    pub unstaged: bool,
    pub changes: Changes,
    /// A material from the last mesh, to go on all of this one.
    pub carried: Option<Material>,
    pub recovered: Option<Abandoned>,
    pub viewpoint: Option<Viewpoint>,
    /// The light to take on with it.
    pub staged: Option<Box<Options>>,
}

/// How much of a material file is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Taking {
    Everything,
    /// All but its mesh.
    ForThisMesh,
    Materials,
    /// Its coats, over the materials that are there.
    Coats,
}

pub enum Loaded {
    /// With why its material file could not be used, if it could not.
    Document(Box<Opening>, Box<Document>, Result<Vec<String>>),
    /// With the id of the mesh that it is a newer version of.
    NewerMesh(u64, Mesh),
    Environment(Named, Arc<Environment>),
    Material(PathBuf, Box<Reading>, Taking),
    /// For an input of the material with this index, or with none a newer version of a picture in use.
    Image(Arc<Image>, Option<(usize, Place)>),
    Picked(Option<usize>),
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

fn read_mesh(source: Option<&Named>, largest_buffer: u64, up: Up, variant: Option<&str>) -> Result<Mesh> {
    let mesh = inputs::mesh(source, up, variant)?;
    GpuMesh::check(&mesh, largest_buffer).with_context(|| mesh_label(source))?;
    Ok(mesh)
}

fn read_stored(source: Option<Named>) -> Result<Stored> {
    match source.as_ref().and_then(Named::path).map(|path| MaterialFile::reread(path, None)).transpose()? {
        Some(Reading { file, text, .. }) => Ok(Stored { source, file, text: Some(text) }),
        None => Ok(Stored { file: inputs::material(source.as_ref())?, source, text: None }),
    }
}

fn read_document(mut opening: Opening, largest_buffer: u64, up: Up) -> Result<Loaded> {
    let kept = opening.recovered.as_ref().map(Abandoned::path);
    let mesh =
        read_mesh(opening.mesh.as_ref(), largest_buffer, up, opening.variant.as_deref()).map_err(
            |error| match &kept {
                Some(kept) => {
                    error.context(format!("the unsaved edits stay in {}, which opens as a material", kept.display()))
                }
                None => error,
            },
        )?;
    let is_bare = mesh.materials.iter().all(|(_, own)| *own == builtin::unassigned(false));
    let is_left_alone = opening.material.is_none() && opening.changes == Changes::default() && kept.is_none();
    let first_finish = (is_bare && is_left_alone).then(|| Named::Builtin(builtin::FIRST_FINISH.into()));
    let read = read_stored(opening.material.clone().or(first_finish))
        .and_then(|stored| Ok((inputs::apply(&mesh, &stored.file, &opening.changes)?, stored)));
    let (mut materials, stored, outcome) = match read {
        Ok((materials, stored)) => {
            let staged = stored.source.as_ref().and_then(Named::path).filter(|_| !opening.unstaged);
            let checked = staged.map(|path| saved_scene::options(&stored.file.scene, path)).transpose();
            let outcome = checked.map(|_| stored.file.unused(&mesh));
            (materials, stored, outcome)
        }
        // The file stays the document's, so that it loads once it is mended.
        Err(error) => {
            let stored = Stored { source: opening.material.clone(), ..Stored::default() };
            (stored.file.materials_for(&mesh), stored, Err(error))
        }
    };
    opening.carried.take().into_iter().for_each(|carried| materials.fill(carried));
    let mut document = Box::new(Document::new(mesh, materials, stored));
    // Recovered edits come without their light and their camera.
    document.is_staged = !opening.unstaged && kept.is_none() && outcome.is_ok();
    if let Some(kept) = kept {
        document.apply(Draft::read(&kept)?.named);
    }
    Ok(Loaded::Document(Box::new(opening), document, outcome))
}

impl Loader {
    pub fn new(largest_buffer: u64, up: Up, wake: &Wake) -> Self {
        Self { jobs: Jobs::new(wake), largest_buffer, up }
    }

    pub fn document(&mut self, opening: Opening) {
        let (doing, limit) = (format!("Reading {}", mesh_label(opening.mesh.as_ref())), self.largest_buffer);
        let up = opening.staged.as_ref().map_or(self.up, |options| options.up);
        self.jobs.start(Job::Mesh, doing, move || read_document(opening, limit, up));
    }

    pub fn newer_mesh(&mut self, source: Named, variant: Option<String>, mesh_id: u64) {
        let (doing, limit, up) = (format!("Reading {} again", source.label()), self.largest_buffer, self.up);
        let read = move || Ok(Loaded::NewerMesh(mesh_id, read_mesh(Some(&source), limit, up, variant.as_deref())?));
        self.jobs.start(Job::Mesh, doing, read);
    }

    pub fn environment(&mut self, source: Named) {
        self.jobs.start(Job::Environment, format!("Reading {}", source.label()), move || {
            let environment = Arc::new(inputs::environment(&source)?);
            Ok(Loaded::Environment(source, environment))
        });
    }

    /// `earlier` is the file's text when it was last read or written, if it was.
    pub fn material(&mut self, path: PathBuf, earlier: Option<String>, taking: Taking) {
        self.jobs.start(Job::Material, format!("Reading {}", files::name(&path)), move || {
            let reading = Box::new(MaterialFile::reread(&path, earlier.as_deref())?);
            Ok(Loaded::Material(path, reading, taking))
        });
    }

    pub fn image(&mut self, path: PathBuf, input: Option<(usize, Place)>) {
        let (job, doing) = (Job::Texture(path.clone()), format!("Reading {}", files::name(&path)));
        self.jobs.start(job, doing, move || Ok(Loaded::Image(Image::open(&path)?, input)));
    }

    pub fn pick(&mut self, mesh: Arc<Mesh>, origin: Vec3, direction: Vec3) {
        self.jobs.start(Job::Pick, "", move || Ok(Loaded::Picked(mesh.pick(origin, direction))));
    }

    pub fn choose(&mut self, purpose: Purpose, suggestion: PathBuf) {
        if !self.jobs.is_running(&Job::Dialog) {
            self.jobs.start(Job::Dialog, "", move || {
                let choice = file_dialog::choose(&purpose, &suggestion);
                Ok(Loaded::Chosen(purpose, choice))
            });
        }
    }
}
