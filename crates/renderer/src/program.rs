//! Linking shader files into a program, and the constants that specialise it.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use include_dir::{Dir, include_dir};
use wesl::syntax::{Attribute, Declaration, DeclarationKind, GlobalDeclaration, PathOrigin, TranslationUnit};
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

/// One module of plain WGSL, which holds only what its entry points use, for any values of its constants.
pub(crate) struct Linked {
    pub syntax: TranslationUnit,
    pub overrides: BTreeSet<String>,
    /// The files that went into it.
    #[cfg(test)]
    pub files: Vec<String>,
}

/// A resource's name, group and binding.
pub(crate) type BindingPoint = (String, u32, u32);

fn values(module: &TranslationUnit) -> impl Iterator<Item = &Declaration> {
    module.global_declarations.iter().filter_map(|declaration| match declaration.node() {
        GlobalDeclaration::Declaration(value) => Some(value),
        _ => None,
    })
}

pub(crate) fn resources(module: &TranslationUnit) -> impl Iterator<Item = BindingPoint> {
    values(module).filter_map(|value| {
        let mut numbers = value.attributes.iter().filter_map(|attribute| match attribute.node() {
            Attribute::Group(number) | Attribute::Binding(number) => number.to_string().parse().ok(),
            _ => None,
        });
        Some((value.ident.to_string(), numbers.next()?, numbers.next()?))
    })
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
            // naga validates the result, and a test has WESL check each file. Its search for recursion in a whole
            // program takes longer than the linking.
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
        let overrides = values(&compiled.syntax).filter(|value| value.kind == DeclarationKind::Override);
        Linked {
            overrides: overrides.map(|value| value.ident.to_string()).collect(),
            #[cfg(test)]
            files: compiled.modules.iter().map(|path| self.file(path)).collect(),
            syntax: compiled.syntax,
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
        (linked.syntax.to_string(), self.reduced(&linked).constants)
    }

    /// That text as a driver is given it, without the branches that those values rule out.
    #[doc(hidden)]
    pub fn folded_source(&self) -> String {
        self.folded(&self.link.link()).to_string()
    }

    /// The same without the constants that its text has no use for, so that equal programs compare as equal.
    pub(crate) fn reduced(&self, linked: &Linked) -> Self {
        let mut reduced = self.clone();
        reduced.constants.retain(|name, _| linked.overrides.contains(*name));
        reduced
    }

    /// What its constants leave of its linked files.
    pub(crate) fn folded(&self, linked: &Linked) -> TranslationUnit {
        crate::folding::fold(&linked.syntax, self.entry_points(), &self.constants)
    }
}
