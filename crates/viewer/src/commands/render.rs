//! `celadon render`.

use anyhow::Result;
use renderer::{Choice, Lighting, Model, is_noisy};

use super::loading::{Loaded, load_scene};
use crate::cli::Options;
use crate::inputs::{self, Inputs};
use crate::output::Output;
use crate::terminal;

pub fn run(output: &Output, options: &Options) -> Result<()> {
    output.check(Inputs::new(options)?.files().iter().map(AsRef::as_ref))?;
    let Loaded { renderer, mut scene, view, mut camera } =
        load_scene(options, 256, scene::builtin::opening_scene, |mesh, materials| {
            output.check(inputs::files_behind(mesh, materials))
        })?;
    let is_placed = options.eye.is_some() || options.camera.is_some();
    if !is_placed && options.ortho.is_none() {
        camera = output.framed(camera, scene.mesh().bounds);
    }
    if output.turntable.is_some() && !is_placed {
        camera = camera.framed_all_round(scene.mesh().bounds, output.size[0] as f32 / output.size[1] as f32);
    }

    let (error, noise) =
        terminal::with_progress(|bar| pollster::block_on(output.write(&renderer, &mut scene, (&view, camera), bar)))?;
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
