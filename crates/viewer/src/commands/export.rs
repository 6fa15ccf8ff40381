//! `celadon export`.

mod translate;

use std::path::Path;

use anyhow::{Context, Result};
use precompute::{Table, Tables};

use crate::cli::Language;

macro_rules! file {
    ($path:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/../../", $path))
    };
}

/// The slices one below the other.
fn exr(table: &Table) -> Result<Vec<u8>> {
    let [width, height, slices] = table.size();
    let texel = |index: usize| table.texel(index % width, index / width % height, index / (width * height)).to_array();
    crate::picture_file::exr(&(0..width * height * slices).map(texel).collect::<Vec<_>>(), [width, height * slices])
}

pub fn run(language: Language, folder: &Path) -> Result<()> {
    let (names, header, example) = match language {
        Language::Wgsl => (["celadon.wgsl", "example.wgsl"], "", file!("shaders/export/example.wgsl")),
        Language::Glsl => {
            (["celadon.glsl", "example.frag"], "#version 450 core\n", file!("shaders/export/example.frag"))
        }
        Language::Hlsl => (["celadon.hlsl", "example.hlsl"], "", file!("shaders/export/example.hlsl")),
        Language::Msl => (["celadon.metal", "example.metal"], "", file!("shaders/export/example.metal")),
    };
    let library = translate::library(language)?;
    let mut files = vec![
        (names[1].to_owned(), format!("{header}{library}\n{example}").into_bytes()),
        (names[0].to_owned(), library.into_bytes()),
        ("celadon.md".to_owned(), file!("docs/integration.md").into()),
    ];
    if language == Language::Hlsl {
        files.push(("unity.hlsl".to_owned(), file!("shaders/export/unity.hlsl").into()));
    }
    let tables = Tables::shipped();
    for (name, table) in [("directional", &tables.directional), ("diffuse", &tables.diffuse)] {
        files.extend([(format!("{name}.ktx2"), table.to_ktx2()), (format!("{name}.exr"), exr(table)?)]);
    }
    std::fs::create_dir_all(folder)
        .with_context(|| format!("{}: cannot be made; choose a writable folder", folder.display()))?;
    for (name, bytes) in &files {
        scene::files::write_atomically(&folder.join(name), bytes)?;
    }
    eprintln!("wrote {} files; start with {}", files.len(), folder.join("celadon.md").display());
    Ok(())
}
