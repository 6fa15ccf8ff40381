//! A virtual X screen, whose pixels can be read and whose mouse and keys xdotool drives.

use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};

/// A child that is killed when this is dropped.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// A running Xvfb.
pub struct Desktop {
    /// Its process.
    pub server: Process,
    size: [usize; 2],
    display: String,
    /// It keeps the screen's pixels in a file here.
    folder: tempfile::TempDir,
}

impl Desktop {
    /// With a screen of this size.
    pub fn start(size @ [width, height]: [usize; 2]) -> Result<Self> {
        let (folder, mut server) = (tempfile::tempdir()?, Command::new("Xvfb"));
        server.args(format!("-displayfd 1 -nolisten tcp -noreset -screen 0 {width}x{height}x24 -fbdir").split(' '));
        server.arg(folder.path()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = Process(server.spawn().context("cannot start Xvfb; install it")?);
        let number = server.0.stdout.take().and_then(|pipe| BufReader::new(pipe).lines().next());
        Ok(Self { server, size, display: format!(":{}", number.context("Xvfb gave no display")??), folder })
    }

    /// Starts the viewer in a window that fills the screen, with this many pixels to a point.
    pub fn open(&self, viewer: &mut Command, scale: f32) -> Result<Process> {
        viewer.args(["--size", &format!("{}x{}", self.size[0], self.size[1])]);
        // With no portal and no zenity, paths are typed.
        self.show(viewer.env("PATH", "").env("WINIT_X11_SCALE_FACTOR", scale.to_string()))
    }

    /// Starts any program on this screen.
    pub fn show(&self, program: &mut Command) -> Result<Process> {
        program
            .env("DISPLAY", &self.display)
            .env_remove("WAYLAND_DISPLAY")
            .env("DBUS_SESSION_BUS_ADDRESS", "disabled:");
        Ok(Process(program.spawn().with_context(|| format!("cannot start {}", program.get_program().display()))?))
    }

    /// What xdotool prints for these words, whether it succeeds or not.
    pub fn xdo(&self, words: &str) -> Result<String> {
        let output = Command::new("xdotool").env("DISPLAY", &self.display).args(words.split(' ')).output();
        Ok(String::from_utf8_lossy(&output.context("cannot start xdotool; install it")?.stdout).trim().to_owned())
    }

    /// One row of the screen, from the top.
    pub fn row(&self, y: u32) -> Result<Vec<[u8; 3]>> {
        let (mut file, mut row) =
            (std::fs::File::open(self.folder.path().join("Xvfb_screen0"))?, vec![0; 4 * self.size[0]]);
        file.seek(SeekFrom::End(-(((self.size[1] - y as usize) * row.len()) as i64)))?;
        file.read_exact(&mut row)?;
        Ok(row.as_chunks().0.iter().map(|&[blue, green, red, _]| [red, green, blue]).collect())
    }
}
