//! Writing files so that a failure leaves what was there.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use platform::disk::Staged;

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

/// Tries whether a file could be written here, so that long work need not be done in vain. It leaves nothing behind.
pub fn check_writable(path: &Path) -> Result<(), Error> {
    Staged::new(path, &[]).map(drop).map_err(|error| explain(path, &error))
}

/// Files that replace what was there together, once all of them are written. Dropping it changes nothing.
#[derive(Default)]
pub struct Batch(Vec<(Staged, PathBuf)>);

impl Batch {
    /// Writes a file under a temporary name.
    pub fn add(&mut self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        self.0.push((Staged::new(path, bytes).map_err(|error| explain(path, &error))?, path.into()));
        Ok(())
    }

    /// Gives every file its name.
    pub fn commit(self) -> Result<(), Error> {
        self.0.into_iter().try_for_each(|(file, path)| file.commit().map_err(|error| explain(&path, &error)))
    }
}

/// Replaces a file in one step, so that a failure leaves what was there.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let mut batch = Batch::default();
    batch.add(path, bytes)?;
    batch.commit()
}
