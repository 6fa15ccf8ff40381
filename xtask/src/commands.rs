//! Running other programs, and where they run.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

pub fn target() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR").map_or(root().join("target"), |target| root().join(target))
}

pub fn cargo(words: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(words.split(' '));
    command
}

/// Prints a command and runs it.
pub fn run(command: &mut Command) -> Outcome {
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

/// Runs the jobs in their order, one for each core at a time, and returns an error once all have ended.
pub fn side_by_side<T: Sync>(jobs: &[T], run: impl Fn(&T) -> Outcome + Sync) -> Outcome {
    let (next, cores) = (AtomicUsize::new(0), std::thread::available_parallelism().map_or(1, usize::from));
    let take = || jobs.get(next.fetch_add(1, Ordering::Relaxed));
    let lane = || std::iter::from_fn(take).map(&run).fold(Ok(()), Outcome::and);
    std::thread::scope(|scope| {
        let lanes: Vec<_> = (0..cores).map(|_| scope.spawn(lane)).collect();
        lanes.into_iter().try_for_each(|lane| lane.join().map_err(|_| "a part of the task panicked")?)
    })
}

pub fn release_binary() -> Outcome<PathBuf> {
    run(cargo("build --locked --release --package viewer").current_dir(root()))?;
    Ok(target().join("release").join(format!("celadon{}", std::env::consts::EXE_SUFFIX)))
}

/// Runs an installer, unless it has already installed just this list into that folder.
pub fn install_once(list: &Path, folder: &Path, install: impl FnOnce() -> Outcome) -> Outcome {
    let (wanted, stamp) = (std::fs::read(list)?, folder.join(".installed"));
    if std::fs::read(&stamp).is_ok_and(|installed| installed == wanted) {
        return Ok(());
    }
    install()?;
    Ok(std::fs::write(stamp, wanted)?)
}

pub fn npm(folder: &str, words: &str) -> Command {
    let mut command = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    command.args(words.split(' ')).current_dir(root().join(folder));
    command
}

pub fn install_packages(folder: &str) -> Outcome {
    let [lock, modules] = ["package-lock.json", "node_modules"].map(|name| root().join(folder).join(name));
    install_once(&lock, &modules, || run(&mut npm(folder, "ci --ignore-scripts --no-audit --no-fund")))
}
