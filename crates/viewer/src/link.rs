//! A view in a URL's fragment: `v1=`, and then a [`Message`] as JSON, deflated, in URL-safe base 64.

#[cfg(any(test, target_family = "wasm"))]
#[cfg_attr(target_family = "wasm", warn(dead_code, unused_imports))]
mod following;

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

const VERSION: &str = "v1=";
/// In characters of the fragment, and in bytes of what that unpacks to.
const LONGEST: usize = 32 << 10;
const LARGEST: usize = 256 << 10;

/// What a link holds.
#[derive(Debug, serde::Serialize, serde::Deserialize)]
pub struct Message {
    /// The text of a material file, with its scene.
    pub file: String,
    #[serde(default)]
    pub model: BTreeMap<String, serde_json::Value>,
}

/// A site's address without its query and its fragment, if that is what was typed.
pub fn site(typed: &str) -> Option<&str> {
    let address = typed.trim().split(['?', '#']).next()?;
    let rest = address.strip_prefix("https://").or(address.strip_prefix("http://"))?;
    (!rest.is_empty() && !rest.contains(|c: char| c.is_whitespace() || c.is_control())).then_some(address)
}

impl Message {
    /// `mesh` is the address of a mesh that is not built in.
    pub fn link(&self, site: &str, mesh: Option<&str>) -> Result<String> {
        let json = serde_json::to_vec(self)?;
        let packed = BASE64_URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec(&json, 9));
        ensure!(json.len() <= LARGEST && packed.len() <= LONGEST, "this scene is too large for a link; send its file");
        let query = mesh.map(|own| format!("?src={}", utf8_percent_encode(own, NON_ALPHANUMERIC)));
        Ok(format!("{site}{}#{VERSION}{packed}", query.unwrap_or_default()))
    }
}
