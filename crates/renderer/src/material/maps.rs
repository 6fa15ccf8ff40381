//! Which texture each of a material's inputs reads, and how.

use std::sync::{Arc, LazyLock};

use bytemuck::Zeroable;
use glam::{Affine2, Vec2, Vec3, Vec4};
use precompute::parameters::{ALL_INPUTS, CODE_BITS, CODE_WORDS, CODES_PER_WORD, MOST_DECALS, MOST_MAPS, MOST_ZONES};
use scene::{Extent, Image, Map, Material, Motif, Pixels, Projection, Slot, Source, Texture, Wrap};

use super::filtering::Filtering;
use super::setting::Setting;
use crate::shared::shared;

/// Stands for a decal's depth map until the material is bound. On no mesh, it hides nothing.
static DEPTHS: LazyLock<Arc<Image>> = LazyLock::new(|| Image::made("depths", [1, 1], Pixels::Floats(vec![[-2.0; 4]])));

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
        right: Vec3,
        projection: u32,
        up: Vec3,
    } + 1
}

/// The distinct textures that a material reads, and how each input uses them.
pub struct Maps {
    pub textures: Vec<(Texture, Filtering)>,
    /// The inputs' codes, packed as `material/description.wesl` unpacks them.
    pub codes: [u32; CODE_WORDS],
    /// The material's own, then the masks of its zones, and then the decals on either.
    pub inputs: [Input; ALL_INPUTS],
    /// For each decal, the input that it lies on plus 1.
    pub decals: [u8; MOST_DECALS],
    /// A bit for each decal that is stored with premultiplied alpha.
    pub weighted_decals: u32,
    /// The index plus 1 of the other texture that is stored so, or 0 if there is none.
    pub weighted: u32,
}

impl Maps {
    /// With `converted`, the albedo's texture will be replaced by a baked one, so no other input may share it.
    pub fn of(material: &Material, setting: Setting, converted: bool) -> Self {
        let mut maps = Self {
            textures: Vec::new(),
            codes: [0; CODE_WORDS],
            inputs: [Zeroable::zeroed(); ALL_INPUTS],
            decals: [0; MOST_DECALS],
            weighted_decals: 0,
            weighted: 0,
        };
        let masks = (Slot::INPUTS..).zip(setting.extents().iter().map(|extent| (Extent::MASK, &extent.mask)));
        let inputs: Vec<_> = material.inputs().enumerate().chain(masks).collect();
        let perceptual = |index: usize| material.coats[(index - Slot::BASE.len()) / Slot::COAT.len()].perceptual;
        for &(index, (slot, input)) in &inputs {
            let scene::Input { value, map } = input.bottom();
            let Some(map) = map else {
                let squared = slot == Slot::Alpha && input.map.is_none() && perceptual(index);
                maps.inputs[index].low = if squared { value * value } else { *value };
                continue;
            };
            let is_stand_in = converted && slot == Slot::Albedo;
            let filtering = if is_stand_in { Filtering::default() } else { Filtering::of(material, slot, map) };
            let texture = map.texture().map(|texture| maps.index_of((texture.clone(), filtering), converted));
            maps.set(index, slot, map, texture.unwrap_or(0));
        }
        maps.weighted = maps.textures.iter().position(|own| own.1.weighted).map_or(0, |index| index as u32 + 1);
        let from_the_bottom = inputs.iter().flat_map(|&(index, (slot, input))| {
            input.decals().collect::<Vec<_>>().into_iter().rev().map(move |decal| (index, slot, decal))
        });
        from_the_bottom.take(MOST_DECALS).enumerate().for_each(|(number, decal)| maps.add_decal(number, decal));
        maps
    }

