//! The window in a browser. It runs in a web worker, so that the page stays alive whatever it does. The page's script, in
//! `web/`, sends it events as JSON and acts on what it is told.

mod canvas;
mod opening;

use std::cell::RefCell;
use std::sync::Arc;

use anyhow::Result;
use wasm_bindgen::prelude::*;

pub use self::canvas::{Canvas, Input};
use self::opening::Address;
pub(super) use self::opening::choose;
use super::Open;
use super::messages::Severity;

#[wasm_bindgen(js_namespace = celadonHost)]
extern "C" {
    /// Has [`frame`] called after at least this long, unless an earlier call is due.
    #[wasm_bindgen(js_name = requestFrame)]
    fn request_frame(milliseconds: f64);
    /// Sends the page a message.
    fn tell(kind: &str, text: &str);
}

thread_local! {
    static OPEN: RefCell<Option<Open>> = const { RefCell::new(None) };
}

/// What the page sends.
#[derive(serde::Deserialize)]
#[serde(rename_all = "lowercase")]
enum Event {
    Input(canvas::Event),
    /// Files that are on the disk now.
    Dropped(Vec<std::path::PathBuf>),
    Picked(Vec<std::path::PathBuf>),
    Error(String),
}

async fn open(canvas: Canvas, address: &str) -> Result<Open> {
    let address: Address = serde_json::from_str(address)?;
    let (options, refusal) = address.options()?;
    let mut open = Open::new(canvas, options, Arc::new(|| request_frame(0.0))).await?;
    open.session.messages.report(refusal);
    (open.session.site.own, open.session.site.fetched) = (Some(address.site), address.fetched);
    open.panels.hide_side = open.canvas.is_narrow();
    Ok(open)
}

/// Opens the window. `size` is an event, and `address` is an [`Address`].
#[wasm_bindgen]
pub fn start(canvas: web_sys::OffscreenCanvas, size: &str, address: String) {
    std::panic::set_hook(Box::new(|panic| tell("fatal", &panic.to_string())));
    let canvas = Canvas::new(canvas);
    serde_json::from_str(size).into_iter().for_each(|size| canvas.take(size));
    wasm_bindgen_futures::spawn_local(async move {
        match open(canvas, &address).await {
            Ok(open) => {
                OPEN.set(Some(open));
                tell("open", "");
                request_frame(0.0);
            }
            Err(error) => tell("unable", &format!("{error:#}")),
        }
    });
}

/// Takes an event.
#[wasm_bindgen]
pub fn take(event: &str) {
    OPEN.with_borrow_mut(|open| {
        let Some(Open { session, canvas, .. }) = open else { return };
        match serde_json::from_str(event) {
            Ok(Event::Input(event)) => canvas.take(event),
            Ok(Event::Dropped(paths)) => opening::open_all(session, paths),
            Ok(Event::Picked(paths)) => opening::take_picked(session, paths),
            Ok(Event::Error(text)) => session.messages.say(Severity::Error, text),
            Err(error) => session.messages.say(Severity::Error, format!("{error}; reload the page")),
        }
    });
    request_frame(0.0);
}

/// Draws the panels and the picture.
#[wasm_bindgen]
pub fn frame() {
    OPEN.with_borrow_mut(|open| {
        let Some(open) = open else { return };
        open.frame()
            .filter(|due| due.as_secs() < 3600)
            .into_iter()
            .for_each(|due| request_frame(due.as_secs_f64() * 1e3));
        let state = match open.graphics.as_ref().map(|graphics| graphics.viewport()) {
            Some(viewport) if viewport.is_refined() => "refined",
            Some(viewport) if viewport.status.picture.is_some() => "shown",
            _ => "empty",
        };
        tell("picture", state);
        let said: Vec<&str> = open.session.messages.list.iter().map(|(_, text)| text.as_str()).collect();
        tell("said", &said.join("\n"));
    });
}
