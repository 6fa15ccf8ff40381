//! Writing the scene into a file, as a picture or as glTF, while the window goes on.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use anyhow::Result;
use renderer::{Background, Camera, GpuMesh, GpuScene, Lighting, Placement, Renderer, View};
use scene::{Material, Mesh, builtin};

use super::request::Request;
use crate::gltf_output::GltfOutput;
use crate::output::Output;
use crate::window::jobs::{Jobs, Wake};
use crate::window::messages::{Messages, Severity, Topic, saved};
use crate::window::session::PictureSettings;

/// In pixels.
const THUMBNAIL_SIDE: u32 = 128;

#[derive(Default)]
struct Shared {
    thousandths: AtomicU32,
    cancelled: AtomicBool,
}

pub struct Export {
    topic: Topic,
    /// It ends in what to tell the user, and warnings.
    job: Jobs<(), (String, Vec<String>)>,
    shared: Arc<Shared>,
}

impl Export {
    pub fn new(topic: Topic, wake: &Wake) -> Self {
        Self { topic, job: Jobs::new(wake), shared: Arc::default() }
    }

    /// One that is under way is cancelled. `write` is given what to tell its progress to, and returns warnings.
    fn start<F: Future<Output = Result<Vec<String>>> + Send>(
        &mut self,
        doing: &str,
        path: PathBuf,
        write: impl FnOnce(Box<dyn Fn(f32) -> bool + Send + Sync>) -> F + Send + 'static,
    ) {
        self.cancel();
        self.shared = Arc::default();
        let (shared, name) = (self.shared.clone(), scene::files::name(&path));
        self.job.start((), format!("{doing} {name}"), async move {
            let progress = move |share: f32| {
                shared.thousandths.store((1000.0 * share) as u32, Ordering::Relaxed);
                !shared.cancelled.load(Ordering::Relaxed)
            };
            match write(Box::new(progress)).await {
                Err(error) if matches!(error.downcast_ref(), Some(renderer::Error::Cancelled)) => {
                    Ok((format!("Cancelled {name}"), Vec::new()))
                }
                written => written.map(|warnings| (saved(&path), warnings)),
            }
        });
    }

    pub(super) fn convert(
        &mut self,
        renderer: Arc<Renderer>,
        mesh: Arc<Mesh>,
        materials: Vec<Material>,
        output: GltfOutput,
    ) {
        self.start("Exporting", output.path.clone(), move |progress| async move {
            output.write(&renderer, &mesh, &materials, &progress).await
        });
    }

    pub(super) fn render(
        &mut self,
        renderer: Arc<Renderer>,
        request: Request,
        settings: PictureSettings,
        output: Output,
    ) {
        let Request { mesh, environment, materials, mut view, camera, .. } = request;
        if let Some(samples) = settings.samples {
            view = View { lighting: Lighting::Traced, samples, ..view };
        }
        view.refines = false;
        let camera = output.framed(camera, mesh.0.bounds);
        view.background = match view.background {
            _ if settings.transparent => Background::Transparent,
            Background::Transparent => Background::Environment,
            own => own,
        };
        self.start("Rendering", output.paths().swap_remove(0), move |progress| async move {
            let mut scene = GpuScene::new(mesh.0, environment.0, materials);
            output.write(&renderer, &mut scene, (&view, camera), &progress).await.map(|_| Vec::new())
        });
    }

    /// Draws a glaze on the vase, in the request's environment.
    pub(super) fn thumbnail(&mut self, renderer: Arc<Renderer>, request: Request, glaze: Material, path: PathBuf) {
        let output = Output { path: path.clone(), size: [THUMBNAIL_SIDE; 2], turntable: None, tiles: Vec::new() };
        self.start("Drawing", path.with_extension("toml"), move |progress| async move {
            let (vase, materials) = (builtin::shape("vase").unwrap_or_default(), vec![glaze]);
            let mesh = GpuMesh::new(&renderer.gpu, &vase, &materials)?;
            let camera = Camera::placed(Placement::default(), mesh.bounds, 1.0).unwrap_or(request.camera);
            let mut scene = GpuScene::new(Arc::new(mesh), request.environment.0, materials);
            let view = View { blur: 0.6, lighting: Lighting::Local, ..View::default() };
            output.write(&renderer, &mut scene, (&view, camera), &progress).await.map(|_| Vec::new())
        });
    }

    /// What is being written, if anything, and the share that is done.
    pub fn progress(&self) -> Option<(&str, f32)> {
        Some((self.job.progress().next()?, self.shared.thousandths.load(Ordering::Relaxed) as f32 / 1000.0))
    }

    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Ordering::Relaxed);
    }

    pub(super) fn receive(&mut self, messages: &mut Messages) {
        if let Some(((), outcome)) = self.job.finished() {
            let said = outcome.map(|(note, warnings)| {
                warnings.into_iter().for_each(|warning| messages.say(Severity::Warning, warning));
                messages.say(Severity::Note, note);
            });
            messages.conclude(self.topic, said);
        }
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        self.cancel();
    }
}
