//! What a user names: a file, or something that needs none.

use std::path::{Path, PathBuf};

use crate::files;

/// A file, or something built in.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Named {
    /// By its path.
    File(PathBuf),
    /// A shape, an environment, a preset or a glaze in the user's library.
    Builtin(String),
}

impl Named {
    /// A word with no extension and no folder is the name of something built in.
    pub fn new(path: &Path) -> Self {
        if files::is_bare(path) { Self::Builtin(files::name(path)) } else { Self::File(path.to_owned()) }
    }

    /// A short name to show.
    pub fn label(&self) -> String {
        match self {
            Self::File(path) => files::name(path),
            Self::Builtin(name) => name.clone(),
        }
    }

    /// The same with no extension.
    pub fn stem(&self) -> String {
        Path::new(&self.label()).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Its file, if it has one.
    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// The same with an absolute path, so that two names can be compared.
    pub fn absolute(&self) -> Self {
        self.path().map_or_else(|| self.clone(), |path| Self::File(files::absolute(path)))
    }

    /// How a file in `folder` refers to it.
    pub(crate) fn reference(&self, folder: &Path) -> String {
        self.path().map_or_else(|| self.label(), |path| files::reference(folder, path))
    }
}

/// Gives each name that is taken already the next free number, as in `cup (2)`.
pub(crate) fn number_namesakes<'a>(names: impl IntoIterator<Item = &'a mut String>) {
    // Each name that is taken, with the last number that was tried after it.
    let mut taken = std::collections::HashMap::<String, usize>::new();
    for name in names {
        let given = name.clone();
        while taken.contains_key(name) {
            let count = taken.entry(given.clone()).or_default();
            *count += 1;
            *name = format!("{given} ({count})");
        }
        taken.insert(name.clone(), 1);
    }
}
