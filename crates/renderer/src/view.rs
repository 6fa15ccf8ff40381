//! How a scene is lit and shown: everything about a picture but the scene and the camera.

use glam::Vec3;
use precompute::solver::Route;
use scene::{Lamp, Slot};
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::Choice;
use crate::lighting::{Background, Ground, Lighting, Reflections};
use crate::model::{Model, PaperLobe, Shading};

/// How many suns a view can have.
pub const MOST_SUNS: usize = 8;

/// A directional light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sun {
    /// A unit vector toward it, in the world.
    pub direction: Vec3,
    /// What it gives to a surface that faces it.
    pub irradiance: f32,
}

/// What a picture shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Show {
    /// All the light.
    Shaded,
    /// Light that never reached the base.
    Direct,
    /// Light that reached the base.
    Indirect,
    /// One parameter's value, unlit.
    Parameter(Slot),
}

impl Show {
    /// The parameter, if it shows one.
    pub fn parameter(self) -> Option<Slot> {
        if let Self::Parameter(slot) = self { Some(slot) } else { None }
    }
}

impl Choice for Show {
    /// The base's normal is left out: it has the key of a coat's, and is seen as the last coat's.
    const ALL: &'static [Self] = &{
        let mut all = [Self::Shaded; 2 + Slot::BASE.len() + Slot::COAT.len()];
        (all[1], all[2]) = (Self::Direct, Self::Indirect);
        let (mut index, mut next) = (0, 3);
        while next < all.len() {
            let slot = if index < Slot::BASE.len() { Slot::BASE[index] } else { Slot::COAT[index - Slot::BASE.len()] };
            all[next] = Self::Parameter(slot);
            (index, next) = (index + 1, next + !matches!(slot, Slot::Normal) as usize);
        }
        all
    };

    fn name(self) -> &'static str {
        match self {
            Self::Shaded => "shaded",
            Self::Direct => "direct",
            Self::Indirect => "indirect",
            Self::Parameter(slot) => slot.key(),
        }
    }

    fn about(self) -> &'static str {
        match self {
            Self::Shaded => "All the light",
            Self::Direct => "Light that never reached the base",
            Self::Indirect => "Light that reached the base",
            Self::Parameter(Slot::CoatNormal) => "A coat's normal, in the world",
            Self::Parameter(slot) => slot.row().help,
        }
    }
}

/// How radiance becomes a displayed colour. Numbered as in `passes/compose.wesl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum ToneMap {
    /// Khronos PBR Neutral
    Neutral = 1,
    /// AgX
    Agx = 2,
    /// Clips at 1
    None = 3,
}

/// How a second model or lighting is shown. Numbered as in `passes/compose.wesl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compare {
    /// Not at all.
    Off,
    /// Right of a divider.
    Split,
    /// As a heat map of the first one's error against it.
    Error,
}

/// When the other models are given Celadon's colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchColor {
    /// They get the same physical parameters.
    Never,
    /// Only while two models are shown.
    WhenComparing,
    /// Even alone.
    Always,
}

/// How a scene is lit and shown.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    /// The model that shades.
    pub model: Model,
    /// What the model is compared with.
    pub other: Model,
    /// How light reaches the mesh. The reference has no real-time form, and is traced instead.
    pub lighting: Lighting,
    /// The lighting of `other`, if that is to differ.
    pub other_lighting: Option<Lighting>,
    /// For real-time lighting.
    pub reflections: Reflections,
    /// Whether a real-time picture goes on into a traced one, unless lightings are compared.
    pub refines: bool,
    /// Whether a traced picture is filtered.
    pub denoise: bool,
    /// The most radiance that a traced path may add after its first bounce. It loses energy.
    pub clamp: Option<f32>,
    /// What the mesh stands on.
    pub ground: Ground,
    /// What is behind it.
    pub background: Background,
    /// Whether and how `other` is shown.
    pub compare: Compare,
    /// 0 at the left, 1 at the right.
    pub divider: f32,
    /// Paths for each pixel, at which the reference and the tracer stop.
    pub samples: u32,
    /// For the paper's model: 2 or 4.
    pub alpha_bases: u32,
    /// For the paper's model.
    pub paper_lobe: PaperLobe,
    /// When the other models are given Celadon's colour.
    pub match_color: MatchColor,
    /// For Celadon's model: a route to take although a cheaper one would do.
    pub route: Option<Route>,
    /// All the light, one lobe, or one parameter.
    pub show: Show,
    /// The coat whose parameter is shown, from the top.
    pub shown_coat: u32,
    /// At most [`MOST_SUNS`].
    pub suns: Vec<Sun>,
    /// Of more than [`scene::limits::LAMPS`], those that light the mesh most shine.
    pub lamps: Vec<Lamp>,
    /// Of the environment about +Y, in degrees.
    pub rotation: f32,
    /// Of the background, 0 to 1.
    pub blur: f32,
    /// In stops.
    pub exposure: f32,
    /// For a picture to be displayed.
    pub tone_map: ToneMap,
    /// Whether edges are multisampled.
    pub msaa: bool,
}

