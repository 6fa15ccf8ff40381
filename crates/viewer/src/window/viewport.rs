//! The scene's picture in the window. A worker draws it, so that the panels never wait for a pipeline to be built or a
//! texture to be uploaded.

mod export;
mod painter;
mod refinement;
mod request;
mod tracing;
mod uploads;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use platform::Instant;
use renderer::Renderer;
use renderer::stepping::{Driver, Worker};

pub use self::export::Export;
use self::painter::Painter;
pub use self::request::Status;
use self::request::{Painted, Request};
use self::uploads::Uploads;
use super::jobs::{Jobs, Wake};
use super::messages::{Messages, Severity, Topic, saved};
use super::session::Session;
use super::timing::Timing;
use crate::gltf_output::GltfOutput;
use crate::output::Output;

pub struct Viewport {
    pub renderer: Arc<Renderer>,
    pub wake: Wake,
    /// In pixels.
    pub size: [u32; 2],
    /// Whether to draw without pause, for the sake of the timings.
    pub continuous: bool,
    /// Whether the scene is left undrawn, because it makes the GPU fail.
    pub paused: bool,
    pub status: Status,
    pub timing: Timing,
    pub picture_export: Export,
    pub gltf_export: Export,
    glaze_export: Export,
    /// It ends in the file that it wrote.
    pub screenshot: Jobs<(), PathBuf>,
    uploads: Uploads,
    link: Link,
}

/// The way to the painter.
struct Link {
    painter: Worker<Painter>,
    /// The last request, and the numbers of that and of the last one answered.
    request: Option<Request>,
    asked: u64,
    answered: u64,
    /// Until when the frame that made the last request is put off for its picture, before it shows the one before.
    deadline: Option<Instant>,
}

impl Viewport {
    pub fn new(renderer: Arc<Renderer>, wake: &Wake) -> Self {
        let painter = Worker::start(Driver::default(), Painter::new(renderer.clone(), Driver::default()), wake);
        Self {
            wake: wake.clone(),
            size: [1, 1],
            continuous: false,
            paused: false,
            status: Status::default(),
            timing: Timing::new(&renderer.gpu),
            picture_export: Export::new(Topic::Picture, wake),
            gltf_export: Export::new(Topic::Export, wake),
            glaze_export: Export::new(Topic::Glaze, wake),
            screenshot: Jobs::new(wake),
            uploads: Uploads::new(wake),
            link: Link { painter, request: None, asked: 0, answered: 0, deadline: None },
            renderer,
        }
    }

    /// What is being done that the user is waiting for.
    pub fn progress(&self) -> impl Iterator<Item = &str> {
        self.uploads.progress()
    }

    /// Whether the picture is of what was last asked for, at full size.
    pub fn is_refined(&self) -> bool {
        self.status.refined && self.link.answered == self.link.asked
    }

    /// Takes in what other threads and the GPU have finished.
    pub fn receive(&mut self, messages: &mut Messages) {
        let uploaded = self.uploads.receive(messages);
        if self.renderer.gpu.check().is_ok() {
            messages.report(uploaded);
        }
        self.picture_export.receive(messages);
        self.gltf_export.receive(messages);
        self.glaze_export.receive(messages);
        self.timing.receive(&self.renderer.gpu);
        if let Some(((), written)) = self.screenshot.finished() {
            let said = written.map(|path| messages.say(Severity::Note, saved(&path)));
            messages.conclude(Topic::Picture, said);
        }
        while let Some(painted) = self.link.painter.answer() {
            self.take(painted);
        }
    }

    /// How much longer the frame that made the last request should be put off, so that it can show its own picture.
    pub fn patience(&self) -> Option<Duration> {
        self.link.deadline.filter(|_| self.link.answered < self.link.asked)?.checked_duration_since(Instant::now())
    }

    fn take(&mut self, painted: Painted) {
        (self.link.answered, self.status) = (painted.request, painted.status);
        self.timing.scene_was_drawn(painted.work);
    }

    /// Starts to render what is on screen into a file.
    pub fn render(&mut self, session: &mut Session, output: Output) {
        match self.link.request.clone() {
            Some(request) => self.picture_export.render(self.renderer.clone(), request, session.picture, output),
            None => session.messages.say(Severity::Warning, "There is nothing to render yet; wait for the mesh."),
        }
    }

    /// Starts to draw the thumbnail of a glaze into a file.
    pub fn draw_thumbnail(&mut self, glaze: scene::Material, path: PathBuf) {
        if let Some(request) = self.link.request.clone() {
            self.glaze_export.thumbnail(self.renderer.clone(), request, glaze, path);
        }
    }

    /// Starts to write the mesh in its materials into a file.
    pub fn export_gltf(&mut self, session: &Session, output: GltfOutput) {
        if let Some(document) = session.document() {
            self.gltf_export.convert(self.renderer.clone(), document.mesh.clone(), document.materials.clone(), output);
        }
    }

    /// Asks for a picture of the session as it is now.
    pub fn show(&mut self, session: &mut Session, dragging: bool) {
        let is_drawing = !(self.status.has_run && self.link.answered == self.link.asked);
        session.note_drawing(is_drawing && !self.paused);
        let Some(scene) = session.scene.as_ref().filter(|_| !self.paused) else { return };
        let Some((mesh, environment)) = self.uploads.current(&self.renderer, scene, &session.surroundings) else {
            return;
        };
        let request = Request {
            mesh,
            environment,
            materials: scene.document.materials.clone(),
            selected: scene.document.selected,
            view: session.shown_view(),
            camera: scene.camera,
            size: self.size,
            dragging,
            continuous: self.continuous,
            thorough: session.thorough,
        };
        if self.link.request.as_ref() == Some(&request) {
            return;
        }
        session.note_drawing(true);
        // A painter that is behind is busy with something slow, and no frame is put off for it.
        // A browser shows a frame as soon as the code that began it returns.
        let may_wait = self.link.answered == self.link.asked && !platform::IS_BROWSER;
        self.link.deadline = may_wait.then(|| Instant::now() + 2 * painter::BUDGET);
        self.link.asked += 1;
        self.link.painter.ask((self.link.asked, request.clone()));
        self.link.request = Some(request);
    }
}
