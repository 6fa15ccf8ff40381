//! `celadon convert`.

use std::path::PathBuf;

use anyhow::Result;
use scene::gltf_export::Settings;

use crate::cli::Options;
use crate::gltf_output::GltfOutput;
use crate::inputs::{self, Inputs, Named};
use crate::{kept, terminal};

pub fn run(path: PathBuf, settings: Settings, options: &Options) -> Result<()> {
    let output = GltfOutput { path, up: options.up, lamps: options.view(1)?.all_lamps(), settings };
    let inputs = Inputs::new(options)?;
    output.check(inputs.files().iter().map(AsRef::as_ref))?;
    let read = || inputs.read(options, scene::builtin::opening_scene);
    let (assigned, renderer) = rayon::join(read, || kept::renderer(&options.gpu));
    let ((mesh, materials), renderer) = (assigned?, renderer?);
    output.check(inputs::files_behind(&mesh, &materials))?;
    let warnings = terminal::with_progress(|bar| pollster::block_on(output.write(&renderer, &mesh, &materials, bar)))?;
    inputs::report(Some(&Named::File(output.path)), &warnings);
    Ok(())
}
