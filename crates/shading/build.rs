//! Joins the library's shader files into plain WGSL, with their comments and without their imports.

use std::path::{Path, PathBuf};

const JOINED: [(&str, &[&str]); 5] = [
    ("coat", &["brdf/optics", "brdf/tables", "brdf/coat", "brdf/aim", "brdf/sampling"]),
    ("collapsed", &["brdf/collapsed"]),
    ("stack", &["brdf/stack"]),
    ("environment", &["environment/lookup"]),
    ("prefilter", &["environment/prefilter"]),
];

/// The joined text shares one namespace with its user's shader. So a released name stays as it was, and any other
/// takes a prefix.
const RENAMED: [(&str, &str); 10] = [
    ("ggx_d_fraction", "ggx_fraction"),
    ("visible_reflection_pdf", "visible_reflection_density"),
    ("ggx_d", "celadon_ggx_d"),
    ("highlight_with", "celadon_highlight_with"),
    ("microfacet_reflection", "celadon_microfacet_reflection"),
    ("diffuse_from", "celadon_diffuse_from"),
    ("prepare_with", "celadon_prepare_with"),
    ("escape_share", "celadon_escape_share"),
    ("CONE_SHARE", "CELADON_CONE_SHARE"),
    ("LEAST_CHANCE", "CELADON_LEAST_CHANCE"),
];

fn without_imports(source: &str) -> String {
    let mut in_import = false;
    let is_kept = |line: &&str| {
        let is_import = in_import || line.starts_with("import ");
        in_import = is_import && !line.ends_with(';');
        !is_import
    };
    source.lines().filter(is_kept).map(|line| format!("{line}\n")).collect::<String>().replace("\n\n\n", "\n\n")
}

fn renamed(source: &str) -> String {
    let ends_word = |c: char| !c.is_alphanumeric() && c != '_';
    let rename = |piece: &str| {
        let (word, rest) = piece.split_at(piece.find(ends_word).unwrap_or(piece.len()));
        RENAMED.iter().find(|(own, _)| *own == word).map_or(word, |(_, flat)| flat).to_owned() + rest
    };
    source.split_inclusive(ends_word).map(rename).collect()
}

fn main() -> std::io::Result<()> {
    let output = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    for (name, files) in JOINED {
        let mut joined = String::new();
        for file in files {
            let path = Path::new("../../shaders").join(file).with_extension("wesl");
            println!("cargo::rerun-if-changed={}", path.display());
            joined += &(renamed(&without_imports(&std::fs::read_to_string(path)?)) + "\n");
        }
        std::fs::write(output.join(name).with_extension("wgsl"), joined)?;
    }
    Ok(())
}
