//! WGSL in another language, by naga, with the names and comments that naga drops put back.

use naga::Module;
use naga::back::{glsl, hlsl, msl};
use naga::valid::ModuleInfo;

use crate::{names, text};

/// A shading language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// WebGPU's.
    Wgsl,
    /// OpenGL's and Vulkan's, version 4.50.
    Glsl,
    /// Direct3D's.
    Hlsl,
    /// Metal's, version 2.0.
    Msl,
}

type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// naga's GLSL needs an entry point. It comes last in the output, where it is cut off again.
const ENTRY_POINT: &str = "@fragment fn main() {}";

pub fn library(source: &str, language: Language) -> Outcome<String> {
    let title = format!(
        "// Celadon {}: a rough, absorbing coat over a diffuse base. celadon.md explains the calls.\n\n",
        env!("CARGO_PKG_VERSION")
    );
    Ok(title + &code(source, language)?)
}

/// Translates WGSL, keeping its names and comments.
pub fn code(source: &str, language: Language) -> Outcome<String> {
    if language == Language::Wgsl {
        return Ok(source.to_owned());
    }
    let mut module = parse(source, if language == Language::Glsl { ENTRY_POINT } else { "" })?;
    let info = naga::valid::Validator::new(Default::default(), Default::default()).validate(&module)?;
    names::prefix_constants(&mut module);
    // A first translation shows which words the language reserves.
    let plain = print(&module, &info, language)?;
    let temporaries = names::name_locals(&mut module, &info, &text::reserved_words(&plain));
    let printed = text::with_names(&print(&module, &info, language)?, &temporaries);
    Ok(text::with_comments(&printed, names::comments(&module)))
}

/// With the comment just above each function and struct as its documentation.
fn parse(source: &str, entry_point: &str) -> Outcome<Module> {
    let mut lines: Vec<String> = source.lines().map(String::from).collect();
    let mut documents = false;
    for line in lines.iter_mut().rev() {
        documents = line.starts_with("fn ") || line.starts_with("struct ") || (documents && line.starts_with("//"));
        if documents && line.starts_with("//") {
            line.insert(0, '/');
        }
    }
    let mut options = naga::front::wgsl::Options::new();
    options.parse_doc_comments = true;
    Ok(naga::front::wgsl::Frontend::new_with_options(options).parse(&(lines.join("\n") + "\n" + entry_point))?)
}

fn print(module: &Module, info: &ModuleInfo, language: Language) -> Outcome<String> {
    let mut text = String::new();
    match language {
        Language::Wgsl => text = naga::back::wgsl::write_string(module, info, naga::back::wgsl::WriterFlags::empty())?,
        Language::Glsl => {
            let options = glsl::Options { version: glsl::Version::Desktop(450), ..Default::default() };
            let shader_stage = naga::ShaderStage::Fragment;
            let entry = glsl::PipelineOptions { shader_stage, entry_point: "main".into(), multiview: None };
            glsl::Writer::new(&mut text, module, info, &options, &entry, Default::default())?.write()?;
            let body = text.lines().filter(|line| !line.starts_with('#'));
            text = body.take_while(|line| !line.starts_with("void main")).collect::<Vec<_>>().join("\n");
        }
        Language::Hlsl => {
            hlsl::Writer::new(&mut text, &Default::default(), &Default::default()).write(module, info, None)?;
        }
        Language::Msl => {
            let options = msl::Options { lang_version: (2, 0), ..Default::default() };
            text = msl::write_string(module, info, &options, &Default::default())?.0;
        }
    }
    Ok(text)
}
