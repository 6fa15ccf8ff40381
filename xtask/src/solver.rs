//! Compiling the solver to WebAssembly for the plugins, and writing the other generated files.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::commands::{Outcome, cargo, root, run, target};

const TARGET: &str = "wasm32-unknown-unknown";
/// This may name the `bin` folder of another Rust toolchain, for a machine where rustup cannot add the target.
const TOOLCHAIN: &str = "CELADON_WASM_TOOLCHAIN";

pub fn generate() -> Outcome {
    run(cargo("run --locked --package generate").current_dir(root()))
}

/// Flags that keep this machine's paths out of the module's panic messages.
fn remapped_paths() -> Outcome<String> {
    let home =
        std::env::var_os("CARGO_HOME").map(PathBuf::from).or(std::env::home_dir().map(|home| home.join(".cargo")));
    let registries =
        std::fs::read_dir(home.unwrap_or_default().join("registry/src"))?.flatten().map(|entry| entry.path());
    let flags = registries.chain([root().into()]).map(|path| format!("--remap-path-prefix={}=.", path.display()));
    Ok(flags.collect::<Vec<_>>().join("\x1f"))
}

pub fn build() -> Outcome {
    let mut build = cargo("build");
    match std::env::var_os(TOOLCHAIN) {
        Some(folder) => {
            build = Command::new(Path::new(&folder).join("cargo"));
            build.arg("build").env("RUSTC", Path::new(&folder).join("rustc"));
        }
        None => run(Command::new("rustup").args(["target", "add", TARGET]))
            .map_err(|cause| format!("{cause}; or set {TOOLCHAIN} to the bin folder of a Rust that has {TARGET}"))?,
    }
    let folder = target().join("solver");
    build.args(["--locked", "--package", "solver-module", "--profile", "wasm", "--target", TARGET, "--target-dir"]);
    run(build.arg(&folder).env("CARGO_ENCODED_RUSTFLAGS", remapped_paths()?).current_dir(root()))?;
    let module = std::fs::read(folder.join(TARGET).join("wasm/solver_module.wasm"))?;
    std::fs::write(root().join("plugins/mitsuba/src/celadon_mitsuba/solver.wasm"), module)?;
    generate()
}
