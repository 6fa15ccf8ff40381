//! The `[scene]` table. It holds command-line options, whose meaning is the viewer's business; only its paths are ours.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use toml_edit::{Item, Table, TableLike, Value};

use super::json::json;
use crate::Lamp;
use crate::files::{self, Shares, Store};

/// The keys that may name a file.
const PATH_KEYS: [&str; 2] = ["mesh", "env"];

/// The key that a file's `[[light]]` tables are kept under, since they are a part of its scene.
pub const LAMPS_KEY: &str = "light";

/// One option's value.
#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    /// A file, by its absolute path. It need not exist.
    Path(PathBuf),
    /// The `[[light]]` tables.
    Lamps(Vec<Lamp>),
    /// Anything else.
    Plain(serde_json::Value),
}

/// A scene's options, by their names with underscores.
pub type Staging = BTreeMap<String, Setting>;

pub fn read(table: &dyn TableLike, folder: &Path) -> Staging {
    let setting = |(key, item): (&str, &Item)| {
        let path = item.as_str().filter(|text| PATH_KEYS.contains(&key) && !files::is_bare(Path::new(text)));
        let found = path.map(|path| Store::disk(Shares::Any).find(folder, path).unwrap_or(files::beside(folder, path)));
        (key.replace('-', "_"), found.map_or_else(|| Setting::Plain(json(item)), Setting::Path))
    };
    table.iter().map(setting).collect()
}

fn toml(value: &serde_json::Value) -> Value {
    use serde_json::Value as Json;
    match value {
        Json::Bool(flag) => (*flag).into(),
        Json::Number(number) => number.as_i64().map_or(number.as_f64().unwrap_or_default().into(), Value::from),
        Json::Array(values) => values.iter().map(toml).collect(),
        Json::Object(entries) => entries.iter().map(|(key, value)| (key, toml(value))).collect(),
        Json::String(_) | Json::Null => value.as_str().unwrap_or_default().into(),
    }
}

/// Without the lamps.
pub fn table(staging: &Staging, folder: &Path) -> Table {
    let value = |setting: &Setting| match setting {
        Setting::Path(path) => Some(files::reference(folder, path).into()),
        Setting::Lamps(_) => None,
        Setting::Plain(value) => Some(toml(value)),
    };
    let (paths, rest): (Vec<_>, Vec<_>) = staging.iter().partition(|(key, _)| PATH_KEYS.contains(&key.as_str()));
    paths.into_iter().rev().chain(rest).filter_map(|(key, setting)| Some((key, value(setting)?))).collect()
}
