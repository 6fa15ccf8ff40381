//! The *effective* material, which is what is shaded: the artist's material without the parts that have no effect.

use glam::Vec3;
use scene::{Base, Coat, Finish, Material, Slot};

use crate::model::{Model, Shading};

/// The material as a model shades it, zones aside. Muted coats and those of weight 0 are removed, as are any that the model has no
/// room for. A constant thickness is folded into a constant τ and haze, and a finish that is off loses its maps.
pub fn effective(material: &Material, model: Model) -> Material {
    let mut material = Material { zones: Vec::new(), ..material.clone() };
    let last = material.coats.last().cloned().unwrap_or_default();
    let present = |coat: &Coat| !coat.muted && !coat.weight.is(0.0);
    material.coats.retain(present);
    // An interface between equal indices is no interface. Metal still takes its roughness, its anisotropy and its film
    // from the last coat, but the rest of the base must not get that film.
    let has_metal = !material.base.metallic.is(0.0);
    if material.coats.is_empty() || (!present(&last) && has_metal) {
        let [ior, transmittance, thickness] = [1.0; 3].map(Into::into);
        let Coat { normal, pooling, haze, .. } = Coat::default();
        let mut coat = Coat {
            ior,
            transmittance,
            thickness,
            normal,
            pooling,
            haze,
            relative: true,
            muted: false,
            dip: None,
            ..last
        };
        Finish::ALL.into_iter().filter(|_| !has_metal).for_each(|finish| coat.remove(finish));
        coat.weight = f32::from(!coat.has(Finish::Film)).into();
        material.coats.push(coat);
    }
    for coat in &mut material.coats {
        for finish in Finish::ALL {
            let is_faint = finish == Finish::Haze && coat.haze.map.is_none() && coat.haze.value.max_element() < 1e-6;
            if is_faint || !coat.has(finish) {
                coat.remove(finish);
            }
        }
        let thickness = coat.thickness.value.x;
        let is_even = [&coat.thickness, &coat.transmittance, &coat.haze].iter().all(|input| input.map.is_none());
        if is_even && thickness != 1.0 && Slot::Haze.check(coat.haze.value * thickness).is_ok() {
            (coat.transmittance.value, coat.thickness) = (coat.transmittance.value.powf(thickness), 1.0.into());
            coat.haze.value *= thickness;
        }
    }
    // An apparent colour is matched at the coats' mean thickness. Matching it at each pixel would cancel the very
    // variation that the thickness is there to give.
    let varies = |coat: &Coat| coat.gathers() || coat.thickness.map.is_some();
    if material.base.apparent && !is_held(&material.base) && material.coats.iter().any(varies) {
        material.base.color_under = material.plain_coats();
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

/// Whether the material has a pattern, a projection, pooling or a dip, which depend on the mesh and not only on UVs.
pub(crate) fn is_procedural(material: &Material) -> bool {
    let is_projected = material.inputs().any(|(_, input)| input.is_projected());
    is_projected || material.has_patterns() || material.coats.iter().any(Coat::gathers)
}

/// The material that is bound for a model. A model that matches Celadon's colour needs all the coats for that, even if
/// it shades only some of them.
pub(crate) fn shaded(material: &Material, shading: Shading) -> Material {
    let needs_all = shading.is_matched_to(material.has(Finish::Haze)) || converts_per_pixel(material, shading);
    let mut own = effective(material, if needs_all { Model::Celadon } else { shading.model });
    // The glTF model takes its highlights' share out of the base colour itself, so that must not be done twice.
    own.base.gltf_color &= shading.model != Model::Gltf || shading.match_color;
    own
}

/// How many of the material's coats a model has no room for.
pub fn dropped_coats(material: &Material, model: Model) -> usize {
    effective(material, Model::Celadon).coats.len() - effective(material, model).coats.len()
}

/// The material's finishes that a model cannot show, and so replaces by its nearest match.
pub fn unshown_finishes(material: &Material, model: Model) -> Vec<Finish> {
    let coats =
        Finish::ALL.iter().any(|&finish| material.has(finish)).then(|| effective(material, Model::Celadon).coats);
    let coats = coats.unwrap_or_default();
    let is_lost = |finish: Finish, (index, coat): (usize, &Coat)| {
        coat.has(finish) && model.finished_coats(finish, coats.len() as u32) >> index & 1 == 0
    };
    Finish::ALL.into_iter().filter(|&finish| coats.iter().enumerate().any(|coat| is_lost(finish, coat))).collect()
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

/// The material with each map replaced by its mean.
pub fn untextured(material: &Material) -> Material {
    let mut material = material.clone();
    material.inputs_mut().for_each(|(slot, input)| *input = input.mean(slot).into());
    material
}
