//! Noticing that a file in use has changed on disk.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use notify::Watcher;
use scene::files;

use super::jobs::Wake;

/// A file is read only once its writer has been quiet for this long.
const QUIET: Duration = Duration::from_millis(250);

type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    std::fs::metadata(path).ok().and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())))
}

#[derive(Default)]
struct Shared {
    names: HashSet<String>,
    touched: Option<Instant>,
}

pub struct Watch {
    watcher: Option<notify::RecommendedWatcher>,
    stamps: HashMap<PathBuf, Stamp>,
    shared: Arc<Mutex<Shared>>,
}

impl Watch {
    pub fn new(wake: Wake) -> Self {
        let shared = Arc::<Mutex<Shared>>::default();
        let heard = shared.clone();
        let watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            let mut heard = heard.lock().unwrap_or_else(PoisonError::into_inner);
            if event.is_ok_and(|event| {
                !event.kind.is_access() && event.paths.iter().any(|path| heard.names.contains(&files::name(path)))
            }) {
                heard.touched = Some(Instant::now());
                wake();
            }
        });
        Self { watcher: watcher.ok(), stamps: HashMap::new(), shared }
    }

    fn shared(&self) -> std::sync::MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Watches exactly these files.
    pub fn follow(&mut self, paths: &HashSet<&Path>) {
        self.stamps.retain(|path, _| paths.contains(path.as_path()));
        for &path in paths {
            if !self.stamps.contains_key(path) {
                // Editors replace a file rather than write into it, which only its folder shows.
                self.watcher
                    .iter_mut()
                    .for_each(|watcher| _ = watcher.watch(files::folder(path), notify::RecursiveMode::NonRecursive));
                self.shared().names.insert(files::name(path));
                self.stamps.insert(path.to_owned(), stamp(path));
            }
        }
    }

    /// Takes a file that is watched as it is now, as after writing it ourselves.
    pub fn accept(&mut self, path: &Path) {
        self.stamps.get_mut(path).into_iter().for_each(|known| *known = stamp(path));
    }

    /// How soon [`Self::changed`] may have news.
    pub fn due(&self) -> Option<Duration> {
        self.shared().touched.map(|touched| QUIET.saturating_sub(touched.elapsed()))
    }

    pub fn changed(&mut self) -> Vec<PathBuf> {
        if self.shared().touched.take_if(|touched| touched.elapsed() >= QUIET).is_none() {
            return Vec::new();
        }
        let changed = |(path, known): (&PathBuf, &mut Stamp)| {
            let now = stamp(path);
            (std::mem::replace(known, now) != now && now.is_some()).then(|| path.clone())
        };
        self.stamps.iter_mut().filter_map(changed).collect()
    }
}
