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
    Scenes,
    Thumbnails,
    Presets,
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
    if wanted(Part::Sweep) {
        println!("| kind | mean | worst |\n|---|--:|--:|");
        for (kind, (name, _)) in sweep::KINDS.into_iter().enumerate() {
            let errors = sweep::materials(&viewer, kind, 12, 256)?;
            let (mean, worst) = (errors.iter().sum::<f32>() / 12.0, errors.iter().copied().fold(0.0, f32::max));
            println!("| {name} | {mean:.1} | {worst:.1} |");
        }
        println!("\n| α | two lamps | a dozen | a strip |\n|--:|--:|--:|--:|");
        for alpha in [0.03, 0.1, 0.3] {
            let [two, dozen, strip] = sweep::lamps(&viewer, alpha, 512)?;
            println!("| {alpha} | {two:.1} | {dozen:.1} | {strip:.1} |");
        }
    }
    if wanted(Part::Thumbnails) {
        pictures::draw_thumbnails(&viewer, &crate::places::root().join("assets/presets/thumbnails.png"))?;
    }
    if wanted(Part::Presets) {
        pictures::draw_presets(&viewer, &folder)?;
    }
    if wanted(Part::Scenes) {
        pictures::draw_lightings(&viewer, &folder)?;
        println!("Error of whole scenes in percent\n\n{}", scenes::markdown(&scenes::measure(&viewer)?));
    }
    Ok(())
}
