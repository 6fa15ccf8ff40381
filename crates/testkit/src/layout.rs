//! Comparing a Rust struct's layout with that of its WGSL twin.

/// A struct's size, and each field's name and offset.
pub type Layout = (usize, Vec<(String, usize)>);

/// The layout of the struct of this name, if the module has one.
pub fn wgsl_layout(module: &naga::Module, name: &str) -> Option<Layout> {
    let (_, found) = module.types.iter().find(|(_, found)| found.name.as_deref() == Some(name))?;
    let naga::TypeInner::Struct { members, span } = &found.inner else { return None };
    let field = |member: &naga::StructMember| (member.name.clone().unwrap_or_default(), member.offset as usize);
    Some((*span as usize, members.iter().map(field).collect()))
}

/// Panics with naga's report if the source does not parse.
pub fn parse_wgsl(source: &str) -> naga::Module {
    naga::front::wgsl::parse_str(source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)))
}

/// The text of one struct in a shader file, so that it can be parsed without the file's imports.
pub fn wgsl_struct(source: &str, name: &str) -> String {
    let start = source.find(&format!("struct {name} {{")).unwrap_or_else(|| panic!("there is no struct {name}"));
    source[start..].split_inclusive('}').take(1).collect()
}

/// Fails unless WGSL source has a struct of this name with just these fields, laid out as in Rust.
#[macro_export]
macro_rules! assert_layout {
    ($source:expr, $name:ident { $($field:ident),* }) => {
        let fields = vec![$((stringify!($field).to_owned(), std::mem::offset_of!($name, $field))),*];
        let theirs = $crate::wgsl_layout(&$crate::parse_wgsl($source), stringify!($name));
        assert_eq!(theirs, Some((size_of::<$name>(), fields)));
    };
}
