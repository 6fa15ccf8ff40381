//! The system's dialog for choosing a file.

use std::path::Path;

use scene::files::{self, Kind};
use scene::gltf_export;

use crate::output::EXTENSIONS;
use crate::window::action::{Choice, Purpose};

fn extensions(kinds: &[Kind]) -> Vec<String> {
    let lower_case = kinds.iter().flat_map(|kind| kind.extensions());
    lower_case.flat_map(|&extension| [extension.into(), extension.to_uppercase()]).collect()
}

/// Blocks until the user has chosen. `suggestion` is where a file would be saved.
pub async fn choose(purpose: &Purpose, suggestion: &Path) -> Choice {
    let dialog = rfd::FileDialog::new().set_directory(files::folder(suggestion));
    let chosen = match purpose {
        Purpose::Picture => {
            dialog.add_filter("Picture", &EXTENSIONS).set_file_name(files::name(suggestion)).save_file()
        }
        Purpose::Gltf => {
            dialog.add_filter("glTF", &gltf_export::EXTENSIONS).set_file_name(files::name(suggestion)).save_file()
        }
        Purpose::Save(_) => dialog.add_filter("Material", &["toml"]).set_file_name(files::name(suggestion)).save_file(),
        _ => dialog.add_filter(purpose.reads().0, &extensions(purpose.reads().1)).pick_file(),
    };
    match chosen {
        Some(path) => Choice::Path(path),
        None if purpose.is_saving() => Choice::Nothing(suggestion.display().to_string()),
        None => Choice::Nothing(String::new()),
    }
}
