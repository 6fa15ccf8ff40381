//! `celadon export`.

use std::path::Path;

use anyhow::{Context, Result};

pub fn run(language: export::Language, folder: &Path) -> Result<()> {
    let files = export::files(language)?;
    std::fs::create_dir_all(folder)
        .with_context(|| format!("{}: cannot be made; choose a writable folder", folder.display()))?;
    for (name, bytes) in &files {
        scene::files::write_atomically(&folder.join(name), bytes)?;
    }
    eprintln!("wrote {} files; start with {}", files.len(), folder.join(export::GUIDE).display());
    Ok(())
}
