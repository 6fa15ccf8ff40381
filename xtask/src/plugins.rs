//! The packages in `plugins/`: installing what they need, checking them and packing them.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::commands::{Outcome, install_once, install_packages, npm, root, run, target};

const THREE: &str = "plugins/three";

/// A virtual environment of the project's own, so that the system's Python is left alone.
fn environment() -> PathBuf {
    target().join("python")
}

fn python(words: &str) -> Command {
    let mut command = Command::new(environment().join(if cfg!(windows) { "Scripts/python" } else { "bin/python" }));
    command.arg("-m").args(words.split(' ')).current_dir(root().join("plugins/mitsuba"));
    command.env("PIP_DISABLE_PIP_VERSION_CHECK", "1");
    command
}

fn make_environment() -> Outcome {
    run(Command::new(if cfg!(windows) { "python" } else { "python3" }).args(["-m", "venv"]).arg(environment()))
}

/// Lints and type-checks the three.js plugin, and tests its build against this viewer.
pub fn check_three(viewer: &Path) -> Outcome {
    install_packages(THREE)?;
    ["run --silent lint", "run --silent build", "test"]
        .iter()
        .try_for_each(|step| run(npm(THREE, step).env("CELADON", viewer)))
}

/// The same for the Mitsuba plugin, which is tested as pip installs it.
pub fn check_mitsuba(viewer: &Path) -> Outcome {
    install_once(&root().join("plugins/mitsuba/requirements-test.txt"), &environment(), || {
        make_environment()?;
        run(&mut python("pip install --quiet --requirement requirements-test.txt"))
    })?;
    let install = "pip install --quiet --force-reinstall --no-deps --no-build-isolation .";
    let steps = ["ruff format --check", "ruff check", "mypy", install, "pytest --quiet"];
    steps.iter().try_for_each(|step| run(python(step).env("CELADON", viewer)))
}

/// Makes an npm tarball and a wheel.
pub fn pack(folder: &Path) -> Outcome {
    run(npm(THREE, "pack --silent --pack-destination").arg(folder))?;
    make_environment()?;
    run(python("pip wheel --quiet --no-deps . --wheel-dir").arg(folder))
}
