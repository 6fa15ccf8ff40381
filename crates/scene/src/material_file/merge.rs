//! Saving over a typed file: only what changed is rewritten, and no comment is lost.

use toml_edit::{DocumentMut, Item, Table, Value};

use super::format::MaterialFile;
use super::json::json;
use super::write;
use crate::Material;

/// Keys that are written even at their defaults, because a reader looks for them.
const ALWAYS: [&str; 6] = ["version", "albedo", "ior", "alpha", "transmittance", "scattering"];

/// The text of `earlier`, changed to say what `wanted` says. `said` is what it says now, written as `wanted` is, so
/// that `"#ff8000"` or `1` stays as typed while its meaning does.
pub fn merge(earlier: &str, said: Option<&Table>, wanted: &DocumentMut) -> String {
    let mut document: DocumentMut = earlier.parse().unwrap_or_default();
    let defaults = write::document(
        &MaterialFile { whole: Some(Material::default()), ..MaterialFile::default() },
        ".".as_ref(),
        &|_| String::new(),
    );
    let fresh = document.is_empty();
    if let Some(scene) = document.get_mut("scene").and_then(Item::as_table_like_mut) {
        let hyphenated: Vec<String> =
            scene.iter().map(|(key, _)| key.into()).filter(|key: &String| key.contains('-')).collect();
        for key in hyphenated {
            scene.remove(&key).into_iter().for_each(|item| drop(scene.insert(&key.replace('-', "_"), item)));
        }
    }
    update(document.as_table_mut(), said, wanted, &defaults, fresh);
    // A default that was typed stays, and older releases do not know its key either.
    if let version @ 2.. = write::version_mentioned(&json(document.as_item())) {
        update_value(document.as_table_mut(), "version", &version.into());
    }
    let mut text = below_heading(document.to_string(), earlier);
    let kept: Vec<&str> = text.lines().filter_map(comment).collect();
    let orphans: Vec<&str> = earlier.lines().filter_map(comment).filter(|comment| !kept.contains(comment)).collect();
    if !orphans.is_empty() {
        text = format!("{text}\n{}\n", orphans.join("\n"));
    }
    text.trim_start_matches('\n').to_owned()
}

/// A version that was added at the very top goes below the comments that the file began with.
fn below_heading(text: String, earlier: &str) -> String {
    let heading: String = earlier.split_inclusive('\n').take_while(|line| line.starts_with('#')).collect();
    match text.split_once('\n').and_then(|(first, rest)| Some((first, rest.strip_prefix(&heading)?))) {
        Some((version, rest)) if version.starts_with("version =") => format!("{heading}{version}\n{rest}"),
        _ => text,
    }
}

fn comment(line: &str) -> Option<&str> {
    let mut quote = None;
    let start = line.find(|c| {
        match (quote, c) {
            (None, '"' | '\'') => quote = Some(c),
            (Some(open), _) if open == c => quote = None,
            _ => {}
        }
        quote.is_none() && c == '#'
    })?;
    Some(line[start..].trim_end())
}

fn has(table: Option<&Table>, key: &str, item: &Item) -> bool {
    table.and_then(|table| table.get(key)).is_some_and(|own| json(own) == json(item))
}

/// The spaces and the comment around it stay.
fn update_value(table: &mut Table, key: &str, new: &Value) {
    match table.get_mut(key) {
        Some(Item::Value(old)) => {
            let decor = old.decor().clone();
            *old = new.clone();
            *old.decor_mut() = decor;
        }
        _ => drop(table.insert(key, Item::Value(new.clone()))),
    }
}

/// `defaults` is the default of the table being updated, and `fresh` says that nobody typed it.
fn update(table: &mut Table, said: Option<&Table>, wanted: &Table, defaults: &Table, fresh: bool) {
    table.retain(|key, _| wanted.contains_key(key));
    for (key, item) in wanted.iter().filter(|(key, item)| !has(said, key, item)) {
        match item {
            Item::Value(new) => {
                if table.contains_key(key) || !has(Some(defaults), key, item) || (fresh && ALWAYS.contains(&key)) {
                    update_value(table, key, new);
                }
            }
            Item::Table(new) => {
                let old = table.get_mut(key).map(std::mem::take).and_then(|old| old.into_table().ok());
                let fresh = old.is_none();
                let mut old = old.unwrap_or_default();
                old.set_implicit(new.is_implicit());
                update(
                    &mut old,
                    said.filter(|_| !fresh).and_then(|said| said.get(key)?.as_table()),
                    new,
                    defaults.get(key).and_then(Item::as_table).unwrap_or(defaults),
                    fresh,
                );
                table.insert(key, Item::Table(old));
            }
            Item::ArrayOfTables(new) => {
                let old = table.get_mut(key).map(std::mem::take).and_then(|old| old.into_array_of_tables().ok());
                let mut old = old.into_iter().flatten();
                let default = defaults.get(key).and_then(|coats| coats.get(0)).and_then(Item::as_table);
                let each = |(index, new): (usize, &Table)| {
                    let old = old.next();
                    let fresh = old.is_none();
                    let mut old = old.unwrap_or_default();
                    update(
                        &mut old,
                        said.filter(|_| !fresh).and_then(|said| said.get(key)?.get(index)?.as_table()),
                        new,
                        default.unwrap_or(defaults),
                        fresh,
                    );
                    old
                };
                table.insert(key, Item::ArrayOfTables(new.iter().enumerate().map(each).collect()));
            }
            Item::None => {}
        }
    }
}
