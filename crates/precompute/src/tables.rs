//! The set of baked tables, and reading them on the CPU as the shaders do. `docs/model.md` gives the layouts.

use std::sync::LazyLock;

use glam::Vec4;

use crate::grid::{alpha_coordinate, cos_coordinate, ior_coordinate};
use crate::{Coat, Interface, Table};

/// Everything the shaders look up.
#[derive(Clone, Debug, PartialEq)]
pub struct Tables {
    /// 3D, over cosine, η and α: R01, T01 of a clear coat, its path length, and the R01 of one bounce.
    pub directional: Table,
    /// Layers over η and α: the diffuse quantities, with fits of their dependence on τ.
    pub diffuse: Table,
    /// 2D, over cosine and √α: split-sum factors for Schlick's Fresnel.
    pub schlick: Table,
    /// Layers: the paper's principal components.
    pub paper: Table,
}

/// The layers of [`Tables::paper`] for one kind of scattering, before those that hold T01's coefficients.
pub(crate) mod paper_layer {
    pub const BASES: usize = 0;
    pub const LOBE: usize = 1;
    pub const DIFFUSE: usize = 2;
}

fn read(bytes: &[u8]) -> Table {
    Table::from_ktx2(bytes).expect("a test reads the embedded tables")
}

static FOR_SHADING: LazyLock<[Table; 3]> = LazyLock::new(|| {
    [
        read(include_bytes!("../../../assets/tables/directional.ktx2")),
        read(include_bytes!("../../../assets/tables/diffuse.ktx2")),
        read(include_bytes!("../../../assets/tables/schlick.ktx2")),
    ]
});

/// One of the embedded tables that Celadon's own model reads, by name.
pub fn for_shading(name: &str) -> Option<&'static Table> {
    ["directional", "diffuse", "schlick"].iter().position(|own| *own == name).map(|index| &FOR_SHADING[index])
}

impl Tables {
    /// The tables that are embedded in the library.
    pub fn shipped() -> &'static Self {
        static SHIPPED: LazyLock<Tables> = LazyLock::new(|| {
            let [directional, diffuse, schlick] = FOR_SHADING.clone();
            Tables { directional, diffuse, schlick, paper: read(include_bytes!("../../../assets/tables/paper.ktx2")) }
        });
        &SHIPPED
    }

    /// Each table with the stem of its file's name.
    pub fn named(&self) -> [(&'static str, &Table); 4] {
        [
            ("directional", &self.directional),
            ("diffuse", &self.diffuse),
            ("schlick", &self.schlick),
            ("paper", &self.paper),
        ]
    }

    pub(crate) fn lookup(&self) -> Lookup<'_> {
        Lookup { directional: &self.directional, diffuse: &self.diffuse }
    }

    /// The texel of [`Self::directional`] for light from outside at `cos`.
    pub fn directional_at(&self, interface: Interface, cos: f32) -> Vec4 {
        self.lookup().directional_at(interface, cos)
    }

    /// T01 under one coat of this τ, for light from outside at `cos`.
    pub fn transmitted_at(&self, interface: Interface, cos: f32, transmittance: f32) -> f32 {
        self.lookup().transmitted_at(interface, cos, transmittance)
    }

    /// R̄10 and T̄10 under one coat of this τ.
    pub fn diffuse_at(&self, interface: Interface, transmittance: f32) -> (f32, f32) {
        self.lookup().diffuse_at(interface, transmittance)
    }

    /// The paper's T01, R̄10 and T̄10 under one coat of grey τ, rebuilt from two bases for τ and `alpha_bases`
    /// (2 or 4) for α. Only the first channel of the coat's transmittance is read.
    pub fn paper_at(&self, coat: Coat, scattering: crate::Scattering, cos: f32, alpha_bases: usize) -> [f32; 3] {
        let (ior, alpha) = self.lookup().position(Interface { ior: coat.ior, alpha: coat.alpha, scattering });
        let [width, _, layers] = self.paper.size();
        let first = scattering as usize * layers / 2;
        let read = |x: f32, y: f32, layer: usize| self.paper.sample([x, y, (first + layer) as f32]);
        let tau = coat.transmittance[0] * (width - 1) as f32;
        let mut by_tau = glam::Vec2::ZERO;
        for pair in 0..alpha_bases / 2 {
            let terms =
                read(cos * (width - 1) as f32, ior, 3 + pair) * read(alpha, (2 + pair) as f32, paper_layer::BASES);
            by_tau += glam::Vec2::new(terms.x + terms.y, terms.z + terms.w);
        }
        let diffuse = read(alpha, ior, paper_layer::DIFFUSE) * read(tau, 1.0, paper_layer::BASES);
        let transmitted = by_tau.dot(read(tau, 0.0, paper_layer::BASES).truncate().truncate());
        [transmitted, diffuse.x + diffuse.y, diffuse.z + diffuse.w].map(|x| x.clamp(0.0, 1.0))
    }
}

/// The two tables that the solver reads. Its compiled module then need not hold the paper's.
#[derive(Clone, Copy)]
pub(crate) struct Lookup<'a> {
    directional: &'a Table,
    diffuse: &'a Table,
}

impl Lookup<'_> {
    pub fn shipped() -> Self {
        Self { directional: &FOR_SHADING[0], diffuse: &FOR_SHADING[1] }
    }

    /// The nodes along cosine, η and α.
    fn nodes(&self) -> [usize; 3] {
        let [cosines, iors, slices] = self.directional.size();
        [cosines, iors, slices / 2]
    }

    /// Positions along η and α, in texels.
    fn position(&self, interface: Interface) -> (f32, f32) {
        let [_, iors, alphas] = self.nodes().map(|count| (count - 1) as f32);
        (ior_coordinate(interface.ior) * iors, alpha_coordinate(interface.alpha.min(1.0)) * alphas)
    }

    pub fn directional_at(&self, interface: Interface, cos: f32) -> Vec4 {
        let [cosines, _, alphas] = self.nodes();
        let (ior, alpha) = self.position(interface);
        let cos = cos_coordinate(cos, interface.ior) * (cosines - 1) as f32;
        self.directional.sample([cos, ior, alpha + (interface.scattering as usize * alphas) as f32])
    }

    pub fn transmitted_at(&self, interface: Interface, cos: f32, transmittance: f32) -> f32 {
        let texel = self.directional_at(interface, cos);
        texel.y * transmittance.powf(texel.z)
    }

    pub fn diffuse_at(&self, interface: Interface, transmittance: f32) -> (f32, f32) {
        let (ior, alpha) = self.position(interface);
        let read = |layer| self.diffuse.sample([ior, alpha, (2 * interface.scattering as usize + layer) as f32]);
        let (escape, fits) = (read(0), read(1));
        let escaped = escape.x / (interface.ior * interface.ior).max(1.0);
        let returned = (1.0 - escaped - escape.y).max(0.0);
        (
            returned * survival(transmittance, 2.0, fits.z, fits.w),
            escaped * survival(transmittance, 1.0, fits.x, fits.y),
        )
    }
}

/// The share of diffuse light that survives τ, when its paths are at least `shortest` thicknesses long, `extra`
/// longer on average, and `spread` says how quickly absorption weeds out the long ones.
pub(crate) fn survival(transmittance: f32, shortest: f32, extra: f32, spread: f32) -> f32 {
    let density = -transmittance.max(1e-30).log2();
    (-density * (shortest + extra / (1.0 + spread * density))).exp2()
}
