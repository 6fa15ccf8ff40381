//! The three.js plugin's shaders, linked by WESL and translated by naga.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Result, anyhow};
use export::Language;
use wesl::syntax::{PathOrigin, TranslationUnit};
use wesl::{CompileOptions, FileResolver, Mangler, ModulePath};

/// A plugin's shader shares one namespace with its engine's, so every name gets a prefix.
struct Prefix;

impl Mangler for Prefix {
    fn mangle(&self, _: &ModulePath, item: &str) -> String {
        format!("celadon_{item}")
    }
}

/// All of `plugin/surface.wesl` and of one route's file, with whatever they import, as plain WGSL. The route
/// `finished` is the tabulated one with haze, anisotropy and films, which other materials need not compile.
fn linked(root: &Path, name: &str) -> Result<String> {
    let mut options = CompileOptions { keep_root: true, mangle_root: true, ..Default::default() };
    let (route, features) = if name == "finished" { ("tabulated", &["hazy", "finishes"][..]) } else { (name, &[][..]) };
    options.features.flags = features.iter().map(|&name| (name.to_owned(), wesl::Feature::Enable)).collect();
    let (mut all, mut names) = (TranslationUnit::default(), HashSet::new());
    for file in ["surface", route] {
        let path = ModulePath::new(PathOrigin::Absolute, vec!["plugin".into(), file.into()]);
        let compiled = wesl::compile(&path, &FileResolver::new(root.join("shaders")), &Prefix, &options);
        all.global_declarations.extend(compiled.map_err(|error| anyhow!("{error}"))?.syntax.global_declarations);
    }
    // The two files share imports. WESL's own order also changes from run to run.
    all.global_declarations.retain(|declaration| names.insert(declaration.to_string()));
    all.global_declarations.sort_by_cached_key(ToString::to_string);
    Ok(all.to_string())
}

/// A TypeScript module with a function that gives each route's text.
pub fn module(root: &Path, language: Language) -> Result<String> {
    let function = |route| {
        let text = export::translate(&linked(root, route)?, language).map_err(|cause| anyhow!("{route}: {cause}"))?;
        let text = text.trim().replace("4000000000u", "${traits[0]}u").replace("4000000001u", "${traits[1]}u");
        let parameter = if text.contains("${") { "traits: number[]" } else { "" };
        Ok(format!("\nexport const {route} = ({parameter}): string => `\n{text}\n`;\n"))
    };
    ["collapsed", "coat", "tabulated", "finished", "stack"].into_iter().map(function).collect()
}
