//! `celadon selftest`.

use anyhow::{Result, bail, ensure};

use crate::cli::{GpuChoice, Usage};
use crate::{selftest, terminal};

pub fn run(gpu: &GpuChoice, only: Option<&str>) -> Result<()> {
    let (renderer, only) = (gpu.headless_renderer()?, only.unwrap_or_default());
    let report =
        terminal::with_progress(|bar| pollster::block_on(selftest::run(&renderer, only, |share| _ = bar(share))))?;
    if report.is_empty() {
        bail!(Usage(format!("no check's line holds `{only}`; run `celadon selftest` to see them all")));
    }
    super::printing::print(&report)?;
    ensure!(
        report.failures() == 0,
        "{} Update the driver or try another --backend, and send us the report.",
        report.verdict()
    );
    Ok(())
}
