//! A material file's `[scene]` table. Its keys are options, so the command line's own parser reads them.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, anyhow};
use clap::Parser;
use scene::files::{self, Kind};
use scene::{Setting, Staging};
use serde_json::Value;

use super::{Cli, Options, nearest};

const KEYS: [&str; 29] = [
    "mesh",
    "shape",
    "up",
    "variant",
    "env",
    "env_rotation",
    "split_sum",
    "sun",
    "light",
    "lamps",
    "reflections",
    "lighting",
    "compare_lighting",
    "denoise",
    "clamp",
    "samples",
    "ground",
    "background",
    "size",
    "eye",
    "target",
    "fov",
    "ortho",
    "roll",
    "camera",
    "exposure",
    "tone_map",
    "blur",
    "no_msaa",
];

fn text(value: &Value, separator: &str) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(values) => values.iter().map(|value| text(value, separator)).collect::<Vec<_>>().join(separator),
        _ => value.to_string(),
    }
}

/// One setting as it would be typed.
pub fn arguments(key: &str, setting: &Setting) -> Vec<OsString> {
    let flag = format!("--{}", if key == "mesh" { "shape".into() } else { key.replace('_', "-") });
    let with = |value: &Value| format!("{flag}={}", text(value, if key == "size" { "x" } else { "," })).into();
    match setting {
        Setting::Path(path) if key == "mesh" => vec![path.into()],
        Setting::Path(path) => vec![flag.into(), path.into()],
        Setting::Lamps(lamps) => lamps.iter().map(|lamp| format!("{flag}={lamp}").into()).collect(),
        Setting::Plain(Value::Bool(is_set)) => is_set.then(|| flag.into()).into_iter().collect(),
        Setting::Plain(Value::Array(suns)) if key == "sun" && !suns.iter().any(Value::is_number) => {
            suns.iter().map(with).collect()
        }
        Setting::Plain(value) => vec![with(value)],
    }
}

pub fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<Options, String> {
    let parsed = Cli::try_parse_from(["celadon".into()].into_iter().chain(arguments));
    parsed.map(|cli| cli.options).map_err(|error| match std::error::Error::source(&error) {
        Some(cause) => cause.to_string(),
        None => {
            let said = error.to_string();
            let lines: Vec<&str> = said.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
            lines.join(" ").trim_start_matches("error: ").into()
        }
    })
}

fn check(key: &str, setting: &Setting) -> Result<(), String> {
    match setting {
        _ if !KEYS.contains(&key) => {
            Err(format!("unknown key; the nearest is `{}` (known here: {})", nearest(key, KEYS).0, KEYS.join(", ")))
        }
        Setting::Path(path) if key == "mesh" && Kind::of(path).ok() != Some(Kind::Mesh) => {
            Err(format!("{} is not a mesh; name an .obj, .gltf, .glb, .ply, .stl or .zip file", files::name(path)))
        }
        _ => parse(arguments(key, setting)).map(drop),
    }
}

/// The options that the table of the file at `path` stands for.
pub fn options(staging: &Staging, path: &Path) -> Result<Options> {
    let fault = |key: &str, cause: String| anyhow!("{}: [scene] {key}: {cause}", path.display());
    staging.iter().try_for_each(|(key, setting)| check(key, setting).map_err(|cause| fault(key, cause)))?;
    if staging.contains_key("mesh") && staging.contains_key("shape") {
        return Err(fault("shape", "there is a `mesh` too; keep one".into()));
    }
    let all = staging.iter().flat_map(|(key, setting)| arguments(key, setting));
    let options = parse(all).map_err(|cause| fault("mesh", cause))?;
    options.view(1).map_err(|usage| fault("sun", usage.0))?;
    if options.eye.is_some() && options.eye == options.target {
        return Err(fault("eye", "it is at the target; move one of them".into()));
    }
    Ok(Options { saved: staging.keys().cloned().collect(), ..options })
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_scene_lighting_and_camera_option_is_a_key() {
        let command = Cli::command();
        let is_staging =
            |option: &&clap::Arg| matches!(option.get_help_heading(), Some("Scene" | "Lighting" | "Camera"));
        let mut names: Vec<&str> =
            command.get_arguments().filter(is_staging).map(|own| own.get_id().as_str()).collect();
        names.extend(["mesh", "samples"]);
        assert!(names.len() == KEYS.len() && names.iter().all(|name| KEYS.contains(name)), "{names:?}");
    }
}
