//! Knowing that drawing a document ended the program, as a fault in a GPU's driver can.
//!
//! Each window holds a locked file. It names the document from when a new picture is asked for until the GPU has drawn
//! it, and is empty otherwise. A file that can be locked and names a document was left by a crash. In a browser these
//! files cannot be made, and none is needed: a fault there only loses the device.

use std::collections::HashSet;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

pub struct CrashMark {
    folder: PathBuf,
    /// None if the state folder cannot be written, which recovery reports.
    own: Option<NamedTempFile>,
    written: String,
    /// The documents that were found to have crashed.
    crashed: HashSet<String>,
}

/// What a file names, unless its window is still open.
fn abandoned(path: &Path) -> Option<String> {
    let (mut file, mut text) = (File::options().read(true).write(true).open(path).ok()?, String::new());
    file.try_lock().ok()?;
    file.read_to_string(&mut text).ok().map(|_| text)
}

impl CrashMark {
    pub fn new(state: &Path) -> Self {
        let folder = state.join("drawing");
        let own = std::fs::create_dir_all(&folder).and_then(|()| NamedTempFile::with_prefix_in("window-", &folder));
        let own = own.ok().filter(|own| own.as_file().lock().is_ok());
        Self { folder, own, written: String::new(), crashed: HashSet::new() }
    }

    /// Names the document that is being drawn, or with an empty name none.
    pub fn set(&mut self, document: String) {
        let Some(file) = self.own.as_mut().map(NamedTempFile::as_file_mut).filter(|_| document != self.written) else {
            return;
        };
        file.set_len(0).and_then(|()| file.rewind()).and_then(|()| file.write_all(document.as_bytes())).ok();
        self.written = document;
    }

    /// Whether the last window that showed this document ended while drawing it. The next window is not told again.
    pub fn has_crashed(&mut self, document: &str) -> bool {
        for path in std::fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
            if let Some(named) = abandoned(&path).filter(|named| named.is_empty() || named == document) {
                std::fs::remove_file(path).ok();
                self.crashed.insert(named);
            }
        }
        self.crashed.contains(document)
    }
}
