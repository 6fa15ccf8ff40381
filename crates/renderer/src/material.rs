//! What a material comes to, before any GPU is involved: the coats that count, and how they are to be shaded.

mod axes;
pub(crate) mod binding;
mod coloring;
pub(crate) mod filtering;
mod gltf_color;
pub(crate) mod kernels;
pub(crate) mod maps;
mod pack;
pub(crate) mod solution;
pub(crate) mod tabulated;
mod textures;
pub(crate) mod traits;

use glam::Vec3;
use precompute::mixture::Layer;
use scene::{Coat, Input, Material, Scattering, Slot};
use shading::{Collapsed, Stack};

pub(crate) use self::coloring::is_held;
pub use self::coloring::{Coloring, hold_albedo, hold_color, is_locked, lay_coats};
use crate::model::{Model, Shading};

/// The material as a model draws it: without muted or absent coats, and with no more coats than the model has.
/// A plain thickness has gone into a plain τ.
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
    // A colour is that of the coats at their mean thickness, or it would solve their thickness away.
    let varies = |coat: &Coat| coat.pooling > 0.0 || coat.thickness.map.is_some();
    if material.base.apparent && !is_held(&material.base) && material.coats.iter().any(varies) {
        material.base.color_under = coloring::plain_coats(&material);
    }
    if material.coats.len() > model.most_coats() {
        material.coats.drain(1..material.coats.len() - 1);
    }
    material
}

/// Whether the glTF model works out its base colour for each pixel, because no texture could hold it.
pub(crate) fn converts_per_pixel(material: &Material, shading: Shading) -> bool {
    if shading.model != Model::Gltf || shading.match_color {
        return false;
    }
    let whole = effective(material, Model::Celadon);
    is_held(&whole.base) || (is_procedural(&whole) && !whole.base.apparent)
}

/// Whether it has a pattern or pooling.
pub(crate) fn is_procedural(material: &Material) -> bool {
    let is_patterned = |(_, input): (Slot, &Input)| input.map.as_ref().is_some_and(|map| map.texture().is_none());
    material.inputs().any(is_patterned) || material.coats.iter().any(|coat| coat.pooling > 0.0)
}

/// The material that a shader is given. Finding Celadon's colour takes all its coats, of which the model reads its own.
pub(crate) fn shaded(material: &Material, shading: Shading) -> Material {
    let needs_all = shading.is_matched() || converts_per_pixel(material, shading);
    let mut own = effective(material, if needs_all { Model::Celadon } else { shading.model });
    // The glTF model's highlights take their share themselves.
    own.base.gltf_color &= shading.model != Model::Gltf || shading.match_color;
    own
}

/// How many of the material's coats a model has no room for.
pub fn dropped_coats(material: &Material, model: Model) -> usize {
    effective(material, Model::Celadon).coats.len() - effective(material, model).coats.len()
}

/// Lambert's, in this colour.
pub(crate) fn matte(color: Vec3) -> Material {
    let mut material = Material { coats: vec![Coat { ior: 1.0.into(), ..Coat::default() }], ..Material::default() };
    material.base.albedo = color.into();
    material
}

/// The coats of an [`effective`] material, with textures at their means and every coat covering fully.
pub fn stack(material: &Material) -> Stack {
    let mut above = 1.0;
    let coat = |Layer { coat, relative, .. }| {
        above = coat.ior * if relative { above } else { 1.0 };
        shading::Coat { ior: above, ..coat }
    };
    Stack { coats: axes::typical_layers(material).into_iter().map(coat).collect(), scattering: scattering(material) }
}

fn scattering(material: &Material) -> shading::Scattering {
    match material.scattering {
        Scattering::Single => shading::Scattering::Single,
        Scattering::Multiple => shading::Scattering::Multiple,
    }
}

/// A stack with its solution, kept so that editing only the base does not solve it again.
pub type Solved = Option<(Stack, Collapsed)>;

/// The solution of an [`effective`] material's [`stack`].
pub fn solve<'a>(solved: &'a mut Solved, material: &Material) -> &'a Collapsed {
    let stack = stack(material);
    solved.take_if(|(known, _)| *known != stack);
    &solved.get_or_insert_with(|| (stack.clone(), Collapsed::new(&stack))).1
}

/// The material with each map replaced by its mean.
pub fn untextured(material: &Material) -> Material {
    let mut material = material.clone();
    material.inputs_mut().for_each(|(slot, input)| *input = input.mean(slot).into());
    material
}

/// The coats of a material that can be collapsed, and its base's ρ or the mean of that; or else what stands in the way.
pub fn collapsible(material: &Material) -> Result<(Stack, Vec3), &'static str> {
    let material = effective(material, Model::Celadon);
    let traits = traits::Traits::of(&material);
    let obstacles = [
        (traits.metal, "is partly metal"),
        (traits.partial, "has a coat that covers only a part"),
        (traits.varying_coats, "has a coat with a texture, a pattern or pooling"),
    ];
    if let Some((_, obstacle)) = obstacles.into_iter().find(|(is_there, _)| *is_there) {
        return Err(obstacle);
    }
    let (stack, given) = (stack(&material), material.base.albedo.mean(Slot::Albedo));
    let coloring = Coloring::of_base(&material, &Collapsed::new(&stack));
    Ok((stack, coloring.map_or(given, |coloring| coloring.albedo(given))))
}
