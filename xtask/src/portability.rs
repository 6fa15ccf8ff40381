//! `cargo xtask portability`: what can be checked of other compilers and drivers from Linux.

use std::path::PathBuf;
use std::process::Command;

use crate::commands::{Outcome, cargo, install_packages, npm, root, run, target};
use crate::system::{self, Need};

const TOOLS: &str = "xtask/portability";
const LAYER: &str = "VK_LAYER_KHRONOS_validation";

/// The build that the tests use.
fn viewer() -> PathBuf {
    target().join("debug/celadon")
}

/// The tools that are not Rust.
fn tools(program: &str) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root().join(TOOLS));
    command
}

/// Their linters and type checkers.
pub fn lint_tools() -> Outcome {
    install_packages(TOOLS)?;
    run(&mut npm(TOOLS, "run --silent lint"))?;
    run(tools("cppcheck").args([
        "--quiet",
        "--enable=warning,performance,portability",
        "--error-exitcode=1",
        "hlsl.c",
    ]))?;
    run(tools("cc").args(["-fsyntax-only", "-Wall", "-Wextra", "-Werror", "hlsl.c"]))
}

/// The tests that draw and evaluate.
fn picture_tests() -> Command {
    let mut tests = cargo("test --locked --workspace --test binary -- published::the_thumbnails");
    let modules = "pictures brdf glaze realtime staging traced filtering see_through selftest piece lamps reflections";
    tests.args(modules.split(' ').map(|module| format!("{module}::"))).current_dir(root());
    tests
}

/// Those and the window's, on the `failing-gpu` driver. It poses as a discrete GPU, so the viewer takes the branches
/// that it takes on one. Building the tests builds it.
fn as_discrete_gpu() -> Outcome<Command> {
    let (manifest, library) = (target().join("discrete_gpu.json"), "./debug/deps/libfailing_gpu.so");
    let driver = format!(r#"{{ "library_path": "{library}", "api_version": "1.3.0" }}"#);
    std::fs::write(&manifest, format!(r#"{{ "file_format_version": "1.0.0", "ICD": {driver} }}"#))?;
    let mut tests = picture_tests();
    tests.args(["window::", "artist::", "lost_work::"]).env("VK_ICD_FILENAMES", manifest).env_remove("VK_DRIVER_FILES");
    Ok(tests)
}

/// A command under the validation layers, which end it on anything that `flags` names.
fn validated(mut command: Command, flags: &str, more: &str) -> Outcome<Command> {
    let actions = "debug_action = VK_DBG_LAYER_ACTION_LOG_MSG,VK_DBG_LAYER_ACTION_BREAK";
    let lines =
        [actions, "log_filename = /dev/stderr", &format!("report_flags = {flags}"), &format!("enables = {more}")];
    let settings = target().join("vk_layer_settings.txt");
    std::fs::write(&settings, lines.map(|line| format!("khronos_validation.{line}\n")).concat())?;
    command.env("VK_INSTANCE_LAYERS", LAYER).env("VK_LAYER_SETTINGS_PATH", settings);
    Ok(command)
}

fn validate() -> Outcome {
    // The layers always have some advice, so being made to stop on that shows that they are at work.
    let mut render = Command::new(viewer());
    render.args(["render", "--size", "8x8", "--output"]).arg(target().join("validated.png"));
    let advised = validated(render, "warn,perf", "VK_VALIDATION_FEATURE_ENABLE_BEST_PRACTICES_EXT")?.output()?;
    if advised.status.code().is_some() {
        return Err("the validation layers do not stop the viewer; install vulkan-validationlayers".into());
    }
    run(&mut validated(as_discrete_gpu()?, "error", "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT")?)
}

/// With `only`, it runs just the compilers, on the shaders whose names hold one of those. `fxc` or `dxc` stands for all
/// of that compiler's.
pub fn check(only: &[String]) -> Outcome {
    if !cfg!(all(target_os = "linux", target_arch = "x86_64")) {
        return Err("this needs Linux on x86-64; elsewhere, `cargo xtask test` uses the system's own compiler".into());
    }
    system::provide(Need::Portability)?;
    install_packages(TOOLS)?;
    // The tests below need this build anyway, and one package alone would build its dependencies with other features.
    run(cargo("build --locked --workspace --bins --tests").current_dir(root()))?;
    run(Command::new(target().join("debug/studies")).arg("portability").args(only).env("CELADON", viewer()))?;
    if !only.is_empty() {
        return Ok(());
    }
    run(picture_tests().env("VK_ICD_FILENAMES", system::swiftshader()?).env_remove("VK_DRIVER_FILES"))?;
    validate()
}
