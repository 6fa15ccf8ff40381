//! The one list of a material's parameters. This module serves the workspace, and is not released.
//!
//! The fields of `scene`'s materials, the material file, the glTF extension, the packing of maps, `--show` and the
//! window's rows all follow from this list. `cargo xtask generate` derives the shaders' constants, the extension's
//! schema and the plugins' types from it. `ARCHITECTURE.md` says how to add a parameter.

use std::ops::RangeInclusive;

use glam::Vec3;

/// Passes the list to another macro. A row is `field: Slot { … }`, where the field's name is also its key in a file.
/// Whatever a row leaves out is taken from [`Parameter::SHARE`].
#[doc(hidden)]
#[macro_export]
macro_rules! with_parameters {
    ($then:ident) => {
        $then! {
            base {
                albedo: Albedo {
                    kind: Kind::Color, default: 0.5, other_key: Some("color"), essential: true, label: "Clay ρ",
                    help: "The colour of the bare base. Under a coat it looks darker and more saturated, as wet things do.",
                }
                metallic: Metallic {
                    label: "Metallic",
                    help: "1 replaces the base and the last coat by a metal of the base's colour and that coat's roughness.",
                }
                normal: Normal {
                    kind: Kind::Normal, range: [-100.0, 100.0], map_range: Some([-1.0, 1.0]), label: "Bumps",
                    help: "A normal map with green pointing up, or a pattern such as ripple.",
                }
                occlusion: Occlusion {
                    default: 1.0, in_plugins: false, label: "Occlusion",
                    help: "How much of the environment's light arrives, under local lighting.",
                }
                emission: Emission {
                    kind: Kind::Color, range: [0.0, 1e6], in_plugins: false, label: "Emission",
                    help: "The radiance that the surface gives off.",
                }
                opacity: Opacity {
                    default: 1.0, in_plugins: false, label: "Opacity",
                    help: "Coverage, where the material is masked or blended.",
                }
                transmission: Transmission {
                    since: 2, in_plugins: false, label: "Glass",
                    help: "The share of the base that is thin clear glass, tinted by the base's colour.",
                }
            }
            coat {
                ior: Ior {
                    range: [0.25, 4.0], default: 1.5, map_range: Some([1.0, 2.0]), essential: true, label: "Refraction η",
                    help: "The coat's index of refraction. Higher reflects more, and traps more light under the coat.",
                    axis: Some(AxisRule { place: 1, ..AxisRule::LINEAR }),
                }
                alpha: Alpha {
                    default: 0.1, other_key: Some("roughness"), essential: true, label: "Roughness √α",
                    help: "GGX α is the square of roughness, for which 0 is a mirror, 0.3 satin and 0.7 matt, as in glTF.",
                    axis: Some(AxisRule { place: 2, warp: Warp::Root, step: 0.025, ..AxisRule::LINEAR }),
                }
                transmittance: Transmittance {
                    kind: Kind::Color, default: 1.0, essential: true, label: "Glaze tint τ",
                    help: "Transmittance: the colour that one crossing of the coat along the normal lets through.",
                    // The base's colour rises steeply as τ nears 1. These nodes are cheap, as they share every
                    // interface.
                    axis: Some(AxisRule { place: 3, nodes: 33, step: 0.02, of_interface: false, ..AxisRule::LINEAR }),
                }
                weight: Weight {
                    default: 1.0, label: "Cover", help: "Weight: the share of the surface that this coat covers.",
                    axis: Some(AxisRule { place: 0, warp: Warp::Root, ..AxisRule::LINEAR }),
                }
                normal: CoatNormal {
                    kind: Kind::Normal, range: [-100.0, 100.0], map_range: Some([-1.0, 1.0]), label: "Bumps",
                    help: "The coat's own normal map. Without one, the last coat follows the base, and others the mesh.",
                }
                thickness: Thickness {
                    range: [0.0, 100.0], default: 1.0, since: 2, essential: true, label: "Thickness",
                    help: "The power that τ is raised to, and the factor on the haze. A clear coat shows none of it.",
                    // Only a hazy coat has this axis. It moves τ and the haze together.
                    axis: Some(AxisRule { place: 5, ..AxisRule::DEPTH }),
                }
                pooling: Pooling {
                    map_range: None, since: 2, essential: true, in_plugins: false, label: "Pooling",
                    help: "How far a tinted or hazy coat gathers in hollows, and runs off ridges and rims.",
                }
                haze: Haze {
                    kind: Kind::Color, range: [0.0, 100.0], label: "Haze",
                    finish: Some(Finish::Haze), since: 3, axis: Some(AxisRule { place: 4, ..AxisRule::DEPTH }),
                    help: "The coat's scattering optical depth: 0.3 is a bloom, 3 is milky, and 30 hides the base.",
                }
                haze_g: HazeG {
                    range: [-0.5, 0.9], map_range: None, finish: Some(Finish::Haze), since: 3, label: "Forward g",
                    help: "Henyey and Greenstein's g. At 0 the haze scatters evenly, and near 1 mostly onward.",
                }
                anisotropy: Anisotropy {
                    finish: Some(Finish::Anisotropy), since: 3, label: "Anisotropy",
                    help: "Stretches the highlight along the tangent, where α becomes mix(α, 1, anisotropy²).",
                }
                anisotropy_rotation: AnisotropyRotation {
                    range: [-1000.0, 1000.0], unit: "rad", map_range: Some([0.0, std::f32::consts::PI]),
                    finish: Some(Finish::Anisotropy), since: 3, label: "Rotation",
                    help: "Turns the stretch anticlockwise from the tangent.",
                }
                anisotropy_direction: AnisotropyDirection {
                    kind: Kind::Direction, range: [-1.0, 1.0], map_range: Some([-1.0, 1.0]),
                    finish: Some(Finish::Anisotropy), since: 3, label: "Direction",
                    help: "A texture whose red and green are the stretch's direction in tangent space, as in glTF.",
                }
                film_thickness: FilmThickness {
                    range: [0.0, 2000.0], unit: "nm", map_range: Some([100.0, 400.0]),
                    finish: Some(Finish::Film), since: 3, label: "Film",
                    help: "The thickness of a clear film on top of the coat. Its colours are strongest from 100 to 500.",
                }
                film_ior: FilmIor {
                    range: [1.0, 3.0], default: 1.3, map_range: None, finish: Some(Finish::Film), since: 3,
                    label: "Film's η", help: "The film's index over the outside. A metallic lustre has 2 or more.",
                }
                film_weight: FilmWeight {
                    default: 1.0, finish: Some(Finish::Film), since: 3, label: "Film's cover",
                    help: "The share of the coat that the film covers.",
                }
            }
        }
    };
}

