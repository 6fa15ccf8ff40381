//! `celadon render`.

use anyhow::Result;
use indicatif::ProgressBar;
use renderer::{Choice, Lighting, Model, is_noisy};

use crate::cli::Options;
use crate::inputs;
use crate::output::Output;

pub fn run(output: &Output, options: &Options) -> Result<()> {
    output.check(options.files.iter().chain(&options.env).map(AsRef::as_ref))?;
    let view = options.view(256)?;
    let (renderer, mut scene) = super::load_scene(options, |inputs| {
        inputs::mesh(inputs.mesh.as_ref(), options.up, options.variant.as_deref())
    })?;
    let mut camera = options.camera(scene.mesh().bounds, scene.mesh().origin)?;
    if output.turntable.is_some() && options.eye.is_none() {
        camera = camera.framed_all_round(scene.mesh().bounds, output.size[0] as f32 / output.size[1] as f32);
    }

    let bar = ProgressBar::new(100);
    let progress = |share: f32| {
        bar.set_position((100.0 * share) as u64);
        true
    };
    let (error, noise) = output.write(&renderer, &mut scene, (&view, camera), progress)?;
    bar.finish_and_clear();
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
