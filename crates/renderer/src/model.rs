//! The shading models, and how a program is linked to each.

use precompute::solver::Route;
use scene::Finish;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::Choice;
use crate::program::Program;

/// A shading model. Each is the file of its name in `shaders/models`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Model {
    /// The exact, reciprocal indirect lobe
    Celadon,
    /// de Dinechin and Belcour 2022, with the misprints that docs/model.md lists mended
    Paper,
    /// Ground truth: an unbiased random walk through the coats
    Reference,
    /// Metallic-roughness with clearcoat, as engines ship it
    Gltf,
    /// OpenPBR's coat over a diffuse base
    Openpbr,
    /// Weidlich and Wilkie 2007, with no multiple scattering
    WeidlichWilkie,
}

impl Model {
    /// How many coats its specification has room for. It keeps the top one and the last.
    pub fn most_coats(self) -> usize {
        if matches!(self, Self::Gltf | Self::Openpbr) { 2 } else { scene::limits::COATS }
    }

    /// A bit for each of this many coats on which it can show a finish.
    pub fn finished_coats(self, finish: Finish, coats: u32) -> u32 {
        let last = 1 << (coats - 1);
        match (self, finish) {
            (Self::Celadon | Self::Reference, _) => 2 * last - 1,
            (Self::Openpbr, Finish::Anisotropy) => 1 | last,
            (Self::Gltf | Self::Openpbr, Finish::Anisotropy | Finish::Film) => last,
            _ => 0,
        }
    }

    /// Whether it is a mean over many samples.
    pub fn is_stochastic(self) -> bool {
        self == Self::Reference
    }
}

/// The shape of the indirect lobe in the paper's model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum PaperLobe {
    /// GGX lit along the normal, with the measured variance
    Ggx,
    /// Lambert's
    Diffuse,
}

/// A model with its settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shading {
    /// The model.
    pub model: Model,
    /// For the paper's model: 2 or 4.
    pub alpha_bases: u32,
    /// For the paper's model.
    pub paper_lobe: PaperLobe,
    /// Whether the indirect lobe is given Celadon's colour. See [`Self::is_matched`].
    pub match_color: bool,
    /// For Celadon's model: a route to take although a cheaper one would do.
    pub route: Option<Route>,
}

impl From<Model> for Shading {
    fn from(model: Model) -> Self {
        Self { model, alpha_bases: 4, paper_lobe: PaperLobe::Ggx, match_color: false, route: None }
    }
}

impl Shading {
    /// The paper's model and the reference compute the colour from the same physics as Celadon, and are left alone.
    pub fn is_matched(self) -> bool {
        self.match_color && !matches!(self.model, Model::Celadon | Model::Paper | Model::Reference)
    }

    /// The same for a material that may be hazy. A model that has no haze shows a clear coat in the haze's colour, which
    /// the glTF model's base colour is already.
    pub(crate) fn is_matched_to(self, is_hazy: bool) -> bool {
        self.is_matched() || (is_hazy && matches!(self.model, Model::Paper | Model::Openpbr | Model::WeidlichWilkie))
    }

    /// Links a program to this model.
    pub(crate) fn link(self, mut program: Program, route: Route, is_hazy: bool) -> Program {
        program.link.model = Some(match self.model {
            Model::Celadon => format!("celadon_{}", route.name()),
            model => model.name().replace('-', "_"),
        });
        program
            .with_feature("walk", self.model.is_stochastic())
            .with_feature("matched", self.is_matched_to(is_hazy))
            .with("ALPHA_BASES", self.alpha_bases)
            .with("DIFFUSE_LOBE", self.paper_lobe == PaperLobe::Diffuse)
    }
}
