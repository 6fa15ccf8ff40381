//! `celadon export`.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};

use crate::inputs::{self, Named};
use crate::terminal;

fn collapsible(path: &Path) -> Result<export::Material> {
    let named = Named::new(path);
    let (file, name) = (inputs::material(Some(&named))?, named.label());
    let [material] = file.whole.iter().chain(file.named.values()).collect::<Vec<_>>()[..] else {
        bail!("{name}: export takes a file of exactly one material; save that one to a file of its own");
    };
    let (stack, albedo) = renderer::material::collapsible(material).map_err(|obstacle| {
        anyhow!(
            "{name}: {obstacle}, and only plain coats over a diffuse base collapse; change that, or leave --material \
             out for the shader that takes one coat's values for each pixel"
        )
    })?;
    Ok(export::Material { stack, albedo: albedo.into() })
}

pub fn run(language: export::Language, material: Option<&Path>, folder: &Path) -> Result<()> {
    let files = export::files(language, material.map(collapsible).transpose()?.as_ref())?;
    let mut batch = scene::files::Batch::default();
    for (name, bytes) in &files {
        let path = folder.join(name);
        std::fs::create_dir_all(scene::files::folder(&path))
            .with_context(|| format!("{}: cannot be made; choose a writable folder", folder.display()))?;
        batch.add(&path, bytes)?;
    }
    batch.commit()?;
    terminal::note(&format!("wrote {} files; start with {}", files.len(), folder.join(export::GUIDE).display()));
    Ok(())
}
