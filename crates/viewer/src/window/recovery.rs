//! Keeping unsaved edits on disk, so that no way of ending loses them.
//!
//! Each window with unsaved edits has a folder of its own in the user's state folder, and holds a lock on it. The
//! system releases the lock however the process ends, so a folder that can be locked has been abandoned.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use anyhow::{Context, Result};
use platform::disk::{self, Lock};
use platform::tasks::{self, Sender, Task};
use platform::{Instant, SystemTime};
use scene::{Draft, MaterialFile, files};

use super::document::Conflicts;
use super::jobs::Wake;
use crate::inputs::Named;

/// During a drag, the edits are written this often.
const INTERVAL: Duration = Duration::from_millis(500);
const LOCK: &str = "lock";
const SOURCES: &str = "sources.json";
const EDITS: &str = "edits.toml";

/// What was being edited.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Sources {
    /// With none, the opening scene.
    pub mesh: Option<Named>,
    pub material: Option<Named>,
    /// Whether that file only lent its materials.
    #[serde(default)]
    pub is_borrowed: bool,
    /// Its text as the window had it, to tell whether it has changed since.
    #[serde(default)]
    pub text: Option<String>,
    #[serde(default)]
    pub conflicts: Conflicts,
}

impl Sources {
    pub fn new(mesh: Option<&Named>, material: Option<&Named>) -> Self {
        // JSON holds only Unicode. A name that is not is reported as missing when the edits are restored.
        let absolute = |named: &Named| match named {
            Named::File(path) => Named::File(disk::absolute(path).unwrap_or_default().display().to_string().into()),
            builtin => builtin.clone(),
        };
        Self { mesh: mesh.map(absolute), material: material.map(absolute), ..Self::default() }
    }
}

/// The file has the edited materials by name, and the scene on screen.
pub type Unsaved = (Sources, MaterialFile);

/// Where the folders are, in the user's state folder.
pub fn root(state: &Path) -> PathBuf {
    state.join("unsaved")
}

/// A locked folder of edits. Dropping this leaves it for the next start.
pub struct Abandoned {
    folder: PathBuf,
    lock: Lock,
    pub sources: Sources,
    pub written: SystemTime,
}

impl Abandoned {
    /// The newest folder that no window holds.
    pub fn newest(root: &Path) -> Option<Self> {
        let claim = |folder: PathBuf| {
            let written = disk::status(&folder.join(EDITS)).ok()?.modified?;
            let sources = serde_json::from_slice(&disk::read(&folder.join(SOURCES)).ok()?).ok()?;
            Lock::take(&folder.join(LOCK)).map(|lock| Self { folder, lock, sources, written })
        };
        disk::list(root).into_iter().filter_map(claim).max_by_key(|found| found.written)
    }

    fn create(root: &Path, sources: Sources) -> Result<Self> {
        let folder = disk::make_unique_folder(root, "window-")?;
        let lock = Lock::create(&folder.join(LOCK))?;
        files::write_atomically(&folder.join(SOURCES), &serde_json::to_vec_pretty(&sources)?)?;
        Ok(Self { folder, lock, sources, written: SystemTime::now() })
    }

    /// The edits, which are a material file.
    pub fn path(&self) -> PathBuf {
        self.folder.join(EDITS)
    }

    pub fn discard(self) {
        // Without its edits nobody claims it, and Windows removes no folder that has an open file.
        disk::remove(&self.path()).ok();
        drop(self.lock);
        disk::remove(&self.folder).ok();
    }
}

enum Order {
    Keep(Option<Box<Unsaved>>),
    /// Goes on in this folder.
    Adopt(Abandoned),
}

/// This window's folder, written by a task. Dropping this waits for the last write.
pub struct Recovery {
    kept: Option<Unsaved>,
    writer: Option<(Sender<Order>, Task)>,
    failures: Receiver<anyhow::Error>,
}

impl Recovery {
    pub fn new(root: PathBuf, wake: &Wake) -> Self {
        let ((orders, inbox), (outbox, failures), wake) = (tasks::channel(), channel(), wake.clone());
        let report = move |error| {
            outbox.send(error).ok();
            wake();
        };
        let task = tasks::spawn(async move || Writer { root, own: None }.run(&inbox, report).await);
        Self { kept: None, writer: Some((orders, task)), failures }
    }

    fn send(&self, order: Order) {
        if let Some((orders, _)) = &self.writer {
            orders.send(order);
        }
    }

    /// With none, there is nothing to lose, and the folder goes.
    pub fn keep(&mut self, unsaved: Option<Unsaved>) {
        if unsaved != self.kept {
            self.kept.clone_from(&unsaved);
            self.send(Order::Keep(unsaved.map(Box::new)));
        }
    }

