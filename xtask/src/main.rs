//! The project's chores: `cargo xtask TASK`. This crate has no dependencies, so that it starts at once on a new
//! machine.

mod commands;
mod dist;
mod plugins;
mod portability;
mod solver;
mod system;
mod test;
mod wasm;
mod web;

use std::process::ExitCode;

use self::commands::{Outcome, cargo, release_binary, run, target};

const HELP: &str = "\
cargo xtask TASK

  run [ARGS]   opens the viewer; with no display, renders a PNG
  web          writes the viewer as a static site in target/web; with --serve, opens it
  test         checks the Rust workspace: format, lints, docs and tests, with its shaders and window
    --all      also checks the plugins, the site and the tools that are not Rust
    PART…      only these: lint, rust, three, mitsuba, blender, web, tools
  portability  puts every shader through FXC, DXC and Tint, and the picture tests through other drivers
  bake         bakes assets/tables again
  generate     writes the files that follow from the parameter list and the shaders
  solver       compiles the plugins' solver to WebAssembly, and then does `generate`
  truths       draws the ground truth that the tests keep in assets/truths again
  figures      redraws docs/figures; `figures accuracy` prints the table of errors
  cost         counts each model's instructions with AMD's compiler, and times solving a stack
  lamps        counts and times what each kind of lamp costs
  glaze        counts and times what pooling and each pattern add to a frame
  pieces       times zones and dragging one of many objects, and measures the memory of many instances
  exports      measures the size of convert's files, and times unwrapping and baking a million triangles
  finishes     counts and times what haze, anisotropy and a film add to a frame
  peers        times whole jobs beside f3d and assimp
  rays         times real-time light, building a BVH, and the tracer beside Mitsuba's
  frames       counts the window's submissions, waits and memory at 4K, and times its start and a drag
  site         times the first picture of a site that `web --serve` is serving, beside the desktop's
  dist         builds an archive, and packs the plugins, in target/dist";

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

fn study(task: &str, arguments: &[String]) -> Outcome {
    let mut studies = cargo("run --locked --package studies --");
    if task != "bake" {
        system::provide(system::Need::Running)?;
        studies.env("CELADON", release_binary()?);
    }
    if task == "site" {
        studies.env("VK_ICD_FILENAMES", system::swiftshader()?);
    }
    run(studies.arg(task).args(arguments))
}

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match words.split_first().map(|(task, rest)| (task.as_str(), rest)) {
        Some(("run", arguments)) => view(arguments),
        Some(("test", parts)) => test::run(parts),
        Some(("portability", only)) => portability::check(only),
        Some(("generate" | "plugins", [])) => solver::generate(),
        Some(("truths", [])) => {
            let mut tests = cargo(
                "test --locked --workspace --test binary -- published::the_errors tabulated:: pictures::celadon_is",
            );
            run(tests.env("CELADON_SAVE_TRUTHS", "1").current_dir(commands::root()))
        }
        Some(("solver", [])) => solver::build(),
        Some(("web", [])) => web::build().map(drop),
        Some(("web", [flag])) if flag == "--serve" => web::build().and_then(|site| web::serve(&site)),
        Some(("dist", [])) => dist::build(),
        Some((
            task @ ("bake" | "figures" | "cost" | "glaze" | "lamps" | "pieces" | "finishes" | "peers" | "rays"
            | "frames" | "site" | "exports"),
            arguments,
        )) => study(task, arguments),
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
