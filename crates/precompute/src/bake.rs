//! Measures one coat over its whole range and compresses the result.

mod celadon;
mod nodes;
mod paper;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use self::nodes::{Residual, Settings, SettingsError};
use crate::grid::{alpha_at, node};
use crate::{Scattering, Table, Tables, measure};

/// Bakes every table, in parallel. `progress` is told the share that is done, from any thread.
pub fn bake(settings: Settings, progress: impl Fn(f32) + Sync) -> Result<(Tables, Vec<Residual>), SettingsError> {
    settings.check()?;
    let (done, steps) = (AtomicUsize::new(0), 6 * settings.cosines * settings.iors * settings.alphas);
    let tick = || progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f32 / steps as f32);
    let measured = Scattering::ALL.map(|scattering| settings.measure(scattering, &tick));
    let (paper, paper_residuals) = paper::compress(settings, &measured);
    let tables = Tables {
        directional: celadon::directional(settings, &measured),
        diffuse: celadon::diffuse(settings, &measured),
        schlick: Table::from_fn([64, 32, 1], false, |cos, alpha, _| {
            measure::schlick(node(cos, 64), alpha_at(node(alpha, 32)), settings.paths)
        }),
        paper,
    };
    let residuals = measured.iter().flat_map(|measured| celadon::residuals(settings, measured, &tables));
    let residuals = residuals.chain(paper_residuals).collect();
    Ok((tables, residuals))
}
