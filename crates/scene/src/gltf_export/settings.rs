//! What the user chooses about an export.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

/// How baked textures are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Format {
    /// JPEG, or PNG where that is small too
    #[default]
    Auto,
    /// With no loss
    Png,
    /// A texture that has alpha is still a PNG
    Jpeg,
    /// A reader must then know `EXT_texture_webp`
    Webp,
}

/// The options of `convert`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// The longer side of every baked texture, within [`Self::SIDES`]. With none, each is as large as its detail needs.
    pub side: Option<usize>,
    /// How they are stored.
    pub format: Format,
    /// Whether what nothing uses is dropped, which renumbers the rest.
    pub prune: bool,
}

impl Settings {
    /// The least and the greatest side of a baked texture.
    pub const SIDES: [usize; 2] = [16, 4096];
}
