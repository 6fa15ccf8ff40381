//! The commands, each a thin caller of the renderer or the readers.

mod bench;
mod eval;
mod export;
mod info;
mod render;

use std::io::Write;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::CommandFactory;
use scene::Mesh;

use crate::cli::{Cli, Command, Options};
use crate::gpu::{self, Gpu};
use crate::inputs::{self, Inputs};
use crate::render::{GpuMesh, Lighting, Renderer, Stage, catalogue};

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Render { output, options } => render::run(&output, &options),
        Command::Info { file, json } => print(info::describe(&file, json)?),
        Command::Eval { rows, options } => eval::run(&rows, &options),
        Command::Bench { json, per_light, frames, options } => print(bench::run(&options, json, per_light, frames)?),
        Command::Shader { options } => print(bench::shader(&options)?),
        Command::Shaders => {
            let programs = catalogue::programs().into_iter().map(|(name, program)| (name, program.to_json()));
            print(programs.collect::<serde_json::Value>())
        }
        Command::Export { lang, output } => export::run(lang, &output),
        Command::Adapters => {
            let line = |(number, adapter): (usize, &wgpu::Adapter)| {
                let timestamps =
                    if adapter.features().contains(wgpu::Features::TIMESTAMP_QUERY) { "" } else { ", no timestamps" };
                format!("{number}  {}: {:?}{timestamps}", gpu::describe(adapter), adapter.get_info().device_type)
            };
            print(gpu::adapters(&gpu::instance(None))?.iter().enumerate().map(line).collect::<Vec<_>>().join("\n"))
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "celadon", &mut script);
            print(String::from_utf8_lossy(&script))
        }
        Command::Manual { output } => std::fs::create_dir_all(&output)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &output))
            .with_context(|| format!("{}: cannot be written; choose a writable folder", output.display())),
    }
}

fn print(text: impl std::fmt::Display) -> Result<()> {
    Ok(writeln!(std::io::stdout().lock(), "{text}")?)
}

/// Reads everything that the options name, and puts it on the GPU. The mesh is read while the environment is filtered.
fn set_stage(options: &Options, mesh: impl FnOnce(&Inputs) -> Result<Mesh> + Send) -> Result<(Renderer, Stage)> {
    let inputs = Inputs::new(options)?;
    let light = || {
        let environment = inputs::environment(&inputs.environment)?;
        inputs::report(Some(&inputs.environment), &environment.warnings);
        let renderer = Renderer::new(Gpu::headless(options)?);
        anyhow::Ok((Lighting::new(&renderer.gpu, &environment, options.split_sum)?, renderer))
    };
    let (dressed, lit) = rayon::join(|| inputs.dressed(mesh(&inputs)?), light);
    let ((mesh, materials), (lighting, renderer)) = (dressed?, lit?);
    let name = inputs.mesh.as_ref().map(inputs::Named::label).unwrap_or_default();
    let mesh = GpuMesh::new(&renderer.gpu, &mesh).context(name)?;
    Ok((renderer, Stage::new(Arc::new(mesh), Arc::new(lighting), materials, false)))
}
