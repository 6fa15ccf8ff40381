//! Files and folders.

use std::fs::File;
use std::io::{Error, ErrorKind, Read, Result, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::Status;

/// Of whatever this path leads to.
pub fn status(path: &Path) -> Result<Status> {
    let own = std::fs::metadata(path)?;
    Ok(Status { is_file: own.is_file(), is_folder: own.is_dir(), bytes: own.len(), modified: own.modified().ok() })
}

/// A whole file.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path)
}

/// At most this many of a file's first bytes.
pub fn read_start(path: &Path, most: u32) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    File::open(path)?.take(most.into()).read_to_end(&mut start).map(|_| start)
}

/// What is in a folder, or nothing if it cannot be read.
pub fn list(folder: &Path) -> Vec<PathBuf> {
    std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

/// Makes a folder, and those above it.
pub fn make_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)
}

/// Makes a folder of a new name inside another.
pub fn make_unique_folder(within: &Path, prefix: &str) -> Result<PathBuf> {
    make_folder(within)?;
    Ok(tempfile::Builder::new().prefix(prefix).tempdir_in(within)?.keep())
}

/// Removes a file, or a folder with all that is in it.
pub fn remove(path: &Path) -> Result<()> {
    if path.is_dir() { std::fs::remove_dir_all(path) } else { std::fs::remove_file(path) }
}

/// The absolute path of something that exists, with links followed.
pub fn resolved(path: &Path) -> Result<PathBuf> {
    path.canonicalize()
}

/// The absolute path, with no link followed.
pub fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path)
}

/// Whether a link has brought it. Only a browser opens links.
pub fn is_linked(_path: &Path) -> bool {
    false
}

/// Where this user's own work is kept.
pub fn data_folder() -> PathBuf {
    dirs::data_dir().unwrap_or_else(std::env::temp_dir).join("celadon")
}

/// Where this user's windows keep things between runs.
pub fn state_folder() -> PathBuf {
    dirs::state_dir().or_else(dirs::data_local_dir).unwrap_or_else(std::env::temp_dir).join("celadon")
}

/// A claim on a file, which is released however the process ends.
pub struct Lock {
    _file: File,
}

impl Lock {
    /// Makes the file and claims it.
    pub fn create(path: &Path) -> Result<Self> {
        let file = File::create(path)?;
        file.lock().map(|()| Self { _file: file })
    }

    /// Claims a file that is there, unless another has.
    pub fn take(path: &Path) -> Option<Self> {
        let file = File::options().write(true).open(path).ok()?;
        file.try_lock().ok().map(|()| Self { _file: file })
    }
}

/// An empty file beside the one that `path` leads to, and that one's path. Writing through a link keeps the link.
fn stand_in(path: &Path) -> Result<(NamedTempFile, PathBuf)> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let earlier = match std::fs::metadata(&target) {
        Err(error) if error.kind() == ErrorKind::InvalidFilename => return Err(error),
        found => found.ok(),
    };
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file() || earlier.permissions().readonly()) {
        return Err(Error::other("it is read-only, or not a file"));
    }
    let folder = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    if let Some(earlier) = earlier {
        file.as_file().set_permissions(earlier.permissions())?;
    }
    Ok((file, target))
}

/// A file's next contents, written and not yet under its name. Dropping it changes nothing.
pub struct Staged(TempPath, PathBuf);

impl Staged {
    /// Fails where the file could not be written.
    pub fn new(path: &Path, bytes: &[u8]) -> Result<Self> {
        let (mut file, target) = stand_in(path)?;
        if !bytes.is_empty() {
            file.write_all(bytes)?;
            file.as_file().sync_all()?;
        }
        Ok(Self(file.into_temp_path(), target))
    }

    /// Replaces the file in one step.
    pub fn commit(self) -> Result<()> {
        self.0.persist(&self.1).map_err(|own| own.error)
    }
}
