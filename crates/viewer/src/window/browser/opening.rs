//! How files reach the page: by its address, a drop or its file picker.

use std::ffi::OsString;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use parking_lot::Mutex;
use scene::files::{self, Kind};

use super::tell;
use crate::cli::{self, Options};
use crate::link::Message;
use crate::window::action::{Action, Choice, Purpose};
use crate::window::session::Session;

const PICKER_INTERVAL: Duration = Duration::from_millis(50);

/// The kinds of file that the picker has been opened for, or none if it is for opening any; and then its outcome.
static PICKER: Mutex<(&[Kind], Option<Choice>)> = Mutex::new((&[], None));

/// What the page's address says.
#[derive(serde::Deserialize)]
pub struct Address {
    pub site: String,
    fragment: String,
    /// Where the file that `?src=` names has been put, and its address.
    pub fetched: Option<(PathBuf, String)>,
}

impl Address {
    fn arguments(&self, file: Option<&Path>) -> Result<Vec<OsString>> {
        if self.fragment.is_empty() {
            return Ok(file.into_iter().map(OsString::from).collect());
        }
        // The same link gets the same folder, so that edits to it can be restored.
        let mut hasher = DefaultHasher::new();
        (&self.fragment, file).hash(&mut hasher);
        let folder = Path::new(platform::disk::LINKED).join(format!("{:x}", hasher.finish()));
        Message::read(&self.fragment)?.unpack(&folder, file)
    }

    /// What to open, and why that is not all that the address asks for.
    pub fn options(&self) -> Result<(Options, Result<()>)> {
        let file = self.fetched.as_ref().map(|own| own.0.as_path());
        let (arguments, refusal) = match self.arguments(file) {
            Ok(arguments) => (arguments, Ok(())),
            Err(error) => (file.into_iter().map(OsString::from).collect(), Err(error)),
        };
        Ok((cli::read(["celadon".into()].into_iter().chain(arguments).collect())?.options, refusal))
    }
}

/// Opens files that have come together. Beside a mesh or a material, pictures and unknown files are what those name. A
/// material comes last, so that it is for the mesh.
pub fn open_all(session: &mut Session, mut paths: Vec<PathBuf>) {
    let kind = |path: &Path| Kind::of(path).ok();
    if paths.iter().any(|path| matches!(kind(path), Some(Kind::Mesh | Kind::Material))) {
        paths.retain(|path| kind(path).is_some_and(|kind| kind != Kind::Texture));
    }
    // A scene's file opens its own meshes and environment, and the other materials that it names.
    let is_named = |path: &PathBuf| paths.iter().any(|other| names(other, path));
    let mut own: Vec<PathBuf> = paths.iter().filter(|path| !is_named(path)).cloned().collect();
    own.sort_by_key(|path| kind(path) == Some(Kind::Material));
    own.into_iter().for_each(|path| session.request(Action::Open(path)));
}

/// Whether the first is a material file that names the second.
fn names(file: &Path, other: &Path) -> bool {
    let is_staged = |staging: scene::Staging| staging.values().any(|own| *own == scene::Setting::Path(other.into()));
    Kind::of(file).ok() == Some(Kind::Material)
        && file != other
        && (scene::MaterialFile::files_named(file).iter().any(|own| own == other)
            || scene::MaterialFile::read_scene(file).is_ok_and(is_staged))
}

pub fn take_picked(session: &mut Session, paths: Vec<PathBuf>) {
    let kinds = PICKER.lock().0;
    let is_wanted = |path: &&PathBuf| kinds.iter().any(|kind| kind.extensions().contains(&&*files::extension(path)));
    let chosen = paths.iter().find(is_wanted).or(paths.first()).filter(|_| !kinds.is_empty());
    PICKER.lock().1 = Some(chosen.cloned().map_or(Choice::Done, Choice::Path));
    if kinds.is_empty() {
        open_all(session, paths);
    }
}

/// A file is saved among the user's, under the name that is suggested, and the browser asks where to download it.
pub async fn choose(purpose: &Purpose, suggestion: &Path) -> Choice {
    if purpose.is_saving() {
        return Choice::Path(files::absolute(files::name(suggestion).as_ref()));
    }
    *PICKER.lock() = (if matches!(purpose, Purpose::Open) { &[] } else { purpose.reads().1 }, None);
    tell("pick", "");
    loop {
        platform::tasks::sleep(PICKER_INTERVAL).await;
        if let Some(choice) = PICKER.lock().1.take() {
            return choice;
        }
    }
}
