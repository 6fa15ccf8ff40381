//! The shading models, and the shader file of each.

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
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

/// The shape of the indirect lobe in the paper's model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum)]
pub enum PaperLobe {
    /// GGX lit along the normal, with the measured variance
    #[default]
    Ggx,
    /// Lambert's
    Diffuse,
}

/// A model with its settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shading {
    pub model: Model,
    /// For the paper's model: 2 or 4.
    pub alpha_bases: u32,
    pub paper_lobe: PaperLobe,
    /// Whether the indirect lobe is given Celadon's colour. See [`Self::is_matched`].
    pub match_color: bool,
    /// For Celadon's model: a route to take although a cheaper one would do.
    pub route: Option<Route>,
}

impl From<Model> for Shading {
    fn from(model: Model) -> Self {
        Self { model, alpha_bases: 4, paper_lobe: PaperLobe::default(), match_color: false, route: None }
    }
}

impl Shading {
    /// The paper's model and the reference compute the colour from the same physics as Celadon, and are left alone.
    pub fn is_matched(self) -> bool {
        self.match_color && matches!(self.model, Model::Gltf | Model::Openpbr | Model::WeidlichWilkie)
    }
}

/// How Celadon's model takes a material, from the cheapest way to the most general.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
pub enum Route {
    /// Untextured coats, solved when they change.
    Collapsed,
    /// One coat, from the tables.
    Coat,
    /// Coats that combine per pixel.
    Stack,
}

macro_rules! wgsl {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/../../shaders/", $name, ".wgsl")), "\n"),*)
    };
}
pub(crate) use wgsl;

impl Model {
    pub fn source(self, route: Route) -> &'static str {
        match (self, route) {
            (Self::Celadon, Route::Collapsed) => wgsl!("models/celadon_collapsed"),
            (Self::Celadon, Route::Coat) => wgsl!("models/celadon_coat"),
            (Self::Celadon, Route::Stack) => wgsl!("models/celadon_stack"),
            (Self::Paper, _) => wgsl!("models/paper"),
            (Self::Reference, _) => wgsl!("brdf/microsurface", "models/reference"),
            (Self::Gltf, _) => wgsl!("models/gltf"),
            (Self::Openpbr, _) => wgsl!("models/openpbr"),
            (Self::WeidlichWilkie, _) => wgsl!("models/weidlich_wilkie"),
        }
    }

    /// How many coats its specification has room for. It keeps the top one and the last.
    pub fn most_coats(self) -> usize {
        if matches!(self, Self::Gltf | Self::Openpbr) { 2 } else { scene::limits::COATS }
    }

    pub fn is_stochastic(self) -> bool {
        self == Self::Reference
    }
}
