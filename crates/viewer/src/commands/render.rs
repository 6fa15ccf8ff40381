//! `celadon render`.

use anyhow::Result;
use renderer::{Choice, Lighting, Model, is_noisy};

use crate::cli::Options;
use crate::inputs::{self, Inputs};
use crate::output::Output;
use crate::terminal;

pub fn run(output: &Output, options: &Options) -> Result<()> {
    output.check(Inputs::new(options)?.files().iter().map(AsRef::as_ref))?;
    let view = options.view(256)?;
    let (renderer, mut scene) =
        super::loading::load_scene(options, scene::builtin::opening_scene, |mesh, materials| {
            output.check(inputs::files_behind(mesh, materials))
        })?;
    let mut camera = options.camera(scene.mesh().bounds, scene.mesh().origin)?;
    if options.eye.is_none() && options.ortho.is_none() {
        camera = output.framed(camera, scene.mesh().bounds);
    }
    if output.turntable.is_some() && options.eye.is_none() {
        camera = camera.framed_all_round(scene.mesh().bounds, output.size[0] as f32 / output.size[1] as f32);
    }

    let (error, noise) = terminal::with_progress(|bar| output.write(&renderer, &mut scene, (&view, camera), bar))?;
    let Some(error) = error else { return Ok(()) };
    let view = scene.possible(&view);
    let name = |&(model, lighting): &(Model, Lighting)| match view.needs_rays() {
        true => format!("{} ({})", model.name(), lighting.name()),
        false => model.name().into(),
    };
    let names: Vec<String> = view.sides().iter().map(name).collect();
    let matched = if view.is_matched() { ", colours matched" } else { "" };
    if is_noisy(error, noise, view.is_stochastic()) {
        terminal::warning("much of this error may be noise; raise --samples");
    }
    super::printing::print(format!("mean error of {}{matched}: {:.2}%", names.join(" against "), 100.0 * error))
}
