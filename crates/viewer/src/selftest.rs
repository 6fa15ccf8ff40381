//! The self-test: small pictures of every route, model and lighting, held to laws and to values from the CPU.

mod checks;
mod report;
mod studio;
mod timing;

use anyhow::Result;
use renderer::Renderer;
use renderer::stepping::pause;

pub use self::report::Report;
use self::report::{Line, Outcome};
use self::studio::Studio;

/// Runs the checks whose names hold the text `only`, and pauses after each. `progress` is told the share that is done.
/// A GPU that fails has failed its check, and ends the test.
pub async fn run(renderer: &Renderer, only: &str, progress: impl Fn(f32)) -> Result<Report> {
    let (mut report, mut studio) = (Report::new(&renderer.gpu), Studio::new(renderer)?);
    let checks: Vec<_> = checks::all().into_iter().filter(|check| check.name.contains(only)).collect();
    for (done, check) in checks.iter().enumerate() {
        progress(done as f32 / (checks.len() + 1) as f32);
        let outcome = check.run(&mut studio).await.unwrap_or_else(|error| Outcome::Failed(format!("{error:#}")));
        report.lines.push(Line { name: check.name.clone(), outcome });
        if renderer.gpu.check().is_err() {
            return Ok(report);
        }
        pause().await;
    }
    if timing::NAMES.iter().any(|name| name.contains(only))
        && let Err(error) = timing::add_to(&mut report, renderer).await
    {
        report.lines.push(Line { name: timing::NAMES[0].into(), outcome: Outcome::Failed(format!("{error:#}")) });
    }
    Ok(report)
}
