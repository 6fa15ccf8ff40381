//! How a picture must be stored and reduced for what it is used as to survive filtering.

use scene::{Blend, Map, Material, Slot};

pub const ALPHA: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Filtering {
    pub srgb: bool,
    /// Whether its colours are stored times its alpha, so that those of holes do not spread.
    pub weighted: bool,
    /// Whether its alpha keeps the variance that its normals lose.
    pub normals: bool,
    /// For a mask: its channel, and the bits of the threshold whose share of texels the coarser levels hold.
    pub cut: Option<(usize, u32)>,
}

impl Filtering {
    /// For one of a material's maps, which reads a texture.
    pub fn of(material: &Material, slot: Slot, map: &Map) -> Self {
        // Alpha is never sRGB, so a number held there shares the read of the colour that it comes with.
        let rides = |map: &Map| {
            let mut colors = material.inputs().filter(|(slot, _)| slot.is_color());
            map.channel == Some(ALPHA) && colors.any(|(_, color)| color.texture() == map.texture())
        };
        let opacity = material.base.opacity.map.as_ref().filter(|_| material.blend != Blend::Opaque);
        let is_shared =
            |own: &&Map| slot == Slot::Opacity || (slot.is_color() && own.texture() == map.texture() && rides(own));
        let Some(opacity) = opacity.filter(is_shared) else {
            let normals = slot == Slot::Normal;
            return Self { srgb: slot.is_color() || (rides(map) && !normals), normals, ..Self::default() };
        };
        let ([low, high], is_mask) = (opacity.range.map(|end| end.x), material.blend == Blend::Mask);
        let threshold = ((material.cutoff - low) / (high - low)).clamp(1e-3, 1.0);
        Self {
            srgb: rides(opacity),
            weighted: rides(opacity) && if is_mask { low < material.cutoff } else { low == 0.0 },
            normals: false,
            cut: is_mask.then_some((opacity.channel.unwrap_or(0), threshold.to_bits())),
        }
    }
}
