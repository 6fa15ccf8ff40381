//! Files, time and background work, with one interface on a desktop and in a browser. Unstable.

#[cfg(target_family = "wasm")]
mod browser;
#[cfg(not(target_family = "wasm"))]
mod desktop;

pub use web_time::{Instant, SystemTime};

#[cfg(target_family = "wasm")]
pub use self::browser::{disk, tasks};
#[cfg(not(target_family = "wasm"))]
pub use self::desktop::{disk, tasks};

/// In a browser there is one thread, and nothing may block it.
pub const IS_BROWSER: bool = cfg!(target_family = "wasm");

/// What is known of a file or a folder without reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status {
    /// Whether it is a regular file.
    pub is_file: bool,
    /// Whether it is a folder.
    pub is_folder: bool,
    /// Its length.
    pub bytes: u64,
    /// When it last changed, if that is recorded.
    pub modified: Option<SystemTime>,
}

/// Whether there is a file or a folder here.
pub fn exists(path: &std::path::Path) -> bool {
    disk::status(path).is_ok()
}

/// Whether there is a regular file here.
pub fn is_file(path: &std::path::Path) -> bool {
    disk::status(path).is_ok_and(|own| own.is_file)
}