impl Default for View {
    fn default() -> Self {
        let Shading { model, alpha_bases, paper_lobe, route, .. } = Model::Celadon.into();
        Self {
            model,
            other: Model::Reference,
            lighting: Lighting::Local,
            other_lighting: None,
            reflections: Reflections::Traced,
            refines: false,
            denoise: false,
            clamp: None,
            ground: Ground::None,
            background: Background::Environment,
            compare: Compare::Off,
            divider: 0.5,
            samples: 256,
            alpha_bases,
            paper_lobe,
            match_color: MatchColor::Never,
            route,
            show: Show::Shaded,
            shown_coat: 0,
            suns: Vec::new(),
            lamps: Vec::new(),
            rotation: 0.0,
            blur: 0.0,
            exposure: 0.0,
            tone_map: ToneMap::Neutral,
            msaa: true,
        }
    }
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

    /// Its suns and then its other lamps.
    pub fn all_lamps(&self) -> Vec<Lamp> {
        let suns = self.suns.iter().map(|sun| Lamp::sun(sun.direction, sun.irradiance));
        suns.chain(self.lamps.iter().copied()).collect()
    }

    /// What is seen behind the mesh. A sweep hides any background, but leaves a transparent one so.
    pub(crate) fn backdrop(&self) -> Background {
        match (self.ground, self.background) {
            (Ground::Sweep(color), Background::Environment | Background::Color(_)) => Background::Color(color),
            (_, background) => background,
        }
    }

    /// Whether a model that is drawn is given Celadon's colour.
    pub fn is_matched(&self) -> bool {
        self.models().into_iter().any(|model| self.shading(model).is_matched())
    }

    /// Whether its picture is a mean over many samples.
    pub fn is_stochastic(&self) -> bool {
        let is_sampled = |(model, lighting): (Model, Lighting)| model.is_stochastic() || lighting == Lighting::Traced;
        self.show.parameter().is_none() && self.sides().into_iter().any(is_sampled)
    }

    /// The one or two models that are drawn, each with the lighting that it gets.
    pub fn sides(&self) -> Vec<(Model, Lighting)> {
        let lit = |(model, lighting): (Model, Lighting)| match lighting {
            _ if self.show.parameter().is_some() => (model, Lighting::Local),
            Lighting::Realtime if model.is_stochastic() => (model, Lighting::Traced),
            _ => (model, lighting),
        };
        self.models().into_iter().zip([self.lighting, self.other_lighting.unwrap_or(self.lighting)]).map(lit).collect()
    }

    /// Whether any of it is drawn with this lighting, before it is refined.
    pub fn uses(&self, lighting: Lighting) -> bool {
        self.sides().iter().any(|side| side.1 == lighting)
    }

    /// Whether any of it has light between surfaces.
    pub fn needs_rays(&self) -> bool {
        self.uses(Lighting::Realtime) || self.uses(Lighting::Traced)
    }

    /// Whether it goes on from a real-time picture into a traced one.
    pub fn is_refined(&self) -> bool {
        self.refines && self.uses(Lighting::Realtime) && (self.compare == Compare::Off || self.other_lighting.is_none())
    }

    /// The same with no light between surfaces, for a mesh that rays cannot be traced through.
    pub fn lit_locally(self) -> Self {
        Self { lighting: Lighting::Local, other_lighting: None, ..self }
    }

    /// The one or two models that are drawn.
    pub fn models(&self) -> Vec<Model> {
        if self.compare == Compare::Off { vec![self.model] } else { vec![self.model, self.other] }
    }
}
