//! `celadon render`.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use indicatif::ProgressBar;
use renderer::{Choice, Lighting, Model, is_noisy, still};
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
    let (renderer, mut scene) = super::load_scene(options, |inputs| inputs::mesh(inputs.mesh.as_ref(), options.up))?;
    let camera = options.camera(scene.mesh().bounds)?;

    let bar = ProgressBar::new(100);
    let progress = |share: f32| bar.set_position((100.0 * share) as u64);
    let (file, error, noise) = if linear {
        let still = still::render(&renderer, &mut scene, &view, camera, size, progress)?;
        (exr(&still.pixels, size.map(|side| side as usize))?, still.error, still.noise)
    } else {
        let still = still::render(&renderer, &mut scene, &view, camera, size, progress)?;
        (png(&still.pixels, size)?, still.error, still.noise)
    };
    bar.finish_and_clear();
    files::write_atomically(output, &file)?;
    let Some(error) = error else { return Ok(()) };
    let view = scene.possible(&view);
    let name = |&(model, lighting): &(Model, Lighting)| match view.needs_rays() {
        true => format!("{} ({})", model.name(), lighting.name()),
        false => model.name().into(),
    };
    let names: Vec<String> = view.sides().iter().map(name).collect();
    let matched = if view.is_matched() { ", colours matched" } else { "" };
    if is_noisy(error, noise, view.is_stochastic()) {
        eprintln!("warning: much of this error may be noise; raise --samples");
    }
    super::print(format!("mean error of {}{matched}: {:.2}%", names.join(" against "), 100.0 * error))
}
