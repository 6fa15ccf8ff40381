//! The window: its event loop, and when it draws.
//!
//! A [`Session`] is everything that the user has opened and edited, as plain data. [`Graphics`] is everything that
//! lives on a GPU, and is made again from the session if that fails. The panels read and edit both.

mod action;
mod crash_mark;
mod curves;
mod document;
mod file_dialog;
mod graphics;
mod jobs;
mod light;
mod loader;
mod messages;
mod panels;
mod recent;
mod recovery;
mod screen;
mod session;
mod studio;
mod timing;
mod viewport;
mod watch;

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use self::action::Action;
use self::graphics::{Graphics, Outages};
use self::jobs::Wake;
use self::messages::Severity;
use self::panels::state::Panels;
use self::session::Session;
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

struct Open {
    /// None from a GPU's failure until another opens.
    graphics: Option<Graphics>,
    outages: Outages,
    session: Session,
    panels: Panels,
    title: String,
    window: Arc<Window>,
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

impl Open {
    fn new(event_loop: &ActiveEventLoop, options: &Options, wake: &Wake) -> Result<Self> {
        let attributes = Window::default_attributes().with_title("Celadon");
        let attributes = match options.size {
            Some([width, height]) => attributes.with_inner_size(PhysicalSize::new(width, height)),
            None => attributes.with_inner_size(LogicalSize::new(1280, 720)),
        };
        let window = event_loop.create_window(attributes);
        let window = Arc::new(window.context("cannot open a window; `celadon render` works without one")?);
        let graphics = Graphics::open(&window, options, wake)?;
        Ok(Self {
            session: Session::new(
                options,
                graphics.gpu().device.limits().max_buffer_size,
                &recovery::state_folder(),
                wake,
            )?,
            graphics: Some(graphics),
            outages: Outages::default(),
            panels: Panels::default(),
            title: String::new(),
            window,
        })
    }

    /// Returns how soon the next frame is due.
    fn frame(&mut self, options: &Options, wake: &Wake) -> Option<Duration> {
        self.session.receive();
        let drawn = match &mut self.graphics {
            Some(graphics) => graphics.frame(&mut self.session, &mut self.panels, &mut self.outages),
            None if self.outages.wait().is_zero() => Graphics::open(&self.window, options, wake).map(|graphics| {
                self.graphics = Some(graphics);
                Some(Duration::ZERO)
            }),
            None => Ok(Some(self.outages.wait())),
        };
        let due = drawn.unwrap_or_else(|error| {
            self.panels.forget_device();
            let was_showing = self.graphics.take().is_some_and(|graphics| graphics.has_presented());
            self.outages.begin(was_showing);
            self.session.messages.say(Severity::Error, format!("{error:#}. Your edits are kept."));
            Some(self.outages.wait())
        });
        let failed = if self.outages.is_ongoing() { "The GPU has failed; your edits are kept. " } else { "" };
        let title = format!("{failed}{}", self.session.title());
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
        due
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_none() {
            match Open::new(event_loop, &self.options, &self.wake) {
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
        open.graphics.iter_mut().for_each(|graphics| graphics.take(&event));
        match event {
            WindowEvent::RedrawRequested => {
                self.due = open.frame(&self.options, &self.wake).and_then(|delay| Instant::now().checked_add(delay));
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
            open.window.request_redraw();
        }
        event_loop.set_control_flow(self.due.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // Wayland's surface and clipboard must go before the connection does.
        self.open = None;
    }
}
