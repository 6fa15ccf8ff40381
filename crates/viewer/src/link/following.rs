//! Opening a link, which is a stranger's input.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use scene::{MaterialFile, Setting, files};

use super::{LARGEST, LONGEST, Message, VERSION};
use crate::cli::saved_scene;
use crate::inputs::{self, Named};

/// The options that choose and compare models. They are no part of a material file's scene.
const MODEL_KEYS: [&str; 9] =
    ["model", "compare", "compare_lighting", "divider", "error_map", "match_color", "bases", "paper_lobe", "show"];

fn refused(cause: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("this link cannot be opened, because {cause}; ask its sender to copy it again")
}

impl Message {
    pub fn read(fragment: &str) -> Result<Self> {
        let packed = fragment.strip_prefix(VERSION).ok_or_else(|| refused("it is not one that this version wrote"))?;
        ensure!(packed.len() <= LONGEST, refused(format!("it is longer than {LONGEST} characters")));
        let damaged = || refused("it is cut short or damaged");
        let deflated = BASE64_URL_SAFE_NO_PAD.decode(packed).map_err(|_| damaged())?;
        let json =
            miniz_oxide::inflate::decompress_to_vec_with_limit(&deflated, LARGEST).map_err(|error| {
                match error.status {
                    miniz_oxide::inflate::TINFLStatus::HasMoreOutput => {
                        refused(format!("it unpacks to over {LARGEST} bytes"))
                    }
                    _ => damaged(),
                }
            })?;
        serde_json::from_slice(&json).map_err(|_| damaged())
    }

    /// Writes it into an empty folder, and returns the arguments that open it on this mesh.
    pub fn unpack(&self, folder: &Path, mesh: Option<&Path>) -> Result<Vec<OsString>> {
        let pictures = MaterialFile::check_message(&self.file).map_err(refused)?;
        let is_plain = |(key, value): (&String, &serde_json::Value)| {
            MODEL_KEYS.contains(&key.as_str()) && !value.is_array() && !value.is_object()
        };
        ensure!(self.model.iter().all(is_plain), refused("it has an unknown option"));
        let model = self.model.iter().flat_map(|(key, own)| saved_scene::arguments(key, &Setting::Plain(own.clone())));
        let path = folder.join("link.toml");
        files::write_atomically(&path, self.file.as_bytes())?;
        let staging = MaterialFile::read_scene(&path).map_err(|error| refused(error.cause))?;
        let options = saved_scene::options(&staging, &path).map_err(refused)?;
        let staged = staging.iter().flat_map(|(key, setting)| saved_scene::arguments(key, setting));
        saved_scene::parse(staged.chain(model.clone())).map_err(refused)?;
        if !pictures.is_empty() {
            let named = mesh.map(|path| Named::File(path.into()));
            let own = inputs::mesh(named.as_ref(), options.up, options.variant.as_deref())?;
            MaterialFile::supply_message(&pictures, &own, folder)?;
        }
        // The loader would blame a file that the user has never heard of.
        MaterialFile::open(&path).map_err(|error| refused(error.cause))?;
        Ok(mesh.into_iter().chain([&*path]).map(OsString::from).chain(model).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fragment(file: &str, model: serde_json::Value) -> String {
        let json = serde_json::json!({ "file": file, "model": model }).to_string();
        VERSION.to_owned() + &BASE64_URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec(json.as_bytes(), 1))
    }

    #[test]
    fn a_link_that_is_damaged_or_huge_or_names_a_file_is_refused_with_the_cause() {
        let (folder, none) = (tempfile::tempdir().unwrap(), || serde_json::json!({}));
        let local = |file: &str| (fragment(file, none()), "not built in");
        let good = fragment("[scene]\nshape = 'mug'\nenv = 'sky'\n[[zone]]\ncoat = 'honey'", none());
        let open = |fragment: &str| Message::read(fragment)?.unpack(folder.path(), None);
        assert_eq!(open(&good).unwrap().len(), 1);
        for (fragment, cause) in [
            (good[..good.len() - 9].into(), "cut short"),
            (good.replace("v1", "v2"), "this version"),
            (format!("v1={}", "A".repeat(LONGEST + 4)), "longer than"),
            (fragment(&" ".repeat(LARGEST), none()), "unpacks to over"),
            (fragment("", serde_json::json!({ "material": "a.toml" })), "unknown option"),
            (fragment("", serde_json::json!({ "model": "marble" })), "marble"),
            (fragment("[scene]\nexposure = 'high'", none()), "exposure"),
            (fragment("= 1", none()), "cannot be opened"),
            (fragment("[[coat]]\nior = 'high'", none()), "cannot be opened"),
            local("base.albedo = { texture = 'own-/../a.png' }"),
            local("[[coat]]\nior = { texture = '/a.png' }"),
            local("[[zone]]\nmaterial = 'a-glaze-of-the-readers'"),
            local("[[object]]\nmesh = 'a.obj'"),
            local("[scene]\nenv = ['../a.hdr']"),
            local("[scene]\nmesh = 'a.obj'"),
        ] {
            let error = open(&fragment).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
