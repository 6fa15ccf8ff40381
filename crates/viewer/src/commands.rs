//! The commands, each a thin caller of the renderer or the readers.

mod bench;
mod convert;
mod eval;
mod export;
mod info;
pub(crate) mod loading;
pub(crate) mod printing;
mod render;
mod selftest;

use anyhow::{Context, Result};
use clap::CommandFactory;
use renderer::{Program, catalogue, gpu};

use self::printing::print;
use crate::cli::{self, Cli, Command};
use crate::kept;
use crate::output::Output;

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Render { output, turntable, vary, options } => {
            render::run(&Output { path: output, size: options.picture_size(), turntable, tiles: vary }, &options)
        }
        Command::Info { file, json } => print(info::describe(&file, json)?),
        Command::Eval { rows, options } => eval::run(&rows, &options),
        Command::Bench { json, per_light, frames, options } => print(bench::run(&options, json, per_light, frames)?),
        Command::Shader { options } => print(describe_program(&bench::program(&options)?)),
        Command::Shaders => {
            let programs = catalogue::programs().into_iter().map(|(name, program)| (name, describe_program(&program)));
            print(programs.collect::<serde_json::Value>())
        }
        Command::Batch => batch(),
        Command::Convert { output, bake_size, bake_format, prune, options } => {
            convert::run(output, scene::gltf_export::Settings { side: bake_size, format: bake_format, prune }, &options)
        }
        Command::Export { lang, material, output } => export::run(lang.into(), material.as_deref(), &output),
        Command::Selftest { only, gpu } => selftest::run(&gpu, only.as_deref()),
        Command::Adapters => {
            let line = |(number, adapter): (usize, &wgpu::Adapter)| {
                let timestamps =
                    if adapter.features().contains(wgpu::Features::TIMESTAMP_QUERY) { "" } else { ", no timestamps" };
                format!("{number}  {}: {:?}{timestamps}", gpu::describe(adapter), adapter.get_info().device_type)
            };
            print(
                pollster::block_on(gpu::adapters(&gpu::instance(None)))?
                    .iter()
                    .enumerate()
                    .map(line)
                    .collect::<Vec<_>>()
                    .join("\n"),
            )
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

/// Each line is a JSON list of a working folder and a command's arguments. A line with one NUL follows the output of
/// each command that succeeds, and the first that fails ends the batch.
fn batch() -> Result<()> {
    kept::keep(true);
    let outcome = std::io::stdin().lines().try_for_each(|line| {
        let words: Vec<String> = serde_json::from_str(&line?)?;
        std::env::set_current_dir(words.first().context("a line of the batch is empty")?)?;
        // The folder stands where the program's name would.
        run(cli::read(words.into_iter().map(Into::into).collect())?.command.context("a line has no command")?)?;
        print('\0')
    });
    kept::keep(false);
    outcome
}

fn describe_program(program: &Program) -> serde_json::Value {
    let ((whole, constants), source) = (program.source(), program.folded_source());
    let entry_points = program.entry_points();
    serde_json::json!({ "source": source, "whole": whole, "entry_points": entry_points, "constants": constants })
}
