//! `celadon render`.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use indicatif::ProgressBar;
use renderer::{Choice, still};
use scene::files;
use scene::picture_file::{exr, png};

use crate::cli::{Options, Usage};
use crate::inputs;

pub fn run(output: &Path, options: &Options) -> Result<()> {
    let linear = match files::extension(output).as_str() {
        "exr" => true,
        "png" => false,
        _ => bail!(Usage(format!("{}: the output must end in .png or .exr", output.display()))),
    };
    ensure!(files::folder(output).is_dir(), "{}: its folder does not exist; make it first", output.display());
    if options.files.iter().chain(&options.env).any(|input| files::absolute(input) == files::absolute(output)) {
        bail!(Usage(format!("{}: this is also an input; choose another output", output.display())));
    }
    let (view, size) = (options.view(256)?, options.picture_size());
    let (renderer, mut scene) = super::load_scene(options, |inputs| inputs::mesh(inputs.mesh.as_ref()))?;
    let camera = options.camera(scene.mesh().bounds)?;

    let bar = ProgressBar::new(100);
    let progress = |share: f32| bar.set_position((100.0 * share) as u64);
    let (file, error) = if linear {
        let still = still::render(&renderer, &mut scene, &view, camera, size, progress)?;
        (exr(&still.pixels, size.map(|side| side as usize))?, still.error)
    } else {
        let still = still::render(&renderer, &mut scene, &view, camera, size, progress)?;
        (png(&still.pixels, size)?, still.error)
    };
    bar.finish_and_clear();
    files::write_atomically(output, &file)?;
    match error {
        Some(error) => super::print(format!(
            "mean error of {} against {}{}: {:.2}%",
            view.model.name(),
            view.other.name(),
            if view.is_matched() { ", colours matched" } else { "" },
            100.0 * error
        )),
        None => Ok(()),
    }
}
