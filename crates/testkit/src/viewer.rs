//! The built viewer, called as a user calls it.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use glam::{Vec3, Vec4};

/// The binary, and a scratch folder that it runs in.
pub struct Viewer {
    /// An absolute path.
    pub binary: PathBuf,
    /// Whether it saves time as the tests do: a [`crate::Truth`] is read from its file, and measurements share
    /// processes.
    pub is_for_tests: bool,
    scratch: tempfile::TempDir,
}

/// What a command prints. It is an error if the command fails.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

pub(crate) fn read_exr(path: &Path) -> Result<Vec<Vec<Vec4>>> {
    let picture = exr::prelude::read_first_rgba_layer_from_file(
        path,
        |size, _| vec![vec![Vec4::ZERO; size.0]; size.1],
        |rows, at, pixel: (f32, f32, f32, f32)| rows[at.1][at.0] = pixel.into(),
    )?;
    Ok(picture.layer_data.channel_data.pixels)
}

impl Viewer {
    /// With a new, empty folder.
    pub fn new(binary: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { binary: std::path::absolute(binary)?, is_for_tests: false, scratch: tempfile::tempdir()? })
    }

    /// A file in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Writes a file in the folder.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        std::fs::write(self.path(name), contents).with_context(|| format!("cannot write {name}"))
    }

    /// Writes a material file, and returns the option that names it.
    pub fn material(&self, text: &str) -> Result<&'static str> {
        self.write("material.toml", text).map(|()| "--material material.toml")
    }

    /// The binary with these arguments. What it keeps between runs stays in the folder.
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(&self.binary);
        command.current_dir(&self.scratch).args(words.split_whitespace()).env("XDG_STATE_HOME", self.path("state"));
        command.env("XDG_DATA_HOME", self.path("data"));
        command
    }

    /// What it prints.
    pub fn run(&self, words: &str) -> Result<String> {
        let is_shared =
            self.is_for_tests && ["render ", "eval ", "convert "].iter().any(|name| words.starts_with(name));
        let shared = is_shared.then(|| crate::batch::run(&self.binary, self.scratch.path(), words)).flatten();
        // A command that fails runs again in a process of its own, which gives its error.
        shared.map_or_else(|| output(&mut self.command(words)), Ok)
    }

    /// An EXR file in the folder, as rows from the top.
    pub fn read_exr(&self, name: &str) -> Result<Vec<Vec<Vec4>>> {
        read_exr(&self.path(name))
    }

    /// A linear picture, as rows from the top.
    pub fn render(&self, options: &str) -> Result<Vec<Vec<Vec4>>> {
        self.run(&format!("render -o out.exr {options}"))?;
        self.read_exr("out.exr")
    }

    /// The direct and the indirect lobe for each row of a CSV file. It is an error if any row has no answer.
    pub fn evaluate(&self, options: &str, header: &str, rows: &[String]) -> Result<Vec<[Vec3; 2]>> {
        self.write("rows.csv", format!("{header}\n{}\n", rows.join("\n")))?;
        let parse = |line: &str| {
            let values = line.split(',').map(str::parse).collect::<Result<Vec<f32>, _>>()?;
            ensure!(values.len() == 6, "`{line}` is not two colours");
            Ok([Vec3::from_slice(&values), Vec3::from_slice(&values[3..])])
        };
        let printed = self.run(&format!("eval rows.csv {options}"))?;
        let lobes = printed.lines().skip(1).map(parse).collect::<Result<Vec<_>>>()?;
        ensure!(!rows.is_empty() && lobes.len() == rows.len(), "{} rows gave {} answers", rows.len(), lobes.len());
        Ok(lobes)
    }

    /// The same for rows of cos_in, cos_out and phi.
    pub fn evaluate_angles(&self, options: &str, angles: &[[f32; 3]]) -> Result<Vec<[Vec3; 2]>> {
        let rows: Vec<String> =
            angles.iter().map(|[cos_in, cos_out, phi]| format!("{cos_in},{cos_out},{phi}")).collect();
        self.evaluate(options, "cos_in,cos_out,phi", &rows)
    }
}
