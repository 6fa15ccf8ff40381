//! How a scene is lit and shown: everything about a picture but the files and the camera.

use clap::ValueEnum;
use glam::Vec3;

use crate::model::{Model, PaperLobe, Route, Shading};

/// The length of `Frame.suns` in the shaders.
pub const MOST_SUNS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sun {
    /// A unit vector toward it, in the world.
    pub direction: Vec3,
    pub irradiance: f32,
}

/// The order of the parameters is that of `models/parameters.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Show {
    Shaded,
    Direct,
    Indirect,
    Albedo,
    Transmittance,
    Normal,
    Ior,
    Alpha,
    Weight,
    Metallic,
}

impl Show {
    /// Its number in the shader, if this is a parameter.
    pub fn parameter(self) -> Option<u32> {
        (self as u32).checked_sub(Self::Albedo as u32)
    }
}

/// Numbered as in `viewer/compose.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
pub enum ToneMap {
    /// Khronos PBR Neutral
    Neutral = 1,
    /// AgX
    Agx = 2,
    /// Clips at 1
    None = 3,
}

/// Numbered as in `viewer/compose.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compare {
    Off,
    Split,
    Error,
}

/// When the other models are given Celadon's colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchColor {
    Never,
    WhenComparing,
    Always,
}

#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub model: Model,
    /// What the model is compared with.
    pub other: Model,
    pub compare: Compare,
    /// 0 at the left, 1 at the right.
    pub divider: f32,
    /// Where the reference stops.
    pub samples: u32,
    pub alpha_bases: u32,
    pub paper_lobe: PaperLobe,
    pub match_color: MatchColor,
    pub route: Option<Route>,
    pub show: Show,
    /// The coat whose parameter is shown.
    pub shown_coat: u32,
    pub suns: Vec<Sun>,
    /// Of the environment about +Y, in degrees.
    pub rotation: f32,
    /// Of the background, 0 to 1.
    pub blur: f32,
    /// In stops.
    pub exposure: f32,
    pub tone_map: ToneMap,
    pub msaa: bool,
}

impl View {
    /// A model with this view's settings.
    pub fn shading(&self, model: Model) -> Shading {
        let match_color = match self.match_color {
            MatchColor::Never => false,
            MatchColor::WhenComparing => self.compare != Compare::Off,
            MatchColor::Always => true,
        };
        Shading { model, alpha_bases: self.alpha_bases, paper_lobe: self.paper_lobe, match_color, route: self.route }
    }

    /// Whether a model that is drawn is given Celadon's colour.
    pub fn is_matched(&self) -> bool {
        self.models().into_iter().any(|model| self.shading(model).is_matched())
    }

    /// The one or two models that are drawn.
    pub fn models(&self) -> Vec<Model> {
        if self.compare == Compare::Off { vec![self.model] } else { vec![self.model, self.other] }
    }
}

/// The name that the command line has for a choice.
pub fn name(choice: &impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
