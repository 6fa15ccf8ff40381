//! The window on a desktop: winit's event loop.

mod canvas;
mod file_dialog;

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, anyhow};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

pub use self::canvas::{Canvas, Input};
pub(super) use self::file_dialog::choose;
use super::Open;
use super::action::Action;
use super::jobs::Wake;
use crate::cli::Options;
use crate::inputs::Inputs;

struct App {
    options: Options,
    wake: Wake,
    open: Option<Open>,
    /// When the next frame is due, if nothing happens before.
    due: Option<Instant>,
    outcome: Result<()>,
}

pub fn run(options: Options) -> Result<()> {
    // Bad usage is reported before any window appears.
    Inputs::new(&options)?.check_names()?;
    options.view(1)?;
    let event_loop = EventLoop::new().map_err(|error| {
        let cause = error.to_string();
        let cause = cause.rsplit(": ").next().unwrap_or_default();
        anyhow!(
            "there is no display to open a window on ({cause}). Run this on a desktop, or write a picture with \
             `celadon render -o picture.png`"
        )
    })?;
    let proxy = event_loop.create_proxy();
    let wake: Wake = Arc::new(move || _ = proxy.send_event(()));
    let mut app = App { options, wake, open: None, due: None, outcome: Ok(()) };
    event_loop.run_app(&mut app)?;
    app.outcome
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_none() {
            let open = |canvas| pollster::block_on(Open::new(canvas, self.options.clone(), self.wake.clone()));
            match Canvas::new(event_loop, self.options.size).and_then(open) {
                Ok(open) => self.open = Some(open),
                Err(error) => {
                    self.outcome = Err(error);
                    event_loop.exit();
                }
            }
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        open.graphics.iter_mut().for_each(|graphics| graphics.input().take(&event));
        match event {
            WindowEvent::RedrawRequested => {
                self.due = open.frame().and_then(|delay| Instant::now().checked_add(delay));
            }
            // No question can be shown, so unsaved edits stay in their recovery file.
            WindowEvent::CloseRequested if open.outages.is_ongoing() => {
                self.outcome =
                    Err(anyhow!("the window was closed without a GPU; unsaved edits are offered at the next start"));
                event_loop.exit();
            }
            WindowEvent::CloseRequested => open.session.request(Action::Quit),
            WindowEvent::Focused(false) => open.session.has_lost_focus = true,
            WindowEvent::DroppedFile(path) => open.session.request(Action::Open(path)),
            _ => {}
        }
        if open.session.is_finished() {
            event_loop.exit();
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        self.due = Some(Instant::now());
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if let (Some(_), Some(open)) = (self.due.take_if(|due| *due <= Instant::now()), &self.open) {
            open.canvas.request_redraw();
        }
        event_loop.set_control_flow(self.due.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // Wayland's surface and clipboard must go before the connection does.
        self.open = None;
    }
}