/// The most coats that a material can have.
pub const MOST_COATS: usize = 4;
/// How many of a coat's parameters can be axes of a table. Each axis takes one bit of a 32-bit shader constant.
pub const AXES_PER_COAT: usize = 32 / MOST_COATS;
/// How often pooling doubles a coat's thickness in the deepest hollow. It was chosen by eye.
pub const POOL_DOUBLINGS: f32 = 2.0;
/// The optical depth about which the nodes of a hazy coat's axis begin to spread out.
pub const DEPTH_KNEE: f32 = 16.0;
/// How many reads of an environment an anisotropic lobe takes.
pub const TAPS: u32 = 7;
/// The bits of the code that tells a shader which map an input reads. A pattern's code is its motif plus 1, and is
/// below 16. A texture's has three bits for its channel, and above those its index plus 2.
pub const CODE_BITS: usize = 10;
/// How many codes one `override` constant holds.
pub const CODES_PER_WORD: usize = 32 / CODE_BITS;
/// The most zones that a material can have.
pub const MOST_ZONES: usize = 8;
/// The most decals that one surface can have.
pub const MOST_DECALS: usize = 8;
/// How many inputs a shader can read: a material's own, then its zones' masks, and then its decals.
pub const ALL_INPUTS: usize = Slot::INPUTS + MOST_ZONES + MOST_DECALS;
/// How many textures those can need. A decal has a depth map besides its picture.
pub const MOST_MAPS: usize = ALL_INPUTS + MOST_DECALS;
/// How many `override` constants hold the codes of all inputs.
pub const CODE_WORDS: usize = ALL_INPUTS.div_ceil(CODES_PER_WORD);
const _: () = assert!(MOST_MAPS + 1 < 1 << (CODE_BITS - 3), "there is no room for another input; raise CODE_BITS");

/// What kind of value a parameter has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// One number.
    Number,
    /// Linear RGB. Integer textures hold it as sRGB.
    Color,
    /// A tangent-space normal, which only a map can give.
    Normal,
    /// A direction in the tangent plane, which only a texture can give.
    Direction,
}

