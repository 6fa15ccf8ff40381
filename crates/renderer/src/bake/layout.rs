//! Where a quantity is worked out, by what it depends on, and its values there.

use glam::{Vec2, Vec4};
use scene::gltf_export::Settings;
use scene::{Finish, Material, Slot, Texture};

use super::{Baking, sites};
use crate::material::{effective, is_procedural};
use crate::passes::bake::Quantity;
use crate::{Error, Model};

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

impl Plan {
    pub fn in_atlas(quantity: Quantity, material: Material) -> Self {
        Self { quantity, layout: Layout::Atlas, material, is_flattened: false }
    }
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

/// A size of the same shape, whose longer side is this.
pub fn fitted(size: [usize; 2], side: usize) -> [usize; 2] {
    size.map(|own| (own * side).div_ceil(size[0].max(size[1])))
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

/// The material with no map but those that a quantity depends on.
pub fn relevant(material: &Material, quantity: Quantity) -> Material {
    reduced(material, |place, slot, _| depends(quantity, material, place, slot))
}

fn has_one_layout(material: &Material) -> bool {
    material.uv_textures().next().is_none_or(|first| material.uv_textures().all(|own| have_same_uvs(first, own)))
}

/// Whether any of its plain glTF's maps depends on more than one tile of its textures.
pub fn needs_atlas(material: &Material) -> bool {
    let mixed = [Quantity::Color, Quantity::Surface, Quantity::Specular, Quantity::Clearcoat, Quantity::Film];
    let mut all = mixed.into_iter().chain((0..material.coats.len()).map(Quantity::Anisotropy));
    is_procedural(material) || !has_one_layout(material) && all.any(|own| !has_one_layout(&relevant(material, own)))
}

/// A quantity's values: one, or one for each texel of a sheet, or for each that an atlas covers.
pub struct Values {
    pub quantity: Quantity,
    pub layout: Layout,
    /// The textures that they come from.
    pub sources: Vec<Texture>,
    pub values: Vec<Vec4>,
}

impl Baking<'_> {
    pub(super) fn plan(&mut self, quantity: Quantity) -> Plan {
        let material = relevant(&self.material, quantity);
        let first = material.uv_textures().next().cloned();
        let (are_alike, is_flattened) = (has_one_layout(&material), is_procedural(&material));
        if (is_flattened || !are_alike) && self.atlas.is_some() {
            return Plan::in_atlas(quantity, material);
        }
        if !are_alike {
            self.warn(
                "its textures have different UV transforms and its UVs overlap, so plain glTF has only some of them",
            );
        }
        let is_shown =
            |own: Option<&Texture>| first.as_ref().zip(own).is_some_and(|(first, own)| have_same_uvs(first, own));
        let material = reduced(&material, |_, _, own| is_shown(own));
        let side = |axis: usize| material.uv_textures().map(|own| own.image.size[axis]).fold(1, usize::max);
        let native = [0, 1].map(|axis| side(axis).min(Settings::SIDES[1]));
        // A smaller picture is made from all of the texels afterwards, so that it does not alias.
        let size = self.oven.settings.side.map_or(native, |side| fitted(native, side).max(native));
        let layout = first.map_or(Layout::Uniform, |first| Layout::Sheet(first, size));
        Plan { quantity, layout, material, is_flattened }
    }

    pub(super) async fn values(&self, Plan { quantity, layout, material, .. }: Plan) -> Result<Values, Error> {
        let values = match (&layout, &self.atlas) {
            (Layout::Atlas, Some(atlas)) => {
                self.oven.measure(&material, quantity, atlas.count(), |at| atlas.site(at)).await
            }
            (Layout::Sheet(texture, [width, height]), _) => {
                let mesh_from_sheet =
                    Some(texture.transform().inverse()).filter(|own| own.is_finite()).unwrap_or_default();
                let size = Vec2::new(*width as f32, *height as f32);
                let uv = |at: usize| (Vec2::new((at % width) as f32, (at / width) as f32) + 0.5) / size;
                self.oven
                    .measure(&material, quantity, width * height, |at| {
                        sites::bare(mesh_from_sheet.transform_point2(uv(at)))
                    })
                    .await
            }
            _ => self.oven.measure(&material, quantity, 1, |_| sites::bare(Vec2::ZERO)).await,
        }?;
        Ok(Values { quantity, layout, sources: material.uv_textures().cloned().collect(), values })
    }
}

impl Values {
    pub fn bounds(&self) -> [Vec4; 2] {
        [Vec4::min, Vec4::max].map(|pick| self.values.iter().copied().reduce(pick).unwrap_or_default())
    }
}
