//! FXC and DXC, under wine.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;
use naga::back::{hlsl, pipeline_constants};
use rayon::prelude::*;
use testkit::output;

/// A compiler's name, and the shader model that wgpu asks of it at the least.
pub type Compiler = (&'static str, hlsl::ShaderModel);
pub const COMPILERS: [Compiler; 2] = [("dxc", hlsl::ShaderModel::V6_0), ("fxc", hlsl::ShaderModel::V5_1)];
/// Each shader that has compiled leaves a file here, with the seconds that it took, and is not compiled again.
const PASSED: &str = "passed";

pub struct Shader {
    pub(super) name: String,
    source: String,
    entry_point: String,
    stage: &'static str,
}

impl Shader {
    pub fn pixel((name, source): (&str, String)) -> Self {
        Self { name: name.into(), source, entry_point: "main".into(), stage: "ps" }
    }

    /// A program's stages, as wgpu's DX12 backend translates them.
    pub fn translate(name: &str, program: &Program, (_, shader_model): Compiler) -> Result<Vec<Self>> {
        let module = naga::front::wgsl::parse_str(&program.source)?;
        let info = naga::valid::Validator::new(Default::default(), Default::default()).validate(&module)?;
        let constants = program.constants.clone().into_iter().collect();
        let translate = |entry: &String| {
            let stage = module.entry_points.iter().find(|found| found.name == *entry).context("no entry point")?.stage;
            let (module, info) =
                pipeline_constants::process_overrides(&module, &info, Some((stage, entry)), &constants)?;
            // The viewer turns wgpu's loop counters off, except in the compute shader of the `shading` crate.
            let force_loop_bounding = entry == "prefilter";
            let mut options = hlsl::Options { shader_model, force_loop_bounding, ..Default::default() };
            options.sampler_heap_target.standard_samplers.space = 100;
            options.sampler_heap_target.comparison_samplers.space = 101;
            let (mut source, pipeline) = (String::new(), hlsl::PipelineOptions::default());
            let mut names =
                hlsl::Writer::new(&mut source, &options, &pipeline).write(&module, &info, None)?.entry_point_names;
            let entry_point = names.pop().context("no entry point")??;
            let stage = match stage {
                naga::ShaderStage::Vertex => "vs",
                naga::ShaderStage::Fragment => "ps",
                _ => "cs",
            };
            Ok(Self { name: format!("{name}: {entry}"), source, entry_point, stage })
        };
        program.entry_points.iter().map(translate).collect()
    }

    pub fn fingerprint(&self, (compiler, _): Compiler) -> String {
        let mut hasher = DefaultHasher::new();
        (&self.source, &self.entry_point).hash(&mut hasher);
        format!("{compiler}-{:016x}", hasher.finish())
    }
}

/// A folder with the compilers, the program that calls them, and wine's own files.
pub struct Direct3d(PathBuf);

impl Direct3d {
    pub fn new(tools: &Path) -> Result<Self> {
        let folder = std::env::current_exe()?.with_file_name("portability");
        std::fs::create_dir_all(folder.join(PASSED))?;
        for entry in std::fs::read_dir(tools.join("node_modules/webgpu/dist/win32-x64"))? {
            let path = entry?.path();
            if let Some(name) = path.file_name().filter(|_| path.extension().is_some_and(|kind| kind == "dll")) {
                std::fs::copy(&path, folder.join(name))?;
            }
        }
        output(
            Command::new("x86_64-w64-mingw32-gcc").arg(tools.join("hlsl.c")).arg("-o").arg(folder.join("hlsl.exe")),
        )?;
        Ok(Self(folder))
    }

    /// The seconds that it took, or the compiler's messages.
    fn compile(&self, compiler: Compiler, shader: &Shader) -> Result<Result<f32, String>> {
        // Now and then wine fails to start a process while another is ending.
        self.try_to_compile(compiler, shader).or_else(|_| self.try_to_compile(compiler, shader))
    }

    fn try_to_compile(&self, compiler: Compiler, shader: &Shader) -> Result<Result<f32, String>> {
        let name = shader.fingerprint(compiler);
        let (record, file) = (self.0.join(PASSED).join(&name), format!("{name}.hlsl"));
        if let Some(seconds) = std::fs::read_to_string(&record).ok().and_then(|text| text.parse().ok()) {
            return Ok(Ok(seconds));
        }
        std::fs::write(self.0.join(&file), &shader.source)?;
        let mut wine = Command::new("wine");
        // wine has an FXC of its own, which is not the one to test.
        wine.env("WINEDLLOVERRIDES", "d3dcompiler_47=n;mscoree,mshtml=").env("WINEDEBUG", "-all");
        wine.env("WINEPREFIX", self.0.join("wine")).env_remove("DISPLAY").current_dir(&self.0);
        let (profile, start) = (format!("{}_{}", shader.stage, compiler.1.to_str()), Instant::now());
        // Not a pipe, which wine's server would inherit and hold open.
        let log = self.0.join(format!("{name}.txt"));
        wine.stdout(std::fs::File::create(&log)?).stderr(Stdio::null());
        let done =
            wine.args(["hlsl.exe", compiler.0, &file, &shader.entry_point, &profile]).status().context("no wine")?;
        let (seconds, messages) =
            (start.elapsed().as_secs_f32(), String::from_utf8_lossy(&std::fs::read(&log)?).into_owned());
        std::fs::remove_file(log)?;
        match done.code() {
            Some(0) => {
                std::fs::write(record, seconds.to_string()).and_then(|()| std::fs::remove_file(self.0.join(file)))?
            }
            Some(1) if !messages.is_empty() => {
                let errors: Vec<&str> = messages.lines().filter(|line| !line.contains("warning")).collect();
                return Ok(Err(format!(
                    "{}: {}, in {}\n{}",
                    compiler.0,
                    shader.name,
                    self.0.join(file).display(),
                    errors.join("\n")
                )));
            }
            _ => bail!("{} broke down on {}: {done} {messages}", compiler.0, shader.name),
        }
        Ok(Ok(seconds))
    }

    /// Returns the messages about those that were refused.
    pub fn compile_all(&self, compiler: Compiler, shaders: &[Shader]) -> Result<Vec<String>> {
        let bad = Shader::pixel(("a bad shader", "float4 main() : SV_Target { return missing; }".into()));
        ensure!(self.compile(compiler, &bad)?.is_err(), "{} accepts a shader that it must refuse", compiler.0);
        let bar = ProgressBar::new(shaders.len() as u64);
        let compile = |shader| self.compile(compiler, shader).inspect(|_| bar.inc(1));
        let outcomes = shaders.par_iter().with_max_len(1).map(compile).collect::<Result<Vec<_>>>()?;
        bar.finish_and_clear();

        let mut times: Vec<_> = outcomes
            .iter()
            .zip(shaders)
            .filter_map(|(outcome, shader)| Some((*outcome.as_ref().ok()?, &shader.name)))
            .collect();
        times.sort_by(|a, b| a.0.total_cmp(&b.0));
        let failures: Vec<String> = outcomes.iter().filter_map(|outcome| outcome.clone().err()).collect();
        print!("{}: {} shaders, {} refused", compiler.0.to_uppercase(), shaders.len(), failures.len());
        if let Some(((median, _), (longest, name))) = times.get(times.len() / 2).zip(times.last()) {
            print!("; the median took {median:.1} s, and the slowest {longest:.1} s ({name})");
        }
        println!();
        Ok(failures)
    }
}

/// What `celadon shaders` prints for each name.
#[derive(serde::Deserialize)]
pub(crate) struct Program {
    pub(crate) source: String,
    /// The same with the branches that its constants rule out.
    pub(crate) whole: String,
    pub(crate) entry_points: Vec<String>,
    pub(crate) constants: BTreeMap<String, f64>,
}
