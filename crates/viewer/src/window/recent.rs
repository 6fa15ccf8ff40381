//! The files that were last opened or saved, in any window.

use std::path::{Path, PathBuf};

use scene::files;

const MOST: usize = 10;

pub struct Recent {
    list: PathBuf,
    /// Newest first.
    pub paths: Vec<PathBuf>,
}

fn read(list: &Path) -> Vec<PathBuf> {
    platform::disk::read(list).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
}

impl Recent {
    /// The list is kept in this folder.
    pub fn new(folder: &Path) -> Self {
        let list = folder.join("recent.json");
        Self { paths: read(&list), list }
    }

    /// A list that cannot be written costs no work, so that is not reported.
    pub fn note(&mut self, path: &Path) {
        let path = files::absolute(path);
        // JSON holds only Unicode.
        if self.paths.first() == Some(&path) || path.to_str().is_none() {
            return;
        }
        let others = read(&self.list).into_iter().filter(|other| *other != path);
        self.paths = [path.clone()].into_iter().chain(others).take(MOST).collect();
        platform::disk::make_folder(files::folder(&self.list)).ok();
        files::write_atomically(&self.list, &serde_json::to_vec_pretty(&self.paths).unwrap_or_default()).ok();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_windows_share_one_short_list_with_each_file_once() {
        let folder = tempfile::tempdir().unwrap();
        let mut windows = [(); 2].map(|()| Recent::new(&folder.path().join("state")));
        for number in (0..12).chain([5]) {
            windows[number % 2].note(&folder.path().join(format!("{number}.obj")));
        }
        let names: Vec<String> =
            Recent::new(&folder.path().join("state")).paths.iter().map(|own| files::name(own)).collect();
        assert_eq!(names, [5, 11, 10, 9, 8, 7, 6, 4, 3, 2].map(|number| format!("{number}.obj")));
    }
}
