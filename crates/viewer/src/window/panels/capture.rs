//! Screenshots and timings, written to new files in the current folder.

use anyhow::{Context, Result};
use scene::picture_file;

use crate::window::messages::{Messages, Severity};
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
    match write() {
        Ok(path) => messages.say(Severity::Note, format!("Saved {}", path.display())),
        Err(error) => messages.report(Err(error)),
    }
}

pub fn screenshot(viewport: &Viewport, messages: &mut Messages) {
    let (gpu, Some(picture)) = (&viewport.renderer.gpu, &viewport.status.picture) else { return };
    let size = [picture.texture().width(), picture.texture().height()];
    let encode = || Ok(picture_file::png(&gpu.read(picture).wait(gpu)?, size)?);
    save(messages, "celadon", "png", encode());
}

pub fn timings(viewport: &Viewport, messages: &mut Messages) {
    save(messages, "celadon-timings", "csv", Ok(viewport.timing.csv().into()));
}
