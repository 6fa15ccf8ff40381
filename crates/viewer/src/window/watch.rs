//! Noticing that a file in use has changed on disk.
//!
//! A task looks at each file a few times a second. The system's own notifications follow a folder and not a path, so
//! they end when an exporter makes the folder anew, and network drives send none.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};
use std::time::Duration;

use platform::SystemTime;

use super::jobs::Wake;

/// The time between two looks. A file is read only once two of them agree, so that its writer has finished.
const INTERVAL: Duration = Duration::from_millis(200);

type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    platform::disk::status(path).ok().and_then(|own| Some((own.modified?, own.bytes)))
}

struct Watched {
    /// As it was last read, and as it was last looked at.
    read: Stamp,
    seen: Stamp,
    has_changed: bool,
}

impl Watched {
    fn new(path: &Path) -> Self {
        let now = stamp(path);
        Self { read: now, seen: now, has_changed: false }
    }

    /// Returns whether it has come to rest in a new state.
    fn look(&mut self, now: Stamp) -> bool {
        let is_at_rest = std::mem::replace(&mut self.seen, now) == now;
        let is_new = is_at_rest && std::mem::replace(&mut self.read, now) != now && now.is_some();
        self.has_changed |= is_new;
        is_new
    }
}

pub struct Watch(Arc<Mutex<HashMap<PathBuf, Watched>>>);

impl Watch {
    pub fn new(wake: Wake) -> Self {
        let watch = Self(Arc::default());
        let shared = Arc::downgrade(&watch.0);
        platform::tasks::spawn(async move || {
            while let Some(watch) = shared.upgrade().map(Self) {
                // A slow drive must not keep the window waiting for the lock.
                let paths: Vec<PathBuf> = watch.files().keys().cloned().collect();
                for (path, now) in paths.iter().map(|path| (path, stamp(path))) {
                    if watch.files().get_mut(path).is_some_and(|file| file.look(now)) {
                        wake();
                    }
                }
                platform::tasks::sleep(INTERVAL).await;
            }
        });
        watch
    }

    fn files(&self) -> MutexGuard<'_, HashMap<PathBuf, Watched>> {
        self.0.lock()
    }

    /// Watches exactly these files.
    pub fn follow(&mut self, paths: &HashSet<&Path>) {
        let mut files = self.files();
        files.retain(|path, _| paths.contains(path.as_path()));
        for &path in paths {
            if !files.contains_key(path) {
                files.insert(path.to_owned(), Watched::new(path));
            }
        }
    }

    /// Takes a file that is watched as it is now, as after writing it ourselves.
    pub fn accept(&mut self, path: &Path) {
        self.files().get_mut(path).into_iter().for_each(|file| *file = Watched::new(path));
    }

    pub fn changed(&mut self) -> Vec<PathBuf> {
        let mut files = self.files();
        files
            .iter_mut()
            .filter_map(|(path, file)| std::mem::take(&mut file.has_changed).then(|| path.clone()))
            .collect()
    }
}
