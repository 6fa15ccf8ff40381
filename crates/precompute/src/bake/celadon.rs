//! Celadon's tables: the τ axis is replaced by path lengths, and the other axes are kept.

use super::nodes::{Measured, Residual, Settings};
use crate::grid::{cos_at, node};
use crate::measure::Lengths;
use crate::{Table, Tables};

/// The τ at which a single path length is exact. It balances the error between clear and dark coats.
const MATCHED_TRANSMITTANCE: f32 = 0.55;

pub fn directional(settings: Settings, measured: &[Measured; 2]) -> Table {
    let Settings { cosines, iors, alphas, .. } = settings;
    Table::from_fn([cosines, iors, 2 * alphas], true, |cos, ior, slice| {
        let (own, alpha) = (&measured[slice / alphas].warped, slice % alphas);
        let cell = settings.cell(cos, ior, alpha);
        // Beyond the critical angle nothing is transmitted. Borrowing the nearest length keeps the edge clean.
        let length = |cos| own[settings.cell(cos, ior, alpha)].transmitted.effective(MATCHED_TRANSMITTANCE);
        let length = (cos..cosines).find_map(length).unwrap_or(1.0);
        let reflected = own[cell].reflected;
        [reflected, own[cell].transmitted.at(1.0), length, measured[0].warped[cell].reflected.min(reflected)]
    })
}

/// The `extra` and `spread` of [`crate::tables::survival`] that are exact at a light and at a dark τ.
fn fit(lengths: &Lengths, shortest: f32, taus: [f32; 2]) -> [f32; 2] {
    let [Some(light), Some(dark)] = taus.map(|tau| lengths.effective(tau)) else { return [0.0; 2] };
    let [light, dark] = [light, dark].map(|length| (length - shortest).max(1e-4).recip());
    let [thin, thick] = taus.map(|tau| -tau.log2());
    let slope = ((dark - light) / (thick - thin)).max(0.0);
    let extra = (light - slope * thin).max(0.01).recip();
    [extra, slope * extra]
}

pub fn diffuse(settings: Settings, measured: &[Measured; 2]) -> Table {
    Table::from_fn([settings.iors, settings.alphas, 4], false, |ior, alpha, layer| {
        let own = &measured[layer / 2];
        let diffuse = &own.diffuse[ior * settings.alphas + alpha];
        if layer % 2 == 1 {
            let ([a, b], [c, d]) =
                (fit(&diffuse.escaped, 1.0, [0.85, 0.35]), fit(&diffuse.returned, 2.0, [0.95, 0.65]));
            return [a, b, c, d];
        }
        let eta = settings.interface(own.scattering, ior, alpha).ior;
        let escaped = diffuse.escaped.at(1.0);
        let lost = 1.0 - escaped - diffuse.returned.at(1.0);
        // The cosine-weighted mean of what later bounces add to R01, by the trapezoid rule.
        let added = |cos| {
            let cell = settings.cell(cos, ior, alpha);
            let added = (own.warped[cell].reflected - measured[0].warped[cell].reflected).max(0.0);
            (cos_at(node(cos, settings.cosines), eta).powi(2), added)
        };
        let mean_added = (1..settings.cosines).map(|cos| (added(cos - 1), added(cos)));
        let mean_added = mean_added.map(|(a, b)| 0.5 * (a.1 + b.1) * (b.0 - a.0)).sum();
        [escaped * (eta * eta).max(1.0), if lost > 1e-5 { lost } else { 0.0 }, mean_added, diffuse.mean_cos]
    })
}

pub fn residuals(settings: Settings, measured: &Measured, tables: &Tables) -> [Residual; 3] {
    let Settings { cosines, alphas, .. } = settings;
    let scattering = measured.scattering;
    let taus = move || (0..cosines).map(move |tau| node(tau, cosines));
    // The even grid lies between the warped one's nodes, so this counts interpolation too.
    let transmitted = measured.even.iter().enumerate().flat_map(|(cell, truth)| {
        let interface = settings.interface(scattering, cell / (alphas * cosines), cell % alphas);
        let cos = node(cell / alphas % cosines, cosines);
        taus().map(move |tau| (tables.transmitted_at(interface, cos, tau), truth.transmitted.at(tau)))
    });
    let diffuse = || {
        measured.diffuse.iter().enumerate().flat_map(|(cell, truth)| {
            let interface = settings.interface(scattering, cell / alphas, cell % alphas);
            taus().map(move |tau| (tables.diffuse_at(interface, tau), truth.returned.at(tau), truth.escaped.at(tau)))
        })
    };
    [
        Residual::new(format!("celadon, {scattering:?}: T01"), transmitted),
        Residual::new(format!("celadon, {scattering:?}: R10"), diffuse().map(|(stored, truth, _)| (stored.0, truth))),
        Residual::new(format!("celadon, {scattering:?}: T10"), diffuse().map(|(stored, _, truth)| (stored.1, truth))),
    ]
}
