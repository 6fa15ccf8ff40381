//! `cargo xtask test`.

use crate::commands::{self, Outcome, cargo, root, side_by_side, target};
use crate::system::{self, Need};
use crate::{plugins, portability, web};

/// The first two are the default, and run on any system. The others run side by side, so the longest come first.
const PARTS: [&str; 7] = ["lint", "rust", "web", "three", "blender", "mitsuba", "tools"];

fn cargo_step(step: &str) -> Outcome {
    commands::run(cargo(step).current_dir(root()).env("RUSTDOCFLAGS", "--deny warnings"))
}

/// cargo runs one test program at a time, and the viewer's tests leave a core idle while they wait for a window. So the
/// unit tests run beside the integration tests.
fn test_rust() -> Outcome {
    cargo_step("test --locked --workspace --no-run")?;
    side_by_side(&["--test *", "--lib --bins --quiet", "--doc --quiet"], |targets| {
        cargo_step(&format!("test --locked --workspace {targets}"))
    })
}

fn run_part(part: &str) -> Outcome {
    let viewer = target().join("debug/celadon");
    let lints = [
        "fmt --all --check",
        "clippy --locked --workspace --all-targets -- --deny warnings",
        "doc --locked --workspace --no-deps",
    ];
    match part {
        "lint" => lints.into_iter().try_for_each(cargo_step),
        "rust" => test_rust(),
        "three" => plugins::check_three(&viewer),
        "mitsuba" => plugins::check_mitsuba(&viewer),
        "blender" => plugins::check_blender(&viewer),
        "web" => web::check(&viewer),
        _ => portability::lint_tools(),
    }
}

pub fn run(words: &[String]) -> Outcome {
    let parts: Vec<&str> = match words {
        [all] if all == "--all" && cfg!(target_os = "linux") => PARTS.into(),
        [all] if all == "--all" => PARTS[..2].into(),
        [] => PARTS[..2].into(),
        _ => words.iter().map(String::as_str).collect(),
    };
    if let Some(unknown) = parts.iter().find(|part| !PARTS.contains(part)) {
        return Err(format!("there is no part `{unknown}`; use --all, or some of {}", PARTS.join(", ")).into());
    }
    let (in_rust, others): (Vec<&str>, Vec<&str>) = parts.into_iter().partition(|part| PARTS[..2].contains(part));
    system::provide(Need::Testing)?;
    in_rust.into_iter().try_for_each(run_part)?;
    if others.is_empty() {
        return Ok(());
    }
    system::provide(Need::Plugins)?;
    // The plugins are compared with the viewer. These flags reuse the build that the tests have made.
    cargo_step("build --locked --workspace --bins --tests")?;
    // Each of these mostly waits for one thread of a browser or a compiler.
    side_by_side(&others, |part| run_part(part))
}
