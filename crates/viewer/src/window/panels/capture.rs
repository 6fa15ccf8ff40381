//! Screenshots and timings, written to new files in the current folder.

use std::path::PathBuf;

use anyhow::{Context, Result};
use scene::picture_file;

use crate::window::messages::{Messages, Severity, Topic, saved};
use crate::window::timing;
use crate::window::viewport::Viewport;

/// Writes to the first numbered name that no file has.
fn save(stem: &str, extension: &str, bytes: &[u8]) -> Result<PathBuf> {
    let folder = platform::disk::absolute(".".as_ref()).context("the current folder is gone; start from another")?;
    let mut names = (1..u32::MAX).map(|number| folder.join(format!("{stem}-{number:03}.{extension}")));
    let path = names.find(|path| !platform::exists(path)).unwrap_or_default();
    scene::files::write_atomically(&path, bytes)?;
    Ok(path)
}

/// Starts to save the picture, which must be at full size.
pub fn screenshot(viewport: &mut Viewport) {
    let Some(display) = &viewport.status.picture else { return };
    let (gpu, size) = (viewport.renderer.gpu.clone(), display.size());
    let read = gpu.read(&display.view, size);
    viewport
        .screenshot
        .start((), "", async move { save("celadon", "png", &picture_file::png(&read.wait(&gpu).await?, size)?) });
}

/// Ends the capture that is under way.
pub fn timings(viewport: &mut Viewport, messages: &mut Messages) {
    let adapter = renderer::gpu::describe(&viewport.renderer.gpu.adapter);
    match &viewport.timing.end_capture()[..] {
        [] => messages.say(Severity::Note, "No frame was drawn. Move the camera, or draw without pause."),
        records => {
            let written = timing::csv(records, &adapter).and_then(|bytes| save("celadon-timings", "csv", &bytes));
            let said = written.map(|path| messages.say(Severity::Note, saved(&path)));
            messages.conclude(Topic::Picture, said);
        }
    }
}
