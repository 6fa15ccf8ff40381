//! What a release ships: an archive of the binary, manual pages and shell completions, and the plugins' packages.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::process::Command;

use crate::commands::{Outcome, release_binary, root, run, target};
use crate::plugins;

pub fn build() -> Outcome {
    let binary = release_binary()?;
    // `.cargo/config.toml` links it statically, but RUSTFLAGS in the environment would override that.
    if cfg!(windows) && fs::read(&binary)?.windows(12).any(|name| name.eq_ignore_ascii_case(b"vcruntime140")) {
        return Err("the binary needs Microsoft's C runtime as a DLL; unset RUSTFLAGS and build again".into());
    }
    let name = format!("celadon-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let (dist, folder) = (target().join("dist"), target().join("dist").join(&name));
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(folder.join("completions"))?;
    fs::copy(&binary, folder.join(binary.file_name().unwrap_or_default()))?;
    for inner in ["", "docs", "docs/figures", "plugins/three", "plugins/mitsuba", "plugins/blender"] {
        fs::create_dir_all(folder.join(inner))?;
        for entry in fs::read_dir(root().join(inner))? {
            let path = entry?.path();
            if path.is_file()
                && (inner.starts_with("docs") || path.extension().is_some_and(|extension| extension == "md"))
            {
                fs::copy(&path, folder.join(path.strip_prefix(root())?))?;
            }
        }
    }
    run(Command::new(&binary).args(["manual", "--output"]).arg(folder.join("man")))?;
    for (shell, file) in
        [("bash", "celadon.bash"), ("zsh", "_celadon"), ("fish", "celadon.fish"), ("powershell", "celadon.ps1")]
    {
        run(Command::new(&binary)
            .args(["completions", shell])
            .stdout(fs::File::create(folder.join("completions").join(file))?))?;
    }
    let archive = format!("{name}.tar.gz");
    run(Command::new("tar").current_dir(&dist).args(["-czf", &archive, &name]))?;
    println!("{}", dist.join(archive).display());
    plugins::pack(&dist)
}
