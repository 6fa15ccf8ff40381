//! The compilers' half of `cargo xtask portability`: every program, and the exported shaders, through Tint, FXC and
//! DXC.

mod direct3d;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use testkit::{Viewer, output};

use self::direct3d::{Direct3d, Program, Shader};

/// WGSL that naga takes and the specification forbids: a derivative in control flow that is not uniform.
const BAD_WGSL: &str =
    "@fragment fn main(@location(0) x: f32) -> @location(0) f32 { if x > 0.0 { return dpdx(x); } return x; }";

/// What Tint has to say about each source.
fn tint(viewer: &Viewer, tools: &Path, sources: &[&str]) -> Result<Vec<String>> {
    let programs: serde_json::Value = sources.iter().map(|source| serde_json::json!({ "source": source })).collect();
    viewer.write("programs.json", programs.to_string())?;
    let printed = output(Command::new("node").arg(tools.join("tint.js")).arg(viewer.path("programs.json")))?;
    // Dawn prints any warnings itself first.
    let complaints: Vec<String> = serde_json::from_str(printed.lines().last().unwrap_or_default())?;
    ensure!(complaints.len() == sources.len(), "Tint answered for {} of {} sources", complaints.len(), sources.len());
    Ok(complaints)
}

pub fn run(only: &[String]) -> Result<()> {
    let (viewer, tools) = (crate::places::viewer()?, crate::places::root().join("xtask/portability"));
    let programs: BTreeMap<String, Program> = serde_json::from_str(&viewer.run("shaders")?)?;
    ["wgsl", "hlsl"].iter().try_for_each(|language| viewer.run(&format!("export --lang {language} -o .")).map(drop))?;
    for language in ["wgsl", "hlsl"] {
        viewer.run(&format!("export --lang {language} --material overglaze -o collapsed"))?;
        viewer.run(&format!("export --lang {language} --material oxblood -o tabulated"))?;
    }
    let exported = |name: &str| std::fs::read_to_string(viewer.path(name)).context(name.to_owned());

    let names = ["example.wgsl", "collapsed/example.wgsl", "tabulated/example.wgsl"];
    let examples = names.into_iter().map(exported).collect::<Result<Vec<_>>>()?;
    // What holds for a program with all its branches also holds for materials that the catalogue does not have.
    let both = programs.iter().flat_map(|(name, own)| [&own.source, &own.whole].map(|text| (&**text, &**name)));
    let mut sources: BTreeMap<&str, &str> = both.collect();
    sources.extend(examples.iter().map(String::as_str).zip(names));
    ensure!(!tint(&viewer, &tools, &[BAD_WGSL])?[0].is_empty(), "Tint accepts a shader that it must refuse");
    let complaints = tint(&viewer, &tools, &sources.keys().copied().collect::<Vec<_>>())?;
    let refused = sources.values().zip(complaints).filter(|(_, complaint)| !complaint.is_empty());
    let mut failures: Vec<String> = refused.map(|(name, complaint)| format!("Tint: {name}\n{complaint}")).collect();
    println!("Tint: {} sources, {} refused", sources.len(), failures.len());

    // The Unity wrappers need what Shader Graph puts around them.
    let in_graph = |name: &'static str, graph: &str| {
        let include = |text: String, file: &str| {
            anyhow::Ok(text.replace(&format!("#include \"{file}\""), &exported(&format!("Unity/{file}"))?))
        };
        let whole = ["unity_urp.hlsl", "unity.hlsl", "celadon.hlsl"].into_iter().try_fold(graph.to_owned(), include);
        whole.map(|text| (name, text))
    };
    let graphs = [
        in_graph("unity.hlsl", include_str!("../../../crates/viewer/tests/binary/unity_graph.hlsl"))?,
        in_graph("unity_urp.hlsl", include_str!("../../../crates/viewer/tests/binary/unity_urp_graph.hlsl"))?,
    ];
    let direct3d = Direct3d::new(&tools)?;
    for compiler in direct3d::COMPILERS {
        let translated = programs.par_iter().map(|(name, program)| Shader::translate(name, program, compiler));
        let mut shaders: Vec<Shader> = translated.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        shaders.extend(graphs.clone().map(Shader::pixel));
        for name in ["example.hlsl", "collapsed/example.hlsl", "tabulated/example.hlsl"] {
            shaders.push(Shader::pixel((name, exported(name)?)));
        }
        shaders.retain(|shader| {
            only.is_empty() || only.iter().any(|text| text == compiler.0 || shader.name.contains(text))
        });
        let mut seen = BTreeSet::new();
        shaders.retain(|shader| seen.insert(shader.fingerprint(compiler)));
        failures.extend(direct3d.compile_all(compiler, &shaders)?);
    }
    ensure!(failures.is_empty(), "{}\n\n{} shaders were refused", failures.join("\n\n"), failures.len());
    Ok(())
}