    /// Makes an input read a map, whose picture is the texture of this index if it has one.
    fn set(&mut self, index: usize, slot: Slot, map: &Map, texture: usize) {
        let own = &mut self.inputs[index];
        (own.low, own.span) = (map.range[0], map.range[1] - map.range[0]);
        let code = match &map.source {
            Source::Pattern(pattern) => {
                // Seeds that differ by 1 must give unrelated patterns.
                (own.scale, own.seed) = (pattern.scale, pattern.seed.wrapping_mul(0x9e37_79b9));
                pattern.motif as usize + 1
            }
            Source::Texture(_) => (texture + 2) << 3 | map.channel_for(slot).map_or(0, |channel| channel + 1),
        };
        self.codes[index / CODES_PER_WORD] |= (code as u32) << (CODE_BITS * (index % CODES_PER_WORD));
    }

    /// A decal has two textures to itself: its picture, and then its depth map.
    fn add_decal(&mut self, number: usize, (target, slot, map): (usize, Slot, &Map)) {
        let Some((texture, projection)) = map.texture().and_then(|texture| Some((texture, texture.projection?))) else {
            return;
        };
        self.set(Slot::INPUTS + MOST_ZONES + number, slot, map, self.textures.len());
        self.decals[number] = target as u8 + 1;
        self.weighted_decals |= u32::from(slot.is_color()) << number;
        let filtering = Filtering { srgb: slot.is_color(), weighted: slot.is_color(), ..Filtering::default() };
        let wrap = [if projection.cylindrical { Wrap::Repeat } else { Wrap::Clamp }, Wrap::Clamp];
        let depths =
            Texture { projection: Some(Projection { roll: 0.0, ..projection }), wrap, ..Texture::new(DEPTHS.clone()) };
        self.textures.extend([
            (Texture { wrap: [Wrap::Clamp; 2], ..texture.clone() }, filtering),
            (depths, Filtering::default()),
        ]);
    }

    /// Gives each decal its depth map of the object, if there is one.
    pub fn traced(mut self, setting: Setting) -> Self {
        for (texture, _) in self.textures.iter_mut().filter(|(texture, _)| texture.image == *DEPTHS) {
            if let Some((shape, projection)) = setting.shape.zip(texture.projection) {
                texture.image = shape.depths(projection);
            }
        }
        self
    }

    /// The index of a texture read, which is added to the list if it is not there yet.
    fn index_of(&mut self, read: (Texture, Filtering), converted: bool) -> usize {
        let found = self.textures.iter().enumerate().skip(usize::from(converted)).find(|(_, known)| **known == read);
        found.map(|(index, _)| index).unwrap_or_else(|| {
            self.textures.push(read);
            self.textures.len() - 1
        })
    }

    pub fn are_projected(&self) -> bool {
        self.textures.iter().any(|(texture, _)| texture.projection.is_some())
    }

    /// Whether any texture has a UV transform, uses the second UV set or is projected.
    pub fn are_placed(&self) -> bool {
        let is_placed = |texture: &Texture| texture.uv_set > 0 || texture.transform() != Affine2::IDENTITY;
        self.are_projected() || self.textures.iter().any(|(texture, _)| is_placed(texture))
    }

    pub fn placements(&self, setting: Setting) -> [Placement; MOST_MAPS] {
        std::array::from_fn(|map| {
            let Some((texture, _)) = self.textures.get(map) else { return Zeroable::zeroed() };
            let uv_from_source = texture.projection.map_or(Affine2::IDENTITY, |projection| {
                // The shader has an angle where the projection has a length round the cylinder.
                let width = if projection.cylindrical { Projection::radius(setting.core()) } else { 1.0 };
                projection.uv_from_flat(setting.core()) * Affine2::from_scale(Vec2::new(width, 1.0))
            });
            let rows = glam::Mat3::from(texture.transform() * uv_from_source);
            let (wraps, axes) =
                (texture.wrap[0] as u8 + 4 * texture.wrap[1] as u8, texture.projection.map(|own| own.axes()));
            Placement {
                u: rows.row(0).extend(texture.uv_set as f32),
                v: rows.row(1).extend(wraps.into()),
                right: axes.unwrap_or_default().x_axis,
                projection: texture.projection.map_or(0, |own| 1 + u32::from(own.cylindrical)),
                up: axes.unwrap_or_default().y_axis,
                padding: [0],
            }
        })
    }
}
