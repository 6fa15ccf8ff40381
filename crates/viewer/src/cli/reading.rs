//! From the program's arguments to a [`Cli`], with the scene that a material file among them was saved with.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, bail};
use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};
use scene::MaterialFile;
use scene::files::{self, Kind};

use super::{Cli, Command, Options, Usage, nearest, saved_scene};

/// A word that is less like any command than this is taken for a file.
const LEAST_LIKENESS: f64 = 0.7;

/// Files stand where a command does, so clap would take a mistyped command for one.
fn check_command(word: &Path) -> Result<()> {
    let (command, word_text) = (Cli::command(), word.to_string_lossy());
    let names = || command.get_subcommands().map(|own| (own.get_name(), own.is_hide_set())).chain([("help", false)]);
    if !files::is_bare(word) || word_text.starts_with('-') || names().any(|(name, _)| name == word_text) {
        return Ok(());
    }
    let (name, likeness) = nearest(&word_text, names().filter(|(_, is_hidden)| !is_hidden).map(|(name, _)| name));
    match scene::builtin::preset(&word_text) {
        Some(_) => bail!(Usage(format!("`{word_text}` is a preset, not a command; use `--material {word_text}`"))),
        None if likeness < LEAST_LIKENESS => Ok(()),
        None => bail!(Usage(format!("there is no command `{word_text}`; did you mean `{name}`?"))),
    }
}

/// The keys of the saved scene that the command line leaves open, and the arguments that they stand for.
fn saved(options: &Options, matches: &ArgMatches) -> Result<(Vec<String>, Vec<OsString>)> {
    let file_of = |kind| options.files.iter().find(|path| Kind::of(path).ok() == Some(kind));
    let Some(path) = file_of(Kind::Material) else { return Ok(Default::default()) };
    let mut staging = MaterialFile::read_scene(path)?;
    saved_scene::options(&staging, path)?;
    let is_given = |key: &str| matches.value_source(key) == Some(ValueSource::CommandLine);
    staging.retain(|key, _| match key.as_str() {
        "mesh" | "shape" => file_of(Kind::Mesh).is_none() && !is_given("shape"),
        "env" => file_of(Kind::Environment).is_none() && !is_given("env"),
        "camera" if ["eye", "target", "ortho"].into_iter().any(is_given) => false,
        "eye" | "target" | "ortho" if is_given("camera") => false,
        key => !is_given(key),
    });
    let arguments = staging.iter().flat_map(|(key, setting)| saved_scene::arguments(key, setting)).collect();
    Ok((staging.into_keys().collect(), arguments))
}

/// clap itself ends the program on bad usage, and after printing help.
pub fn read(mut arguments: Vec<OsString>) -> Result<Cli> {
    arguments.get(1).map(|word| check_command(word.as_ref())).transpose()?;
    let matches = Cli::command().get_matches_from(&arguments);
    let cli = Cli::from_arg_matches(&matches)?;
    let (keys, more) = match (&cli.command, matches.subcommand()) {
        (
            Some(Command::Render { options, .. } | Command::Bench { options, .. } | Command::Convert { options, .. }),
            Some((_, own)),
        ) => saved(options, own)?,
        // The window opens whatever is wrong with the file, and says so itself.
        (None, _) => saved(&cli.options, &matches).unwrap_or_default(),
        _ => return Ok(cli),
    };
    let after_command = (1 + usize::from(cli.command.is_some())).min(arguments.len());
    arguments.splice(after_command..after_command, more);
    let mut cli = Cli::parse_from(arguments);
    cli.options.saved = keys;
    Ok(cli)
}
