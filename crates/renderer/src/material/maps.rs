//! Which texture each of a material's inputs reads, and how.

use bytemuck::Zeroable;
use glam::{Affine2, Vec3, Vec4};
use scene::{Map, Material, Slot, Source, Texture};

use super::filtering::Filtering;
use crate::shared::shared;

pub const INPUTS: usize = Slot::BASE.len() + scene::limits::COATS * Slot::COAT.len();

shared! {
    struct Input {
        low: Vec3,
        scale: f32,
        span: Vec3,
        seed: u32,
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
    pub textures: Vec<(Texture, Filtering)>,
    /// As `material/description.wesl` reads them.
    pub codes: [u32; 8],
    pub inputs: [Input; INPUTS],
}

impl Maps {
    /// With `converted`, the albedo's texture is a stand-in that nothing else may share.
    pub fn of(material: &Material, converted: bool) -> Self {
        let mut maps = Self { textures: Vec::new(), codes: [0; 8], inputs: Zeroable::zeroed() };
        let perceptual = |index: usize| material.coats[(index - Slot::BASE.len()) / Slot::COAT.len()].perceptual;
        for (index, (slot, input)) in material.inputs().enumerate() {
            let Some(map @ Map { source, channel, range: [low, high] }) = &input.map else {
                let squared = slot == Slot::Alpha && perceptual(index);
                maps.inputs[index].low = if squared { input.value * input.value } else { input.value };
                continue;
            };
            let own = &mut maps.inputs[index];
            (own.low, own.span) = (*low, high - low);
            let code = match source {
                Source::Pattern(pattern) => {
                    // Seeds that differ by 1 must give unrelated patterns.
                    (own.scale, own.seed) = (pattern.scale, pattern.seed.wrapping_mul(0x9e37_79b9));
                    (pattern.motif as usize + 1) << 5
                }
                Source::Texture(texture) => {
                    let is_stand_in = converted && slot == Slot::Albedo;
                    let filtering = if is_stand_in { Filtering::default() } else { Filtering::of(material, slot, map) };
                    maps.index_of((texture.clone(), filtering), converted) + 1 + (channel.map_or(0, |own| own + 1) << 5)
                }
            };
            maps.codes[index / 4] |= (code as u32) << (8 * (index % 4));
        }
        maps
    }

    /// It is added if it is new.
    fn index_of(&mut self, read: (Texture, Filtering), converted: bool) -> usize {
        let found = self.textures.iter().enumerate().skip(usize::from(converted)).find(|(_, known)| **known == read);
        found.map(|(index, _)| index).unwrap_or_else(|| {
            self.textures.push(read);
            self.textures.len() - 1
        })
    }

    pub fn has_patterns(&self) -> bool {
        self.codes.iter().flat_map(|word| word.to_le_bytes()).any(|code| code != 0 && code & 31 == 0)
    }

    /// The index, plus 1, of the one whose colours are stored times its alpha; or 0.
    pub fn weighted(&self) -> u32 {
        self.textures.iter().position(|(_, filtering)| filtering.weighted).map_or(0, |index| index as u32 + 1)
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
