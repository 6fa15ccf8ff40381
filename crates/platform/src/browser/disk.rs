//! Files and folders, which `web/src/disk.js` holds as blobs and keeps in the browser's storage.

use std::io::{Error, ErrorKind, Result};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use wasm_bindgen::prelude::*;

use crate::{Status, SystemTime};

/// The current folder. What is dropped or picked goes there.
const FILES: &str = "/files";
/// What links bring goes into folders in this one.
pub const LINKED: &str = "/linked";

mod host {
    use super::wasm_bindgen;

    #[wasm_bindgen(js_namespace = ["celadonHost", "disk"])]
    extern "C" {
        /// Its length, which is −1 for a folder, and when it changed in milliseconds.
        pub fn status(path: &str) -> Option<Vec<f64>>;
        #[wasm_bindgen(catch)]
        pub fn read(path: &str, most: f64) -> Result<js_sys::Uint8Array, super::JsValue>;
        pub fn list(folder: &str) -> Vec<String>;
        pub fn write(path: &str, bytes: &[u8]);
        pub fn remove(path: &str);
        pub fn lock(path: &str) -> bool;
        pub fn unlock(path: &str);
    }
}

/// From the root, with no `.` or `..`.
fn key(path: &Path) -> String {
    let (whole, mut parts) = (Path::new(FILES).join(path), Vec::new());
    for part in whole.components() {
        match part {
            Component::Normal(name) => parts.push(name.to_string_lossy()),
            Component::ParentDir => _ = parts.pop(),
            _ => {}
        }
    }
    format!("/{}", parts.join("/"))
}

/// Of whatever this path leads to.
pub fn status(path: &Path) -> Result<Status> {
    let Some(&[length, time]) = host::status(&key(path)).as_deref() else { return Err(ErrorKind::NotFound.into()) };
    let modified = Some(SystemTime::UNIX_EPOCH + Duration::from_millis(time as u64));
    Ok(Status { is_file: length >= 0.0, is_folder: length < 0.0, bytes: length as u64, modified })
}

/// A whole file.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    read_start(path, u32::MAX)
}

/// At most this many of a file's first bytes.
pub fn read_start(path: &Path, most: u32) -> Result<Vec<u8>> {
    status(path)?;
    let stored = host::read(&key(path), most.into()).map_err(|_| Error::other("it has changed; drop it again"))?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(stored.length() as usize).map_err(|_| ErrorKind::OutOfMemory)?;
    bytes.resize(stored.length() as usize, 0);
    stored.copy_to(&mut bytes);
    Ok(bytes)
}

/// What is in a folder, or nothing if it cannot be read.
pub fn list(folder: &Path) -> Vec<PathBuf> {
    host::list(&key(folder)).into_iter().map(|name| folder.join(name)).collect()
}

/// A folder is there as soon as a file is in it.
pub fn make_folder(_folder: &Path) -> Result<()> {
    Ok(())
}

/// Names a new folder inside another.
pub fn make_unique_folder(within: &Path, prefix: &str) -> Result<PathBuf> {
    Ok(within.join(format!("{prefix}{:x}", js_sys::Math::random().to_bits())))
}

/// Removes a file, or a folder with all that is in it.
pub fn remove(path: &Path) -> Result<()> {
    host::remove(&key(path));
    Ok(())
}

/// The absolute path of something that exists.
pub fn resolved(path: &Path) -> Result<PathBuf> {
    status(path).and_then(|_| absolute(path))
}

/// The absolute path.
pub fn absolute(path: &Path) -> Result<PathBuf> {
    Ok(key(path).into())
}

/// Whether a link has brought it.
pub fn is_linked(path: &Path) -> bool {
    Path::new(&key(path)).starts_with(LINKED)
}

/// Where this user's own work is kept.
pub fn data_folder() -> PathBuf {
    "/data".into()
}

/// Where this user's tabs keep things between visits.
pub fn state_folder() -> PathBuf {
    "/state".into()
}

/// A claim on a name, which is released however the tab ends.
pub struct Lock(String);

impl Lock {
    /// Claims a new name.
    pub fn create(path: &Path) -> Result<Self> {
        Self::take(path).ok_or_else(|| ErrorKind::AlreadyExists.into())
    }

    /// Claims a name, unless this tab has, or another had when this one opened.
    pub fn take(path: &Path) -> Option<Self> {
        host::lock(&key(path)).then(|| Self(key(path)))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        host::unlock(&self.0);
    }
}

/// A file's next contents, not yet under its name. Dropping it changes nothing.
pub struct Staged(String, Vec<u8>);

impl Staged {
    /// Fails where the file could not be written.
    pub fn new(path: &Path, bytes: &[u8]) -> Result<Self> {
        Ok(Self(key(path), bytes.into()))
    }

    /// Replaces the file in one step.
    pub fn commit(self) -> Result<()> {
        host::write(&self.0, &self.1);
        Ok(())
    }
}
