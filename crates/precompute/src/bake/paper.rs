//! The paper's tables: iterated PCA, first along τ and then along α (de Dinechin and Belcour 2022, section 4).

use super::nodes::{Measured, Residual, Settings};
use crate::Table;
use crate::grid::node;
use crate::measure::{Lengths, alpha_of_variance, normal_lobe};
use crate::pca::{Components, reduce};
use crate::tables::paper_layer;

struct Compressed {
    /// T01 along τ, and each of its coefficients along α.
    transmitted: Components,
    by_alpha: Vec<Components>,
    returned: Components,
    escaped: Components,
}

fn reduce_all(settings: Settings, measured: &Measured, residuals: &mut Vec<Residual>) -> Compressed {
    let Settings { cosines: taus, alphas, transmittance_bases, alpha_bases, .. } = settings;
    let along_tau = |cells: Vec<&Lengths>| {
        let raw: Vec<f32> = cells.iter().flat_map(|cell| (0..taus).map(|tau| cell.at(node(tau, taus)))).collect();
        (reduce(&raw, taus, transmittance_bases), raw)
    };
    let name = |what: &str| format!("paper, {:?}: {what}", measured.scattering);

    let (transmitted, raw) = along_tau(measured.even.iter().map(|cell| &cell.transmitted).collect());
    let by_alpha: Vec<_> = transmitted.coefficients.iter().map(|c| reduce(c, alphas, alpha_bases)).collect();
    for count in (1..=alpha_bases).filter(|&count| count % 2 == 0 || count == alpha_bases) {
        let rebuild = |i: usize| -> f32 {
            let terms = by_alpha.iter().zip(&transmitted.bases);
            terms.map(|(c, basis)| c.rebuild(i / taus / alphas, i / taus % alphas, count) * basis[i % taus]).sum()
        };
        let pairs = raw.iter().enumerate().map(|(i, &truth)| (rebuild(i), truth));
        residuals.push(Residual::new(name(&format!("T01, {transmittance_bases} τ × {count} α bases")), pairs));
    }

    let mut diffuse = |what, cells| {
        let (components, raw) = along_tau(cells);
        let rebuild = |i| components.rebuild(i / taus, i % taus, transmittance_bases);
        residuals.push(Residual::new(name(what), raw.iter().enumerate().map(|(i, &truth)| (rebuild(i), truth))));
        components
    };
    let returned = diffuse("R10", measured.diffuse.iter().map(|cell| &cell.returned).collect());
    let escaped = diffuse("T10", measured.diffuse.iter().map(|cell| &cell.escaped).collect());
    Compressed { transmitted, by_alpha, returned, escaped }
}

/// Two consecutive components from each of two lists make one texel; what does not exist is zero.
fn texel(lists: [Option<&Vec<Vec<f32>>>; 2], pair: usize, at: usize) -> [f32; 4] {
    std::array::from_fn(|channel| {
        let component = lists[channel / 2].and_then(|list| list.get(2 * pair + channel % 2));
        component.and_then(|values| values.get(at)).copied().unwrap_or(0.0)
    })
}

/// Each pair of τ bases gets a group of layers: bases, lobe, diffuse coefficients, and T01's coefficients for
/// each pair of α bases. The shipped tables have one group for each kind of scattering.
pub fn compress(settings: Settings, measured: &[Measured; 2]) -> (Table, Vec<Residual>) {
    let Settings { cosines, iors, alphas, .. } = settings;
    let mut residuals = Vec::new();
    let compressed = measured.each_ref().map(|measured| reduce_all(settings, measured, &mut residuals));
    let (groups, alpha_pairs) = (settings.transmittance_bases.div_ceil(2), settings.alpha_bases.div_ceil(2));
    let layers = 3 + alpha_pairs;
    let table = Table::from_fn([cosines, iors.max(2 + alpha_pairs), 2 * groups * layers], false, |x, y, slice| {
        let (kind, group) = (slice / (groups * layers), slice / layers % groups);
        let Compressed { transmitted, by_alpha, returned, escaped } = &compressed[kind];
        let by_alpha = [by_alpha.get(2 * group), by_alpha.get(2 * group + 1)];
        let (ior, alpha) = (y.min(iors - 1), x.min(alphas - 1));
        match (slice % layers, y) {
            (paper_layer::BASES, 0) => texel([Some(&transmitted.bases), None], group, x),
            (paper_layer::BASES, 1) => texel([Some(&returned.bases), Some(&escaped.bases)], group, x),
            (paper_layer::BASES, _) => texel(by_alpha.map(|c| c.map(|c| &c.bases)), y - 2, alpha),
            (paper_layer::LOBE, _) => {
                let variance = measured[kind].diffuse[ior * alphas + alpha].variance;
                [alpha_of_variance(variance), variance, normal_lobe(node(x, cosines).max(0.02)).0, 0.0]
            }
            (paper_layer::DIFFUSE, _) => {
                texel([Some(&returned.coefficients), Some(&escaped.coefficients)], group, ior * alphas + alpha)
            }
            (layer, _) => texel(by_alpha.map(|c| c.map(|c| &c.coefficients)), layer - 3, ior * cosines + x),
        }
    });
    (table, residuals)
}