/// The optional physics of a coat. Each has several parameters, which do nothing while it is switched off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finish {
    /// Scattering inside the coat.
    Haze,
    /// An interface that is rougher along its tangent than across it.
    Anisotropy,
    /// A thin film on the interface.
    Film,
}

impl Finish {
    /// All three.
    pub const ALL: [Self; 3] = [Self::Haze, Self::Anisotropy, Self::Film];

    /// The parameters that switch it off if any of them is 0.
    pub fn switches(self) -> &'static [Slot] {
        match self {
            Self::Haze => &[Slot::Haze, Slot::Thickness],
            Self::Anisotropy => &[Slot::Anisotropy],
            Self::Film => &[Slot::FilmThickness, Slot::FilmWeight],
        }
    }
}

/// The function of a parameter in which the nodes of its axis are evenly spaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Warp {
    /// The parameter itself.
    Linear,
    /// Its square root.
    Root,
    /// For an optical depth d, √(d / (d + [`DEPTH_KNEE`])). A thin haze changes fast, and a thick one hardly at all.
    Depth,
}

impl Warp {
    /// The coordinate of a value.
    pub fn coordinate(self, value: f32) -> f32 {
        match self {
            Self::Linear => value,
            Self::Root => value.sqrt(),
            Self::Depth => (value / (value + DEPTH_KNEE)).sqrt(),
        }
    }

    /// The value at a coordinate.
    pub fn value(self, coordinate: f32) -> f32 {
        match self {
            Self::Linear => coordinate,
            Self::Root => coordinate * coordinate,
            Self::Depth => DEPTH_KNEE * coordinate * coordinate / (1.0 - coordinate * coordinate).max(1e-4),
        }
    }
}

/// How the tabulated route samples a coat's parameter when that varies over the surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AxisRule {
    /// Its place among a coat's axes, below [`AXES_PER_COAT`].
    pub place: usize,
    /// How many values of it are solved.
    pub nodes: usize,
    /// The coordinate in which those are evenly spaced.
    pub warp: Warp,
    /// Half the interval, in the same coordinate, over which a derivative is taken.
    pub step: f32,
    /// Whether it changes what the coat's own interface reflects. Otherwise it affects only what lies below.
    pub of_interface: bool,
}

impl AxisRule {
    const LINEAR: Self = Self { place: 0, nodes: 13, warp: Warp::Linear, step: 0.05, of_interface: true };
    const DEPTH: Self = Self { place: 0, nodes: 17, warp: Warp::Depth, step: 0.01, of_interface: false };
}

/// One row of the list.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// Its key in a material file.
    pub key: &'static str,
    /// A second key that gives it in another form: the colour that appears in place of ρ, or √α in place of α.
    pub other_key: Option<&'static str>,
    /// What kind of value it has.
    pub kind: Kind,
    /// Its least and greatest value.
    pub range: [f32; 2],
    /// The value that a file gets when it leaves the key out.
    pub default: f32,
    /// Its unit, or nothing for a pure number.
    pub unit: &'static str,
    /// The values that a texel of 0 and of 1 stand for by default, or `None` if it cannot have a map.
    pub map_range: Option<[f32; 2]>,
    /// The version of the material file that added it.
    pub since: i64,
    /// How it is tabulated, if it can be an axis of a table.
    pub axis: Option<AxisRule>,
    /// The optional physics that it belongs to, if any.
    pub finish: Option<Finish>,
    /// Whether the window always shows its row. The other rows are in folds.
    pub essential: bool,
    /// Whether the plugins shade it. The others are left to the host, or baked by `convert`.
    pub in_plugins: bool,
    /// Its name in the window.
    pub label: &'static str,
    /// What it does, for tooltips and `--help`.
    pub help: &'static str,
}

impl Parameter {
    /// A number from 0 to 1 that is 0 by default and can have a map.
    pub const SHARE: Self = Self {
        key: "",
        other_key: None,
        kind: Kind::Number,
        range: [0.0, 1.0],
        default: 0.0,
        unit: "",
        map_range: Some([0.0, 1.0]),
        since: 1,
        axis: None,
        finish: None,
        essential: false,
        in_plugins: true,
        label: "",
        help: "",
    };
}

