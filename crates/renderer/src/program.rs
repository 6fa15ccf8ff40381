//! Linking shader files into a program, and the constants that specialise it.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use include_dir::{Dir, include_dir};
use wesl::syntax::{Attribute, DeclarationKind, GlobalDeclaration, PathOrigin};
use wesl::{CompileOptions, Feature, ModulePath, ResolveError};

pub(crate) static SHADERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../shaders");

/// In a debug build, this may name a folder to read the shaders from, so that trying an edit needs no rebuild.
const FOLDER_VARIABLE: &str = "CELADON_SHADERS";

/// What decides a program's text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    /// The file in `shaders/` that holds the last entry point, without its extension.
    pub root: &'static str,
    /// The vertex and the fragment entry point, or the compute one.
    pub entry_points: &'static [&'static str],
    /// The file in `shaders/models/` that `package::model` stands for.
    pub model: Option<String>,
    /// The names that are true in `@if`.
    pub features: BTreeSet<&'static str>,
}

/// One module of plain WGSL, which holds only what its entry points use.
pub(crate) struct Linked {
    pub source: String,
    pub overrides: BTreeSet<String>,
    /// Each resource's name, group and binding.
    pub resources: Vec<(String, u32, u32)>,
    /// The files that went into it.
    #[cfg(test)]
    pub files: Vec<String>,
}

/// The vertex shader of every pass that covers its target.
const SCREEN: (&str, &str) = ("screen_vertex", "passes/screen");

impl Link {
    fn file(&self, path: &ModulePath) -> String {
        match (path.components.join("/"), &self.model) {
            (name, Some(model)) if name == "model" => format!("models/{model}.wesl"),
            (name, _) => format!("{name}.wesl"),
        }
    }

    fn compile(&self, root: &str) -> wesl::CompileResult {
        let mut options = CompileOptions {
            keep: Some(self.entry_points.iter().map(|&name| name.to_owned()).collect()),
            // naga validates the result. WESL's own search for recursion follows every chain of calls, and takes longer
            // than the linking.
            validate: false,
            ..Default::default()
        };
        options.features.flags = self.features.iter().map(|&name| (name.to_owned(), Feature::Enable)).collect();
        let path = ModulePath::new(PathOrigin::Absolute, root.split('/').map(String::from).collect());
        // Names are left as they are written, so that a driver's message or a capture reads like the source.
        wesl::compile(&path, self, &wesl::NoMangler, &options)
            .unwrap_or_else(|error| unreachable!("the catalogue's tests link every program: {self:?}: {error}"))
    }

    pub fn link(&self) -> Linked {
        let mut compiled = self.compile(self.root);
        let declarations = &mut compiled.syntax.global_declarations;
        if self.entry_points.contains(&SCREEN.0) {
            let mut vertex = self.compile(SCREEN.1).syntax.global_declarations;
            vertex.retain(|declaration| matches!(declaration.node(), GlobalDeclaration::Function(_)));
            declarations.extend(vertex);
        }
        // WESL's order changes from run to run, which would make every cache of compiled shaders miss.
        declarations.sort_by_cached_key(ToString::to_string);
        let (mut overrides, mut resources) = (BTreeSet::new(), Vec::new());
        for declaration in declarations.iter() {
            let GlobalDeclaration::Declaration(value) = declaration.node() else { continue };
            let numbers = value.attributes.iter().filter_map(|attribute| match attribute.node() {
                Attribute::Group(number) | Attribute::Binding(number) => number.to_string().parse().ok(),
                _ => None,
            });
            if let [group, binding] = numbers.collect::<Vec<u32>>()[..] {
                resources.push((value.ident.to_string(), group, binding));
            } else if value.kind == DeclarationKind::Override {
                overrides.insert(value.ident.to_string());
            }
        }
        Linked {
            source: compiled.to_string(),
            overrides,
            resources,
            #[cfg(test)]
            files: compiled.modules.iter().map(|path| self.file(path)).collect(),
        }
    }
}

impl wesl::Resolver for Link {
    fn resolve_source<'a>(&'a self, path: &ModulePath) -> Result<Cow<'a, str>, ResolveError> {
        let file = self.file(path);
        if let Some(folder) = std::env::var_os(FOLDER_VARIABLE).filter(|_| cfg!(debug_assertions)) {
            let file = std::path::Path::new(&folder).join(file);
            let read = std::fs::read_to_string(&file);
            return read.map(Cow::Owned).map_err(|error| ResolveError::FileNotFound(file, error.to_string()));
        }
        let source = SHADERS.get_file(&file).and_then(|file| file.contents_utf8());
        source.map(Cow::Borrowed).ok_or_else(|| ResolveError::ModuleNotFound(path.clone(), file))
    }

    fn display_name(&self, path: &ModulePath) -> Option<String> {
        Some(self.file(path))
    }
}

/// A shader program: its files, and values for their `override` constants.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Program {
    pub(crate) link: Link,
    /// Those that the linked text has no use for are ignored.
    pub(crate) constants: BTreeMap<&'static str, u32>,
}

impl Program {
    pub(crate) fn new(root: &'static str, entry_points: &'static [&'static str]) -> Self {
        Self { link: Link { root, entry_points, model: None, features: BTreeSet::new() }, constants: BTreeMap::new() }
    }

    pub(crate) fn with(mut self, name: &'static str, value: impl Into<u32>) -> Self {
        self.constants.insert(name, value.into());
        self
    }

    pub(crate) fn with_feature(mut self, name: &'static str, enabled: bool) -> Self {
        self.link.features.extend(enabled.then_some(name));
        self
    }

    /// The vertex and the fragment entry point, or the compute one.
    pub fn entry_points(&self) -> &'static [&'static str] {
        self.link.entry_points
    }

    /// Its whole text as plain WGSL, and the value of each constant in that.
    pub fn source(&self) -> (String, BTreeMap<&'static str, u32>) {
        let linked = self.link.link();
        let constants = self.constants_in(&linked).collect();
        (linked.source, constants)
    }

    /// The same without the constants that its text has no use for, so that equal programs compare as equal.
    pub(crate) fn reduced(&self, linked: &Linked) -> Self {
        Self { link: self.link.clone(), constants: self.constants_in(linked).collect() }
    }

    pub(crate) fn constants_in(&self, linked: &Linked) -> impl Iterator<Item = (&'static str, u32)> {
        self.constants.iter().map(|(&name, &value)| (name, value)).filter(|(name, _)| linked.overrides.contains(*name))
    }
}
