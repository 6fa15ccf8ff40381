//! The *effective* material, which is what is shaded: the artist's material without the parts that have no effect.

use glam::Vec3;
use scene::{Base, Coat, Material, Slot};

use crate::model::{Model, Shading};

/// The material as a model shades it. Muted coats and those of weight 0 are removed, as are any that the model has no
/// room for. A constant thickness is folded into a constant τ.
pub fn effective(material: &Material, model: Model) -> Material {
    let mut material = material.clone();
    let last = material.coats.last().cloned().unwrap_or_default();
    let present = |coat: &Coat| !coat.muted && !coat.weight.is(0.0);
    material.coats.retain(present);
    // An interface between equal indices is no interface. Metal still takes its roughness from the last coat.
    if material.coats.is_empty() || (!present(&last) && !material.base.metallic.is(0.0)) {
        material.coats.push(Coat {
            ior: 1.0.into(),
            relative: true,
            alpha: last.alpha,
            perceptual: last.perceptual,
            ..Coat::default()
        });
    }
    for coat in &mut material.coats {
        if coat.thickness.map.is_none() && coat.transmittance.map.is_none() && !coat.thickness.is(1.0) {
            coat.transmittance.value = coat.transmittance.value.powf(coat.thickness.value.x);
            coat.thickness = 1.0.into();
        }
    }
    // An apparent colour is matched at the coats' mean thickness. Matching it at each pixel would cancel the very
    // variation that the thickness is there to give.
    let varies = |coat: &Coat| coat.pools() || coat.thickness.map.is_some();
    if material.base.apparent && !is_held(&material.base) && material.coats.iter().any(varies) {
        material.base.color_under = plain_coats(&material);
    }
    if material.coats.len() > model.most_coats() {
        material.coats.drain(1..material.coats.len() - 1);
    }
    material
}

/// Whether the glTF model must compute its base colour for each pixel, because it cannot be baked into a texture.
pub(crate) fn converts_per_pixel(material: &Material, shading: Shading) -> bool {
    if shading.model != Model::Gltf || shading.match_color {
        return false;
    }
    let whole = effective(material, Model::Celadon);
    is_held(&whole.base) || (is_procedural(&whole) && !whole.base.apparent)
}

/// Whether the material has a pattern or pooling, which depend on the mesh and not only on UVs.
pub(crate) fn is_procedural(material: &Material) -> bool {
    material.has_patterns() || material.coats.iter().any(Coat::pools)
}

/// The material that is bound for a model. A model that matches Celadon's colour needs all the coats for that, even if
/// it shades only some of them.
pub(crate) fn shaded(material: &Material, shading: Shading) -> Material {
    let needs_all = shading.is_matched() || converts_per_pixel(material, shading);
    let mut own = effective(material, if needs_all { Model::Celadon } else { shading.model });
    // The glTF model takes its highlights' share out of the base colour itself, so that must not be done twice.
    own.base.gltf_color &= shading.model != Model::Gltf || shading.match_color;
    own
}

/// How many of the material's coats a model has no room for.
pub fn dropped_coats(material: &Material, model: Model) -> usize {
    effective(material, Model::Celadon).coats.len() - effective(material, model).coats.len()
}

/// A Lambertian material of this colour.
pub(crate) fn matte(color: Vec3) -> Material {
    let mut material = Material { coats: vec![Coat { ior: 1.0.into(), ..Coat::default() }], ..Material::default() };
    material.base.albedo = color.into();
    material
}

/// Whether the base's colour is *held*: it is the colour that appeared under earlier coats, and so stands for a fixed
/// ρ.
pub fn is_held(base: &Base) -> bool {
    base.apparent && !base.color_under.is_empty()
}

/// Whether the base's colour is *locked*: it appears exactly as given, whatever the coats are.
pub fn is_locked(base: &Base) -> bool {
    base.apparent && !is_held(base) && !base.gltf_color
}

/// The coats with each map replaced by its mean, and with no normal maps or pooling.
pub(super) fn plain_coats(material: &Material) -> Vec<Coat> {
    let mut coats = untextured(material).coats;
    coats.iter_mut().for_each(|coat| (coat.normal, coat.pooling) = (Slot::Normal.default_value().into(), 0.0.into()));
    coats
}

/// The material with each map replaced by its mean.
pub fn untextured(material: &Material) -> Material {
    let mut material = material.clone();
    material.inputs_mut().for_each(|(slot, input)| *input = input.mean(slot).into());
    material
}
