//! Where the repository and the built viewer are.

use std::path::{Path, PathBuf};

use anyhow::Context;

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap_or(Path::new(".")).to_owned()
}

pub(crate) fn viewer() -> anyhow::Result<testkit::Viewer> {
    testkit::Viewer::new(std::env::var_os("CELADON").context("CELADON is not set; run this through `cargo xtask`")?)
}
