//! Celadon: view, render and measure coated materials.

// These macros panic if the stream cannot be written, and pass control characters on.
#![warn(clippy::print_stderr, clippy::print_stdout)]
// A browser has the window alone, and so uses only some of what that shares with the commands. The desktop's
// build finds what is unused in shared code, and the modules that only a browser has turn these warnings on again.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

mod benchmark;
mod cli;
#[cfg(not(target_family = "wasm"))]
mod commands;
mod exposure;
mod gltf_output;
mod inputs;
#[cfg(not(target_family = "wasm"))]
mod kept;
mod link;
#[cfg(not(target_family = "wasm"))]
mod memory;
mod output;
mod selftest;
mod terminal;
mod tiles;
mod window;

use std::process::ExitCode;

/// The page's worker starts the window.
#[cfg(target_family = "wasm")]
fn main() {}

#[cfg(not(target_family = "wasm"))]
fn main() -> ExitCode {
    // wgpu reports what it does through `log`. Errors reach the user by other ways, so by default this is silent.
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("off")).init();
    let outcome = cli::read(std::env::args_os().collect()).and_then(|cli| match cli.command {
        Some(command) => {
            memory::exit_when_short();
            commands::run(command)
        }
        None => window::host::run(cli.options),
    });
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // A reader that has seen enough, such as `head`, is no failure.
    if error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    terminal::error(&format!("{error:#}"));
    ExitCode::from(if error.is::<cli::Usage>() { 2 } else { 1 })
}
