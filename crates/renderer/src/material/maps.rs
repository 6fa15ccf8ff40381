//! Which texture each of a material's inputs reads, and how.

use bytemuck::Zeroable;
use glam::{Affine2, Vec4};
use scene::{Map, Material, Slot, Texture};

use crate::shared::shared;

pub const INPUTS: usize = Slot::BASE.len() + scene::limits::COATS * Slot::COAT.len();

shared! {
    struct Input {
        low: Vec4,
        span: Vec4,
    } + 0
}

shared! {
    struct Placement {
        u: Vec4,
        v: Vec4,
    } + 0
}

/// A material's distinct texture reads, and how its inputs use them.
pub struct Maps {
    /// Each with whether it is read as sRGB.
    pub textures: Vec<(Texture, bool)>,
    /// As `material/description.wesl` reads them.
    pub codes: [u32; 7],
    pub inputs: [Input; INPUTS],
}

impl Maps {
    /// With `converted`, the albedo's texture is a stand-in that nothing else may share.
    pub fn of(material: &Material, converted: bool) -> Self {
        let mut maps = Self { textures: Vec::new(), codes: [0; 7], inputs: Zeroable::zeroed() };
        let perceptual = |index: usize| material.coats[(index - Slot::BASE.len()) / Slot::COAT.len()].perceptual;
        for (index, (slot, input)) in material.inputs().enumerate() {
            let Some(Map { texture, channel, range: [low, high] }) = &input.map else {
                let squared = slot == Slot::Alpha && perceptual(index);
                maps.inputs[index].low = if squared { input.value * input.value } else { input.value }.extend(0.0);
                continue;
            };
            // Alpha is never sRGB, so a number held there shares the read of the colour that it comes with.
            let mut colors =
                material.inputs().filter(|(slot, _)| slot.is_color()).filter_map(|(_, input)| input.map.as_ref());
            let read = (
                texture.clone(),
                slot.is_color() || (*channel == Some(3) && colors.any(|color| color.texture == *texture)),
            );
            let found =
                maps.textures.iter().enumerate().skip(usize::from(converted)).find(|(_, known)| **known == read);
            let map = found.map(|(map, _)| map).unwrap_or_else(|| {
                maps.textures.push(read);
                maps.textures.len() - 1
            });
            maps.inputs[index] = Input { low: low.extend(0.0), span: (high - low).extend(0.0), padding: [] };
            let single = channel.map_or(0, |channel| channel + 1);
            maps.codes[index / 4] |= ((map + 1 + (single << 5)) as u32) << (8 * (index % 4));
        }
        maps
    }

    /// Whether any has a transform or uses the second set of coordinates.
    pub fn are_placed(&self) -> bool {
        self.textures.iter().any(|(texture, _)| texture.uv_set > 0 || texture.transform() != Affine2::IDENTITY)
    }

    pub fn placements(&self) -> [Placement; INPUTS] {
        std::array::from_fn(|map| {
            let Some((texture, _)) = self.textures.get(map) else { return Zeroable::zeroed() };
            let rows = glam::Mat3::from(texture.transform());
            let wraps = texture.wrap[0] as u8 + 4 * texture.wrap[1] as u8;
            Placement { u: rows.row(0).extend(texture.uv_set as f32), v: rows.row(1).extend(wraps.into()), padding: [] }
        })
    }
}
