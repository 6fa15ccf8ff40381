//! Long-lived viewers that run one command after another, so that tests share devices and compiled pipelines.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::Mutex;

/// `celadon batch`. It ends when its input closes, which is at the latest when this process ends.
struct Batch(Child, ChildStdin, BufReader<ChildStdout>);

/// Those that no test is using.
static IDLE: Mutex<Vec<Batch>> = Mutex::new(Vec::new());

fn start(binary: &Path) -> Option<Batch> {
    let mut command = Command::new(binary);
    let mut child =
        command.arg("batch").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    let (input, output) = (child.stdin.take()?, child.stdout.take()?);
    Some(Batch(child, input, BufReader::new(output)))
}

/// What a command prints, or `None` if it fails in any way.
pub fn run(binary: &Path, folder: &Path, words: &str) -> Option<String> {
    let idle = IDLE.lock().ok()?.pop();
    let (mut batch, mut printed) = (idle.or_else(|| start(binary))?, String::new());
    let line: serde_json::Value = [folder.to_str()?].into_iter().chain(words.split_whitespace()).collect();
    writeln!(batch.1, "{line}").ok()?;
    while batch.2.read_line(&mut printed).ok()? > 0 {
        if let Some(output) = printed.strip_suffix("\0\n") {
            IDLE.lock().ok()?.push(batch);
            return Some(output.into());
        }
    }
    batch.0.wait().ok().and(None)
}
