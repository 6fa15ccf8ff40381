//! `celadon render`.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use indicatif::ProgressBar;
use scene::files;

use crate::camera::Camera;
use crate::cli::{Options, Usage};
use crate::inputs;
use crate::picture_file::{exr, png};
use crate::render::still;
use crate::view;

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
    let (renderer, mut stage) = super::set_stage(options, |inputs| inputs::mesh(inputs.mesh.as_ref()))?;
    let camera = Camera::new(options, stage.mesh().bounds, size[0] as f32 / size[1] as f32)?;

    let bar = ProgressBar::new(100);
    let progress = |share: f32| bar.set_position((100.0 * share) as u64);
    let (file, error) = if linear {
        let still = still::render(&renderer, &mut stage, &view, camera, size, progress)?;
        (exr(&still.pixels, size.map(|side| side as usize))?, still.error)
    } else {
        let still = still::render(&renderer, &mut stage, &view, camera, size, progress)?;
        (png(&still.pixels, size)?, still.error)
    };
    bar.finish_and_clear();
    files::write_atomically(output, &file)?;
    match error {
        Some(error) => super::print(format!(
            "mean error of {} against {}{}: {:.2}%",
            view::name(&view.model),
            view::name(&view.other),
            if view.is_matched() { ", colours matched" } else { "" },
            100.0 * error
        )),
        None => Ok(()),
    }
}
