//! Writing files so that a failure leaves what was there.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::folder;
use crate::Error;

/// The system's own text would name the temporary file, which the user has never heard of.
fn explain(path: &Path, error: &std::io::Error) -> Error {
    let cause = if error.kind() == ErrorKind::Other { error.to_string() } else { error.kind().to_string() };
    let remedy = match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "the disk is full, so free some space or choose another",
        ErrorKind::FileTooLarge => "write a smaller file, or choose a disk with space for one this large",
        ErrorKind::InvalidFilename => "choose a shorter or plainer name",
        ErrorKind::Other => "choose another name",
        _ => "choose a writable folder that exists",
    };
    Error::at(path)(format!("cannot be written ({cause}); {remedy}"))
}

/// An empty file beside the one that `path` leads to, and that one's path. Writing through a link keeps the link.
fn stand_in(path: &Path) -> std::io::Result<(NamedTempFile, PathBuf)> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let earlier = match std::fs::metadata(&target) {
        Err(error) if error.kind() == ErrorKind::InvalidFilename => return Err(error),
        found => found.ok(),
    };
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file() || earlier.permissions().readonly()) {
        return Err(std::io::Error::other("it is read-only, or not a file"));
    }
    let file = tempfile::Builder::new().make_in(folder(&target), |path| std::fs::File::create_new(path))?;
    if let Some(earlier) = earlier {
        file.as_file().set_permissions(earlier.permissions())?;
    }
    Ok((file, target))
}

/// Tries whether a file could be written here, so that long work need not be done in vain. It leaves nothing behind.
pub fn check_writable(path: &Path) -> Result<(), Error> {
    stand_in(path).map(drop).map_err(|error| explain(path, &error))
}

/// Files that replace what was there together, once all of them are written. Dropping it changes nothing.
#[derive(Default)]
pub struct Batch(Vec<(TempPath, PathBuf)>);

impl Batch {
    /// Writes a file under a temporary name.
    pub fn add(&mut self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        let write = || {
            let (mut file, target) = stand_in(path)?;
            file.write_all(bytes)?;
            file.as_file().sync_all()?;
            Ok((file.into_temp_path(), target))
        };
        self.0.push(write().map_err(|error| explain(path, &error))?);
        Ok(())
    }

    /// Gives every file its name.
    pub fn commit(self) -> Result<(), Error> {
        self.0.into_iter().try_for_each(|(file, path)| file.persist(&path).map_err(|own| explain(&path, &own.error)))
    }
}

/// Replaces a file in one step, so that a failure leaves what was there.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let mut batch = Batch::default();
    batch.add(path, bytes)?;
    batch.commit()
}