macro_rules! define_slots {
    (base { $($base_key:ident: $base:ident { $($base_row:tt)* })* } coat { $($key:ident: $coat:ident { $($row:tt)* })* }) => {
        /// Names one parameter of a base or of a coat.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(missing_docs, reason = "each row has its `help`")]
        pub enum Slot { $($base,)* $($coat,)* }

        impl Slot {
            /// The base's parameters, in order.
            pub const BASE: [Self; [$(Self::$base),*].len()] = [$(Self::$base),*];
            /// A coat's parameters, in order.
            pub const COAT: [Self; [$(Self::$coat),*].len()] = [$(Self::$coat),*];

            /// Its row of the list.
            pub const fn row(self) -> &'static Parameter {
                match self {
                    $(Self::$base => &Parameter { key: stringify!($base_key), $($base_row)* ..Parameter::SHARE },)*
                    $(Self::$coat => &Parameter { key: stringify!($key), $($row)* ..Parameter::SHARE },)*
                }
            }
        }
    };
}
with_parameters!(define_slots);

const _: () = {
    let (mut index, mut taken) = (0, 0u32);
    while index < Slot::COAT.len() {
        if let Some(axis) = Slot::COAT[index].row().axis {
            assert!(axis.place < AXES_PER_COAT, "there is no room for another axis; widen the traits' bits");
            assert!(taken & (1 << axis.place) == 0, "two axes have the same place");
            taken |= 1 << axis.place;
        }
        index += 1;
    }
};

impl Slot {
    /// How many inputs a material can have: the base's parameters, and then those of each coat.
    pub const INPUTS: usize = Self::BASE.len() + MOST_COATS * Self::COAT.len();

    /// Whether it belongs to a coat.
    pub const fn is_of_coat(self) -> bool {
        self as usize >= Self::BASE.len()
    }

    /// Its index in [`Self::BASE`] or in [`Self::COAT`].
    pub const fn index(self) -> usize {
        self as usize - if self.is_of_coat() { Self::BASE.len() } else { 0 }
    }

    /// Its index among a material's inputs, for this coat. A parameter of the base ignores the coat.
    pub const fn input(self, coat: usize) -> usize {
        self as usize + if self.is_of_coat() { coat * Self::COAT.len() } else { 0 }
    }

    /// Its key in a material file.
    pub fn key(self) -> &'static str {
        self.row().key
    }

    /// Its key, or with `other_form` its second key if it has one.
    pub fn key_in(self, other_form: bool) -> &'static str {
        self.row().other_key.filter(|_| other_form).unwrap_or(self.key())
    }

    /// The same in camel case, as glTF and JavaScript have it.
    pub fn camel_key_in(self, other_form: bool) -> String {
        let mut words = self.key_in(other_form).split('_');
        let first = words.next().unwrap_or_default().to_owned();
        words.fold(first, |key, word| key + &word[..1].to_uppercase() + &word[1..])
    }

    /// Whether it is a colour.
    pub fn is_color(self) -> bool {
        self.row().kind == Kind::Color
    }

    /// Whether it is a normal.
    pub fn is_normal(self) -> bool {
        self.row().kind == Kind::Normal
    }

    /// Whether it is a normal or a direction, which only a map can give.
    pub fn is_vector(self) -> bool {
        matches!(self.row().kind, Kind::Normal | Kind::Direction)
    }

    /// Its default. A number is repeated in all three channels.
    pub fn default_value(self) -> Vec3 {
        match self.row().kind {
            Kind::Normal => Vec3::Z,
            Kind::Direction => Vec3::X,
            Kind::Number | Kind::Color => Vec3::splat(self.row().default),
        }
    }

    /// The values that it may take.
    pub fn bounds(self) -> RangeInclusive<f32> {
        self.row().range[0]..=self.row().range[1]
    }

    /// Clamps each channel to its bounds.
    pub fn clamp(self, value: Vec3) -> Vec3 {
        value.map(|x| x.clamp(self.row().range[0], self.row().range[1]))
    }

    /// Returns the value if it is within bounds, and otherwise a message that gives them.
    pub fn check(self, value: Vec3) -> Result<Vec3, String> {
        let Parameter { key, range: [least, most], unit, .. } = self.row();
        match value.to_array().into_iter().find(|x| !self.bounds().contains(x)) {
            None => Ok(value),
            Some(x) => Err(format!("{key} is {x}; use {least} to {most} {unit}").trim_end().into()),
        }
    }
}
