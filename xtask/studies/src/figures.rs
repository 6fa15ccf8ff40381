//! `cargo xtask figures`: the paper's figures, redrawn from our code, and the tables of errors.

mod pictures;
mod plots;

use anyhow::Result;
use testkit::{accuracy, scenes, sweep};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Part {
    Plots,
    Pictures,
    Accuracy,
    Sweep,
    /// Random hazy, anisotropic and filmed materials against the reference
    Finishes,
    Scenes,
    Studio,
    Thumbnails,
    Presets,
}

/// The errors of the first `count` random materials of these kinds.
fn print_sweep(viewer: &testkit::Viewer, kinds: std::ops::Range<usize>, count: usize, samples: u32) -> Result<()> {
    println!("| kind | mean | worst |\n|---|--:|--:|");
    for kind in kinds {
        let errors = sweep::materials(viewer, kind, count, samples)?;
        let (mean, worst) = (errors.iter().sum::<f32>() / count as f32, errors.iter().copied().fold(0.0, f32::max));
        println!("| {} | {mean:.1} | {worst:.1} |", sweep::KINDS[kind].0);
    }
    Ok(())
}

pub fn run(parts: &[Part]) -> Result<()> {
    let (viewer, folder) = (crate::places::viewer()?, crate::places::root().join("docs/figures"));
    std::fs::create_dir_all(&folder)?;
    let wanted = |part| parts.is_empty() || parts.contains(&part);
    if wanted(Part::Plots) {
        plots::draw(&viewer, &folder)?;
    }
    if wanted(Part::Pictures) {
        pictures::draw(&viewer, &folder)?;
    }
    if wanted(Part::Accuracy) {
        println!("Error in percent, as pictures\n\n{}", accuracy::markdown(&accuracy::pictures(&viewer)?));
        println!("As a BRDF\n\n{}", accuracy::markdown(&accuracy::brdf(&viewer)?));
    }
    if wanted(Part::Finishes) {
        print_sweep(&viewer, 4..8, 8, 64)?;
    }
    if wanted(Part::Sweep) {
        print_sweep(&viewer, 0..4, 12, 256)?;
        println!("\n| α | two lamps | a dozen | a strip |\n|--:|--:|--:|--:|");
        for alpha in [0.03, 0.1, 0.3] {
            let [two, dozen, strip] = sweep::lamps(&viewer, alpha, 512)?;
            println!("| {alpha} | {two:.1} | {dozen:.1} | {strip:.1} |");
        }
    }
    if wanted(Part::Thumbnails) {
        pictures::draw_thumbnails(&viewer, &crate::places::root().join("assets/presets/thumbnails.jpg"))?;
    }
    if wanted(Part::Presets) {
        pictures::draw_presets(&viewer, &folder)?;
    }
    if wanted(Part::Studio) {
        pictures::draw_studio(&viewer, &folder)?;
    }
    if wanted(Part::Scenes) {
        pictures::draw_lightings(&viewer, &folder)?;
        println!("Error of whole scenes in percent\n\n{}", scenes::markdown(&scenes::measure(&viewer)?));
    }
    Ok(())
}
