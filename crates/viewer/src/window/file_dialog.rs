//! The system's dialog for choosing a file.

use std::path::{Path, PathBuf};

use scene::files::{self, Kind};
use scene::gltf_export;

use super::action::Purpose;
use crate::output::EXTENSIONS;

pub enum Choice {
    Path(PathBuf),
    /// It was cancelled or it failed, which the system does not tell apart. This is the text to start typing from.
    Nothing(String),
}

fn extensions(kinds: &[Kind]) -> Vec<String> {
    let lower_case = kinds.iter().flat_map(|kind| kind.extensions());
    lower_case.flat_map(|&extension| [extension.into(), extension.to_uppercase()]).collect()
}

/// Blocks until the user has chosen. `suggestion` is where a file would be saved.
pub fn choose(purpose: &Purpose, suggestion: &Path) -> Choice {
    let dialog = rfd::FileDialog::new().set_directory(files::folder(suggestion));
    let chosen = match purpose {
        Purpose::Open => {
            let kinds = [Kind::Mesh, Kind::Environment, Kind::Material];
            dialog.add_filter("Meshes, environments and materials", &extensions(&kinds)).pick_file()
        }
        Purpose::Materials(_) => dialog.add_filter("Materials", &extensions(&[Kind::Material])).pick_file(),
        Purpose::Object => dialog.add_filter("Meshes", &extensions(&[Kind::Mesh])).pick_file(),
        Purpose::Picture => {
            dialog.add_filter("Picture", &EXTENSIONS).set_file_name(files::name(suggestion)).save_file()
        }
        Purpose::Gltf => {
            dialog.add_filter("glTF", &gltf_export::EXTENSIONS).set_file_name(files::name(suggestion)).save_file()
        }
        Purpose::Texture(_) => dialog.add_filter("Pictures", &extensions(&[Kind::Texture])).pick_file(),
        Purpose::Save(_) => dialog.add_filter("Material", &["toml"]).set_file_name(files::name(suggestion)).save_file(),
    };
    match (chosen, purpose) {
        (Some(path), _) => Choice::Path(path),
        (None, Purpose::Save(_) | Purpose::Picture | Purpose::Gltf) => {
            Choice::Nothing(suggestion.display().to_string())
        }
        (None, _) => Choice::Nothing(String::new()),
    }
}
