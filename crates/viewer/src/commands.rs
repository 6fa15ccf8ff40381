//! The commands, each a thin caller of the renderer or the readers.

mod bench;
mod convert;
mod eval;
mod export;
mod info;
mod render;
mod selftest;

use std::io::Write;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::CommandFactory;
use renderer::{GpuEnvironment, GpuMesh, GpuScene, Program, Renderer, catalogue, gpu};
use scene::{Material, Mesh};

use crate::cli::{Cli, Command, Options};
use crate::inputs::{self, Inputs};
use crate::output::Output;

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Render { output, turntable, options } => {
            render::run(&Output { path: output, size: options.picture_size(), turntable }, &options)
        }
        Command::Info { file, json } => print(info::describe(&file, json)?),
        Command::Eval { rows, options } => eval::run(&rows, &options),
        Command::Bench { json, per_light, frames, options } => print(bench::run(&options, json, per_light, frames)?),
        Command::Shader { options } => print(describe_program(&bench::program(&options)?)),
        Command::Shaders => {
            let programs = catalogue::programs().into_iter().map(|(name, program)| (name, describe_program(&program)));
            print(programs.collect::<serde_json::Value>())
        }
        Command::Convert { output, options } => convert::run(output, &options),
        Command::Export { lang, material, output } => export::run(lang.into(), material.as_deref(), &output),
        Command::Selftest { only, gpu } => selftest::run(&gpu, only.as_deref()),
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

fn describe_program(program: &Program) -> serde_json::Value {
    let (source, constants) = program.source();
    serde_json::json!({ "source": source, "entry_points": program.entry_points(), "constants": constants })
}

fn print(text: impl std::fmt::Display) -> Result<()> {
    Ok(writeln!(std::io::stdout().lock(), "{text}")?)
}

/// Reads everything that the options name, and puts it on the GPU. The mesh is read while the environment is filtered.
/// `accept` may refuse what was read, before the GPU is given it.
fn load_scene(
    options: &Options,
    mesh: impl FnOnce(&Inputs) -> Result<Mesh> + Send,
    accept: impl FnOnce(&Mesh, &[Material]) -> Result<()>,
) -> Result<(Renderer, GpuScene)> {
    let inputs = Inputs::new(options)?;
    let light = || {
        let environment = inputs::environment(&inputs.environment)?;
        inputs::report(Some(&inputs.environment), &environment.warnings);
        let renderer = options.gpu.headless_renderer()?;
        anyhow::Ok((GpuEnvironment::new(&renderer.gpu, &environment, options.split_sum)?, renderer))
    };
    let (assigned, lit) = rayon::join(|| inputs.assign_materials(mesh(&inputs)?), light);
    let ((mesh, materials), (environment, renderer)) = (assigned?, lit?);
    accept(&mesh, &materials)?;
    let name = inputs.mesh.as_ref().map(inputs::Named::label).unwrap_or_default();
    let mesh = GpuMesh::new(&renderer.gpu, &mesh).context(name)?;
    let view = options.view(1)?;
    if let Some(error) = mesh.check_tracing().err().filter(|_| view.needs_rays()) {
        inputs::report(inputs.mesh.as_ref(), &[error.to_string()]);
    }
    Ok((renderer, GpuScene::new(Arc::new(mesh), Arc::new(environment), materials)))
}
