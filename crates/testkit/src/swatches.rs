//! The pictures of the presets: the docs' sheet, and the window's thumbnails.

use anyhow::Result;

use crate::{Viewer, objects};

/// In pixels.
pub const THUMBNAIL_SIDE: u32 = 128;

/// Writes the mesh that they are shown on, and returns the options that draw it.
pub fn write(viewer: &Viewer) -> Result<&'static str> {
    viewer.write("jar.obj", objects::without_uvs(&objects::jar()))?;
    Ok("jar.obj --env softboxes --ground shadow --blur 0.6 --exposure 0.2 --fov 24 --eye 0.9,3.1,5.4 --target 0,0.97,0")
}

/// Renders one preset's thumbnail into `tile.png`.
pub fn render_thumbnail(viewer: &Viewer, preset: &str) -> Result<()> {
    let scene = write(viewer)?;
    viewer
        .run(&format!(
            "render {scene} --fov 22 --material {preset} --size {THUMBNAIL_SIDE}x{THUMBNAIL_SIDE} -o tile.png"
        ))
        .map(drop)
}
