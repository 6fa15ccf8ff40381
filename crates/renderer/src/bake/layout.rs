//! Where a quantity is worked out, by what it depends on, and the picture that comes of it.

use glam::{Vec2, Vec4};
use rayon::prelude::*;
use scene::gltf_export::Scaled;
use scene::{Finish, Image, Material, Pixels, Slot, Texture, srgb_from_linear};

use super::atlas::LARGEST_SIDE;
use super::{Baking, sites};
use crate::material::{effective, is_procedural};
use crate::passes::bake::Quantity;
use crate::{Error, Model};

/// A picture whose texels differ by less than this share of its peak is one value.
const EVEN: f32 = 2e-3;

pub enum Layout {
    /// At one point.
    Uniform,
    /// At each texel of one tile of a texture of this size, which has the same UVs and sampler as this one.
    Sheet(Texture, [usize; 2]),
    /// At each texel of the material's atlas.
    Atlas,
}

/// How one quantity is to be baked.
pub struct Plan {
    quantity: Quantity,
    pub layout: Layout,
    /// With no map but those that the layout can show.
    pub material: Material,
    /// Whether it lost a pattern, a projection or pooling so.
    pub is_flattened: bool,
}

/// The coat that the input at this place is of, unless it is the base's.
pub fn coat_at(place: usize) -> Option<usize> {
    place.checked_sub(Slot::BASE.len()).map(|rest| rest / Slot::COAT.len())
}

fn depends(quantity: Quantity, material: &Material, place: usize, slot: Slot) -> bool {
    let is_upper = coat_at(place).is_some_and(|coat| coat + 1 < material.coats.len());
    match quantity {
        Quantity::Color => {
            let is_direct = matches!(slot, Slot::AnisotropyRotation | Slot::FilmThickness | Slot::FilmWeight);
            !slot.is_vector() && !is_direct && !matches!(slot, Slot::Occlusion | Slot::Emission)
        }
        Quantity::Surface => {
            matches!(slot, Slot::Metallic | Slot::Alpha) || (is_upper && matches!(slot, Slot::Ior | Slot::Weight))
        }
        Quantity::Specular => {
            matches!(slot, Slot::Ior | Slot::Weight)
                || (is_upper && matches!(slot, Slot::Transmittance | Slot::Thickness | Slot::Haze))
        }
        Quantity::Clearcoat => coat_at(place) == Some(0) && matches!(slot, Slot::Weight | Slot::Alpha),
        Quantity::Anisotropy(coat) => coat_at(place) == Some(coat) && slot.row().finish == Some(Finish::Anisotropy),
        Quantity::Film => !is_upper && slot.row().finish == Some(Finish::Film),
        Quantity::Rgb(own) | Quantity::Number(own) | Quantity::Normal(own) => own == place,
        Quantity::Pattern(own) | Quantity::Thickness(own) => own == place,
        Quantity::Region => false,
    }
}

fn have_same_uvs(a: &Texture, b: &Texture) -> bool {
    (a.uv_set, a.transform(), a.wrap) == (b.uv_set, b.transform(), b.wrap)
}

/// Every map that is not to be kept becomes its mean, and only the coats that are to go on pooling do. `keeps` is
/// given the texture of a map that is read by UVs.
fn reduced(material: &Material, keeps: impl Fn(usize, Slot, Option<&Texture>) -> bool) -> Material {
    let mut material = material.clone();
    for (place, (slot, input)) in material.inputs_mut().enumerate() {
        if input.map.is_some() && !keeps(place, slot, input.texture().filter(|_| !input.is_projected())) {
            *input = if slot.is_vector() { slot.default_value() } else { input.mean(slot) }.into();
        }
    }
    for (number, coat) in material.coats.iter_mut().enumerate() {
        if !keeps(Slot::Thickness.input(number), Slot::Thickness, None) {
            (coat.pooling, coat.dip) = (0.0.into(), None);
        }
    }
    effective(&material, Model::Celadon)
}

/// A quantity's values: one, or one for each texel of a sheet, or for each that an atlas covers.
pub struct Values {
    layout: Layout,
    pub values: Vec<Vec4>,
}