    /// Takes over the folder whose edits have just been restored, so that they are never in none.
    pub fn adopt(&mut self, folder: Abandoned, unsaved: Option<Unsaved>) {
        self.send(Order::Adopt(folder));
        self.kept.clone_from(&unsaved);
        self.send(Order::Keep(unsaved.map(Box::new)));
    }

    pub fn check(&self) -> Result<()> {
        self.failures.try_iter().last().map_or(Ok(()), Err)
    }
}

impl Drop for Recovery {
    fn drop(&mut self) {
        if let Some((orders, task)) = self.writer.take() {
            drop(orders);
            task.join();
        }
    }
}

struct Writer {
    root: PathBuf,
    own: Option<(Draft, Abandoned)>,
}

impl Writer {
    async fn run(mut self, orders: &tasks::Receiver<Order>, report: impl Fn(anyhow::Error)) {
        let (mut waiting, mut next_write, mut failing) = (None, Instant::now(), false);
        loop {
            let patience =
                if waiting.is_some() { next_write.saturating_duration_since(Instant::now()) } else { Duration::MAX };
            let order = orders.next(patience).await;
            let ended = matches!(order, Err(RecvTimeoutError::Disconnected));
            match order {
                Ok(Order::Keep(unsaved)) => waiting = Some(unsaved.map(|unsaved| *unsaved)),
                Ok(Order::Adopt(folder)) => {
                    waiting = None;
                    self.replace(Some((Draft::new(folder.path()), folder)));
                }
                Err(_) => {}
            }
            if let Some(unsaved) = waiting.take_if(|_| ended || Instant::now() >= next_write) {
                let outcome = self.write(unsaved);
                next_write = Instant::now() + INTERVAL;
                if !std::mem::replace(&mut failing, outcome.is_err()) {
                    outcome.unwrap_or_else(&report);
                }
            }
            if ended {
                return;
            }
        }
    }

    fn replace(&mut self, next: Option<(Draft, Abandoned)>) {
        let earlier = std::mem::replace(&mut self.own, next);
        earlier.into_iter().for_each(|(_, folder)| folder.discard());
    }

    fn write(&mut self, unsaved: Option<Unsaved>) -> Result<()> {
        let Some((sources, edits)) = unsaved else {
            self.replace(None);
            return Ok(());
        };
        let failure =
            format!("{}: unsaved edits cannot be kept there; make it writable, and save often", self.root.display());
        match &mut self.own {
            Some((draft, folder)) if folder.sources == sources => draft.write(&edits).context(failure),
            // The two files cannot be replaced in one step, so other sources get another folder.
            _ => {
                let folder = Abandoned::create(&self.root, sources).context(failure.clone())?;
                let mut draft = Draft::new(folder.path());
                if let Err(error) = draft.write(&edits) {
                    folder.discard();
                    return Err(error).context(failure);
                }
                self.replace(Some((draft, folder)));
                Ok(())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    fn unsaved(name: &str) -> Option<Unsaved> {
        let edits = MaterialFile { named: [(name.into(), Default::default())].into(), ..MaterialFile::default() };
        Some((Sources::new(Some(&Named::Builtin(name.into())), None), edits))
    }

    #[test]
    fn each_window_leaves_its_own_edits_and_each_is_offered_to_one_other() {
        let (root, wake) = (tempfile::tempdir().unwrap(), Arc::new(|| {}) as Wake);
        let mut windows = [(); 3].map(|()| Recovery::new(root.path().into(), &wake));
        windows.iter_mut().zip(["bowl", "vase", "tile"]).for_each(|(window, name)| window.keep(unsaved(name)));
        windows[2].keep(None);
        drop(windows);

        let offered: Vec<Abandoned> = std::iter::from_fn(|| Abandoned::newest(root.path())).collect();
        let mut names: Vec<String> =
            offered.iter().flat_map(|folder| Draft::read(&folder.path()).unwrap().named.into_keys()).collect();
        names.sort();
        assert_eq!(names, ["bowl", "vase"]);
        offered.into_iter().for_each(Abandoned::discard);
        assert_eq!(std::fs::read_dir(root.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_state_folder_that_cannot_be_written_is_reported() {
        let (file, (woken, wakes)) = (tempfile::NamedTempFile::new().unwrap(), channel());
        let mut recovery = Recovery::new(file.path().into(), &(Arc::new(move || woken.send(()).unwrap()) as Wake));
        recovery.keep(unsaved("bowl"));
        wakes.recv().unwrap();
        assert!(recovery.check().unwrap_err().to_string().contains("save often"));
    }
}
