//! The grid of nodes that a bake measures, what it measures there, and the errors that it reports.

use fastrand::Rng;
use rayon::prelude::*;

use crate::grid::{alpha_at, cos_at, ior_at, node};
use crate::measure::{self, Diffuse, Directional};
use crate::{Interface, Scattering};

/// The size of a bake. The default is what ships, and the only size that the shipped shaders read.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Nodes along the cosine, and along τ for the paper's tables. At least `alphas`.
    pub cosines: usize,
    /// Nodes along η from 0.25 to 4. Odd, so that η = 1 is one of them.
    pub iors: usize,
    /// Nodes along α from 0 to 1.
    pub alphas: usize,
    /// Principal components kept along τ, in the paper's tables.
    pub transmittance_bases: usize,
    /// Principal components kept along α, in the paper's tables.
    pub alpha_bases: usize,
    /// Paths for each directional node. Diffuse nodes get 32 times as many.
    pub paths: u32,
    /// The same seed gives the same tables, on any number of threads.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { cosines: 32, iors: 49, alphas: 20, transmittance_bases: 2, alpha_bases: 4, paths: 8192, seed: 2022 }
    }
}

/// Why a bake cannot start.
#[derive(Debug, thiserror::Error)]
#[error("cannot bake with {0:?}: {1}")]
pub struct SettingsError(Settings, &'static str);

/// How well a compressed quantity matches what was measured.
#[derive(Clone, Debug)]
pub struct Residual {
    /// Which quantity, in which form.
    pub name: String,
    /// Summed absolute error over the summed truth, on the nodes.
    pub error: f32,
}

impl Residual {
    pub(super) fn new(name: String, stored_and_true: impl Iterator<Item = (f32, f32)>) -> Self {
        let sums = stored_and_true.fold((0.0, 0.0), |sums, (stored, truth)| {
            (sums.0 + f64::from((stored - truth).abs()), sums.1 + f64::from(truth))
        });
        Self { name, error: (sums.0 / sums.1) as f32 }
    }
}

/// Everything measured for one kind of scattering. α varies fastest, then the cosine, then η.
pub(super) struct Measured {
    pub scattering: Scattering,
    /// On the cosine axis of [`cos_at`].
    pub warped: Vec<Directional>,
    /// On evenly spaced cosines, as in the paper.
    pub even: Vec<Directional>,
    pub diffuse: Vec<Diffuse>,
}

impl Settings {
    pub(super) fn check(self) -> Result<(), SettingsError> {
        let rules = [
            (self.alphas >= 2 && self.cosines >= self.alphas, "use at least 2 alphas, and no fewer cosines"),
            (self.iors >= 3 && self.iors % 2 == 1, "use an odd number of iors, at least 3"),
            ((1..=self.cosines).contains(&self.transmittance_bases), "use from 1 to `cosines` transmittance bases"),
            ((1..=self.alphas).contains(&self.alpha_bases), "use from 1 to `alphas` alpha bases"),
            ((1..1 << 24).contains(&self.paths), "use from 1 to 16 million paths"),
        ];
        rules.iter().find(|rule| !rule.0).map_or(Ok(()), |rule| Err(SettingsError(self, rule.1)))
    }

    pub(super) fn interface(self, scattering: Scattering, ior: usize, alpha: usize) -> Interface {
        Interface { ior: ior_at(node(ior, self.iors)), alpha: alpha_at(node(alpha, self.alphas)), scattering }
    }

    pub(super) fn cell(self, cos: usize, ior: usize, alpha: usize) -> usize {
        (ior * self.cosines + cos) * self.alphas + alpha
    }

    pub(super) fn measure(self, scattering: Scattering, tick: &(impl Fn() + Sync)) -> Measured {
        let Self { cosines, iors, alphas, .. } = self;
        let rng = |cell: usize| Rng::with_seed(self.seed.wrapping_add(cell as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let directional = |axis: fn(f32, f32) -> f32| {
            let cell = |cell: usize| {
                let interface = self.interface(scattering, cell / (alphas * cosines), cell % alphas);
                let cos = axis(node(cell / alphas % cosines, cosines), interface.ior);
                tick();
                measure::directional(interface, cos, self.paths, &mut rng(cell))
            };
            (0..iors * cosines * alphas).into_par_iter().map(cell).collect()
        };
        let diffuse = |cell: usize| {
            (0..cosines).for_each(|_| tick());
            measure::diffuse(self.interface(scattering, cell / alphas, cell % alphas), 32 * self.paths, &mut rng(cell))
        };
        Measured {
            scattering,
            warped: directional(cos_at),
            even: directional(|coordinate, _| coordinate),
            diffuse: (0..iors * alphas).into_par_iter().map(diffuse).collect(),
        }
    }
}
