//! Celadon: view, render and measure coated materials.

mod camera;
mod cli;
mod commands;
mod gpu;
mod inputs;
mod model;
mod picture_file;
mod render;
mod view;
mod window;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    let cli = cli::Cli::parse();
    let outcome = match cli.command {
        Some(command) => commands::run(command),
        None => window::run(cli.options),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // A reader that has seen enough, such as `head`, is no failure.
    if error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {error:#}");
    ExitCode::from(if error.is::<cli::Usage>() { 2 } else { 1 })
}
