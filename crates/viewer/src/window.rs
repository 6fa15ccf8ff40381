//! The window: what it holds, and when it draws.
//!
//! A [`Session`] is everything that the user has opened and edited, as plain data. [`Graphics`] is everything that
//! lives on a GPU, and is made again from the session if that fails. The panels read and edit both. The
//! `host` is all that differs between a desktop and a browser: the event loop, the canvas, input and file dialogs.

mod action;
#[cfg(target_family = "wasm")]
#[warn(dead_code, unused_imports)]
mod browser;
mod crash_mark;
mod curves;
#[cfg(not(target_family = "wasm"))]
pub mod desktop;
mod document;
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

use std::pin::Pin;
use std::time::Duration;

use anyhow::Result;
use renderer::gpu::POLL_INTERVAL;
use renderer::stepping::poll_once;

#[cfg(target_family = "wasm")]
use self::browser as host;
#[cfg(not(target_family = "wasm"))]
pub use self::desktop as host;
use self::graphics::{Graphics, Outages};
use self::host::Canvas;
use self::jobs::Wake;
use self::messages::Severity;
use self::panels::state::Panels;
use self::session::Session;
use crate::cli::Options;

struct Open {
    /// None from a GPU's failure until another opens.
    graphics: Option<Graphics>,
    next_graphics: Option<Pin<Box<dyn Future<Output = Result<Graphics>>>>>,
    outages: Outages,
    session: Session,
    panels: Panels,
    title: String,
    options: Options,
    wake: Wake,
    canvas: Canvas,
}

impl Open {
    async fn new(canvas: Canvas, options: Options, wake: Wake) -> Result<Self> {
        let graphics = Graphics::open(canvas.clone(), options.gpu.clone(), wake.clone()).await?;
        let largest_buffer = graphics.gpu().device.limits().max_buffer_size;
        Ok(Self {
            session: Session::new(&options, largest_buffer, &platform::disk::state_folder(), &wake)?,
            graphics: Some(graphics),
            next_graphics: None,
            outages: Outages::default(),
            panels: Panels::default(),
            title: String::new(),
            options,
            wake,
            canvas,
        })
    }

    /// Takes a step toward a new device, and returns how soon the next is due.
    fn reopen(&mut self) -> Result<Option<Duration>> {
        let open = || Graphics::open(self.canvas.clone(), self.options.gpu.clone(), self.wake.clone());
        let mut opening = self.next_graphics.take().unwrap_or_else(|| Box::pin(open()));
        self.graphics = poll_once(opening.as_mut()).transpose()?;
        self.next_graphics = self.graphics.is_none().then_some(opening);
        Ok(Some(POLL_INTERVAL))
    }

    /// Returns how soon the next frame is due.
    fn frame(&mut self) -> Option<Duration> {
        self.session.receive();
        let drawn = match &mut self.graphics {
            Some(graphics) => graphics.frame(&mut self.session, &mut self.panels, &mut self.outages),
            None if self.outages.wait().is_zero() => self.reopen(),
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
            self.canvas.set_title(&title);
            self.title = title;
        }
        due
    }
}
