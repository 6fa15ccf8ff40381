//! Which texture each of a material's inputs reads, and how.

use bytemuck::Zeroable;
use glam::{Affine2, Vec3, Vec4};
use precompute::parameters::{CODE_BITS, CODE_WORDS, CODES_PER_WORD};
use scene::{Map, Material, Motif, Slot, Source, Texture};

use super::filtering::Filtering;
use crate::shared::shared;

const _: () = assert!(Motif::NAMES.len() < 16, "there is no room for another pattern in an input's code");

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

/// The distinct textures that a material reads, and how each input uses them.
pub struct Maps {
    pub textures: Vec<(Texture, Filtering)>,
    /// The inputs' codes, packed as `material/description.wesl` unpacks them.
    pub codes: [u32; CODE_WORDS],
    pub inputs: [Input; Slot::INPUTS],
}

impl Maps {
    /// With `converted`, the albedo's texture will be replaced by a baked one, so no other input may share it.
    pub fn of(material: &Material, converted: bool) -> Self {
        let mut maps =
            Self { textures: Vec::new(), codes: [0; CODE_WORDS], inputs: [Zeroable::zeroed(); Slot::INPUTS] };
        let perceptual = |index: usize| material.coats[(index - Slot::BASE.len()) / Slot::COAT.len()].perceptual;
        for (index, (slot, input)) in material.inputs().enumerate() {
            let Some(map @ Map { source, range: [low, high], .. }) = &input.map else {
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
                    pattern.motif as usize + 1
                }
                Source::Texture(texture) => {
                    let is_stand_in = converted && slot == Slot::Albedo;
                    let filtering = if is_stand_in { Filtering::default() } else { Filtering::of(material, slot, map) };
                    let channel = map.channel_for(slot).map_or(0, |channel| channel + 1);
                    (maps.index_of((texture.clone(), filtering), converted) + 2) << 3 | channel
                }
            };
            maps.codes[index / CODES_PER_WORD] |= (code as u32) << (CODE_BITS * (index % CODES_PER_WORD));
        }
        maps
    }

    /// The index of a texture read, which is added to the list if it is not there yet.
    fn index_of(&mut self, read: (Texture, Filtering), converted: bool) -> usize {
        let found = self.textures.iter().enumerate().skip(usize::from(converted)).find(|(_, known)| **known == read);
        found.map(|(index, _)| index).unwrap_or_else(|| {
            self.textures.push(read);
            self.textures.len() - 1
        })
    }

    /// The index plus 1 of the texture that is stored with premultiplied alpha, or 0 if there is none.
    pub fn weighted(&self) -> u32 {
        self.textures.iter().position(|(_, filtering)| filtering.weighted).map_or(0, |index| index as u32 + 1)
    }

    /// Whether any texture has a UV transform or uses the second UV set.
    pub fn are_placed(&self) -> bool {
        self.textures.iter().any(|(texture, _)| texture.uv_set > 0 || texture.transform() != Affine2::IDENTITY)
    }

    pub fn placements(&self) -> [Placement; Slot::INPUTS] {
        std::array::from_fn(|map| {
            let Some((texture, _)) = self.textures.get(map) else { return Zeroable::zeroed() };
            let rows = glam::Mat3::from(texture.transform());
            let wraps = texture.wrap[0] as u8 + 4 * texture.wrap[1] as u8;
            Placement { u: rows.row(0).extend(texture.uv_set as f32), v: rows.row(1).extend(wraps.into()), padding: [] }
        })
    }
}
