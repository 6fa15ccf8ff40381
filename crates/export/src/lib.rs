//! Celadon's shaders and tables as files for another engine.
//!
//! **Unstable.** `celadon export` is the released way to these files.

macro_rules! file {
    ($($path:literal),+) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/../../", $($path),+))
    };
}

mod material;
mod names;
mod text;
mod translate;
mod unity;

use precompute::{Table, Tables};

pub use self::material::Material;
pub use self::translate::{Language, code as translate};

/// Why the files could not be made. Either is a fault of this program.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// naga refused the library.
    #[error("the shaders could not be translated to {0:?} ({1}); please report this")]
    Translation(Language, Box<dyn std::error::Error + Send + Sync>),
    /// A table could not be encoded.
    #[error("a table could not be encoded ({0}); please report this")]
    Table(#[from] std::io::Error),
}

/// The page that explains the other files.
pub const GUIDE: &str = "celadon.md";

/// The slices one below the other.
fn exr(table: &Table) -> std::io::Result<Vec<u8>> {
    let [width, height, slices] = table.size();
    let texel = |index: usize| table.texel(index % width, index / width % height, index / (width * height)).to_array();
    scene::picture_file::exr(&(0..width * height * slices).map(texel).collect::<Vec<_>>(), [width, height * slices])
}

/// Each file's name and contents. With a material, they also hold that material's route, which the example takes.
pub fn files(language: Language, material: Option<&Material>) -> Result<Vec<(String, Vec<u8>)>, Error> {
    macro_rules! examples {
        ($extension:literal) => {
            [
                file!("shaders/export/example.", $extension),
                file!("shaders/export/collapsed.", $extension),
                file!("shaders/export/tabulated.", $extension),
            ]
        };
    }
    let (names, header, examples) = match language {
        Language::Wgsl => (["celadon.wgsl", "example.wgsl"], "", examples!("wgsl")),
        Language::Glsl => (["celadon.glsl", "example.frag"], "#version 450 core\n", examples!("frag")),
        Language::Hlsl => (["celadon.hlsl", "example.hlsl"], "", examples!("hlsl")),
        Language::Msl => (["celadon.metal", "example.metal"], "", examples!("metal")),
    };
    let source = [shading::WGSL, material.map_or("", |material| &material.wgsl)].concat();
    let is_tabulated = material.is_some_and(|material| material.is_tabulated);
    let example = examples[usize::from(material.is_some()) + usize::from(is_tabulated)];
    let library = translate::library(&source, language).map_err(|cause| Error::Translation(language, cause))?;
    let mut files = vec![
        (names[1].to_owned(), format!("{header}{library}\n{example}").into_bytes()),
        (names[0].to_owned(), library.clone().into_bytes()),
        (GUIDE.to_owned(), file!("docs/shaders.md").into()),
    ];
    if language == Language::Hlsl {
        files.extend(unity::files(&library)?);
    }
    let tables = Tables::shipped();
    let mut named = vec![("directional", &tables.directional), ("diffuse", &tables.diffuse)];
    named.extend(is_tabulated.then_some(("schlick", &tables.schlick)));
    named.extend(material.map(|material| ("response", &material.response)));
    for (name, table) in named {
        files.extend([(format!("{name}.ktx2"), table.to_ktx2()), (format!("{name}.exr"), exr(table)?)]);
    }
    Ok(files)
}
