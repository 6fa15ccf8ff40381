//! The packages in `plugins/`: installing what they need, checking them and packing them.

use std::path::Path;
use std::process::Command;

use crate::commands::{Outcome, install_once, install_packages, npm, root, run, target};

const THREE: &str = "plugins/three";

/// A plugin in Python. Each has a virtual environment of its own, so that the system's Python is left alone, and because
/// their hosts need different versions of NumPy.
struct Python {
    folder: &'static str,
    environment: &'static str,
}

const MITSUBA: Python = Python { folder: "plugins/mitsuba", environment: "python" };
const BLENDER: Python = Python { folder: "plugins/blender", environment: "blender" };
const LINTS: [&str; 3] = ["ruff format --check", "ruff check", "mypy"];

impl Python {
    fn module(&self, words: &str) -> Command {
        let program = if cfg!(windows) { "Scripts/python" } else { "bin/python" };
        let mut command = Command::new(target().join(self.environment).join(program));
        command.arg("-m").args(words.split(' ')).current_dir(root().join(self.folder));
        command.env("PIP_DISABLE_PIP_VERSION_CHECK", "1");
        command
    }

    fn make_environment(&self) -> Outcome {
        let program = if cfg!(windows) { "python" } else { "python3" };
        run(Command::new(program).args(["-m", "venv"]).arg(target().join(self.environment)))
    }

    /// Lints and type-checks it, and then runs these modules with this viewer.
    fn check(&self, steps: &[&str], viewer: &Path) -> Outcome {
        install_once(
            &root().join(self.folder).join("requirements-test.txt"),
            &target().join(self.environment),
            || {
                self.make_environment()?;
                run(&mut self.module("pip install --quiet --requirement requirements-test.txt"))
            },
        )?;
        LINTS.iter().chain(steps).try_for_each(|step| run(self.module(step).env("CELADON", viewer)))
    }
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
    MITSUBA.check(&["pip install --quiet --force-reinstall --no-deps --no-build-isolation .", "pytest --quiet"], viewer)
}

/// The same for the Blender extension, which its tests pack and install.
pub fn check_blender(viewer: &Path) -> Outcome {
    BLENDER.check(&["pytest --quiet"], viewer)
}

/// Makes an npm tarball, a wheel and a Blender extension.
pub fn pack(folder: &Path) -> Outcome {
    run(npm(THREE, "pack --silent --pack-destination").arg(folder))?;
    [MITSUBA, BLENDER].iter().try_for_each(Python::make_environment)?;
    run(MITSUBA.module("pip wheel --quiet --no-deps . --wheel-dir").arg(folder))?;
    run(BLENDER.module("pack").arg(folder))
}
