//! Putting the session's mesh and environment on the GPU, in the background, whenever they change.

use std::sync::Arc;

use anyhow::Result;
use renderer::stepping::pause;
use renderer::{GpuEnvironment, GpuMesh, Needs, Renderer};
use scene::Environment;

use crate::window::document::Scene;
use crate::window::jobs::{Jobs, Wake};
use crate::window::loader::mesh_label;
use crate::window::messages::{Messages, Severity};
use crate::window::session::Surroundings;

/// A handle that is equal only to its own clones.
pub struct Shared<T>(pub Arc<T>);

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

pub struct Uploads {
    /// What was last started, and what has last arrived, each with its mesh's id.
    mesh_wanted: Option<(u64, Needs)>,
    mesh: Option<(u64, Shared<GpuMesh>)>,
    mesh_job: Jobs<(), (u64, String, GpuMesh)>,
    environment_wanted: Option<(Shared<Environment>, bool)>,
    environment: Option<Shared<GpuEnvironment>>,
    environment_job: Jobs<(), GpuEnvironment>,
}

impl Uploads {
    pub fn new(wake: &Wake) -> Self {
        let (mesh_job, environment_job) = (Jobs::new(wake), Jobs::new(wake));
        Self { mesh_wanted: None, mesh: None, mesh_job, environment_wanted: None, environment: None, environment_job }
    }

    pub fn progress(&self) -> impl Iterator<Item = &str> {
        self.mesh_job.progress().chain(self.environment_job.progress())
    }

    pub fn receive(&mut self, messages: &mut Messages) -> Result<()> {
        if let Some(((), environment)) = self.environment_job.finished() {
            self.environment = Some(Shared(Arc::new(environment?)));
        }
        if let Some(((), mesh)) = self.mesh_job.finished() {
            let (id, name, mesh) = mesh?;
            if let Err(error) = mesh.check_tracing() {
                messages.say(Severity::Warning, format!("{name}: {error}"));
            }
            if self.mesh_wanted.as_ref().is_some_and(|wanted| wanted.0 == id) {
                self.mesh = Some((id, Shared(Arc::new(mesh))));
            }
        }
        Ok(())
    }

    /// The document's mesh once it is there, and the newest environment that is.
    pub fn current(
        &mut self,
        renderer: &Arc<Renderer>,
        scene: &Scene,
        surroundings: &Surroundings,
    ) -> Option<(Shared<GpuMesh>, Shared<GpuEnvironment>)> {
        self.want_mesh(renderer, scene);
        self.want_environment(renderer, surroundings);
        let (_, mesh) = self.mesh.clone().filter(|(id, _)| *id == scene.document.mesh_id)?;
        Some((mesh, self.environment.clone()?))
    }

    fn want_mesh(&mut self, renderer: &Arc<Renderer>, Scene { source, document, .. }: &Scene) {
        let (id, needs) = (document.mesh_id, Needs::of(&document.materials));
        if self.mesh_wanted.as_ref().is_some_and(|(known_id, known)| *known_id == id && known.covers(&needs)) {
            return;
        }
        self.mesh_wanted = Some((id, needs));
        let (mesh, materials, earlier) =
            (document.mesh.clone(), &document.materials, self.mesh.clone().map(|own| own.1.0));
        // Objects that have only moved need no job, so that a drag shows in the same frame.
        let serving = earlier.as_ref().filter(|earlier| mesh.is_set() && earlier.serves(&mesh, materials));
        if let Some(Ok(moved)) = serving.map(|earlier| earlier.rearranged(&renderer.gpu, &mesh, materials)) {
            self.mesh = Some((id, Shared(Arc::new(moved))));
            return;
        }
        let (renderer, materials, name) = (renderer.clone(), materials.clone(), mesh_label(source.as_ref()));
        self.mesh_job.start((), format!("Preparing {} triangles", mesh.triangles()), async move {
            renderer.preload(&materials);
            pause().await;
            let uploaded = match earlier {
                Some(earlier) => earlier.rearranged(&renderer.gpu, &mesh, &materials),
                None => GpuMesh::new(&renderer.gpu, &mesh, &materials),
            };
            Ok((id, name, uploaded?))
        });
    }

    fn want_environment(&mut self, renderer: &Arc<Renderer>, surroundings: &Surroundings) {
        let Some((source, environment)) = &surroundings.environment else { return };
        let wanted = (Shared(environment.clone()), surroundings.split_sum);
        if self.environment_wanted.replace(wanted.clone()).as_ref() != Some(&wanted) {
            let renderer = renderer.clone();
            let filter = async move { Ok(GpuEnvironment::new(&renderer.gpu, &wanted.0.0, wanted.1)?) };
            self.environment_job.start((), format!("Filtering {}", source.label()), filter);
        }
    }
}
