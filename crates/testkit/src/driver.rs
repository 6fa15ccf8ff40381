//! Running the viewer on the `failing-gpu` crate's driver, and reading what that logs.

use std::process::Command;

use anyhow::{Context, Result};

use crate::Viewer;

const LIBRARY: &str = "libfailing_gpu.so";

/// The binary with these arguments, on that driver. The calling crate must depend on `failing-gpu`, so that it is
/// built.
pub fn command(viewer: &Viewer, words: &str) -> Result<Command> {
    let program = std::env::current_exe()?;
    let places = [LIBRARY.into(), format!("deps/{LIBRARY}")].map(|name: String| program.with_file_name(name));
    let library = places.into_iter().find(|place| place.exists()).context("the test driver has not been built")?;
    let driver = serde_json::json!({ "library_path": library, "api_version": "1.3.0" });
    let manifest = serde_json::json!({ "file_format_version": "1.0.0", "ICD": driver });
    viewer.write("driver.json", manifest.to_string())?;
    let mut command = viewer.command(words);
    command.env("VK_ICD_FILENAMES", viewer.path("driver.json")).env_remove("VK_DRIVER_FILES");
    Ok(command)
}

/// What the driver has seen since its log was last cleared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Calls {
    /// By the first thread, and by the others. In the window the first presents, and the others draw the scene.
    pub submissions: [u64; 2],
    /// Likewise.
    pub waits: [u64; 2],
    /// The texels of the largest image that was created.
    pub largest_image: u64,
    /// The most bytes that were allocated at once, if any allocation was made.
    pub peak_memory: u64,
}

impl Calls {
    /// Starts the log, or empties it.
    pub fn clear(viewer: &Viewer) -> Result<()> {
        viewer.write("gpu-log", "")
    }

    /// Sums the log.
    pub fn read(viewer: &Viewer) -> Result<Self> {
        let mut calls = Self::default();
        for line in std::fs::read_to_string(viewer.path("gpu-log"))?.lines() {
            let [event, thread, number] = line.split(' ').collect::<Vec<_>>()[..] else { continue };
            let (thread, number) = (usize::from(thread != "main"), number.parse().unwrap_or(0));
            match event {
                "submit" => calls.submissions[thread] += number,
                "wait" => calls.waits[thread] += number,
                "image" => calls.largest_image = calls.largest_image.max(number),
                _ => calls.peak_memory = calls.peak_memory.max(number),
            }
        }
        Ok(calls)
    }
}
