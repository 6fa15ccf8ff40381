//! Joins the library's shader files into plain WGSL, with their comments and without their imports.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

const TABULATED: [&str; 11] = [
    "brdf/axes",
    "brdf/values",
    "brdf/anisotropy",
    "brdf/band",
    "brdf/film",
    "brdf/lobes",
    "brdf/buried",
    "brdf/table",
    "brdf/finishes",
    "brdf/tabulated",
    "brdf/tabulated_lobes",
];
const JOINED: [(&str, &[&str]); 6] = [
    ("coat", &["brdf/optics", "brdf/tables", "brdf/coat", "brdf/aim", "brdf/sampling", "brdf/rectangle"]),
    ("collapsed", &["brdf/collapsed", "brdf/conductor"]),
    ("stack", &["brdf/stack"]),
    ("tabulated", &TABULATED),
    ("environment", &["environment/lookup"]),
    ("prefilter", &["environment/prefilter"]),
];

/// The joined text shares one namespace with its user's shader. So a released name stays as it was, and any other gets
/// a prefix.
const RELEASED: &str = include_str!("tests/released.txt");
/// These were released under other names than the shader files now use.
const RENAMED: [(&str, &str); 2] =
    [("ggx_d_fraction", "ggx_fraction"), ("visible_reflection_pdf", "visible_reflection_density")];

fn ends_word(c: char) -> bool {
    !c.is_alphanumeric() && c != '_'
}

/// The name of each function, struct and constant.
fn declared(source: &str) -> impl Iterator<Item = &str> {
    let rests =
        source.lines().filter_map(|line| ["fn ", "struct ", "const "].iter().find_map(|word| line.strip_prefix(word)));
    rests.filter_map(|rest| rest.split(ends_word).next())
}

fn public_name(name: &str) -> String {
    let prefix = match name {
        _ if name.to_lowercase().starts_with("celadon") || declared(RELEASED).any(|released| released == name) => "",
        _ if name == name.to_uppercase() => "CELADON_",
        _ if name.starts_with(char::is_uppercase) => "Celadon",
        _ => "celadon_",
    };
    RENAMED.iter().find(|(own, _)| *own == name).map_or(format!("{prefix}{name}"), |(_, released)| (*released).into())
}

fn without_imports(source: &str) -> String {
    let mut in_import = false;
    let is_kept = |line: &&str| {
        let is_import = in_import || line.starts_with("import ");
        in_import = is_import && !line.ends_with(';');
        !is_import
    };
    source.lines().filter(is_kept).map(|line| format!("{line}\n")).collect::<String>().replace("\n\n\n", "\n\n")
}

/// In a comment, only names in backticks are renamed.
fn renamed(source: &str, names: &HashMap<&str, String>) -> String {
    let rename = |piece: &str, in_comment: bool| {
        let (word, rest) = piece.split_at(piece.find(ends_word).unwrap_or(piece.len()));
        names.get(word).filter(|_| !in_comment || rest == "`").map_or(word, String::as_str).to_owned() + rest
    };
    let line = |line: &str| {
        let in_comment = line.trim_start().starts_with("//");
        line.split_inclusive(ends_word).map(|piece| rename(piece, in_comment)).collect::<String>()
    };
    source.split_inclusive('\n').map(line).collect()
}

fn main() -> std::io::Result<()> {
    let read = |file: &&str| {
        let path = Path::new("../../shaders").join(file).with_extension("wesl");
        println!("cargo::rerun-if-changed={}", path.display());
        // The renderer links these features only where a material needs them. The library always has them.
        let source = std::fs::read_to_string(path)?.replace("@if(finishes) ", "").replace("@if(hazy) ", "");
        Ok(without_imports(&source) + "\n")
    };
    let texts = JOINED.map(|(_, files)| files.iter().map(read).collect::<std::io::Result<String>>());
    let texts = texts.into_iter().collect::<std::io::Result<Vec<_>>>()?;
    // The last is a whole program, which users do not join to theirs.
    let library = texts[..texts.len() - 1].iter().flat_map(|text| declared(text));
    let names = library.map(|name| (name, public_name(name))).collect();
    let output = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    for ((name, _), text) in JOINED.iter().zip(&texts) {
        std::fs::write(output.join(name).with_extension("wgsl"), renamed(text, &names))?;
    }
    Ok(())
}
