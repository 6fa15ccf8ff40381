//! How an image must be stored, and how its mips must be made, for filtering to be right for what the image is used as.

use scene::{Blend, Map, Material, Slot};

pub const ALPHA: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Filtering {
    pub srgb: bool,
    /// Whether its colours are premultiplied by alpha, so that the colours of transparent texels do not bleed into
    /// others.
    pub weighted: bool,
    /// Whether it is a normal map, whose mips keep the variance of the averaged normals in alpha.
    pub normals: bool,
    /// For an alpha mask: its channel, and its threshold as `f32` bits. Its mips hold the share of texels above that.
    pub cut: Option<(usize, u32)>,
}

impl Filtering {
    /// The filtering for one of a material's texture maps.
    pub fn of(material: &Material, slot: Slot, map: &Map) -> Self {
        // Alpha is never sRGB-encoded, so a number that is stored there can share a texture read with a colour.
        let rides = |map: &Map| {
            let mut colors = material.inputs().filter(|(slot, _)| slot.is_color());
            map.channel == Some(ALPHA) && colors.any(|(_, color)| color.texture() == map.texture())
        };
        let opacity = material.base.opacity.map.as_ref().filter(|_| material.blend != Blend::Opaque);
        let is_shared =
            |own: &&Map| slot == Slot::Opacity || (slot.is_color() && own.texture() == map.texture() && rides(own));
        let Some(opacity) = opacity.filter(is_shared) else {
            let normals = slot.is_normal();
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
