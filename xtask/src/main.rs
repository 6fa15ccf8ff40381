//! The project's chores: `cargo xtask TASK`. This crate has no dependencies, so that it starts at once on a new machine.

mod dist;
mod plugins;
mod portability;
mod system;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const HELP: &str = "\
cargo xtask TASK

  run [ARGS]   opens the viewer; with no display, renders a PNG
  test         checks format, lints and docs, and runs every test, the plugins' too
  portability  puts every shader through FXC, DXC and Tint, and the picture tests through other drivers
  bake         bakes assets/tables again
  plugins      writes the plugins' generated shaders and tables again
  figures      redraws docs/figures; `figures accuracy` prints the table of errors
  cost         counts each model's instructions with AMD's compiler, and times solving a stack
  glaze        counts and times what pooling and each pattern add to a frame
  peers        times whole jobs beside f3d and assimp
  rays         times real-time light, building a BVH, and the tracer beside Mitsuba's
  frames       counts the window's submissions, waits and memory at 4K, and times its start and a drag
  dist         builds an archive, and packs the plugins, in target/dist";

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

fn target() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR").map_or(root().join("target"), |target| root().join(target))
}

fn cargo(words: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(words.split(' '));
    command
}

/// Prints a command and runs it.
fn run(command: &mut Command) -> Outcome {
    let program = Path::new(command.get_program()).file_stem().unwrap_or_default();
    let words: Vec<_> = [program].into_iter().chain(command.get_args()).map(|word| word.to_string_lossy()).collect();
    let line = words.join(" ");
    eprintln!("$ {line}");
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("`{line}` failed ({status})").into()),
        Err(error) => Err(format!("`{line}` cannot start ({error}); install it").into()),
    }
}

fn release_binary() -> Outcome<PathBuf> {
    run(cargo("build --locked --release --package viewer").current_dir(root()))?;
    Ok(target().join("release").join(format!("celadon{}", std::env::consts::EXE_SUFFIX)))
}

fn view(arguments: &[String]) -> Outcome {
    const COMMANDS: [&str; 11] = [
        "render",
        "info",
        "eval",
        "bench",
        "convert",
        "export",
        "selftest",
        "adapters",
        "completions",
        "manual",
        "help",
    ];
    system::provide(system::Need::Running)?;
    let mut viewer = cargo("run --package viewer --");
    if system::has_display() || arguments.first().is_some_and(|first| COMMANDS.contains(&first.as_str())) {
        return run(viewer.args(arguments));
    }
    let picture = target().join("celadon.png");
    run(viewer.arg("render").args(arguments).arg("--output").arg(&picture))?;
    println!("There is no display, so the picture is in {}", picture.display());
    Ok(())
}

fn test() -> Outcome {
    system::provide(system::Need::Testing)?;
    if cfg!(target_os = "linux") {
        portability::lint_tools()?;
        plugins::lint()?;
    }
    let steps = [
        "fmt --all --check",
        "clippy --locked --workspace --all-targets -- --deny warnings",
        "doc --locked --workspace --no-deps",
        "test --locked --workspace",
    ];
    steps.iter().try_for_each(|step| run(cargo(step).current_dir(root()).env("RUSTDOCFLAGS", "--deny warnings")))?;
    if cfg!(target_os = "linux") {
        // The viewer's own tests have built it.
        plugins::test(&target().join("debug/celadon"))?;
    }
    Ok(())
}

fn study(task: &str, arguments: &[String]) -> Outcome {
    let mut studies = cargo("run --locked --package studies --");
    if task != "bake" {
        system::provide(system::Need::Running)?;
        studies.env("CELADON", release_binary()?);
    }
    run(studies.arg(task).args(arguments))
}

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match words.split_first().map(|(task, rest)| (task.as_str(), rest)) {
        Some(("run", arguments)) => view(arguments),
        Some(("test", [])) => test(),
        Some(("portability", [])) => portability::check(),
        Some(("plugins", [])) => run(cargo("run --locked --package export --example plugins").current_dir(root())),
        Some(("dist", [])) => dist::build(),
        Some((task @ ("bake" | "figures" | "cost" | "glaze" | "peers" | "rays" | "frames"), arguments)) => {
            study(task, arguments)
        }
        None | Some(("help" | "--help" | "-h", _)) => {
            println!("{HELP}");
            Ok(())
        }
        Some(_) => {
            eprintln!("{HELP}");
            return ExitCode::from(2);
        }
    };
    outcome.map_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
