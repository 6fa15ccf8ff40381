//! A Rust that compiles to WebAssembly.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::commands::{Outcome, cargo, root, run, target};

pub const TARGET: &str = "wasm32-unknown-unknown";
/// This may name the `bin` folder of another Rust toolchain, for a machine where rustup cannot add the target.
const TOOLCHAIN: &str = "CELADON_WASM_TOOLCHAIN";
/// What is taken from conda-forge where neither of those is to be had.
const CONDA_VERSION: &str = "1.96.0";

fn from_conda_forge() -> Outcome<PathBuf> {
    let (folder, host) = (target().join("wasm-rust"), format!("{}-unknown-linux-gnu", std::env::consts::ARCH));
    if !folder.join("lib/rustlib").join(TARGET).exists() {
        let packages = ["rust".into(), format!("rust-std-{TARGET}"), format!("rust-std-{host}")];
        let mut install = Command::new("micromamba");
        install.args(["create", "--yes", "--quiet", "--channel", "conda-forge", "--no-deps", "--prefix"]).arg(&folder);
        run(install.args(packages.map(|name| format!("{name}={CONDA_VERSION}"))))?;
    }
    Ok(folder.join("bin"))
}

/// The `bin` folder of the toolchain, unless it is the usual one.
fn toolchain() -> Outcome<Option<PathBuf>> {
    let is_installed = target().join("wasm-rust/lib/rustlib").join(TARGET).exists();
    match std::env::var_os(TOOLCHAIN) {
        Some(folder) => Ok(Some(folder.into())),
        None if !is_installed && run(Command::new("rustup").args(["target", "add", TARGET])).is_ok() => Ok(None),
        None => from_conda_forge().map(Some).map_err(|cause| {
            format!(
                "rustup cannot add {TARGET}, and {cause}; or set {TOOLCHAIN} to the bin folder of a Rust that has it"
            )
            .into()
        }),
    }
}

/// Flags that keep this machine's paths out of a module's panic messages.
fn remapped_paths() -> String {
    let home =
        std::env::var_os("CARGO_HOME").map(PathBuf::from).or(std::env::home_dir().map(|home| home.join(".cargo")));
    let registries = std::fs::read_dir(home.unwrap_or_default().join("registry/src")).into_iter().flatten().flatten();
    let paths = registries.map(|entry| entry.path()).chain([root().into()]);
    paths.map(|path| format!("--remap-path-prefix={}=.", path.display())).collect::<Vec<_>>().join("\x1f")
}

/// A cargo command with these words for that target, which builds in this folder.
pub fn cargo_for_wasm(words: &str, folder: &Path) -> Outcome<Command> {
    let mut command = cargo(words);
    if let Some(bin) = toolchain()? {
        command = Command::new(bin.join("cargo"));
        command.args(words.split(' ')).env("RUSTC", bin.join("rustc")).env_remove("CARGO");
        // cargo looks for clippy in its home before the path, unless that home is on the path.
        let path = std::env::var_os("PATH").unwrap_or_default();
        command.env("PATH", std::env::join_paths([bin].into_iter().chain(std::env::split_paths(&path)))?);
    }
    // The sources must be there before their paths can be listed.
    run(cargo("fetch --locked --quiet --target").arg(TARGET).current_dir(root()))?;
    command.args(["--locked", "--target", TARGET, "--target-dir"]).arg(folder);
    command.env("CARGO_ENCODED_RUSTFLAGS", remapped_paths()).current_dir(root());
    Ok(command)
}
