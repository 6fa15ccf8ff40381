//! Screenshots and timings, written to new files in the current folder.

use anyhow::{Context, Result};
use scene::picture_file;

use crate::window::messages::{Messages, Severity, Topic};
use crate::window::timing;
use crate::window::viewport::Viewport;

/// Writes to the first numbered name that no file has, and says where.
fn save(messages: &mut Messages, stem: &str, extension: &str, bytes: Result<Vec<u8>>) {
    let write = || {
        let folder = std::env::current_dir().context("the current folder is gone; start from another")?;
        let mut names = (1..u32::MAX).map(|number| folder.join(format!("{stem}-{number:03}.{extension}")));
        let path = names.find(|path| !path.exists()).unwrap_or_default();
        scene::files::write_atomically(&path, &bytes?)?;
        anyhow::Ok(path)
    };
    let said = write().map(|path| messages.say(Severity::Note, format!("Saved {}", path.display())));
    messages.conclude(Topic::Picture, said);
}

pub fn screenshot(viewport: &Viewport, messages: &mut Messages) {
    let (gpu, Some(picture)) = (&viewport.renderer.gpu, &viewport.status.picture) else { return };
    let size = [picture.texture().width(), picture.texture().height()];
    let encode = || Ok(picture_file::png(&gpu.read(picture).wait(gpu)?, size)?);
    save(messages, "celadon", "png", encode());
}

/// Ends the capture that is under way.
pub fn timings(viewport: &mut Viewport, messages: &mut Messages) {
    let adapter = renderer::gpu::describe(&viewport.renderer.gpu.adapter);
    match &viewport.timing.end_capture()[..] {
        [] => messages.say(Severity::Note, "No frame was drawn. Move the camera, or draw without pause."),
        records => save(messages, "celadon-timings", "csv", timing::csv(records, &adapter)),
    }
}
