//! All of the window that lives on a GPU, and what is done when that fails.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use platform::Instant;
use renderer::gpu::{Completion, Guarded};
use renderer::{Gpu, Renderer};

use super::host::{Canvas, Input};
use super::jobs::Wake;
use super::messages::Severity;
use super::panels::state::Panels;
use super::screen::Screen;
use super::session::Session;
use super::viewport::Viewport;
use crate::cli::GpuChoice;

/// How often to look whether a new device has drawn its first frame.
const TRIAL_INTERVAL: Duration = Duration::from_millis(20);

/// A frame whose panels have been laid out, and which has not been painted yet.
struct Frame {
    texture: Guarded<wgpu::SurfaceTexture>,
    interface: egui::FullOutput,
    start: Instant,
}

pub struct Graphics {
    /// One that is put off until the painter has submitted its picture. The event loop goes on meanwhile.
    deferred: Option<Frame>,
    screen: Screen,
    viewport: Viewport,
    /// After an outage, the first frame. The device counts as working once it has drawn that.
    trial: Option<Completion>,
    presented: bool,
}

impl Graphics {
    pub async fn open(canvas: Canvas, choice: GpuChoice, wake: Wake) -> Result<Self> {
        let (screen, gpu) = Screen::open(canvas, &choice).await?;
        let viewport = Viewport::new(Arc::new(Renderer::new(gpu)), &wake);
        Ok(Self { deferred: None, screen, viewport, trial: None, presented: false })
    }

    pub fn gpu(&self) -> &Gpu {
        &self.viewport.renderer.gpu
    }

    #[cfg(target_family = "wasm")]
    pub fn viewport(&self) -> &Viewport {
        &self.viewport
    }

    pub fn has_presented(&self) -> bool {
        self.presented
    }

    pub fn input(&mut self) -> &mut Input {
        &mut self.screen.input
    }

    /// Returns how soon the next frame is due. After an error, this is of no more use.
    pub fn frame(
        &mut self,
        session: &mut Session,
        panels: &mut Panels,
        outages: &mut Outages,
    ) -> Result<Option<Duration>> {
        let gpu = self.gpu().clone();
        self.viewport.receive(&mut session.messages);
        gpu.check()?;
        if let Some(trial) = &self.trial {
            if !trial.is_done(&gpu)? {
                return Ok(Some(TRIAL_INTERVAL));
            }
            (self.trial, self.presented, self.viewport.paused) = (None, true, outages.end());
            session.messages.say(Severity::Note, "The GPU is working again.");
        }
        let was_deferred = self.deferred.is_some();
        if !was_deferred {
            let start = Instant::now();
            let Some(texture) = gpu.guard(|| self.screen.acquire(&gpu))?? else { return Ok(self.screen.retry()) };
            let texture = gpu.guarded(texture);
            let interface = self.screen.run(|ui| panels.show(ui, session, &mut self.viewport));
            session.note_edits(panels.dragging);
            if !outages.is_ongoing() {
                self.viewport.show(session, panels.dragging);
            }
            self.deferred = Some(Frame { texture, interface, start });
        }
        if let Some(patience) = self.viewport.patience() {
            return Ok(Some(patience));
        }
        let Some(Frame { mut texture, interface, start }) = self.deferred.take() else { return Ok(None) };
        let Some(texture) = texture.take() else { return Ok(None) };
        let Viewport { status, timing, .. } = &mut self.viewport;
        let picture = status.picture.as_ref().zip(panels.picture);
        let (due, completion) = gpu.guard(|| self.screen.paint(&gpu, texture, interface, picture, timing))?;
        timing.end_frame(start.elapsed());
        // What happened while it was put off is in no frame yet.
        let due = due.into_iter().chain(timing.due()).chain(was_deferred.then_some(Duration::ZERO)).min();

        if !self.presented {
            self.presented = !outages.is_ongoing();
            self.trial = outages.is_ongoing().then_some(completion);
            return Ok(Some(Duration::ZERO));
        }
        if self.viewport.status.settled {
            outages.acquit_scene();
        }
        Ok(due)
    }
}

/// When to try a new device, and whether it is the scene that makes them fail.
#[derive(Default)]
pub struct Outages {
    /// Failures since a device last presented a frame, and when the last was.
    ongoing: Option<(u32, Instant)>,
    /// Devices that presented the panels, and failed before they had finished the scene.
    failures_on_scene: u32,
}

impl Outages {
    const FIRST_WAIT: Duration = Duration::from_millis(250);
    const LONGEST_WAIT: Duration = Duration::from_secs(8);
    const MOST_FAILURES_ON_SCENE: u32 = 3;

    pub fn begin(&mut self, was_showing: bool) {
        self.ongoing = Some((self.ongoing.map_or(0, |(failures, _)| failures + 1), Instant::now()));
        self.failures_on_scene += u32::from(was_showing);
    }

    pub fn is_ongoing(&self) -> bool {
        self.ongoing.is_some()
    }

    /// How long until the next try. A driver needs a moment to reset, so each wait is twice the last.
    pub fn wait(&self) -> Duration {
        let Some((failures, at)) = self.ongoing else { return Duration::ZERO };
        (Self::FIRST_WAIT * (1 << failures.min(8))).min(Self::LONGEST_WAIT).saturating_sub(at.elapsed())
    }

    /// Returns whether the scene should be left undrawn, so that the user can at least save.
    fn end(&mut self) -> bool {
        self.ongoing = None;
        self.failures_on_scene >= Self::MOST_FAILURES_ON_SCENE
    }

    fn acquit_scene(&mut self) {
        self.failures_on_scene = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_scene_that_fails_three_working_devices_in_a_row_is_left_undrawn() {
        let mut outages = Outages::default();
        (0..9).for_each(|_| outages.begin(false));
        assert!(outages.is_ongoing() && !outages.end() && !outages.is_ongoing());
        let fail = |outages: &mut Outages| {
            outages.begin(true);
            outages.end()
        };
        assert_eq!([(); 3].map(|()| fail(&mut outages)), [false, false, true]);
        outages.acquit_scene();
        assert!(!fail(&mut outages));
    }
}
