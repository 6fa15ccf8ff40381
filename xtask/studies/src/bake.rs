//! `cargo xtask bake`.

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use precompute::bake::{Settings, bake};

pub fn run() -> Result<()> {
    let bar = ProgressBar::new(1000).with_style(ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")?);
    let (tables, residuals) = bake(Settings::default(), |share| bar.set_position((1000.0 * share) as u64))?;
    bar.finish_and_clear();
    for (name, table) in tables.named().into_iter().chain([("aims", &precompute::aims::bake())]) {
        let (path, file) = (crate::places::root().join(format!("assets/tables/{name}.ktx2")), table.to_ktx2());
        std::fs::write(&path, &file).with_context(|| format!("cannot write {}", path.display()))?;
        println!("{name:12} {:?} texels, {} bytes", table.size(), file.len());
    }
    println!("\nError over the whole range, baked in {:.0} s:", bar.elapsed().as_secs_f32());
    residuals.iter().for_each(|residual| println!("{:6.2}%  {}", 100.0 * residual.error, residual.name));
    Ok(())
}
