//! Procedural patterns, which are functions of position and so need no UVs. Their formulas are in the renderer's
//! shaders.

/// A kind of pattern. Each runs from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Motif {
    /// 0 in the cracks.
    Crackle,
    /// 0 in the specks.
    Speckle,
    /// Lines that run downhill.
    Streaks,
    /// Clouds.
    Mottle,
    /// Slow waves, as a normal.
    Ripple,
    /// 1 in tiny flakes. As a normal, each has a tilt of its own, which turns into roughness with distance.
    Flakes,
    /// 1 in crowded round spots.
    OilSpots,
    /// Up to 1 in rosettes of needles.
    Crystals,
    /// Rivulets that waver, merge and gather toward the foot.
    Runs,
    /// Short, fine hairs that fan out from the axis and thin toward the foot.
    Fur,
}

impl Motif {
    /// Each with its name in a material file.
    pub const NAMES: [(&str, Self); 10] = [
        ("crackle", Self::Crackle),
        ("speckle", Self::Speckle),
        ("streaks", Self::Streaks),
        ("mottle", Self::Mottle),
        ("ripple", Self::Ripple),
        ("flakes", Self::Flakes),
        ("oil-spots", Self::OilSpots),
        ("crystals", Self::Crystals),
        ("runs", Self::Runs),
        ("fur", Self::Fur),
    ];

    /// Its name in a material file.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// The version of the material file that added it.
    pub(crate) fn since(self) -> i64 {
        match self {
            Self::Flakes | Self::OilSpots | Self::Crystals | Self::Runs | Self::Fur => 3,
            _ => 2,
        }
    }

    /// Its mean over any surface, which is all that shows from afar.
    pub fn mean(self) -> f32 {
        match self {
            Self::Crackle => 0.95,
            Self::Speckle => 0.975,
            Self::Streaks | Self::Mottle | Self::Ripple | Self::Flakes | Self::Runs => 0.5,
            Self::Fur => 0.3,
            Self::OilSpots => 0.24,
            Self::Crystals => 0.22,
        }
    }
}

/// A pattern, and how it lies in the mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pattern {
    /// Its kind.
    pub motif: Motif,
    /// A factor on its frequency. At 1 it suits a pot as large as the whole mesh.
    pub scale: f32,
    /// Picks another of the same kind.
    pub seed: u32,
}

impl Pattern {
    /// The scales that it may have.
    pub const SCALES: std::ops::RangeInclusive<f32> = 1e-3..=1e4;
}

impl From<Motif> for Pattern {
    fn from(motif: Motif) -> Self {
        Self { motif, scale: 1.0, seed: 0 }
    }
}