impl Baking<'_> {
    /// The material with no map but those that a quantity depends on.
    pub(super) fn relevant(&self, quantity: Quantity) -> Material {
        reduced(&self.material, |place, slot, _| depends(quantity, &self.material, place, slot))
    }

    pub(super) fn plan(&mut self, quantity: Quantity) -> Plan {
        let material = self.relevant(quantity);
        let first = material.uv_textures().next().cloned();
        let are_alike = first.as_ref().is_none_or(|first| material.uv_textures().all(|own| have_same_uvs(first, own)));
        let is_flattened = is_procedural(&material);
        if (is_flattened || !are_alike) && self.atlas().is_some() {
            return Plan { quantity, layout: Layout::Atlas, material, is_flattened: false };
        }
        if !are_alike {
            self.warn(
                "its textures have different UV transforms and its UVs overlap, so plain glTF has only some of them",
            );
        }
        let is_shown =
            |own: Option<&Texture>| first.as_ref().zip(own).is_some_and(|(first, own)| have_same_uvs(first, own));
        let material = reduced(&material, |_, _, own| is_shown(own));
        let side =
            |axis: usize| material.uv_textures().map(|own| own.image.size[axis]).fold(1, usize::max).min(LARGEST_SIDE);
        let layout = first.map_or(Layout::Uniform, |first| Layout::Sheet(first, [0, 1].map(side)));
        Plan { quantity, layout, material, is_flattened }
    }

    pub(super) fn values(&self, Plan { quantity, layout, material, .. }: Plan) -> Result<Values, Error> {
        let values = match (&layout, self.atlas.get()) {
            (Layout::Atlas, Some(Some(atlas))) => {
                self.oven.measure(&material, quantity, atlas.count(), |at| atlas.site(at))
            }
            (Layout::Sheet(texture, [width, height]), _) => {
                let mesh_from_sheet =
                    Some(texture.transform().inverse()).filter(|own| own.is_finite()).unwrap_or_default();
                let size = Vec2::new(*width as f32, *height as f32);
                let uv = |at: usize| (Vec2::new((at % width) as f32, (at / width) as f32) + 0.5) / size;
                self.oven.measure(&material, quantity, width * height, |at| {
                    sites::bare(mesh_from_sheet.transform_point2(uv(at)))
                })
            }
            _ => self.oven.measure(&material, quantity, 1, |_| sites::bare(Vec2::ZERO)),
        }?;
        Ok(Values { layout, values })
    }

    /// Values from 0 to 1 as a picture. `what` ends its name.
    pub(super) fn picture(&self, Values { layout, values }: Values, what: &str, srgb: bool) -> Texture {
        let encode = |value: Vec4| {
            let value = value.clamp(Vec4::ZERO, Vec4::ONE);
            let encoded = if srgb { value.truncate().map(srgb_from_linear).extend(value.w) } else { value };
            (encoded * 255.0).round().to_array().map(|x| x as u8)
        };
        let texels: Vec<[u8; 4]> = values.into_par_iter().map(encode).collect();
        let image = |size, texels| Image::made(&format!("{} {what}", self.name), size, Pixels::Bytes(texels));
        match (layout, self.atlas.get()) {
            (Layout::Atlas, Some(Some(atlas))) => {
                atlas.texture(image([atlas.side; 2], atlas.nearest.iter().map(|&at| texels[at as usize]).collect()))
            }
            (Layout::Sheet(texture, size), _) => Texture { image: image(size, texels), ..texture },
            _ => Texture::new(image([1, 1], texels)),
        }
    }

    /// The same for values of any size, as shares of their peak; or with no picture, if they are all alike.
    pub(super) fn scaled(&self, mut own: Values, what: &str, srgb: bool) -> Scaled {
        let [least, most] = own.bounds();
        if (most - least).cmple(EVEN * most).all() {
            return Scaled { factor: least.midpoint(most), texture: None };
        }
        own.values.iter_mut().for_each(|value| *value /= most.max(Vec4::splat(1e-12)));
        Scaled { factor: most, texture: Some(self.picture(own, what, srgb)) }
    }
}

impl Values {
    pub fn bounds(&self) -> [Vec4; 2] {
        [Vec4::min, Vec4::max].map(|pick| self.values.iter().copied().reduce(pick).unwrap_or_default())
    }
}
