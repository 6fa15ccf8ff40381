//! `celadon export`.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use renderer::{Model, material};

use crate::inputs::{self, Named};
use crate::terminal;

fn solved(path: &Path) -> Result<export::Material> {
    let named = Named::new(path);
    let (file, name) = (inputs::material(Some(&named))?, named.label());
    let [material] = file.whole.iter().chain(file.named.values()).collect::<Vec<_>>()[..] else {
        bail!("{name}: export takes a file of exactly one material; save that one to a file of its own");
    };
    if !material.zones.is_empty() {
        terminal::warning(&format!("{name}: its zones are left out; export each one's material by itself"));
    }
    let material = material::effective(material, Model::Celadon);
    let (albedo, apparent) = material::shaded_albedo(&material);
    export::Material::new(&material::describe(&material), albedo, apparent).map_err(|cause| {
        anyhow!("{name}: {cause}; make an index constant, or leave --material out for the shader that takes one coat")
    })
}

pub fn run(language: export::Language, material: Option<&Path>, folder: &Path) -> Result<()> {
    let files = export::files(language, material.map(solved).transpose()?.as_ref())?;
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
