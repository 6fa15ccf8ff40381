//! Reading files, each on a thread of its own, into plain data. Nothing here touches the session or a GPU.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use glam::Vec3;
use renderer::GpuMesh;
use scene::{Draft, Environment, Image, MaterialFile, Mesh, Overrides, Reading, Up, files};

use super::action::{Place, Purpose};
use super::document::{Document, Stored};
use super::file_dialog::{self, Choice};
use super::jobs::{Jobs, Wake};
use super::recovery::Abandoned;
use crate::inputs::{self, Named};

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
    pub material: Option<Named>,
    pub overrides: Overrides,
    pub recovered: Option<Abandoned>,
    /// Whether the command line named this, so that its camera applies.
    pub from_command_line: bool,
}

pub enum Loaded {
    /// With why its material file could not be used, if it could not.
    Document(Opening, Box<Document>, Result<Vec<String>>),
    /// With the id of the mesh that it is a newer version of.
    NewerMesh(u64, Mesh),
    Environment(Named, Arc<Environment>),
    Material(PathBuf, Box<Reading>),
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

fn read_mesh(source: Option<&Named>, largest_buffer: u64, up: Up) -> Result<Mesh> {
    let mesh = inputs::mesh(source, up)?;
    GpuMesh::check(&mesh, largest_buffer).with_context(|| mesh_label(source))?;
    Ok(mesh)
}

fn read_stored(source: Option<Named>) -> Result<Stored> {
    match source.as_ref().and_then(Named::path).map(|path| MaterialFile::reread(path, None)).transpose()? {
        Some(Reading { file, text, .. }) => Ok(Stored { source, file, text: Some(text) }),
        None => Ok(Stored { file: inputs::material(source.as_ref())?, source, text: None }),
    }
}

fn read_document(opening: Opening, largest_buffer: u64, up: Up) -> Result<Loaded> {
    let kept = opening.recovered.as_ref().map(Abandoned::path);
    let mesh = read_mesh(opening.mesh.as_ref(), largest_buffer, up).map_err(|error| match &kept {
        Some(kept) => error.context(format!("the unsaved edits stay in {}, which opens as a material", kept.display())),
        None => error,
    })?;
    let read = read_stored(opening.material.clone())
        .and_then(|stored| Ok((inputs::apply(&mesh, &stored.file, opening.overrides)?, stored)));
    let (materials, stored, outcome) = match read {
        Ok((materials, stored)) => {
            let unused = stored.file.unused(&mesh);
            (materials, stored, Ok(unused))
        }
        // The file stays the document's, so that it loads once it is mended.
        Err(error) => {
            let stored = Stored { source: opening.material.clone(), ..Stored::default() };
            (stored.file.materials_for(&mesh), stored, Err(error))
        }
    };
    let mut document = Box::new(Document::new(mesh, materials, stored));
    if let Some(kept) = kept {
        document.apply(Draft::read(&kept)?.named);
    }
    Ok(Loaded::Document(opening, document, outcome))
}

impl Loader {
    pub fn new(largest_buffer: u64, up: Up, wake: &Wake) -> Self {
        Self { jobs: Jobs::new(wake), largest_buffer, up }
    }

    pub fn document(&mut self, opening: Opening) {
        let (doing, limit, up) =
            (format!("Reading {}", mesh_label(opening.mesh.as_ref())), self.largest_buffer, self.up);
        self.jobs.start(Job::Mesh, doing, move || read_document(opening, limit, up));
    }

    pub fn newer_mesh(&mut self, source: Named, mesh_id: u64) {
        let (limit, up) = (self.largest_buffer, self.up);
        let read = move || Ok(Loaded::NewerMesh(mesh_id, read_mesh(Some(&source), limit, up)?));
        self.jobs.start(Job::Mesh, "Reloading the mesh", read);
    }

    pub fn environment(&mut self, source: Named) {
        self.jobs.start(Job::Environment, format!("Reading {}", source.label()), move || {
            let environment = Arc::new(inputs::environment(&source)?);
            Ok(Loaded::Environment(source, environment))
        });
    }

    /// `earlier` is the file's text when it was last read or written, if it was.
    pub fn material(&mut self, path: PathBuf, earlier: Option<String>) {
        self.jobs.start(Job::Material, format!("Reading {}", files::name(&path)), move || {
            let reading = Box::new(MaterialFile::reread(&path, earlier.as_deref())?);
            Ok(Loaded::Material(path, reading))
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
