//! Rendering the scene into a file while the window goes on.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use renderer::{Background, GpuScene, Lighting, Renderer, View};

use super::painter::Request;
use crate::output::Output;
use crate::window::jobs::{Jobs, Wake};
use crate::window::messages::{Messages, Severity, Topic};
use crate::window::session::PictureSettings;

#[derive(Default)]
struct Shared {
    thousandths: AtomicU32,
    cancelled: AtomicBool,
}

pub struct Export {
    /// It ends in what to tell the user.
    job: Jobs<(), String>,
    shared: Arc<Shared>,
}

impl Export {
    pub fn new(wake: &Wake) -> Self {
        Self { job: Jobs::new(wake), shared: Arc::default() }
    }

    /// One that is under way is cancelled.
    pub(super) fn start(
        &mut self,
        renderer: Arc<Renderer>,
        request: Request,
        settings: PictureSettings,
        output: Output,
    ) {
        self.cancel();
        self.shared = Arc::default();
        let Request { mesh, environment, materials, mut view, camera, .. } = request;
        if let Some(samples) = settings.samples {
            view = View { lighting: Lighting::Traced, samples, ..view };
        }
        view.refines = false;
        view.background = match view.background {
            _ if settings.transparent => Background::Transparent,
            Background::Transparent => Background::Environment,
            own => own,
        };
        let (shared, name) = (self.shared.clone(), scene::files::name(&output.path));
        self.job.start((), format!("Rendering {name}"), move || {
            let progress = |share: f32| {
                shared.thousandths.store((1000.0 * share) as u32, Ordering::Relaxed);
                !shared.cancelled.load(Ordering::Relaxed)
            };
            let mut scene = GpuScene::new(mesh.0, environment.0, materials);
            match output.write(&renderer, &mut scene, (&view, camera), progress) {
                Err(error) if matches!(error.downcast_ref(), Some(renderer::Error::Cancelled)) => {
                    Ok(format!("Cancelled {name}"))
                }
                written => written.map(|_| format!("Saved {}", output.paths()[0].display())),
            }
        });
    }

    /// What is being rendered, if anything, and the share that is done.
    pub fn progress(&self) -> Option<(&str, f32)> {
        Some((self.job.progress().next()?, self.shared.thousandths.load(Ordering::Relaxed) as f32 / 1000.0))
    }

    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Ordering::Relaxed);
    }

    pub(super) fn receive(&mut self, messages: &mut Messages) {
        if let Some(((), outcome)) = self.job.finished() {
            let said = outcome.map(|note| messages.say(Severity::Note, note));
            messages.conclude(Topic::Picture, said);
        }
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        self.cancel();
    }
}
